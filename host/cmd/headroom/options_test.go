package main

import "testing"

func TestEachSpellingIsASolverOfItsOwn(t *testing.T) {
	u := newUser(t)
	u.write("lp.mps", tinyLP)
	u.rogue("solver", "rough")
	const study = "compare lp.mps --plugin-dir . --repeats 1 --out study.jsonl --solvers "
	runs := u.json(study+"rough,./headroom-solver-rough:error=0.5").count("runs", 2)
	runs[0].is("status", "optimal")
	runs[1].is("solver", "rough:error=0.5")
	runs[1].is("status", "failed")
	// Other options are other work.
	u.json(study+"rough:error=0").count("runs", 1)[0].is("status", "optimal")
	u.json("compare --merge study.jsonl").count("summary", 3)
}

func TestOptionsReachTheSolverWhereverItIsNamed(t *testing.T) {
	u := newOperator(t)
	u.rogue("solver", "rough")
	u.json("solve --plugin-dir . --solver rough:error=0", flat).near("policies compromise capacity", flatCompromise, 1e-5)
	_, stderr := u.run(1, "solve --plugin-dir . --solver rough:error=0.5", flat)
	u.says(stderr, "solver rough:error=0.5")

	u.json("plugins check ./headroom-solver-rough:error=0").is("passed", true)
	u.run(1, "plugins check ./headroom-solver-rough:error=0.5")
	u.run(1, "plugins check ./headroom-solver-rough --with error=0.5")
	u.json("plugins list --plugin-dir .").count("plugins rough options", 1)[0].is("", "error")

	u.write("m/site.toml", "version = 1\nsolver = '../headroom-solver-rough:error=7'\n"+siteHead[len("version = 1\n"):]+afrr)
	_, stderr = u.run(2, siteBid)
	u.says(stderr, "error=7 must be a number from -1 to 1")
}

func TestBadOptionsAreRefusedBeforeAnyWork(t *testing.T) {
	u := newPatientUser(t)
	u.write("lp.mps", tinyLP)
	u.rogue("solver", "rough")
	for spelling, want := range map[string]string{
		"rough:eror=0":          `has no option "eror" (did you mean error?); it takes error`,
		"rough:error=NaN":       "error=NaN must be a number from -1 to 1",
		"rough:error":           `"error" is not of the form key=value`,
		"rough:error=0:error=1": "option error is given twice",
		"gonum:method=dual":     `solver gonum has no option "method"; it takes none`,
		"exact:method=dual":     "takes no options",
	} {
		for _, command := range []string{"solve " + flat + " --solver ", "compare lp.mps --out s.jsonl --solvers ", "plugins check "} {
			if spelling == "exact:method=dual" && command == "plugins check " {
				continue
			}
			_, stderr := u.run(2, command+spelling+" --plugin-dir .")
			u.says(stderr, want)
		}
	}
	if u.has("s.jsonl") {
		t.Error("a refused study has left a file")
	}
}
