//go:build clp

package clp

/*
#cgo pkg-config: clp
#cgo CXXFLAGS: -std=c++14
#include <stdlib.h>
#include <Clp_C_Interface.h>
void headroom_stop_when(void *model, const int *flag);
static void raise_flag(int *flag) { __atomic_store_n(flag, 1, __ATOMIC_RELAXED); }
*/
import "C"

import (
	"context"
	"math"
	"slices"
	"unsafe"

	"github.com/headroom/headroom/sdk"
)

// CLP's statuses.
const (
	claimsOptimal    = 0
	claimsInfeasible = 1
	claimsUnbounded  = 2
)

func version() string { return C.GoString(C.Clp_Version()) }

// model is a loaded program. CLP aborts on bad input, so only checked programs may reach it.
type model struct {
	handle        unsafe.Pointer
	columns, rows int
	iterations    int
}

// withModel loads a program, stops its solves when ctx ends, and frees it after use.
func withModel(ctx context.Context, p *sdk.Program, o settings, use func(*model)) {
	m := &model{handle: C.Clp_newModel(), columns: len(p.Cost), rows: len(p.Rows)}
	flag := (*C.int)(C.calloc(1, C.sizeof_int))
	raised := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		C.raise_flag(flag)
		close(raised)
	})
	defer func() {
		C.Clp_deleteModel(m.handle)
		if !stop() {
			<-raised
		}
		C.free(unsafe.Pointer(flag))
	}()
	C.Clp_setLogLevel(m.handle, 0)
	m.load(p)
	C.Clp_setPrimalTolerance(m.handle, C.double(o.primalToleranceFor(p)))
	C.Clp_setDualTolerance(m.handle, C.double(o.dualTolerance))
	C.headroom_stop_when(m.handle, flag)
	use(m)
}

func doubles(values []float64) *C.double {
	finite := make([]C.double, len(values)+1) // never empty
	for i, v := range values {
		finite[i] = C.double(min(max(v, -math.MaxFloat64), math.MaxFloat64))
	}
	return &finite[0]
}

// load turns the rows into the compressed columns that CLP takes.
func (m *model) load(p *sdk.Program) {
	starts := make([]C.CoinBigIndex, m.columns+1)
	lower := make([]float64, m.rows)
	upper := make([]float64, m.rows)
	for i, row := range p.Rows {
		lower[i], upper[i] = row.Lower, row.Upper
		for _, j := range row.Index {
			starts[j+1]++
		}
	}
	for j := range m.columns {
		starts[j+1] += starts[j]
	}
	next := slices.Clone(starts)
	index := make([]C.int, starts[m.columns]+1)
	values := make([]float64, starts[m.columns])
	for i, row := range p.Rows {
		for k, j := range row.Index {
			index[next[j]] = C.int(i)
			values[next[j]] = row.Value[k]
			next[j]++
		}
	}
	C.Clp_loadProblem(m.handle, C.int(m.columns), C.int(m.rows), &starts[0], &index[0], doubles(values),
		doubles(p.Lower), doubles(p.Upper), doubles(p.Cost), doubles(lower), doubles(upper))
}

func (m *model) setCost(cost []float64) { C.Clp_chgObjCoefficients(m.handle, doubles(cost)) }

func (m *model) unscaled() { C.Clp_scaling(m.handle, 0) }

func (m *model) status() int {
	m.iterations += int(C.Clp_numberIterations(m.handle))
	return int(C.Clp_status(m.handle))
}

func (m *model) dual() int {
	C.Clp_dual(m.handle, 0)
	return m.status()
}

func (m *model) primal() int {
	C.Clp_primal(m.handle, 0)
	return m.status()
}

// presolved is CLP's own choice of method, with its SIGINT handler off: that one breaks Go's.
func (m *model) presolved() int {
	options := C.ClpSolve_new()
	defer C.ClpSolve_delete(options)
	C.ClpSolve_setSpecialOption(options, 2, 1, -1)
	C.Clp_initialSolveWithOptions(m.handle, options)
	return m.status()
}

func (m *model) solution() (x, duals []float64) {
	read := func(values *C.double, n int) []float64 {
		return append([]float64{}, unsafe.Slice((*float64)(unsafe.Pointer(values)), n)...)
	}
	return read(C.Clp_getColSolution(m.handle), m.columns), read(C.Clp_getRowPrice(m.handle), m.rows)
}
