//go:build unix

package launch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/headroom/headroom/sdk"
)

// TestMain lets the test's own executable serve as a bundled plugin.
func TestMain(m *testing.M) {
	if len(os.Args) == 4 && os.Args[1] == ServeArgument {
		if os.Args[2] == string(SolverKind) {
			sdk.ServeSolver(testSolver{})
		} else {
			sdk.ServeFitter(testFitter{})
		}
		return
	}
	os.Exit(m.Run())
}

// testFitter misbehaves as the family's name says. Its version shows two environment variables.
type testFitter struct{}

func (testFitter) Info(context.Context) (sdk.FitterInfo, error) {
	version := os.Getenv("LAUNCH_PASSED") + "/" + os.Getenv("LAUNCH_WITHHELD")
	return sdk.FitterInfo{Name: "test", Version: version, Families: []sdk.Family{{Name: "point"}}}, nil
}

func (testFitter) Fit(_ context.Context, r sdk.FitRequest) (sdk.Fit, error) {
	fit := sdk.Fit{Values: []float64{7}, Weights: []float64{1}}
	switch r.Family {
	case "crash":
		fmt.Println("last words on standard output")
		fmt.Fprintln(os.Stderr, "last words on standard error")
		os.Exit(3)
	case "hang":
		time.Sleep(time.Hour)
	case "malformed":
		fit.TailIndex = -1
	}
	return fit, nil
}

func newPool(t *testing.T) *Pool {
	p := &Pool{
		Finder:  Finder{Bundled: map[Kind][]string{FitterKind: {"test"}, SolverKind: {"test"}}},
		Options: Options{Timeout: time.Minute},
	}
	t.Cleanup(p.Close)
	return p
}

func pointFitter(t *testing.T, p *Pool) Fitter {
	t.Helper()
	f, err := p.Fitter(t.Context(), "point")
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func request(family string) sdk.FitRequest {
	return sdk.FitRequest{Family: family, Values: []float64{1, 2}, Weights: []float64{1, 1}, Grid: 10}
}

func script(t *testing.T, name, body string) Location {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+body+"\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	l, err := At("", path)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func wantFault(t *testing.T, err error, phrases ...string) {
	t.Helper()
	if _, is := errors.AsType[*Fault](err); !is {
		t.Fatalf("got %v, want a fault", err)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("no %q in: %v", phrase, err)
		}
	}
}

func TestPoolSharesAProcessAndEndsIt(t *testing.T) {
	p := newPool(t)
	f := pointFitter(t, p)
	if pointFitter(t, p).Process != f.Process {
		t.Error("the plugin was started twice")
	}
	p.Close()
	if err := syscall.Kill(f.child.cmd.Process.Pid, 0); !errors.Is(err, syscall.ESRCH) {
		t.Errorf("the plugin outlived its pool: %v", err)
	}
}

func TestPluginSeesOnlyTheAllowedEnvironment(t *testing.T) {
	t.Setenv("LAUNCH_PASSED", "yes")
	t.Setenv("LAUNCH_WITHHELD", "no")
	p := newPool(t)
	p.Environment = []string{"LAUNCH_PASSED"}
	if d := p.Process(p.All(FitterKind)[0]).Describe(t.Context()); d.Err != nil || d.Version != "yes/" {
		t.Errorf("got %q, %v; want yes/", d.Version, d.Err)
	}
}

func TestCrashIsExplainedAndSparesOtherFits(t *testing.T) {
	p := newPool(t)
	f := pointFitter(t, p)
	_, err := p.Fit(t.Context(), f, request("crash"))
	wantFault(t, err, "fitter test (bundled)", "exited during a call (exit status 3)")
	fit, err := p.Fit(t.Context(), f, request("point"))
	if err != nil || len(fit.Values) != 1 || fit.Values[0] != 7 {
		t.Errorf("after the crash: got %v, %v", fit.Values, err)
	}
}

func TestBadAnswersAreFaults(t *testing.T) {
	p := newPool(t)
	f := pointFitter(t, p)
	_, err := p.Fit(t.Context(), f, request("malformed"))
	wantFault(t, err, "its fit is malformed")
	_, err = sdk.SolverClient(f.Process).Info(t.Context())
	if !errors.Is(err, ErrWrongKind) {
		t.Errorf("got %v, want ErrWrongKind", err)
	}
	f.options.Timeout = 50 * time.Millisecond // only now, so that a slow start cannot fail the test
	_, err = p.Fit(t.Context(), f, request("hang"))
	if !errors.Is(err, ErrTimeout) || len(p.Running()) != 0 {
		t.Errorf("got %v with %v running, want ErrTimeout and none", err, p.Running())
	}
}

func TestWhatIsPrintedJustBeforeAnExitIsInTheLog(t *testing.T) {
	p := newPool(t)
	for range 20 {
		_, err := pointFitter(t, p).Fit(t.Context(), request("crash"))
		wantFault(t, err, "| last words on standard output\n  | last words on standard error")
	}
}

func TestPinDecidesWhetherAPluginStarts(t *testing.T) {
	l := script(t, "headroom-solver-pinned", `touch "$0.ran"`)
	digest, err := Digest(l.Path)
	if err != nil {
		t.Fatal(err)
	}
	for _, pin := range []string{strings.Repeat("0", 64), strings.ToUpper(digest)} {
		p := newPool(t)
		p.Pins = map[string]string{"pinned": pin}
		refused := errors.Is(p.Process(l).Describe(t.Context()).Err, ErrNotPinned)
		_, err := os.Stat(l.Path + ".ran")
		if matches := strings.EqualFold(pin, digest); refused == matches || (err == nil) != matches {
			t.Errorf("pin %s: refused is %t, and its trace gives %v", pin, refused, err)
		}
	}
}

func TestFirstDirectoryHidesTheRest(t *testing.T) {
	first := script(t, "headroom-solver-twin", "")
	second := script(t, "headroom-solver-twin", "")
	f := Finder{
		Directories: []string{filepath.Dir(first.Path), filepath.Dir(second.Path)},
		Bundled:     map[Kind][]string{SolverKind: {"twin"}},
	}
	if all := f.All(SolverKind); len(all) != 1 || all[0] != first {
		t.Errorf("got %v, want only %v", all, first)
	}
}

func TestUnneededBrokenFitterIsOneWarning(t *testing.T) {
	p := newPool(t)
	p.Directories = []string{filepath.Dir(script(t, "headroom-fitter-broken", "exit 1").Path)}
	var warnings []string
	p.Warn = func(message string) { warnings = append(warnings, message) }
	pointFitter(t, p)
	pointFitter(t, p)
	if len(warnings) != 1 || !strings.Contains(warnings[0], "going on without fitter broken") {
		t.Errorf("got the warnings %q", warnings)
	}
	_, err := p.Fitter(t.Context(), "broken")
	wantFault(t, err, "fitter broken")
}

func TestPluginStartsWhateverTheTemporaryDirectoryIsCalled(t *testing.T) {
	for _, name := range []string{"a|b", "a\nb", "a\xffb"} {
		directory, err := os.MkdirTemp("/tmp", name) // short enough to hold a socket
		if err != nil {
			t.Skip("this file system refuses the name:", err)
		}
		t.Cleanup(func() { _ = os.RemoveAll(directory) })
		t.Setenv("TMPDIR", directory)
		pointFitter(t, newPool(t))
	}
}
