package main

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

const rte, german = "data/fr-rte-excerpt.csv", "data/de-netztransparenz-2024/*.csv"

// The figures are pandas', in each file's own unit.
func TestOperatorsFilesNeedNoFlags(t *testing.T) {
	for line, want := range map[string]struct{ values, missing, mean, max, critical, days, peak float64 }{
		rte:                                {4118, 0, 433.384502, 14636.2850, 481.1286, 65, 3901.9933},
		"data/fr-rte-reply.json":           {54, 0, 101.022600, 440.1290, 166.2139, 1, 440.1290},
		german:                             {35136, 0, 124.768240, 1811.0040, 203.9600, 366, 719.5268},
		"data/de-smard-afrr-2021-2022.csv": {24960, 10176, 59.247276, 6869.2103, 80.5904, 260, 552.6191},
		"data/de-smard-afrr-2021-2022.csv --opportunity volume": {35136, 0, 51.526355, 483, 83, 366, 235.7814},
		"data/be-elia-ods132.csv":                               {60982, 1687, 22.919352, 402.7590, 39.2860, 653, 117.1216},
		"data/ch-swissgrid-2026-01.xlsx":                        {2976, 0, 9488.344841, 893953.6235, 11399.3255, 31, 110521.9306},
		"data/no-entsoe-activated-2023.csv":                     {8760, -1, 9.614384, 80, 19, 365, 26.9890},
	} {
		t.Run(line, func(t *testing.T) {
			u := newPatientUser(t)
			pattern, flags, _ := strings.Cut(line, " ")
			files := harness.Outside(t, pattern)
			r := u.json("describe "+flags, files...)
			if want.missing >= 0 {
				r.near("missing", want.missing, 0)
			}
			r.near("periods interval count", want.values, 0)
			r.near("periods interval mean", want.mean, 1e-6)
			r.near("periods interval max", want.max, 1e-4)
			r.near("periods day count", want.days, 0)
			r.near("periods day mean", want.peak, 1e-4)
			u.json("solve "+flags, files...).near("policies empirical capacity", want.critical, 1e-4)
		})
	}
}

func TestThePapersOwnData(t *testing.T) {
	u, files := newPatientUser(t), harness.Outside(t, rte)
	shape := u.json("describe", files...).at("periods interval")
	shape.near("sd", 973.8614, 1e-4)
	shape.near("skewness", 5.5187, 1e-4)
	shape.near("kurtosis", 46.6703, 1e-4)
	u.json("solve", files...).near("policies normal capacity", 1253.007, 1e-3)
}

func TestTheGermanEveningPeakAndHoldout(t *testing.T) {
	u, files := newPatientUser(t), harness.Outside(t, german)
	const evening = " --opportunity up --hours 17-21 --period day"
	peaks := u.json("describe"+evening, files...).at("periods day")
	peaks.near("count", 366, 0)
	peaks.near("mean", 363.7826, 1e-4)
	u.json("solve"+evening, files...).near("policies empirical capacity", 544.02, 1e-9)
	r := u.json("backtest --split 2024-07-01", files...)
	r.count("folds", 1)[0].near("capacities empirical", 236.916, 1e-9)
	r.near("policies empirical mean_profit", -516.985, 1e-3)
}

func TestADamagedDownloadIsRefused(t *testing.T) {
	u := newPatientUser(t)
	_, stderr := u.run(2, "solve", harness.Outside(t, "data/be-elia-nrv-broken.csv")...)
	u.says(stderr, "be-elia-nrv-broken.csv line", "mix the separators")
}

// The RTE excerpt is nearly lognormal, so it is also the flat ridge on which a VG fit must not stall.
func TestFitsReachSciPysLikelihoods(t *testing.T) {
	u := newPatientUser(t)
	text, err := os.ReadFile(harness.Root("testdata", "fits.json"))
	u.must(err)
	floors := result{T: t}
	u.must(json.Unmarshal(text, &floors.value))
	for name, pattern := range map[string]string{"fr-rte-excerpt.csv": rte, "de-netztransparenz-2024": german} {
		const specs = "lognormal,regimes:states=0.5/1/2,gh,vg"
		files := harness.Outside(t, pattern)
		r := u.json("fit --candidates "+specs, files...)
		for spec := range strings.SplitSeq(specs, ",") {
			if got, floor := r.at("candidates "+spec).number("mean_log_likelihood"), floors.at(name+" "+spec).number("mean_log_likelihood"); got < floor-1e-4 || got > floor+1e-2 {
				t.Errorf("%s on %s has the likelihood %.7f, and SciPy %.7f", spec, name, got, floor)
			}
		}
		u.json("solve --candidates paper", files...).count("candidates", 6)
	}
}

func TestPublishedPrograms(t *testing.T) {
	u, optima := newPatientUser(t), harness.Outside(t, "reference/programs/optima.csv")[0]
	harness.NeedCLP(t)
	text, err := os.ReadFile(optima)
	u.must(err)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	u.must(err)
	var files []string
	for _, row := range rows[1:] {
		files = append(files, filepath.Join(filepath.Dir(optima), row[0]))
	}
	solvers := []string{"gonum", "ipm", "clp"}
	study := u.json("compare --repeats 1 --solvers "+strings.Join(solvers, ","), files...)
	for i, run := range study.count("runs", len(solvers)*len(files)) {
		row, solver := rows[1+i/len(solvers)], solvers[i%len(solvers)]
		run.is("solver", solver)
		if solver == "clp" && strings.HasSuffix(row[0], ".QPS") {
			run.is("status", "unsupported")
			continue
		}
		run.is("verified", true)
		if run.is("status", row[3]); row[3] == "optimal" {
			want, err := strconv.ParseFloat(row[4], 64)
			u.must(err)
			run.near("objective", want, 1e-6*max(1, math.Abs(want)))
		}
	}
}
