// Package harness gives the host's tests their data and real programs to start. Only tests import it.
package harness

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
)

// Root joins a path to the top of the checkout.
func Root(path ...string) string {
	_, here, _, _ := runtime.Caller(0)
	return filepath.Join(append([]string{filepath.Dir(here), "..", "..", ".."}, path...)...)
}

// Lack skips a test that cannot run on this machine, except in CI, where everything must.
func Lack(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is missing", what)
	}
	t.Skipf("%s is missing", what)
}

// Outside lists the files of a pattern among other people's data, which the project does not hold.
func Outside(t testing.TB, pattern string) []string {
	t.Helper()
	directory := os.Getenv("HEADROOM_TESTDATA")
	if directory == "" {
		directory = filepath.Join("..", "shared")
	}
	if !filepath.IsAbs(directory) {
		directory = Root(directory)
	}
	files, _ := filepath.Glob(filepath.Join(directory, pattern))
	if len(files) == 0 {
		Lack(t, pattern+" in HEADROOM_TESTDATA")
	}
	return files
}

// setting is how the running test was built.
func setting(key string) string {
	info, _ := debug.ReadBuildInfo()
	for _, s := range info.Settings {
		if s.Key == key {
			return s.Value
		}
	}
	return ""
}

// HasCLP reports whether the tests were built with the tag clp.
func HasCLP() bool { return slices.Contains(strings.Split(setting("-tags"), ","), "clp") }

// NeedCLP is [Lack] unless the CLP plugin can be built.
func NeedCLP(t testing.TB) {
	t.Helper()
	if !HasCLP() {
		Lack(t, "CLP (the build tag clp)")
	}
}

// Main builds programs as the test itself was built, race detector included, and runs the tests.
// Each list of packages goes to its own subdirectory of *directory.
func Main(m *testing.M, directory *string, programs map[string][]string) {
	os.Exit(func() int {
		var err error
		*directory, err = os.MkdirTemp("", "headroom-test-")
		if err != nil {
			fmt.Println(err)
			return 1
		}
		defer os.RemoveAll(*directory)
		for name, packages := range programs {
			target := filepath.Join(*directory, name) + "/"
			args := []string{"build", "-ldflags=-s", "-tags=" + setting("-tags"), "-o", target}
			if setting("-race") == "true" {
				args = append(args, "-race")
			}
			build := exec.Command("go", append(args, packages...)...)
			build.Dir = Root()
			if output, err := build.CombinedOutput(); err != nil {
				fmt.Printf("%s: %v\n%s", build, err, output)
				return 1
			}
		}
		return m.Run()
	}())
}

// Failer is a test or one trial of a property.
type Failer interface {
	Helper()
	Errorf(format string, args ...any)
}

// Near fails unless got lies within an absolute tolerance of want.
func Near(t Failer, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.15g, want %.15g within %.2g", what, got, want, tolerance)
	}
}

// Says fails unless there is an error whose message holds every part.
func Says(t Failer, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("the error is %v, want one that says %q", err, part)
		}
	}
}
