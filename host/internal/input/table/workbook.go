package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// workbook is an xlsx file. It is read here and not by excelize, whose streaming
// reader cannot tell a number from text or a date, and takes broken XML for a sheet's end.
type workbook struct {
	name      string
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

// readWorkbook offers the wanted sheet, or else every visible one.
func readWorkbook(in *Input, wanted string, use func(part) error) error {
	book, err := openWorkbook(in)
	if err != nil {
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

func openWorkbook(in *Input) (*workbook, error) {
	tooLarge := fmt.Errorf("a workbook may have at most %d MiB; save it as CSV", MaxWorkbookBytes>>20)
	packed, err := io.ReadAll(&limited{in, MaxWorkbookBytes, tooLarge})
	if err != nil {
		return nil, in.unreadable(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is unpacked to disk
		return nil, fault.Input("%s is a damaged workbook or zip archive; is it cut short?", in.Name)
	}
	b := &workbook{name: in.Name, files: map[string]*zip.File{}}
	main := ""
	room := uint64(MaxBytes)
	for _, f := range archive.File {
		// The zip reader holds each file to the size that it declares.
		if f.UncompressedSize64 > room {
			return nil, fault.Input("%s unpacks to more than the limit of %d GiB", in.Name, MaxBytes>>30)
		}
		name := strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))
		b.files[name] = f
		room -= f.UncompressedSize64
		if path.Base(name) == "workbook.xml" {
			main = name
		}
	}
	if main == "" {
		return nil, fault.Input("%s is a zip archive but no xlsx workbook; unpack it, or save it as .xlsx or CSV",
			in.Name)
	}
	return b, b.readIndex(main)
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
	for _, s := range index.Sheets {
		b.sheets = append(b.sheets, sheet{s.Name, s.State, targets[s.Link]})
	}
	return err
}

func (b *workbook) damaged(where string, cause error) error {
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

// decode reads a part that is held whole, and so must be small.
func (b *workbook) decode(name string, into any) error {
	content, err := b.open(name)
	if err != nil {
		return err
	}
	if b.files[name].UncompressedSize64 > MaxWorkbookBytes {
		return fault.Input("%s: %s unpacks to more than the limit of %d MiB; save the workbook as CSV",
			b.name, name, MaxWorkbookBytes>>20)
	}
	if err := xml.NewDecoder(content).Decode(into); err != nil {
		return b.damaged(name, err)
	}
	return nil
}

// richText is plain, or else in runs with fonts of their own.
type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

// String also undoes the escapes that Excel writes for control codes.
func (r richText) String() string {
	text := r.Plain + strings.Join(r.Runs, "")
	if strings.Contains(text, "_x") {
		text = strings.NewReplacer("_x000D_", "", "_x000A_", "\n", "_x0009_", " ", "_x005F_", "_").Replace(text)
	}
	return clean(text)
}

func (b *workbook) readTexts(name string) error {
	var shared struct {
		Texts []richText `xml:"si"`
	}
	err := b.decode(name, &shared)
	for _, text := range shared.Texts {
		b.texts = append(b.texts, text.String())
	}
	return err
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
