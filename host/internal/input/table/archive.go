package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
)

const (
	maxMembers  = 20_000 // of an archive, with those of the archives and workbooks in it
	maxZipDepth = 3      // a workbook, in an archive, in an archive
)

// openZip lists the files of a zip archive, which may be a workbook. Nothing is unpacked to disk.
func openZip(in *Input) ([]*zip.File, error) {
	if in.depth >= maxZipDepth {
		return nil, fault.Input("%s: zip archives are nested deeper than the limit of %d", in.Name, maxZipDepth)
	}
	packed, err := in.readWhole()
	if err != nil {
		return nil, err
	}
	if in.depth == 0 {
		in.allowance.restrict(len(packed))
	}
	tooMany := fault.Input("%s has more files than the limit of %d", in.Name, maxMembers)
	// Listing takes memory for each entry. The mark also counts the entries of archives that are stored unpacked.
	if bytes.Count(packed, []byte("PK\x01\x02")) > maxMembers {
		return nil, tooMany
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fault.Input("%s is a damaged workbook or zip archive; is it cut short?", in.Name)
	}
	in.allowance.members += len(archive.File)
	if in.allowance.members > maxMembers {
		return nil, tooMany
	}
	for _, f := range archive.File {
		f.Name = strings.ReplaceAll(f.Name, `\`, "/")
	}
	return archive.File, nil
}

// readZip reads a workbook, or else an archive.
func (c *collector) readZip() ([]*Table, error) {
	files, err := openZip(c.input)
	if err != nil {
		return nil, err
	}
	for _, f := range files {
		if strings.EqualFold(path.Base(f.Name), "workbook.xml") {
			return c.finish(readWorkbook(c.input, files, strings.ToLower(f.Name), c.options.Sheet, c.add))
		}
	}
	if slices.ContainsFunc(
		files,
		func(f *zip.File) bool { return f.Name == "[Content_Types].xml" || f.Name == "mimetype" },
	) {
		return nil, fault.Input("%s is an office document but no xlsx workbook; save it as .xlsx or CSV", c.input.Name)
	}
	a := &archive{input: c.input, options: c.options, choose: c.choose}
	return a.read(files)
}

// archive reads the files of a zip archive as one history.
type archive struct {
	input   *Input
	options Options
	choose  Chooser

	members   []string // the names of all that were chosen
	tables    []*Table
	rows      int
	documents marketDocuments // which may hold one direction each, and so make one table
	skipped   []string
	refusal   error // why the first file that might have held data was skipped
}

func (a *archive) read(files []*zip.File) ([]*Table, error) {
	files = a.chooseMembers(files)
	for _, f := range files {
		a.members = append(a.members, f.Name)
	}
	for _, f := range files {
		if isDocumentation(f.Name) && len(files) > 1 || f.UncompressedSize64 == 0 {
			a.skipped = append(a.skipped, f.Name)
			continue
		}
		if err := a.readMember(f); err != nil {
			return nil, err
		}
	}
	if a.documents.count > 0 {
		c := &collector{input: a.input, options: a.options, choose: a.choose}
		tables, err := c.finish(c.add(a.documents.part(a.input.Name)))
		if err == nil {
			err = a.keep(tables, c)
		}
		if err != nil {
			return nil, err
		}
	}
	switch {
	case len(a.tables) == 0 && a.refusal != nil:
		return nil, a.refusal
	case len(a.tables) == 0:
		return nil, fault.Input("%s is a zip archive with no file of data", a.input.Name)
	case len(a.skipped) > 0:
		a.tables[0].Notes = append(a.tables[0].Notes, "skipped in its archive, as without data: "+List(a.skipped))
	}
	return a.tables, nil
}

// chooseMembers orders the files by name. If the option Sheet names some of them, it is spent on that.
func (a *archive) chooseMembers(files []*zip.File) []*zip.File {
	files = slices.DeleteFunc(files, func(f *zip.File) bool {
		return strings.HasSuffix(f.Name, "/") || strings.HasPrefix(path.Base(f.Name), ".") ||
			strings.HasPrefix(f.Name, "__MACOSX/")
	})
	slices.SortStableFunc(files, func(f, g *zip.File) int { return strings.Compare(f.Name, g.Name) })
	wanted := Fold(a.options.Sheet)
	named := slices.DeleteFunc(slices.Clone(files), func(f *zip.File) bool {
		name := Fold(f.Name)
		matches, _ := path.Match(wanted, name)
		baseMatches, _ := path.Match(wanted, path.Base(name))
		return name != wanted && !matches && !baseMatches
	})
	if wanted == "" || len(named) == 0 {
		return files
	}
	a.options.Sheet = ""
	return named
}

func isDocumentation(name string) bool {
	base := strings.ToLower(path.Base(name))
	stem, _, _ := strings.Cut(base, ".")
	stems := []string{
		"readme",
		"license",
		"licence",
		"copying",
		"notice",
		"disclaimer",
		"metadata",
		"manifest",
		"thumbs",
	}
	endings := []string{".pdf", ".md", ".html", ".htm", ".doc", ".docx", ".png", ".jpg", ".xsd", ".ini"}
	return slices.Contains(stems, stem) || slices.Contains(endings, path.Ext(base))
}

func (a *archive) open(f *zip.File) (*Input, error) {
	name := fmt.Sprintf("%s/%.200s", a.input.Name, f.Name)
	if f.Flags&1 != 0 {
		return nil, fault.Input("%s is protected by a password; unpack it first", name)
	}
	// The zip reader holds each file to the size that it declares.
	if err := a.input.allowance.take(int64(min(f.UncompressedSize64, MaxBytes+1))); err != nil {
		return nil, fault.Input("%s: %w", a.input.Name, err)
	}
	content, err := f.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, fault.Input("%s is packed by a method other than deflate; unpack it first", name)
	}
	if err != nil {
		return nil, fault.Input("cannot read %s: %w", name, err)
	}
	member := &Input{Name: name, allowance: a.input.allowance, depth: a.input.depth + 1}
	return member, member.open(content)
}

func (a *archive) readMember(f *zip.File) error {
	member, err := a.open(f)
	if err != nil {
		return a.withAdvice(err)
	}
	if a.options.namesSheet() && !member.isZip() && !member.IsJSON() && !member.isReport() {
		return fault.Input("%s has no file %q; it has %s", a.input.Name, a.options.Sheet, List(a.members))
	}
	if member.isXML() {
		return a.withAdvice(a.documents.add(member))
	}
	c := &collector{input: member, options: a.options, choose: a.choose}
	tables, err := c.read()
	switch {
	case err == nil:
		return a.keep(tables, c)
	case len(c.numeric) == 0 && len(c.refusals) > 0 && len(c.refusals) == len(c.parts): // such as a file of notes
		a.skipped = append(a.skipped, f.Name)
		if a.refusal == nil {
			a.refusal = err
		}
		return nil
	case len(c.refusals) > 0:
		return a.withAdvice(err)
	}
	return err
}

// keep refuses to join columns that were taken for lack of others, unless their names agree.
func (a *archive) keep(tables []*Table, from *collector) error {
	for _, t := range tables {
		a.tables = append(a.tables, t)
		first := a.tables[0]
		if len(from.named) == 0 && Fold(t.Columns[0].Name) != Fold(first.Columns[0].Name) {
			return a.withAdvice(fault.Input("%s has the column %.120q but %s has %.120q",
				first.Source, first.Columns[0].Name, t.Source, t.Columns[0].Name))
		}
		a.rows += len(t.Lines)
		if a.rows > MaxRows {
			return fault.Input("%s has more rows than the limit of %d", a.input.Name, MaxRows)
		}
	}
	return nil
}

func (a *archive) withAdvice(err error) error {
	if err == nil || len(a.members) < 2 {
		return err
	}
	return fault.Input("%w; to read only some files of the archive, give {Sheet} a name or a pattern with *; it has %s",
		err, List(a.members))
}
