package table

import (
	"bytes"
	"io"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// ReportForm is the form of AEMO's reports, which hold several tables. Each row begins with a letter:
// C for a comment, I for a table's header, and D for its data. The table's name and version follow.
const ReportForm = "AEMO report"

const reportPrefix = 4 // the cells before a table's own

// reportSeparator is that of a report, or zero if the file is none. A spreadsheet may have changed it.
func (in *Input) reportSeparator() rune {
	if !bytes.Contains(in.Head, []byte("I")) {
		return 0
	}
	for _, separator := range ",;\t" {
		rows, _ := sample(records(in.Name, bytes.NewReader(in.Head), separator), 20) // the reading reports a fault
		i := slices.IndexFunc(rows, func(row record) bool { return isReportHeader(row.cells) })
		if i >= 0 && i+1 < len(rows) && slices.Contains([]string{"C", "I", "D"}, rows[i+1].cells[0]) {
			return separator
		}
	}
	return 0
}

func (in *Input) isReport() bool { return in.reportSeparator() != 0 }

func isReportHeader(cells []string) bool {
	return width(cells) > reportPrefix && cells[0] == "I" && cells[1] != "" && cells[3] != "" && digits(cells[3]) &&
		!isData(cells[reportPrefix:])
}

// isOneReportTable reports whether all are the same table, of reports that were joined into one file.
func isOneReportTable(tables []*Table) bool {
	return !slices.ContainsFunc(tables, func(t *Table) bool {
		return t.Form != ReportForm || t.Source != tables[0].Source
	})
}

// report reads one table of a report after the other.
type report struct {
	name   string
	rows   func() (record, error)
	header []string // of the present table, or nil at the end of the file
	ended  bool     // the present table has no more rows, and header is the next one's
}

// readReport offers each table as a part.
func readReport(in *Input, use func(part) error) error {
	separator := in.reportSeparator()
	r := &report{name: in.Name, rows: records(in.Name, in, separator)}
	for range maxLists {
		for !r.ended {
			if _, err := r.next(); err != nil && err != io.EOF {
				return err
			}
		}
		if r.header == nil {
			return nil
		}
		r.ended = false
		names := slices.Concat([]string{"I", "report", "table", ""}, r.header[reportPrefix:width(r.header)])
		err := use(part{
			name:      strings.Trim(r.header[1]+"_"+r.header[2], "_"),
			form:      ReportForm,
			rowWord:   "line",
			next:      r.next,
			names:     func() []string { return names },
			separator: separator,
			point:     separator == ',',
		})
		if err != nil {
			return err
		}
	}
	return fault.Input("%s has more tables than the limit of %d", in.Name, maxLists)
}

func (r *report) next() (record, error) {
	for !r.ended {
		row, err := r.rows()
		switch {
		case err == io.EOF:
			r.header, r.ended = nil, true
		case err != nil:
			return row, err
		case row.cells[0] == "C", filled(row.cells) == 0, slices.Equal(row.cells, r.header):
		case row.cells[0] == "I" && width(row.cells) > reportPrefix:
			r.header, r.ended = slices.Clone(row.cells), true
		case r.header == nil: // a title
		case row.cells[0] == "D" && cell(row.cells, 2) == r.header[2]:
			row.cells = row.cells[:max(width(row.cells), min(len(row.cells), width(r.header)))]
			return row, nil
		default:
			return row, fault.Input("%s line %d is no comment, header or row of the table above it", r.name, row.line)
		}
	}
	return record{}, io.EOF
}
