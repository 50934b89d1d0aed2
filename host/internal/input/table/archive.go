package table

import (
	"archive/zip"
	"cmp"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/format/archive"
	"github.com/headroom/headroom/host/internal/input/format/entsoe"
)

// archiveReader reads the files of a zip archive as one history.
type archiveReader struct {
	input   *Input
	options Options
	choose  Chooser

	members   []string // the names of all that were chosen
	tables    []*Table
	rows      int
	documents entsoe.Documents // which may hold one direction each, and so make one table
	skipped   []string
	refusal   error // why the first file that might have held data was skipped
}

func (a *archiveReader) read(files []*zip.File) ([]*Table, error) {
	files, matched := archive.Choose(files, a.options.Sheet)
	if matched {
		a.options.Sheet = "" // it is spent, and names no sheet of a workbook
	}
	for _, f := range files {
		a.members = append(a.members, f.Name)
	}
	for _, f := range files {
		if archive.IsDocumentation(f.Name) && len(files) > 1 || f.UncompressedSize64 == 0 {
			a.skipped = append(a.skipped, f.Name)
			continue
		}
		if err := a.readMember(f); err != nil {
			return nil, err
		}
	}
	if a.documents.Count > 0 {
		c := &collector{input: a.input, options: a.options, choose: a.choose}
		tables, err := c.result(c.add(a.documents.Part(a.input.Name)))
		if err := cmp.Or(err, a.keep(tables, c)); err != nil {
			return nil, err
		}
	}
	switch {
	case len(a.tables) == 0:
		return nil, cmp.Or(a.refusal, fault.Input("%s is a zip archive with no file of data", a.input.Name))
	case len(a.skipped) > 0:
		a.tables[0].Notes = append(a.tables[0].Notes, "skipped in its archive, as without data: "+cell.List(a.skipped))
	}
	return a.tables, nil
}

// readMember keeps a file's tables, or skips a file that has no numbers.
func (a *archiveReader) readMember(f *zip.File) error {
	member, err := known(archive.Open(a.input, f))
	if err != nil {
		return a.withAdvice(err)
	}
	if a.options.NamesSheet() && !member.IsZip() && !formatOf(member).hasParts {
		return fault.Input("%s has no file %q; it has %s", a.input.Name, a.options.Sheet, cell.List(a.members))
	}
	if member.IsXML() {
		return a.withAdvice(a.documents.Add(member))
	}
	c := &collector{input: member, options: a.options, choose: a.choose}
	tables, err := c.read()
	switch {
	case err == nil:
		return a.keep(tables, c)
	case len(c.numeric) == 0 && len(c.refusals) > 0 && len(c.refusals) == len(c.parts): // such as a file of notes
		a.skipped = append(a.skipped, f.Name)
		a.refusal = cmp.Or(a.refusal, err)
		return nil
	case len(c.refusals) > 0:
		return a.withAdvice(err)
	}
	return err
}

// keep refuses to join columns that were taken for lack of others, unless their names agree.
func (a *archiveReader) keep(tables []*Table, from *collector) error {
	for _, t := range tables {
		a.tables = append(a.tables, t)
		first := a.tables[0]
		if len(from.named) == 0 && !cell.Same(t.Columns[0].Name, first.Columns[0].Name) {
			return a.withAdvice(fault.Input("%s has the column %.120q but %s has %.120q",
				first.Source, first.Columns[0].Name, t.Source, t.Columns[0].Name))
		}
		a.rows += len(t.Lines)
		if a.rows > format.MaxRows {
			return fault.Input("%s has more rows than the limit of %d", a.input.Name, format.MaxRows)
		}
	}
	return nil
}

// withAdvice adds to an error how to leave the file out.
func (a *archiveReader) withAdvice(err error) error {
	if err == nil || len(a.members) < 2 {
		return err
	}
	return fault.Input("%w; to read only some files of the archive, give {Sheet} a name or a pattern with *; it has %s",
		err, cell.List(a.members))
}
