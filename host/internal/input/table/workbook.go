package table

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
)

const (
	maxSheets     = 1000
	maxIndexBytes = 64 << 20 // of the list of sheets, or of styles
)

// workbook is an xlsx file. It is read here and not by excelize, whose streaming
// reader cannot tell a number from text or a date, and takes broken XML for a sheet's end.
type workbook struct {
	name      string
	allowance *allowance
	files     map[string]*zip.File // by their paths in lower case
	sheets    []sheet
	texts     []string
	styles    []Kind // what a number in each style is: Number, Date, Clock or Stamp
	epoch1904 bool
	stale     bool // its writer asks for every formula to be calculated on opening
}

type sheet struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	Link  string `xml:"id,attr"`
}

// readWorkbook offers the wanted sheet, or else every visible one. Main is the path of the list of sheets.
func readWorkbook(in *Input, files []*zip.File, main, wanted string, use func(part) error) error {
	book := &workbook{name: in.Name, allowance: in.allowance, files: map[string]*zip.File{}}
	for _, f := range files {
		book.files[strings.ToLower(f.Name)] = f
	}
	if err := book.readIndex(main); err != nil {
		return err
	}
	sheets, err := book.choose(wanted)
	if err != nil {
		return err
	}
	for _, s := range sheets {
		rows, err := book.readSheet(s)
		if err != nil {
			return err
		}
		err = use(part{name: s.Name, form: "xlsx", rowWord: "row", next: rows.next, epoch1904: book.epoch1904})
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *workbook) choose(wanted string) ([]sheet, error) {
	var names []string
	for _, s := range b.sheets {
		names = append(names, s.Name)
	}
	if wanted == "" || wanted == "all" && !slices.Contains(names, wanted) {
		return slices.DeleteFunc(b.sheets, func(s sheet) bool { return s.State != "" && s.State != "visible" }), nil
	}
	i := slices.IndexFunc(names, func(name string) bool { return Fold(name) == Fold(wanted) })
	if number, err := strconv.Atoi(wanted); i < 0 && err == nil && number <= len(names) {
		i = number - 1
	}
	if i < 0 {
		return nil, fault.Input("%s has no sheet %q; it has %s", b.name, wanted, List(names))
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

func (b *workbook) damaged(where string, cause error) error {
	if errors.As(cause, new(overLimit)) {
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
	if err := b.allowance.take(int64(size) + costOfOpening); err != nil {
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
	if err := xml.NewTokenDecoder(newXMLTokens(content)).Decode(into); err != nil {
		return b.damaged(name, err)
	}
	return nil
}

func (b *workbook) readStyles(name string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}
	err := b.decode(name, &styles)
	custom := map[int]Kind{}
	for _, f := range styles.Formats {
		custom[f.ID] = formatKind(f.Code)
	}
	for _, style := range styles.Cells {
		kind, isCustom := custom[style.ID]
		if !isCustom {
			kind = builtInKind(style.ID)
		}
		b.styles = append(b.styles, kind)
	}
	return err
}
