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
	Warnings []string // of what was read in one of several possible ways
}

const (
	maxLine  = 1 << 16
	infinity = 1e20 // a bound of this size or more is absent
)

// limits keep a program within about a gigabyte. Coefficients are costs and entries of the matrix and the Hessian.
type limits struct{ rows, columns, coefficients, nameBytes int }

var statedLimits = limits{rows: 2_000_000, columns: 2_000_000, coefficients: 10_000_000, nameBytes: 200_000_000}

// The row numbers of the objective and of other free rows, which are dropped.
const (
	objectiveRow = -1
	freeRow      = -2
)

type reader struct {
	File
	limits        limits
	place         string // the file's name
	lineNumber    int
	section       string
	objective     string // the name that OBJNAME gave, or the first free row's
	hasObjective  bool
	free          bool // the NAME line says so
	senseGiven    bool // by OBJSENSE, which overrules a comment
	byGLPK        bool
	nameBytes     int
	rows, columns map[string]int
	kind          []byte
	rhs, ranges   map[int]float64
	sets          map[string]string // the first set name of each section
	above         string            // the column or the set that a blank name continues
	warned        map[string]bool
	given         map[[2]int32]bool // the matrix entries and costs so far
	hessian       map[[2]int]float64
	lowerGiven    map[int]bool
}

// Read reads free or fixed format. Errors begin with name and the line number.
func Read(name string, input io.Reader) (*File, error) { return read(name, input, statedLimits) }

func read(name string, input io.Reader, l limits) (*File, error) {
	r := &reader{
		limits: l, place: name, warned: map[string]bool{},
		rows: map[string]int{}, columns: map[string]int{}, rhs: map[int]float64{}, ranges: map[int]float64{},
		sets: map[string]string{}, given: map[[2]int32]bool{}, hessian: map[[2]int]float64{},
		lowerGiven: map[int]bool{},
	}
	scanner := bufio.NewScanner(input)
	scanner.Buffer(nil, maxLine)
	for r.section != "ENDATA" && scanner.Scan() {
		r.lineNumber++
		text := strings.TrimRight(strings.TrimPrefix(scanner.Text(), "\uFEFF"), " \t\r")
		if err := cmp.Or(r.line(text), r.checkSize()); err != nil {
			return nil, fault.Input("%s line %d: %v", name, r.lineNumber, err)
		}
	}
	switch err := scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fault.Input("%s line %d: longer than %d bytes", name, r.lineNumber+1, maxLine)
	case err != nil:
		return nil, fault.Input("%s line %d: %v", name, r.lineNumber+1, err)
	case r.section != "ENDATA":
		return nil, fault.Input("%s line %d: the file ends without ENDATA; is it cut short?",
			name, max(1, r.lineNumber))
	}
	if err := r.finish(); err != nil {
		return nil, fault.Input("%s line %d: %v", name, r.lineNumber, err)
	}
	r.warnOfSequel(scanner)
	return new(r.File), nil // a copy, so that the reader's tables can be freed
}

// warnOfSequel looks past ENDATA. Some writers put a Hessian there, without which the program is another one.
func (r *reader) warnOfSequel(scanner *bufio.Scanner) {
	for scanner.Scan() {
		r.lineNumber++
		text := strings.TrimSpace(scanner.Text())
		if text != "" && text[0] != '*' && text[0] != '$' {
			r.warn("what follows ENDATA is not read, from %.40q on", text)
			return
		}
	}
}

func (r *reader) checkSize() error {
	const tooLarge = "the program exceeds the limit of %d %s"
	switch {
	case len(r.rows) > r.limits.rows:
		return fmt.Errorf(tooLarge, r.limits.rows, "rows")
	case len(r.columns) > r.limits.columns:
		return fmt.Errorf(tooLarge, r.limits.columns, "columns")
	case len(r.given)+len(r.hessian) > r.limits.coefficients:
		return fmt.Errorf(tooLarge, r.limits.coefficients, "coefficients")
	case r.nameBytes > r.limits.nameBytes:
		return fmt.Errorf(tooLarge, r.limits.nameBytes, "bytes of names")
	}
	return nil
}

// keep copies a name, which would otherwise hold its whole line in memory.
func (r *reader) keep(name string) string {
	r.nameBytes += len(name)
	return strings.Clone(name)
}

// warn gives each kind of warning once in a section.
func (r *reader) warn(format string, args ...any) {
	if r.warned[r.section+format] {
		return
	}
	r.warned[r.section+format] = true
	r.Warnings = append(r.Warnings, fmt.Sprintf("%s line %d: %s", r.place, r.lineNumber, fmt.Sprintf(format, args...)))
}

func (r *reader) begin(section string, rest []string) error {
	r.section = section
	r.above = ""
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
		return fmt.Errorf("unknown section %.40q", section)
	}
	return nil
}

func (r *reader) data(fields []string) error {
	switch r.section {
	case "OBJSENSE":
		sense := strings.ToUpper(fields[0])
		r.senseGiven = true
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
	if r.byGLPK && p.Offset != 0 {
		p.Offset = -p.Offset
		r.warn("the file is GLPK's, so the objective's constant is taken as %g; other programs negate it", p.Offset)
	}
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
	if errors.Is(err, strconv.ErrRange) { // v is infinite
		err = nil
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
