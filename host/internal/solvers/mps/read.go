// Package mps reads and writes linear and quadratic programs as MPS and QPS files.
package mps

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/sdk"
)

// File is a program with its names.
type File struct {
	Name          string
	Program       sdk.Program
	Columns, Rows []string
	// Maximise says that the file asked for a maximum. Program then holds the negated objective.
	Maximise bool
	Comments []string // written at the top; not read back
}

const (
	maxLine  = 1 << 16
	infinity = 1e30 // a bound of this size or more is absent
)

// The row numbers of the objective and of other free rows, which are dropped.
const (
	objectiveRow = -1
	freeRow      = -2
)

type reader struct {
	File
	section       string
	objective     string // the name that OBJNAME gave, or the first free row's
	hasObjective  bool
	free          bool // the NAME line says so
	rows, columns map[string]int
	kind          []byte
	rhs, ranges   map[int]float64
	sets          map[string]string // the first set name of each section
	given         map[[2]int]bool   // the matrix entries and costs so far
	hessian       map[[2]int]float64
	lowerGiven    map[int]bool
}

// Read reads free or fixed format. Errors begin with name and the line number.
func Read(name string, input io.Reader) (*File, error) {
	r := &reader{
		rows: map[string]int{}, columns: map[string]int{}, rhs: map[int]float64{}, ranges: map[int]float64{},
		sets: map[string]string{}, given: map[[2]int]bool{}, hessian: map[[2]int]float64{}, lowerGiven: map[int]bool{},
	}
	scanner := bufio.NewScanner(input)
	scanner.Buffer(nil, maxLine)
	number := 0
	for r.section != "ENDATA" && scanner.Scan() {
		number++
		text := strings.TrimRight(strings.TrimPrefix(scanner.Text(), "\uFEFF"), " \t\r")
		if err := r.line(text); err != nil {
			return nil, fault.Input("%s line %d: %v", name, number, err)
		}
	}
	switch err := scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fault.Input("%s line %d: longer than %d bytes", name, number+1, maxLine)
	case err != nil:
		return nil, fault.Input("%s line %d: %v", name, number+1, err)
	case r.section != "ENDATA":
		return nil, fault.Input("%s line %d: the file ends without ENDATA; is it cut short?", name, max(1, number))
	}
	if err := r.finish(); err != nil {
		return nil, fault.Input("%s line %d: %v", name, number, err)
	}
	return &r.File, nil
}

func (r *reader) line(text string) error {
	fields := strings.Fields(text)
	if len(fields) == 0 || text[0] == '*' {
		return nil
	}
	indented := text[0] == ' ' || text[0] == '\t'
	isSense := r.section == "OBJSENSE" && strings.HasPrefix(strings.ToUpper(text), "M") // MIN or MAX
	if !indented && !isSense {
		return r.begin(strings.ToUpper(fields[0]), fields[1:])
	}
	// Fixed format allows spaces within names, which only the columns' places can tell.
	if fixed := fixedFields(text); !r.free && fixed != nil && len(fixed) < len(fields) && r.namesKnown(fixed) {
		fields = fixed
	}
	return r.data(fields)
}

func (r *reader) begin(section string, rest []string) error {
	r.section = section
	switch section {
	case "NAME":
		r.Name, r.free = strings.CutSuffix(strings.Join(rest, " "), " FREE")
	case "OBJSENSE", "OBJNAME":
		if len(rest) > 0 {
			return r.data(rest)
		}
	case "QSECTION":
		r.section = "QUADOBJ"
		if len(rest) > 0 && rest[0] != r.objective {
			return errors.New("quadratic constraints are not supported")
		}
	case "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA":
	case "SOS", "INDICATORS", "QCMATRIX", "CSECTION":
		return fmt.Errorf("section %s is not supported: only continuous linear and quadratic programs are", section)
	default:
		return fmt.Errorf("unknown section %.40q; a data line must begin with a space", section)
	}
	return nil
}

// fixedFields cuts a line at fixed format's columns, or returns nil if it does not fit them.
func fixedFields(text string) (fields []string) {
	if len(text) > 61 || strings.Contains(text, "\t") {
		return nil
	}
	text += strings.Repeat(" ", 61-len(text))
	end := 0
	for _, span := range [][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}} {
		if strings.TrimSpace(text[end:span[0]]) != "" {
			return nil
		}
		if field := strings.TrimSpace(text[span[0]:span[1]]); field != "" {
			fields = append(fields, field)
		}
		end = span[1]
	}
	return fields
}

// namesKnown reports whether fields cut at fixed columns make sense in this section.
func (r *reader) namesKnown(fields []string) bool {
	if r.section == "ROWS" {
		return len(fields) == 2
	}
	// Short names in free format can fall within one fixed field, together with their number.
	if _, err := number(fields[len(fields)-1], true); len(fields) < 2 || err != nil && r.section != "BOUNDS" {
		return false
	}
	names := r.rows
	if r.section == "BOUNDS" || strings.HasPrefix(r.section, "Q") {
		names = r.columns
	}
	_, beforeLast := names[fields[len(fields)-2]]
	_, last := names[fields[len(fields)-1]]
	return beforeLast || last && r.section == "BOUNDS"
}

func (r *reader) data(fields []string) error {
	switch r.section {
	case "OBJSENSE":
		sense := strings.ToUpper(fields[0])
		r.Maximise = strings.HasPrefix(sense, "MAX")
		if !r.Maximise && !strings.HasPrefix(sense, "MIN") {
			return fmt.Errorf("the objective's sense is %.40q, not MIN or MAX", fields[0])
		}
		return nil
	case "OBJNAME":
		r.objective = fields[0]
		return nil
	case "ROWS":
		return r.row(fields)
	case "COLUMNS":
		return r.column(fields)
	case "RHS":
		return r.vector(fields, r.rhs)
	case "RANGES":
		return r.vector(fields, r.ranges)
	case "BOUNDS":
		return r.bound(fields)
	case "QUADOBJ", "QMATRIX":
		return r.quadratic(fields)
	}
	return errors.New("data before any section; expected ROWS")
}

func (r *reader) finish() error {
	if len(r.columns) == 0 {
		return errors.New("the file has no columns")
	}
	if r.objective != "" && !r.hasObjective {
		return fmt.Errorf("OBJNAME names %.40q, which is no free row", r.objective)
	}
	p := &r.Program
	p.Offset = 0 - r.rhs[objectiveRow]
	for i, kind := range r.kind {
		width, ranged := r.ranges[i]
		if !ranged && kind != 'E' {
			width = math.Inf(1)
		}
		p.Rows[i].Lower, p.Rows[i].Upper = rowBounds(kind, infiniteIfHuge(r.rhs[i]), infiniteIfHuge(width))
	}
	for place, v := range r.hessian {
		if mirror := [2]int{place[1], place[0]}; r.sets["Q"] == "QMATRIX" && r.hessian[mirror] != v {
			return fmt.Errorf("QMATRIX is not symmetric at %.40q and %.40q", r.Columns[place[0]], r.Columns[place[1]])
		}
		if place[0] >= place[1] && v != 0 {
			p.Hessian = append(p.Hessian, sdk.Entry{Row: place[0], Column: place[1], Value: v})
		}
	}
	slices.SortFunc(p.Hessian, func(a, b sdk.Entry) int { return cmp.Or(a.Row-b.Row, a.Column-b.Column) })
	if r.Maximise {
		p.Offset = -p.Offset
		for j := range p.Cost {
			p.Cost[j] = -p.Cost[j]
		}
		for k := range p.Hessian {
			p.Hessian[k].Value = -p.Hessian[k].Value
		}
	}
	return p.Validate()
}

// rowBounds applies a range R to a right-hand side b. An L row, or an E row with R < 0,
// lies in [b − |R|, b], and any other in [b, b + |R|].
func rowBounds(kind byte, rhs, width float64) (lower, upper float64) {
	below := kind == 'L' || kind == 'E' && width < 0
	switch {
	case below && math.IsInf(width, 0):
		return math.Inf(-1), rhs
	case below:
		return rhs - math.Abs(width), rhs
	case math.IsInf(width, 0):
		return rhs, math.Inf(1)
	}
	return rhs, rhs + math.Abs(width)
}

func infiniteIfHuge(bound float64) float64 {
	if math.Abs(bound) >= infinity {
		return math.Copysign(math.Inf(1), bound)
	}
	return bound
}

// number reads Fortran's exponents too. Only a bound may be infinite.
func number(text string, bound bool) (float64, error) {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		v, err = strconv.ParseFloat(strings.NewReplacer("D", "E", "d", "e").Replace(text), 64)
	}
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) && !bound || strings.ContainsAny(text, "xX_") {
		return 0, fmt.Errorf("%.40q is not a finite number", text)
	}
	return v, nil
}

// IsFile recognises a program by its file's name, or by a line that opens its rows.
func IsFile(name string, head []byte) bool {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
	if extension == ".mps" || extension == ".qps" {
		return true
	}
	const rowsSection = `(?m)^ROWS[ \t]*\r?\n(\*.*\n)*\s+[NLGE]\s`
	return bytes.Contains(head, []byte("ROWS")) && regexp.MustCompile(rowsSection).Match(head)
}
