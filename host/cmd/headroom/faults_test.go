package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/harness"
)

func TestMisbehavingPluginsEndTheRunWithTheirNameCauseAndLog(t *testing.T) {
	const late = "no answer within the time-out of 3s"
	for plugin, cause := range map[string]string{
		"solver exits": "exited at its start (exit status 3)", "solver silent": "did not start: " + late, "solver chatty": `not the handshake but "Welcome`,
		"solver future": "speaks protocol version 99", "solver cleartext": "mutual TLS is required", "solver crashes": "exited during a call (exit status 3)",
		"solver panics": "panic: " + lastWords, "solver hangs": late, "solver forks": late, "solver stops": late, "solver floods": late,
		"solver nan": "not a finite number", "solver short": "wrong length of x", "solver few": "wrong length of the reply",
		"solver wrong": "but the exact optimum is", "solver outside": "breaks a constraint", "solver infeasible": `answered "infeasible"`,
		"fitter exits": "exited at its start", "fitter crashes": "exited during a call", "fitter hangs": late, "fitter nan": "not a finite number",
		"fitter short": "wrong length of the weights", "fitter heavy": "sum to 2, so they are no distribution", "fitter negative": "neither may be negative",
	} {
		t.Run(plugin, func(t *testing.T) {
			u := newUser(t)
			kind, name, _ := strings.Cut(plugin, " ")
			u.rogue(kind, name)
			line := "solve --plugin-dir . --worst-cases-out worst.json " + map[string]string{"solver": "--solver ", "fitter": "--solver exact --candidates empirical,"}[kind] + name
			if strings.HasSuffix(cause, late) {
				line += " --timeout 3s"
			}
			stdout, stderr := u.run(1, line, flat)
			if u.says(stderr, plugin, cause, "the end of its log"); name != "panics" {
				u.says(stderr, lastWords)
			}
			if stdout != "" || u.has("worst.json") || len(stderr) > 4000 {
				t.Errorf("it left a partial result %q, or wrote %d bytes of errors", stdout, len(stderr))
			}
		})
	}
}

func TestANoisyPluginStillAnswers(t *testing.T) {
	u := newUser(t)
	u.json("solve", flat, "--solver", u.rogue("solver", "noisy")).near("policies compromise capacity", flatCompromise, 1e-6)
}

// await polls, since only the outcome is under test and not its speed.
func (u *user) await(what string, holds func() bool) {
	u.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			u.Fatalf("still waiting for %s", what)
		}
	}
}

func TestNoPluginOutlivesTheHost(t *testing.T) {
	if runtime.GOOS != "linux" {
		harness.Lack(t, "/proc")
	}
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		for _, mode := range []string{"hangs", "stops"} {
			t.Run(signal.String()+" "+mode, func(t *testing.T) {
				u := newUser(t)
				var output strings.Builder
				host := u.command("solve --timeout 1h --candidates empirical,lognormal", flat, "--solver", u.rogue("solver", mode))
				host.Stdout, host.Stderr = &output, &output
				u.must(host.Start())
				defer func() { _ = host.Process.Kill() }()
				u.await("the call, with the host and both plugins alive", func() bool { return u.has("headroom-solver-"+mode+".called") && len(u.running()) >= 3 })
				u.must(host.Process.Signal(signal))
				if err := host.Wait(); signal != syscall.SIGKILL && (host.ProcessState.ExitCode() != 1 || output.String() != "headroom: interrupted\n") {
					t.Errorf("%v: %s", err, &output)
				}
				u.await("the plugins to end", func() bool { return u.running() == nil })
				if left, _ := os.ReadDir(u.tmp); len(left) > 0 {
					t.Errorf("it left %v", left)
				}
			})
		}
	}
}

func TestAPluginSeesNoSecretAndNoInput(t *testing.T) {
	u := newUser(t)
	u.env, u.stdin = []string{"RTE_CLIENT_SECRET=hush", "CLOUD_TOKEN=hush", "LICENCE=ours"}, "1\n2\n3\n"
	u.run(0, "solve --plugin-env LICENCE", flat, "--solver", u.rogue("solver", "spy"))
	saw := u.read("headroom-solver-spy.saw")
	if u.says(saw, "drwx------", "LICENCE=ours", "PATH="); strings.Contains(saw, "hush") {
		t.Error("it saw", saw)
	}
	_, stderr := u.run(2, "solve --plugin-env RTE_CLIENT_SECRET", flat)
	u.says(stderr, "never passed to a plugin")
}

func TestALongTMPDIR(t *testing.T) {
	u := newUser(t)
	u.tmp = filepath.Join(u.tmp, strings.Repeat("long", 40))
	u.must(os.Mkdir(u.tmp, 0o777))
	u.json("solve", flat).near("policies compromise capacity", flatCompromise, 1e-6)
}

func TestTCPWorksWithMutualTLS(t *testing.T) {
	u := newUser(t)
	u.rogue("solver", "tcp")
	u.json("plugins list --plugin-dir .").is("plugins tcp version", "over-mutual-tls")
}

func TestAPinnedPluginStartsOnlyIfItMatches(t *testing.T) {
	u := newUser(t)
	u.rogue("solver", "spy")
	line := "solve --plugin-dir . --solver spy --plugin-sha256 spy="
	_, stderr := u.run(1, line+strings.Repeat("0", 64), flat)
	if u.says(stderr, "not the pinned"); u.has("headroom-solver-spy.saw") {
		t.Error("it was started")
	}
	u.run(0, fmt.Sprintf("%s%x", line, sha256.Sum256([]byte(u.read("headroom-solver-spy")))), flat)
}

func TestLookupOrder(t *testing.T) {
	u := newUser(t)
	here := u.rogue("solver", "gonum")
	u.json("plugins list").is("plugins gonum bundled", true)
	u.shell("mkdir first && cp -P headroom-solver-gonum first")
	u.env = []string{"HEADROOM_PLUGIN_PATH=:" + u.dir}
	u.json("plugins list").is("plugins gonum path", here)
	u.json("plugins list --plugin-dir first").is("plugins gonum path", filepath.Join(u.dir, "first", "headroom-solver-gonum"))
	_, stderr := u.run(2, "solve --solver clp", flat)
	u.says(stderr, "apt install coinor-libclp-dev")
}

func TestABrokenFitterThatIsNotNeededOnlyWarns(t *testing.T) {
	u := newUser(t)
	u.rogue("fitter", "exits")
	_, stderr := u.run(0, "solve --plugin-dir . --candidates lognormal", flat)
	u.says(stderr, "warning: going on without fitter exits")
}

func TestAFitterThatHidesABundledFamilyIsNamed(t *testing.T) {
	u := newUser(t)
	u.rogue("fitter", "vg")
	_, stderr := u.run(0, "plugins list --plugin-dir .")
	u.says(stderr, "the family vg of fitter nmvm (bundled) is hidden by fitter vg")
}
