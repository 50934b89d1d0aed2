package ldl

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

type Entry struct {
	Row, Column int32
	Value       float64
}

type system struct {
	Weak     []bool
	Positive int
	Entries  []Entry
}

func (s system) matrix() *Matrix {
	m := &Matrix{Weak: s.Weak, Positive: s.Positive}
	m.Start = make([]int32, len(s.Weak)+1)
	for _, e := range slices.SortedFunc(slices.Values(s.Entries), func(a, b Entry) int { return int(a.Row - b.Row) }) {
		m.Start[e.Row+1]++
		m.Index, m.Value = append(m.Index, e.Column), append(m.Value, e.Value)
	}
	for i := range s.Weak {
		m.Start[i+1] += m.Start[i]
	}
	return m
}

// randomSystem is [H Aᵀ; A −G] with diagonal H and G. Each row of A holds so many random columns.
func randomSystem(random *rand.Rand, columns int, rowLengths []int) (m system, diagonal []float64) {
	m = system{Weak: make([]bool, columns+len(rowLengths)), Positive: columns}
	for range columns {
		diagonal = append(diagonal, 0.5+random.Float64())
	}
	for i, length := range rowLengths {
		diagonal = append(diagonal, -0.5-random.Float64())
		m.Weak[columns+i] = random.IntN(2) == 0
		for _, j := range random.Perm(columns)[:min(length, columns)] {
			m.Entries = append(m.Entries, Entry{int32(columns + i), int32(j), random.NormFloat64()})
		}
	}
	return m, diagonal
}

func analyse(t *testing.T, m system) *Factor {
	t.Helper()
	f, err := Analyse(t.Context(), m.matrix())
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// solveError solves for a chosen x, and returns the largest error in it.
func solveError(m system, diagonal []float64, solve func(x, b []float64)) (worst float64) {
	want := func(k int32) float64 { return float64(k%7 - 3) }
	b := make([]float64, len(diagonal))
	for k, d := range diagonal {
		b[k] = d * want(int32(k))
	}
	for _, e := range m.Entries {
		b[e.Row] += e.Value * want(e.Column)
		b[e.Column] += e.Value * want(e.Row)
	}
	solve(b, b)
	for k, got := range b {
		worst = max(worst, math.Abs(got-want(int32(k))))
	}
	return worst
}

func TestBothFactorsRecoverAChosenSolution(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	check := func(columns int, rowLengths []int) {
		m, diagonal := randomSystem(random, columns, rowLengths)
		plain := analyse(t, m)
		precise := plain.Precise()
		// The second pass shows that a factorisation leaves nothing behind.
		for range 2 {
			if plain.Factorise(t.Context(), diagonal) != nil || precise.Factorise(t.Context(), diagonal) != nil {
				t.Fatal("a factorisation failed")
			}
			worst := max(solveError(m, diagonal, plain.Solve), solveError(m, diagonal, precise.Solve))
			if !(worst < 1e-9) {
				t.Fatalf("%d columns and %d rows: the error is %g", columns, len(rowLengths), worst)
			}
		}
	}
	for range 200 {
		check(random.IntN(80), slices.Repeat([]int{random.IntN(9)}, random.IntN(80)))
	}
	check(700, slices.Repeat([]int{6}, 600))   // wide supernodes
	check(900, slices.Repeat([]int{450}, 110)) // dense rows, and batches
}

func TestTheResultDoesNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	m, diagonal := randomSystem(rand.New(rand.NewPCG(1, 2)), 1600, slices.Repeat([]int{8}, 1500))
	f := analyse(t, m)
	var solutions [][]float64
	for _, cores := range []int{1, 3} {
		runtime.GOMAXPROCS(cores)
		if err := f.Factorise(t.Context(), diagonal); err != nil {
			t.Fatal(err)
		}
		x := make([]float64, len(diagonal))
		f.Solve(x, diagonal)
		solutions = append(solutions, x)
	}
	if len(f.workers) != 3 || !slices.Equal(solutions[0], solutions[1]) {
		t.Errorf("%d workers do not give the solution of one", len(f.workers))
	}
}

// A first pivot of 2⁻⁷⁰ adds 2⁷⁰ to the entries of size 1 after it.
func TestThePreciseFactorSurvivesATinyPivot(t *testing.T) {
	m := system{Weak: make([]bool, 3), Positive: 1, Entries: []Entry{{1, 0, 1}, {2, 0, 1}, {2, 1, -0.5}}}
	diagonal := []float64{0x1p-70, -1, -1}
	plain := analyse(t, m)
	precise := plain.Precise()
	if plain.Factorise(t.Context(), diagonal) != nil || precise.Factorise(t.Context(), diagonal) != nil {
		t.Fatal("a factorisation failed")
	}
	if worst := solveError(m, diagonal, plain.Solve); worst < 0.1 || math.IsNaN(worst) {
		t.Errorf("the plain factor's error is %g; want a large but finite one", worst)
	}
	if worst := solveError(m, diagonal, precise.Solve); !(worst < 1e-9) {
		t.Errorf("the precise factor's error is %g", worst)
	}
}

type ordering func(context.Context, lists, []bool) ([]int32, error)

// fill counts the entries of L below the diagonal.
func fill(t *testing.T, find ordering, n int, entries []Entry) (count int) {
	m := system{Weak: make([]bool, n), Entries: entries}.matrix()
	order, err := find(t.Context(), m.adjacency(), m.Weak)
	if err != nil {
		t.Fatal(err)
	}
	if len(order) != n || len(slices.Compact(slices.Sorted(slices.Values(order)))) != n {
		t.Fatal("the order is no permutation")
	}
	lower, _ := m.lower(order)
	tree, err := newTree(t.Context(), lower)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range tree.count {
		count += int(c)
	}
	return count
}

func TestATreeWithADenseRowGetsNoFill(t *testing.T) {
	const n = 50_000
	random := rand.New(rand.NewPCG(1, 3))
	var entries []Entry
	for i := int32(1); i < n; i++ {
		entries = append(entries, Entry{Row: i})
		if i > 1 {
			entries = append(entries, Entry{Row: i, Column: 1 + random.Int32N(i-1)})
		}
	}
	if got := fill(t, minimumFill, n, entries); got != len(entries) {
		t.Errorf("L has %d entries and the matrix %d", got, len(entries))
	}
	// Peeling takes inner nodes too, which joins their neighbours.
	if got := fill(t, fillReducingOrder, n, entries); got > len(entries)*5/4 {
		t.Errorf("after peeling, L has %d entries and the matrix %d", got, len(entries))
	}
}

// On a k × k grid the natural order gives k³ entries, and nested dissection about 31/4·k²·log₂k (George, 1973).
func TestAGridGetsLittleFill(t *testing.T) {
	const k = 128
	var entries []Entry
	for i := range int32(k * k) {
		if i%k > 0 {
			entries = append(entries, Entry{Row: i, Column: i - 1})
		}
		if i >= k {
			entries = append(entries, Entry{Row: i, Column: i - k})
		}
	}
	const dissection = 31 * k * k * 7 / 4
	if got := fill(t, fillReducingOrder, k*k, entries); got > dissection/2 {
		t.Errorf("L has %d entries; want at most %d", got, dissection/2)
	}
}

// Eliminating a star's hub first fills all n(n − 1)/2 places.
func TestAFactorBeyondTheLimitIsRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("not among the short tests")
	}
	n := int(math.Sqrt(2*MaxEntries)) + 2
	order := make([]int32, n)
	var entries []Entry
	for i := int32(1); int(i) < n; i++ {
		order[i] = i
		entries = append(entries, Entry{Row: i})
	}
	lower, _ := system{Weak: make([]bool, n), Entries: entries}.matrix().lower(order)
	if _, err := newTree(t.Context(), lower); !errors.Is(err, ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}
