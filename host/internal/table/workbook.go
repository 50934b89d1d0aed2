package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/headroom/headroom/host/internal/fault"
)

// readWorkbook offers the wanted sheet, or else every visible one.
func readWorkbook(in *Input, wanted string, use func(part) error) (err error) {
	// excelize indexes into what a damaged workbook says without checking it.
	defer func() {
		if cause := recover(); cause != nil {
			err = fault.Input("%s is a damaged workbook (%v)", in.Name, cause)
		}
	}()
	book, err := openWorkbook(in)
	if err != nil {
		return err
	}
	defer book.Close()
	sheets := book.GetSheetList()
	if wanted == "" || wanted == "all" && !slices.Contains(sheets, wanted) {
		sheets = slices.DeleteFunc(sheets, func(name string) bool { visible, _ := book.GetSheetVisible(name); return !visible })
	} else {
		i := slices.IndexFunc(sheets, func(name string) bool { return Fold(name) == Fold(wanted) })
		if number, err := strconv.Atoi(wanted); i < 0 && err == nil && number <= len(sheets) {
			i = number - 1
		}
		if i < 0 {
			return fault.Input("%s has no sheet %q; it has %s", in.Name, wanted, List(sheets))
		}
		sheets = sheets[i : i+1]
	}
	properties, _ := book.GetWorkbookProps()
	for _, name := range sheets {
		rows, err := book.Rows(name)
		if err != nil {
			return fault.Input("%s: cannot read sheet %q: %w", in.Name, name, err)
		}
		err = use(part{
			name: name, form: "xlsx", rowWord: "row", next: sheetRecords(in.Name, rows), point: true,
			epoch1904: properties.Date1904 != nil && *properties.Date1904,
		})
		if _ = rows.Close(); err != nil {
			return err
		}
	}
	return nil
}

func openWorkbook(in *Input) (*excelize.File, error) {
	packed, err := io.ReadAll(&limited{in, MaxWorkbookBytes, fmt.Errorf("a workbook may have at most %d MiB; save it as CSV", MaxWorkbookBytes>>20)})
	if err != nil {
		return nil, in.unreadable(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return nil, fault.Input("%s is a damaged workbook or zip archive; is it cut short?", in.Name)
	}
	if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(strings.ToLower(f.Name), "workbook.xml") }) {
		return nil, fault.Input("%s is a zip archive but no xlsx workbook; unpack it, or save it as .xlsx or CSV", in.Name)
	}
	book, err := excelize.OpenReader(bytes.NewReader(packed), excelize.Options{RawCellValue: true, UnzipSizeLimit: MaxBytes, UnzipXMLSizeLimit: 64 << 20})
	if err != nil {
		return nil, in.unreadable(err)
	}
	// The row reader takes broken XML for the end of a sheet, so check what it would cut short.
	for _, f := range archive.File {
		if strings.HasPrefix(f.Name, "xl/worksheets/") && strings.HasSuffix(f.Name, ".xml") && !complete(book, f.Name) {
			_ = book.Close()
			return nil, fault.Input("%s is a damaged workbook: %s is cut short", in.Name, f.Name)
		}
	}
	return book, nil
}

func complete(book *excelize.File, path string) bool {
	content, held := book.Pkg.Load(path)
	text, _ := content.([]byte)
	text = bytes.TrimSpace(text)
	return !held || len(text) == 0 || bytes.HasSuffix(text, []byte("worksheet>")) || !bytes.Contains(text, []byte("sheetData>"))
}

func sheetRecords(name string, rows *excelize.Rows) func() (record, error) {
	line := 0
	return func() (record, error) {
		if !rows.Next() {
			if err := rows.Error(); err != nil {
				return record{}, fault.Input("%s row %d: %w", name, line+1, err)
			}
			return record{}, io.EOF
		}
		line++
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return record{}, fault.Input("%s row %d: %w", name, line, err)
		}
		if width(cells) > MaxColumns {
			return record{}, fault.Input("%s row %d: %d %w", name, line, width(cells), errWide)
		}
		for i, cell := range cells {
			cells[i] = clean(cell)
		}
		return record{cells, line}, nil
	}
}
