package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

// programs holds headroom with nothing beside it in alone/, and the CLP plugin in clp/.
var programs string

func TestMain(m *testing.M) {
	if name := filepath.Base(os.Args[0]); strings.HasPrefix(name, "headroom-") {
		misbehave(name)
		return
	}
	build := map[string][]string{"alone": {"./host/cmd/headroom"}}
	if harness.HasCLP() {
		build["clp"] = []string{"./plugins/clp/cmd/..."}
	}
	harness.Main(m, &programs, build)
}

// user has a working directory, and a TMPDIR of their own, by which their plugins can be told.
type user struct {
	*testing.T
	dir, tmp string
	env      []string
	stdin    string
}

func newUser(t *testing.T) *user {
	t.Parallel()
	tmp, err := os.MkdirTemp("", "h")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(tmp) })
	return &user{T: t, dir: t.TempDir(), tmp: tmp}
}

// newPatientUser is for tests that the race detector would make slow and no more telling.
func newPatientUser(t *testing.T) *user {
	if testing.Short() {
		t.Skip("not among the short tests")
	}
	return newUser(t)
}

func (u *user) must(err error) {
	u.Helper()
	if err != nil {
		u.Fatal(err)
	}
}

func (u *user) write(name, text string) {
	u.must(os.WriteFile(filepath.Join(u.dir, name), []byte(text), 0o666))
}

func (u *user) read(name string) string {
	u.Helper()
	text, err := os.ReadFile(filepath.Join(u.dir, name))
	u.must(err)
	return string(text)
}

func (u *user) has(name string) bool {
	_, err := os.Stat(filepath.Join(u.dir, name))
	return err == nil
}

// environment keeps any real download from happening: the address is this machine's, and unserved.
func environment() []string {
	return []string{
		"PATH=" + filepath.Join(programs, "alone") + string(os.PathListSeparator) + os.Getenv("PATH"), "HEADROOM_PLUGIN_PATH=" + filepath.Join(programs, "clp"),
		"RTE_CLIENT_ID=", "RTE_CLIENT_SECRET=", "RTE_BASE_URL=none", "GORACE=atexit_sleep_ms=0",
	}
}

func (u *user) program(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Stdin, cmd.Env = u.dir, strings.NewReader(u.stdin), slices.Concat(os.Environ(), environment(), []string{"TMPDIR=" + u.tmp}, u.env)
	return cmd
}

// command splits line at spaces, and appends more as they are.
func (u *user) command(line string, more ...string) *exec.Cmd {
	return u.program(filepath.Join(programs, "alone", "headroom"), append(strings.Fields(line), more...)...)
}

// running lists this user's live processes. It sees none where there is no /proc.
func (u *user) running() (ids []string) {
	paths, _ := filepath.Glob("/proc/[0-9]*/environ")
	for _, path := range paths {
		if pairs, _ := os.ReadFile(path); bytes.Contains(pairs, []byte("TMPDIR="+u.tmp+"\x00")) {
			ids = append(ids, filepath.Base(filepath.Dir(path)))
		}
	}
	return ids
}

// run wants an exit status, and after any of them no plugin, no temporary file and no stack trace of the host.
func (u *user) run(status int, line string, more ...string) (stdout, stderr string) {
	u.Helper()
	var out, errs strings.Builder
	cmd := u.command(line, more...)
	cmd.Stdout, cmd.Stderr = &out, &errs
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != status {
		u.Fatalf("%s: %v, want status %d\n%s%s", line, err, status, &out, &errs)
	}
	if left, _ := os.ReadDir(u.tmp); len(left) > 0 || u.running() != nil || strings.Contains(errs.String(), "\ngoroutine ") {
		u.Errorf("%s leaves the files %v and the processes %v, and says\n%s", line, left, u.running(), &errs)
	}
	return out.String(), errs.String()
}

func (u *user) shell(script string) string {
	u.Helper()
	output, err := u.program("sh", "-ec", script).CombinedOutput()
	if err != nil {
		u.Fatalf("%s: %v\n%s", script, err, output)
	}
	return string(output)
}

func (u *user) says(text string, parts ...string) {
	u.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), part) {
			u.Errorf("%q is not in\n%.3000s", part, text)
		}
	}
}

// result is part of a command's JSON. A key that is not there fails the test, so each use holds that key in place.
type result struct {
	*testing.T
	value any
}

func (u *user) json(line string, more ...string) result {
	u.Helper()
	stdout, _ := u.run(0, line+" --format json", more...)
	r := result{T: u.T}
	u.must(json.Unmarshal([]byte(stdout), &r.value))
	r.near("version", 1, 0)
	return r
}

// at follows keys with spaces between them. In a list, a key picks the entry that has it as a text value.
func (r result) at(path string) result {
	r.Helper()
	for key := range strings.FieldsSeq(path) {
		object, _ := r.value.(map[string]any)
		next, found := object[key]
		list, _ := r.value.([]any)
		for _, entry := range list {
			for _, label := range []string{"name", "spec", "group", "period", "candidate", "objective"} {
				if entry.(map[string]any)[label] == key {
					next, found = entry, true
				}
			}
		}
		if !found {
			r.Fatalf("there is no %q of %q in %.2000v", key, path, r.value)
		}
		r.value = next
	}
	return r
}

func (r result) list(path string) (entries []result) {
	r.Helper()
	for _, entry := range r.at(path).value.([]any) {
		entries = append(entries, result{r.T, entry})
	}
	return entries
}

func (r result) number(path string) float64 {
	r.Helper()
	v, isNumber := r.at(path).value.(float64)
	if !isNumber {
		r.Fatalf("%s is %v", path, r.at(path).value)
	}
	return v
}

func (r result) near(path string, want, tolerance float64) {
	r.Helper()
	harness.Near(r.T, path, r.number(path), want, tolerance)
}

func (r result) is(path string, want any) {
	r.Helper()
	if got := r.at(path).value; got != want {
		r.Errorf("%s is %v, want %v, in %.500v", path, got, want, r.value)
	}
}

func (r result) count(path string, want int) []result {
	r.Helper()
	entries := r.list(path)
	if len(entries) != want {
		r.Fatalf("%s has %d entries, want %d", path, len(entries), want)
	}
	return entries
}

// flat is 1…10 with the paper's economics, and flatCompromise its answer in rational arithmetic.
var flat = harness.Root("testdata", "cases", "flat-profit.problem.json")

const flatCompromise, flatObjective = 7.2224899598394, 0.17135207496653
