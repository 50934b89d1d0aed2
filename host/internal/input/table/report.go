package table

import (
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/headroom/headroom/host/internal/base/fault"
)

// ReportForm is the form of AEMO's reports, which hold several tables. Each row begins with a letter:
// C for a comment, I for a table's header, and D for its data. The table's name and version follow.
const ReportForm = "AEMO report"

const reportPrefix = 4 // the cells before a table's own

var reportStart = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\A(C,.*\s+)*I,\w+,\w*,\d+,.*\s+[CID],`)
})

func (in *Input) isReport() bool {
	return (in.starts("C,") || in.starts("I,")) && reportStart().Match(in.Head)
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
	r := &report{name: in.Name, rows: records(in.Name, in, ',')}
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
			separator: ',',
			point:     true,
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
		case row.cells[0] == "D" && r.header != nil && cell(row.cells, 2) == r.header[2]:
			row.cells = row.cells[:max(width(row.cells), min(len(row.cells), width(r.header)))]
			return row, nil
		default:
			return row, fault.Input("%s line %d is no comment, header or row of the table above it", r.name, row.line)
		}
	}
	return record{}, io.EOF
}
