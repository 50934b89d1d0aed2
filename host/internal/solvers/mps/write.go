package mps

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/headroom/headroom/sdk"
)

// Write writes f.Program in free format, always as a minimisation, since some
// readers ignore OBJSENSE. Names must be distinct and hold no spaces.
func Write(output io.Writer, f *File) error {
	w := bufio.NewWriter(output)
	for _, comment := range f.Comments {
		fmt.Fprintln(w, "*", comment)
	}
	// Without FREE, CLP takes short names for fixed format and misreads them.
	fmt.Fprintf(w, "NAME %s FREE\nROWS\n N objective\n", f.Name)
	for i, row := range f.Program.Rows {
		fmt.Fprintf(w, " %c %s\n", kindOf(row), f.Rows[i])
	}
	writeColumns(w, f)
	writeSides(w, f)
	writeBounds(w, f)
	if len(f.Program.Hessian) > 0 {
		fmt.Fprintln(w, "QUADOBJ")
		for _, e := range f.Program.Hessian {
			entry(w, f.Columns[e.Column], f.Columns[e.Row], e.Value)
		}
	}
	fmt.Fprintln(w, "ENDATA")
	return w.Flush()
}

func entry(w io.Writer, first, second string, v float64) {
	finite := min(max(v, -math.MaxFloat64), math.MaxFloat64)
	_, _ = io.WriteString(w, " "+first+" "+second+" "+strconv.FormatFloat(finite, 'g', -1, 64)+"\n")
}

func kindOf(row sdk.Row) byte {
	switch {
	case row.Lower == row.Upper:
		return 'E'
	case math.IsInf(row.Lower, -1):
		return 'L'
	}
	return 'G'
}

func writeColumns(w io.Writer, f *File) {
	columns := make([][]sdk.Entry, len(f.Program.Cost))
	for i, row := range f.Program.Rows {
		for k, j := range row.Index {
			columns[j] = append(columns[j], sdk.Entry{Row: i, Value: row.Value[k]})
		}
	}
	fmt.Fprintln(w, "COLUMNS")
	for j, entries := range columns {
		// Every column is listed, or readers reject it where it is named later.
		if cost := f.Program.Cost[j]; cost != 0 || len(entries) == 0 {
			entry(w, f.Columns[j], "objective", cost)
		}
		for _, e := range entries {
			entry(w, f.Columns[j], f.Rows[e.Row], e.Value)
		}
	}
}

func writeSides(w io.Writer, f *File) {
	fmt.Fprintln(w, "RHS")
	if f.Program.Offset != 0 {
		entry(w, "rhs", "objective", -f.Program.Offset)
	}
	var ranged []int
	for i, row := range f.Program.Rows {
		side := row.Lower
		if kindOf(row) == 'L' {
			side = row.Upper
		} else if kindOf(row) == 'G' && !math.IsInf(row.Upper, 1) {
			ranged = append(ranged, i)
		}
		if side != 0 {
			entry(w, "rhs", f.Rows[i], side)
		}
	}
	if len(ranged) > 0 {
		fmt.Fprintln(w, "RANGES")
	}
	for _, i := range ranged {
		entry(w, "range", f.Rows[i], f.Program.Rows[i].Upper-f.Program.Rows[i].Lower)
	}
}

func writeBounds(w io.Writer, f *File) {
	fmt.Fprintln(w, "BOUNDS")
	for j, name := range f.Columns {
		lower, upper := f.Program.Lower[j], f.Program.Upper[j]
		switch {
		case lower == upper:
			entry(w, "FX bound", name, lower)
			continue
		case math.IsInf(lower, -1) && math.IsInf(upper, 1):
			fmt.Fprintln(w, " FR bound", name)
		case math.IsInf(lower, -1):
			fmt.Fprintln(w, " MI bound", name)
		case lower != 0 || upper < 0:
			entry(w, "LO bound", name, lower)
		}
		if !math.IsInf(upper, 1) {
			entry(w, "UP bound", name, upper)
		}
	}
}
