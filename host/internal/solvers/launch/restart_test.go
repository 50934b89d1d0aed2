//go:build unix

package launch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/headroom/headroom/sdk"
)

// testSolver's version is its process id. It crashes on a batch of one program, and hangs on a batch of two.
type testSolver struct{}

var crashingBatch, hangingBatch = make([]sdk.Program, 1), make([]sdk.Program, 2)

func (testSolver) Info(context.Context) (sdk.SolverInfo, error) {
	return sdk.SolverInfo{Version: strconv.Itoa(os.Getpid())}, nil
}

func (testSolver) Solve(_ context.Context, programs []sdk.Program) ([]sdk.Solution, error) {
	if len(programs) == len(hangingBatch) {
		time.Sleep(time.Hour)
	}
	os.Exit(3)
	return nil, nil
}

func startSolver(t *testing.T, p *Pool, nameOrPath string) Solver {
	t.Helper()
	s, err := p.Solver(nameOrPath)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func processID(t *testing.T, s Solver) string {
	t.Helper()
	info, err := s.Info(t.Context())
	if err != nil {
		t.Error(err)
	}
	return info.Version
}

// mendable is a test plugin that notes each start in the file PATH.starts, and exits there until it is mended.
func mendable(t *testing.T, kind Kind) (l Location, mend func()) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	l = script(t, prefix(kind)+"mendable", fmt.Sprintf(`echo >>"$0.starts"
[ -e "$0.mended" ] && exec '%s' %s %s test`, self, ServeArgument, kind))
	return l, func() {
		if err := os.WriteFile(l.Path+".mended", nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func TestASolverThatHasDiedOrHungIsReplacedOnce(t *testing.T) {
	for name, ruin := range map[string]func(*testing.T, Solver, *Process){
		"crashed": func(t *testing.T, s Solver, _ *Process) {
			_, err := s.Solve(t.Context(), crashingBatch)
			wantFault(t, err, "solver test", "exit status 3")
		},
		"hung": func(t *testing.T, s Solver, process *Process) {
			process.options.Timeout = 50 * time.Millisecond
			_, err := s.Solve(t.Context(), hangingBatch)
			wantFault(t, err, "no answer within")
		},
		"killed while idle": func(t *testing.T, _ Solver, process *Process) {
			_ = process.child.Kill(t.Context())
			<-process.child.exited
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPool(t)
			held := startSolver(t, p, "test")
			before := processID(t, held)
			old := p.latest(held.Location)
			ruin(t, held, old)
			after := make([]string, 4)
			var group sync.WaitGroup
			for i := range after {
				group.Go(func() { after[i] = processID(t, held) })
			}
			group.Wait()
			for _, id := range append(after, processID(t, startSolver(t, p, "test"))) {
				if id == before || id != after[0] {
					t.Errorf("process %s answered; the first was %s, and its successors are %v", id, before, after)
				}
			}
			if !waitFor(time.Minute, old.child.exited) {
				t.Error("the first process goes on")
			}
		})
	}
}

func TestAWrongAnswerDoesNotEndAProcessThatOthersUse(t *testing.T) {
	s := startSolver(t, newPool(t), "test")
	before := processID(t, s)
	wantFault(t, s.Blame(errors.New("it is wrong")), "solver test (bundled): it is wrong")
	if after := processID(t, s); after != before {
		t.Errorf("process %s was replaced by %s", before, after)
	}
}

func TestAClosedPoolRestartsNothing(t *testing.T) {
	p := newPool(t)
	s := startSolver(t, p, "test")
	processID(t, s)
	old := p.latest(s.Location)
	p.Close()
	if _, err := s.Info(t.Context()); err == nil || p.latest(s.Location) != old {
		t.Errorf("got %v, or a new process", err)
	}
}

func TestAFailedStartIsTriedAgainAndSoIsThePin(t *testing.T) {
	l, mend := mendable(t, SolverKind)
	p := newPool(t)
	digest, _ := Digest(l.Path)
	p.Pins = map[string]string{l.Name: digest}
	s := startSolver(t, p, l.Path)
	_, err := s.Info(t.Context())
	wantFault(t, err, "exited at its start")
	mend()
	processID(t, s)
	if err := os.WriteFile(l.Path, []byte("#!/bin/sh\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	_, err = s.Solve(t.Context(), crashingBatch)
	wantFault(t, err, "exit status 3")
	if _, err := s.Info(t.Context()); !errors.Is(err, ErrNotPinned) {
		t.Errorf("got %v, want ErrNotPinned", err)
	}
}

func TestAStartThatTimedOutStandsForOneTimeOut(t *testing.T) {
	p := newPool(t)
	p.Timeout = 50 * time.Millisecond
	l := script(t, "headroom-fitter-silent", "read never")
	first := p.Process(l)
	<-first.ready
	first.options.Timeout = time.Hour
	if p.Process(l) != first {
		t.Error("it was started again at once")
	}
	first.since = first.since.Add(-2 * time.Hour)
	if p.Process(l) == first {
		t.Error("it is never started again")
	}
}

func TestAFitterThatHasDiedIsReplacedAndSharedAgain(t *testing.T) {
	p := newPool(t)
	held := pointFitter(t, p)
	_, err := held.Fit(t.Context(), request("crash"))
	wantFault(t, err, "exit status 3")
	if version := p.Version(t.Context(), held.Location); version != "" {
		t.Errorf("asking for the version started it again: %q", version)
	}
	if d := p.Process(held.Location).Describe(t.Context()); d.Err != nil {
		t.Error(d.Err)
	}
	fresh := pointFitter(t, p)
	if _, err := fresh.Fit(t.Context(), request("point")); err != nil {
		t.Error(err)
	}
	if _, err := p.Fit(t.Context(), held, request("point")); err != nil || p.latest(held.Location) != fresh.Process {
		t.Errorf("got %v, or a third process", err)
	}
}

func TestABrokenFitterIsTriedAgainOnlyWhenItMayBeNeeded(t *testing.T) {
	l, mend := mendable(t, FitterKind)
	p := newPool(t)
	p.Directories = []string{filepath.Dir(l.Path)}
	for range 3 {
		p.Warm("point")
		pointFitter(t, p)
		<-p.latest(l).ready
	}
	// The search may find that the warm start has already failed, and make a second.
	if starts, _ := os.ReadFile(l.Path + ".starts"); strings.Count(string(starts), "\n") > 2 {
		t.Errorf("it was started %d times", len(starts))
	}
	mend()
	p.Bundled = nil
	if f := pointFitter(t, p); f.Location != l {
		t.Errorf("got %v", f.Location)
	}
}
