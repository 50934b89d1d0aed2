// Package workbook reads the sheets of an xlsx file, a row at a time.
//
// It does so itself and not through excelize, whose streaming reader cannot tell a number from text or a date, and
// takes broken XML for a sheet's end.
package workbook

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

const (
	maxSheets     = 1000
	maxIndexBytes = 64 << 20 // of the list of sheets, or of styles
)

// workbook is what the sheets of a file share.
type workbook struct {
	name      string
	allowance *format.Allowance
	files     map[string]*zip.File // by their paths in lower case
	sheets    []sheet
	texts     []string
	styles    []cell.Kind // what a number in each style is: Number, Date, Clock or Stamp
	epoch1904 bool
	stale     bool // its writer asks for every formula to be calculated on opening
}

type sheet struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	Link  string `xml:"id,attr"`
}

// Is reports whether the files of a zip archive are those of a workbook.
func Is(files []*zip.File) bool { return slices.ContainsFunc(files, listsSheets) }

func listsSheets(f *zip.File) bool { return strings.EqualFold(path.Base(f.Name), "workbook.xml") }

// Read offers the wanted sheet, or else every visible one. It takes files for which [Is] holds.
func Read(in *format.Input, files []*zip.File, options format.Options, use format.Use) error {
	book := &workbook{name: in.Name, allowance: in.Allowance, files: map[string]*zip.File{}}
	for _, f := range files {
		book.files[strings.ToLower(f.Name)] = f
	}
	main := files[slices.IndexFunc(files, listsSheets)]
	if err := book.readIndex(strings.ToLower(main.Name)); err != nil {
		return err
	}
	sheets, err := book.choose(options.Sheet)
	if err != nil {
		return err
	}
	for _, s := range sheets {
		rows, err := book.readSheet(s)
		if err != nil {
			return err
		}
		err = use(format.Part{Name: s.Name, Form: "xlsx", RowWord: "row", Next: rows.next, Epoch1904: book.epoch1904})
		if err != nil {
			return err
		}
	}
	return nil
}

// choose finds a sheet by its name or its number. Without either, it takes all that are visible.
func (b *workbook) choose(wanted string) ([]sheet, error) {
	var names []string
	for _, s := range b.sheets {
		names = append(names, s.Name)
	}
	if wanted == "" || wanted == "all" && !slices.Contains(names, wanted) {
		return slices.DeleteFunc(b.sheets, func(s sheet) bool { return s.State != "" && s.State != "visible" }), nil
	}
	i := slices.IndexFunc(names, func(name string) bool { return cell.Same(name, wanted) })
	if number, err := strconv.Atoi(wanted); i < 0 && err == nil && number <= len(names) {
		i = number - 1
	}
	if i < 0 {
		return nil, fault.Input("%s has no sheet %q; it has %s", b.name, wanted, cell.List(names))
	}
	return b.sheets[i : i+1], nil
}

// readIndex finds the sheets, and reads what they share.
func (b *workbook) readIndex(main string) error {
	var index struct {
		Sheets     []sheet `xml:"sheets>sheet"`
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	err := b.decode(main, &index)
	if err == nil {
		err = b.decode(path.Join(path.Dir(main), "_rels", "workbook.xml.rels"), &links)
	}
	b.epoch1904, b.stale = index.Properties.Date1904, index.Calculation.OnLoad
	targets := map[string]string{}
	for _, link := range links.All {
		target, absolute := strings.CutPrefix(strings.ToLower(link.Target), "/")
		if !absolute {
			target = path.Join(path.Dir(main), target)
		}
		targets[link.ID] = target
		switch {
		case err != nil || b.files[target] == nil:
		case path.Base(link.Type) == "sharedStrings":
			err = b.readTexts(target)
		case path.Base(link.Type) == "styles":
			err = b.readStyles(target)
		}
	}
	if len(index.Sheets) > maxSheets {
		return fault.Input("%s has more sheets than the limit of %d", b.name, maxSheets)
	}
	for _, s := range index.Sheets {
		b.sheets = append(b.sheets, sheet{unescapeText(s.Name), s.State, targets[s.Link]})
	}
	return err
}

// damaged places an error, and does not call a file damaged that is only too large.
func (b *workbook) damaged(where string, cause error) error {
	if errors.As(cause, new(format.OverLimit)) {
		return fault.Input("%s %s: %w", b.name, where, cause)
	}
	return fault.Input("%s is a damaged workbook: %s: %w", b.name, where, cause)
}

func (b *workbook) open(name string) (io.Reader, error) {
	if b.files[name] == nil {
		return nil, b.damaged(name, errors.New("a part is missing"))
	}
	content, err := b.files[name].Open()
	if err != nil {
		return nil, b.damaged(name, err)
	}
	return content, nil
}

// openCounted opens a part of at most limit bytes. The zip reader holds it to the size that it declares.
func (b *workbook) openCounted(name string, limit uint64) (io.Reader, error) {
	content, err := b.open(name)
	if err != nil {
		return nil, err
	}
	size := b.files[name].UncompressedSize64
	if size > limit {
		return nil, fault.Input("%s: %s unpacks to more than the limit of %d MiB; save the workbook as CSV",
			b.name, name, limit>>20)
	}
	const costOfOpening = 4096 // a part may be listed many times
	if err := b.allowance.Take(int64(size) + costOfOpening); err != nil {
		return nil, b.damaged(name, err)
	}
	return content, nil
}

// decode reads a part that is held whole, and so must be small.
func (b *workbook) decode(name string, into any) error {
	content, err := b.openCounted(name, maxIndexBytes)
	if err != nil {
		return err
	}
	if err := xml.NewTokenDecoder(format.NewXML(content)).Decode(into); err != nil {
		return b.damaged(name, err)
	}
	return nil
}
