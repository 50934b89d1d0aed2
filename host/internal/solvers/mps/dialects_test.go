package mps

import (
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/sdk"
)

func edited(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(example) }

func TestDialectsOfOneProgram(t *testing.T) {
	negated := edited("cost 1", "cost -1", "cost -5", "cost 5", "x x 2", "x x -2", "x y 1", "x y -1", "y y 2", "y y -2")
	for name, c := range map[string]struct{ text, warning string }{
		"PuLP's maximum":             {text: "*SENSE:Maximize\n" + negated},
		"PuLP's minimum":             {text: "*SENSE:Minimize\n" + example},
		"OBJSENSE after a comment":   {text: "*SENSE:Maximize\nOBJSENSE\n MIN\n" + example},
		"OBJSENSE before a comment":  {text: "OBJSENSE\nMIN\n*SENSE:Maximize\n" + example},
		"a comment on every line":    {text: edited("\n", " $ floor 7\n")},
		"comments without a space":   {text: edited("\n", "\t$note\n$ a line\n  $another\n")},
		"names that begin with $":    {text: edited("floor", "$floor", " x", " $x", " b", " $b", "rhs", "$rhs")},
		"blank names":                {text: edited(" x level", " level", "rhs level", "level", "MI b", "MI")},
		"a blank name in QUADOBJ":    {text: edited(" x y", " y")},
		"a blank set and a number":   {text: edited("MI b y", "MI y 0")},
		"no indentation":             {text: edited("\n rhs", "\nRHS", "\n ", "\n")},
		"indented sections":          {text: " " + edited("\n", "\n ")},
		"1e20":                       {text: edited("MI b y", "LO b y -1e20\n UP b y 1e+20", " r ", " r floor 1e20 ")},
		"a bound beyond every float": {text: edited("MI b y", "LO b y -1e400")},
		"two right-hand sides": {
			edited("RANGES", " other floor 9\n level 9\nRANGES"), `line 13: RHS holds a second set, "other"`},
		"two sets of ranges": {edited("BOUNDS", " s floor 9\nBOUNDS"), `line 15: RANGES holds a second set, "s"`},
		"interleaved bounds": {
			edited(" MI b y", " UP c x 9\n LO x 1\n FR c z\n MI b y"), `line 17: BOUNDS holds a second set, "c"`},
		"a comment after the end": {text: example + "\n* the end\n"},
		"a Hessian after the end": {
			example + "\nQUADOBJ\n x x 1\nENDATA\n", "line 24: what follows ENDATA is not read"},
		"GLPK's constant": {"* Format:     Free MPS\n" + edited("cost -5", "cost 5"), "constant is taken as 5"},
	} {
		t.Run(name, func(t *testing.T) {
			warnings := expectProgram(t, c.text, exampleProgram()).Warnings
			if len(warnings) != min(1, len(c.warning)) || !strings.Contains(strings.Join(warnings, ""), c.warning) {
				t.Errorf("got the warnings %q, want %q", warnings, c.warning)
			}
		})
	}
}

func TestOnlyABoundOf1e20OrMoreIsAbsent(t *testing.T) {
	for text, bound := range map[string]float64{"9.9e19": 9.9e19, "1e20": inf} {
		want := exampleProgram()
		want.Upper[0] = bound
		expectProgram(t, edited("UP b x 4", "UP b x "+text), want)
	}
}

func TestAColumnMayFirstBeNamedLate(t *testing.T) {
	want := exampleProgram()
	want.AddVariable(0, 1, inf)
	want.Hessian = append(want.Hessian, sdk.Entry{Row: 3, Column: want.AddVariable(0, 0, inf), Value: 6})
	f := expectProgram(t, edited("QUADOBJ", " LO b z 1\nQUADOBJ", "ENDATA", " w w 6\nENDATA"), want)
	if len(f.Warnings) != 2 || !strings.Contains(f.Warnings[0], `line 18: column "z" is not listed`) {
		t.Errorf("got the warnings %q", f.Warnings)
	}
}

func TestFixedFormatWithBlankNamesAndComments(t *testing.T) {
	const text = `NAME
ROWS
 N  COST      $ what is paid
 L  ROW 1
COLUMNS
    COL 1     COST               1.5   $ a comment that runs well past column sixty-one
              ROW 1               2.
RHS
              ROW 1             1e20
ENDATA
`
	expectProgram(t, text, sdk.Program{
		Cost: []float64{1.5}, Lower: []float64{0}, Upper: []float64{inf},
		Rows: []sdk.Row{{Index: []int{0}, Value: []float64{2}, Lower: -inf, Upper: inf}},
	})
}

func TestReadingStopsAtTheLineThatExceedsALimit(t *testing.T) {
	if _, err := read("a.mps", strings.NewReader(example), limits{3, 2, 7, 16}); err != nil {
		t.Errorf("a program at the limits is refused: %v", err)
	}
	for want, l := range map[string]limits{
		"line 5: the program exceeds the limit of 2 rows":            {2, 2, 7, 16},
		"line 9: the program exceeds the limit of 1 columns":         {3, 1, 7, 16},
		"line 21: the program exceeds the limit of 6 coefficients":   {3, 2, 6, 16},
		"line 9: the program exceeds the limit of 15 bytes of names": {3, 2, 7, 15},
	} {
		_, err := read("a.mps", strings.NewReader(example), l)
		harness.Says(t, err, want)
	}
}
