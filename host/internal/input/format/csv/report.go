package csv

import (
	"bytes"
	"io"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/format"
)

// ReportForm is the form of AEMO's reports, which hold several tables. Each row begins with a letter:
// C for a comment, I for a table's header, and D for its data. The table's name and version follow.
const ReportForm = "AEMO report"

const reportPrefix = 4 // the cells before a table's own

// reportSeparator is that of a report, or zero if the file is none. A spreadsheet may have changed it.
func reportSeparator(in *format.Input) rune {
	if !bytes.Contains(in.Head, []byte("I")) {
		return 0
	}
	for _, separator := range ",;\t" {
		// The real reading reports a fault.
		rows, _ := format.Sample(records(in.Name, bytes.NewReader(in.Head), separator), 20)
		i := slices.IndexFunc(rows, func(row format.Record) bool { return isReportHeader(row.Cells) })
		if i >= 0 && i+1 < len(rows) && slices.Contains([]string{"C", "I", "D"}, rows[i+1].Cells[0]) {
			return separator
		}
	}
	return 0
}

// IsReport reports whether a file is one of AEMO's reports.
func IsReport(in *format.Input) bool { return reportSeparator(in) != 0 }

// isReportHeader reports whether a row is like I,DISPATCH,PRICE,5,SETTLEMENTDATE,…
func isReportHeader(cells []string) bool {
	return cell.Width(cells) > reportPrefix && cells[0] == "I" && cells[1] != "" && cells[3] != "" &&
		cell.Digits(cells[3]) && !cell.IsData(cells[reportPrefix:])
}

// report reads one table of a report after the other.
type report struct {
	name   string
	rows   func() (format.Record, error)
	header []string // of the present table, or nil at the end of the file
	ended  bool     // the present table has no more rows, and header is the next one's
}

// ReadReport offers each table as a part.
func ReadReport(in *format.Input, _ format.Options, use format.Use) error {
	separator := reportSeparator(in)
	r := &report{name: in.Name, rows: records(in.Name, in, separator)}
	for range format.MaxParts {
		for !r.ended {
			if _, err := r.next(); err != nil && err != io.EOF {
				return err
			}
		}
		if r.header == nil {
			return nil
		}
		r.ended = false
		names := slices.Concat([]string{"I", "report", "table", ""}, r.header[reportPrefix:cell.Width(r.header)])
		err := use(format.Part{
			Name:      strings.Trim(r.header[1]+"_"+r.header[2], "_"),
			Form:      ReportForm,
			RowWord:   "line",
			Next:      r.next,
			Names:     func() []string { return names },
			Separator: separator,
			Point:     separator == ',',
		})
		if err != nil {
			return err
		}
	}
	return fault.Input("%s has more tables than the limit of %d", in.Name, format.MaxParts)
}

// next gives the present table's next row. At another header it ends, and keeps that header.
func (r *report) next() (format.Record, error) {
	for !r.ended {
		row, err := r.rows()
		switch {
		case err == io.EOF:
			r.header, r.ended = nil, true
		case err != nil:
			return row, err
		case row.Cells[0] == "C", cell.Filled(row.Cells) == 0, slices.Equal(row.Cells, r.header):
		case row.Cells[0] == "I" && cell.Width(row.Cells) > reportPrefix:
			r.header, r.ended = slices.Clone(row.Cells), true
		case r.header == nil: // a title
		case row.Cells[0] == "D" && cell.At(row.Cells, 2) == r.header[2]:
			row.Cells = row.Cells[:max(cell.Width(row.Cells), min(len(row.Cells), cell.Width(r.header)))]
			return row, nil
		default:
			return row, fault.Input("%s line %d is no comment, header or row of the table above it", r.name, row.Line)
		}
	}
	return format.Record{}, io.EOF
}
