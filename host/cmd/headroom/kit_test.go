package main

import (
	"fmt"
	"math"
	"os/exec"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

func TestOurOwnPluginsConformAsProcesses(t *testing.T) {
	for _, name := range []string{"gonum", "ipm", "nmvm", "clp"} {
		t.Run(name, func(t *testing.T) {
			u := newPatientUser(t)
			if name == "clp" {
				harness.NeedCLP(t)
			}
			r := u.json("plugins check " + name)
			r.is("passed", true)
			r.list("checks")[0].near("since_protocol", 1, 0)
		})
	}
}

func TestCheckFailsAWrongBinary(t *testing.T) {
	u := newUser(t)
	for kind, name := range map[string]string{"solver": "outside", "fitter": "heavy"} {
		stdout, stderr := u.run(1, "plugins check", u.rogue(kind, name))
		u.says(stdout, "FAIL v1")
		u.says(stderr, kind+" "+name, "failed")
	}
}

func TestANewPluginBuildsConformsAndIsFound(t *testing.T) {
	u := newPatientUser(t)
	for kind, use := range map[string]string{"solver": "--solver mine", "fitter": "--candidates mine"} {
		module := "headroom-" + kind + "-mine"
		u.run(0, "plugins new "+kind+" mine --sdk", harness.Root())
		u.says(u.read(module+"/README.md"), "headroom plugins check ./"+module)
		u.shell(fmt.Sprintf(`cd %s; test -z "$(gofmt -l .)"; go test; go build`, module))
		u.json("plugins check "+module+"/"+module).is("passed", true)
		r := u.json("solve --plugin-dir "+module+" "+use, flat)
		if r.at("solver").value != "mine" {
			r.is("candidates mine name", "mine")
		}
		_, stderr := u.run(2, "plugins new "+kind+" mine")
		u.says(stderr, "is not empty")
	}
}

func TestADefaultSolveDoesNotStartTheBridgeToSciPy(t *testing.T) {
	u := newUser(t)
	u.write("headroom-fitter-scipy", "#!/bin/sh\ntouch \"$0.started\"\nexit 1\n")
	u.shell("chmod +x headroom-fitter-scipy")
	u.run(0, "sample --days 30 --out calls.csv")
	want := u.json("solve calls.csv").number("policies compromise capacity")
	r := u.json("solve calls.csv --plugin-dir .")
	r.near("policies compromise capacity", want, 0)
	if u.has("headroom-fitter-scipy.started") {
		t.Error("the bridge was started")
	}
	u.run(1, "solve calls.csv --plugin-dir . --candidates scipy:law=gamma")
	if !u.has("headroom-fitter-scipy.started") {
		t.Error("the bridge was not started for its own family")
	}
}

func TestABackendsNameLeadsToItsBridge(t *testing.T) {
	u := newUser(t)
	u.write("headroom-solver-qpsolvers", "#!/bin/sh\nexit 1\n")
	u.shell("chmod +x headroom-solver-qpsolvers")
	_, stderr := u.run(2, "compare --generate 2x5 --plugin-dir . --solvers clarabel")
	u.says(stderr, "qpsolvers:backend=clarabel")
}

func TestTheThirdPartyFitter(t *testing.T) {
	u := newPatientUser(t)
	u.shell(fmt.Sprintf("go build -C %q -o %q", harness.Root("examples", "gpd"), u.dir+"/headroom-fitter-gpd"))
	u.json("plugins check ./headroom-fitter-gpd").is("passed", true)
	var pareto strings.Builder
	for i := 0.5; i < 20_000; i++ {
		fmt.Fprintf(&pareto, "%.6f\n", math.Pow(i/20_000, -1.0/3))
	}
	u.write("pareto.csv", pareto.String())
	u.json("fit pareto.csv --plugin-dir . --candidates gpd:above=0.7,lognormal").near("candidates gpd:above=0.7 tail_index", 3, 0.05)
}

func TestTheSolversInPython(t *testing.T) {
	for name, library := range map[string]string{"highs": "scipy", "cvxopt": "cvxopt"} {
		t.Run(name, func(t *testing.T) {
			u, directory := newPatientUser(t), harness.Root("examples", name)
			if exec.Command(harness.Root("sdk", "python", "run"), library, "-c", "import scipy, "+library).Run() != nil {
				harness.Lack(t, "a Python with SciPy, grpcio, protobuf and "+library)
			}
			u.json("plugins check "+name, "--plugin-dir", directory).is("passed", true)
			u.write("lp.mps", tinyLP)
			r := u.json("compare lp.mps --formulations cuts,kelley,full --solvers "+name, flat, "--plugin-dir", directory)
			for i, run := range r.count("runs", 4) {
				run.is("verified", true)
				run.near("objective", []float64{2, flatObjective}[min(i, 1)], 1e-6)
			}
		})
	}
}
