package mps

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/sdk"
	"github.com/headroom/headroom/sdk/plugintest"
)

var inf = math.Inf(1)

const example = `NAME example
ROWS
 N cost
 G floor
 E level
COLUMNS
 x cost 1 floor 1
 x level 2
 y floor 1D0
RHS
 rhs floor 2 cost -5
 rhs level 3
RANGES
 r level -1
BOUNDS
 UP b x 4
 MI b y
QUADOBJ
 x x 2
 x y 1
 y y 2
ENDATA
`

func exampleProgram() sdk.Program {
	return sdk.Program{
		Cost: []float64{1, 0}, Offset: 5, Lower: []float64{0, -inf}, Upper: []float64{4, inf},
		Rows:    []sdk.Row{{Index: []int{0, 1}, Value: []float64{1, 1}, Lower: 2, Upper: inf}, {Index: []int{0}, Value: []float64{2}, Lower: 2, Upper: 3}},
		Hessian: []sdk.Entry{{Row: 0, Column: 0, Value: 2}, {Row: 1, Column: 0, Value: 1}, {Row: 1, Column: 1, Value: 2}},
	}
}

func expectProgram(t *testing.T, text string, want sdk.Program) *File {
	t.Helper()
	f, err := Read("a.mps", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, f.Program, cmpopts.EquateEmpty(), cmpopts.EquateApprox(1e-14, 1e-14)); diff != "" {
		t.Error(diff)
	}
	return f
}

func TestFormsOfOneProgram(t *testing.T) {
	expectProgram(t, example, exampleProgram())
	expectProgram(t, "* a comment\r\n"+strings.ReplaceAll(example, "\n", "\r\n"), exampleProgram())
	expectProgram(t, strings.NewReplacer(" rhs ", " ", " r ", " ", " b ", " ").Replace(example), exampleProgram())
	expectProgram(t, strings.Replace(example, "QUADOBJ\n", "QMATRIX\n y x 1\n", 1), exampleProgram())
	negated := strings.NewReplacer("ROWS", "OBJSENSE\n MAX\nROWS", "cost 1", "cost -1", "cost -5", "cost 5", "x x 2", "x x -2", "x y 1", "x y -1", "y y 2", "y y -2")
	if !expectProgram(t, negated.Replace(example), exampleProgram()).Maximise {
		t.Error("the sense is lost")
	}
}

func TestFixedFormatAllowsSpacesInNames(t *testing.T) {
	expectProgram(t, "NAME\nROWS\n N  COST\n L  ROW 1\nCOLUMNS\n    COL 1     COST               1.5   ROW 1               2.\nRHS\n              ROW 1               3.\nENDATA\n",
		sdk.Program{Cost: []float64{1.5}, Lower: []float64{0}, Upper: []float64{inf}, Rows: []sdk.Row{{Index: []int{0}, Value: []float64{2}, Lower: -inf, Upper: 3}}})
}

var edits = map[string][2]string{
	"line 1: data before any section":        {"NAME example", "    COL 1     COST               1.5"},
	"line 7: integer variables":              {"COLUMNS\n", "COLUMNS\n M 'MARKER' 'INTORG'\n"},
	"line 16: integer variables":             {"UP b x 4", "BV b x"},
	`line 8: row "lever" is not declared`:    {"x level", "x lever"},
	`line 8: "two" is not a finite number`:   {"level 2", "level two"},
	`line 8: "NaN" is not a finite number`:   {"level 2", "level NaN"},
	`line 8: column "x" has two entries`:     {"x level", "x floor"},
	`line 5: row "floor" is declared twice`:  {"E level", "E floor"},
	`line 4: row type "X"`:                   {"G floor", "X floor"},
	`line 13: unknown section "RANGERS"`:     {"RANGES", "RANGERS"},
	`line 17: the bound in set "b" names no`: {"MI b y", "UP b 4"},
	`line 12: "floor" has no number`:         {"rhs level 3", "level 3 floor"},
	`line 21: the entry for "y" and "x"`:     {"y y 2", "y x 1"},
	"line 21: the file ends without ENDATA":  {"ENDATA\n", ""},
	"line 22: QMATRIX is not symmetric":      {"QUADOBJ", "QMATRIX"},
	`line 12: row "level" cannot reach`:      {"rhs level 3", "rhs level 1e20"},
}

func TestMalformedFilesAreRefusedWithTheirLine(t *testing.T) {
	for want, edit := range edits {
		_, err := Read("a.mps", strings.NewReader(strings.Replace(example, edit[0], edit[1], 1)))
		harness.Says(t, err, "a.mps "+want)
	}
}

// written has the short names that CLP takes for fixed format unless it is told otherwise.
func written(t *testing.T, p sdk.Program) string {
	f := &File{Name: "t", Program: p}
	for j := range p.Cost {
		f.Columns = append(f.Columns, fmt.Sprint("b", j))
	}
	for i := range p.Rows {
		f.Rows = append(f.Rows, fmt.Sprint("r", i))
	}
	var text bytes.Buffer
	if err := Write(&text, f); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestWrittenProgramsReadBack(t *testing.T) {
	for seed := range uint64(100) {
		p, _ := plugintest.RandomProgram(rand.New(rand.NewPCG(seed, 0)), 8, 10, int(seed%4))
		expectProgram(t, written(t, p), p)
		expectProgram(t, strings.Replace(written(t, p), " FREE", "", 1), p)
	}
}

func TestTheCLPCommandFindsTheOptimumOfWhatIsWritten(t *testing.T) {
	if _, err := exec.LookPath("clp"); err != nil {
		harness.Lack(t, "the clp command")
	}
	check := func(name string, p sdk.Program, want float64) {
		path := filepath.Join(t.TempDir(), "p.mps")
		if err := os.WriteFile(path, []byte(written(t, p)), 0o666); err != nil {
			t.Fatal(err)
		}
		output, _ := exec.Command("clp", path, "-primalS").CombinedOutput()
		found := regexp.MustCompile(`Optimal objective (\S+)`).FindSubmatch(output)
		if found == nil {
			t.Fatalf("%s:\n%s", name, output)
		}
		got, _ := strconv.ParseFloat(string(found[1]), 64)
		harness.Near(t, name, got, want, 1e-6*max(1, math.Abs(want)))
	}
	cross := sdk.Program{Cost: []float64{0, 0}, Lower: []float64{0, 0}, Upper: []float64{inf, inf}, Rows: exampleProgram().Rows[:1], Hessian: exampleProgram().Hessian}
	check("a cross term in one triangle", cross, 3)
	cross.Hessian = append(cross.Hessian, sdk.Entry{Row: 2, Column: cross.AddVariable(0, 1, 2), Value: 4})
	check("a column that only the Hessian uses", cross, 5)
	maximum, _ := Read("max.mps", strings.NewReader("OBJSENSE MAX\nROWS\n N c\n L r\nCOLUMNS\n x c 2 r 1\nRHS\n r 3\nENDATA\n"))
	check("a maximum", maximum.Program, -6)
	for seed := range uint64(10) {
		p, want := plugintest.RandomProgram(rand.New(rand.NewPCG(seed, 1)), 8, 10, 0)
		p.Offset = 7
		check(fmt.Sprint("seed ", seed), p, want+7)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(example)
	for _, edit := range edits {
		f.Add(strings.Replace(example, edit[0], edit[1], 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := Read("a.mps", strings.NewReader(text))
		if err != nil {
			if !fault.IsInput(err) || !strings.HasPrefix(err.Error(), "a.mps line ") {
				t.Errorf("%v is not bad input with a line", err)
			}
			return
		}
		again, err := Read("b.mps", strings.NewReader(written(t, file.Program)))
		if err != nil || !cmp.Equal(again.Program.Cost, file.Program.Cost) || len(again.Program.Rows) != len(file.Program.Rows) {
			t.Errorf("it reads back as %+v, %v", again, err)
		}
	})
}
