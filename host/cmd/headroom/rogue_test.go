package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/headroom/headroom/plugins/gonum"
	"github.com/headroom/headroom/sdk"
)

// rogue installs this test binary as a plugin, which does what its name says.
func (u *user) rogue(kind, name string) string {
	self, err := os.Executable()
	u.must(err)
	path := filepath.Join(u.dir, "headroom-"+kind+"-"+name)
	u.must(os.Symlink(self, path))
	return path
}

const lastWords = "the licence server said no"

func misbehave(file string) {
	fields := strings.SplitN(file, "-", 3)
	mode, log, stdout := fields[2], os.Stderr, os.NewFile(1, "descriptor 1")
	// A fitter such as vg-hangs offers the family before the hyphen.
	family := mode
	if before, after, found := strings.Cut(mode, "-"); found {
		family, mode = before, after
	}
	fmt.Fprintln(log, lastWords)
	switch mode {
	case "exits":
		os.Exit(3)
	case "silent":
		time.Sleep(time.Hour)
	case "chatty":
		fmt.Println("Welcome to the solver")
	case "future":
		fmt.Println("1|99|unix|/nowhere|grpc")
		time.Sleep(time.Hour)
	case "cleartext":
		listener, _ := net.Listen("tcp", "127.0.0.1:0")
		fmt.Printf("1|1|tcp|%s|grpc\n", listener.Addr())
		time.Sleep(time.Hour)
	case "tcp":
		serveOverTLS()
	case "spy":
		socket, _ := os.Stat(os.Getenv("PLUGIN_UNIX_SOCKET_DIR"))
		seen := make(chan []byte)
		go func() { text, _ := io.ReadAll(io.LimitReader(os.Stdin, 1)); seen <- text }()
		select {
		case text := <-seen:
			fmt.Fprintf(log, "it read %q\n", text)
			os.Exit(4)
		case <-time.After(100 * time.Millisecond):
		}
		_ = os.WriteFile(os.Args[0]+".saw", fmt.Append(nil, socket.Mode(), os.Environ()), 0o666)
	}
	inCall := func() {
		_ = os.WriteFile(os.Args[0]+".called", nil, 0o666)
		switch mode {
		case "crashes":
			os.Exit(3)
		case "panics":
			panic(lastWords)
		case "forks":
			child := exec.Command("sleep", "3600")
			child.Stdout, child.Stderr = stdout, log
			_ = child.Start()
			fallthrough
		case "hangs":
			time.Sleep(time.Hour)
		case "stops":
			_ = exec.Command("sh", "-c", fmt.Sprint("kill -STOP ", os.Getpid())).Run()
			time.Sleep(time.Hour)
		case "floods":
			for {
				fmt.Fprint(stdout, strings.Repeat(lastWords, 20_000))
				fmt.Print(strings.Repeat(lastWords, 100))
			}
		case "noisy":
			fmt.Fprint(stdout, strings.Repeat("x", 1<<20))
			fmt.Print(strings.Repeat("x", 1<<20))
		}
	}
	if mode == "rough" {
		sdk.ServeSolver(roughSolver())
		return
	}
	if fields[1] == "solver" {
		sdk.ServeSolver(rogueSolver{gonum.New(), mode, inCall})
		return
	}
	sdk.ServeFitter(sdk.NewFitter(sdk.FitterInfo{Name: mode, Version: "1", Families: []sdk.Family{{Name: family}}}, func(context.Context, sdk.FitRequest) (sdk.Fit, error) {
		inCall()
		return map[string]sdk.Fit{
			"nan": {Values: []float64{math.NaN()}, Weights: []float64{1}}, "short": {Values: []float64{1, 2}, Weights: []float64{1}},
			"heavy": {Values: []float64{1, 2}, Weights: []float64{1, 1}}, "negative": {Values: []float64{1, 2}, Weights: []float64{2, -1}},
			"markup": {Values: []float64{1, 2}, Weights: []float64{0.5, 0.5}, Parameters: []sdk.Parameter{{Name: "=" + markup}}, Warnings: []string{markup}},
		}[mode], nil
	}))
}

// roughSolver multiplies the optimal point by 1 + its option "error", as if it had stopped early.
func roughSolver() sdk.Solver {
	return sdk.NewConfigurableSolver([]string{"error"}, func(options sdk.SolverOptions) (sdk.Solver, error) {
		share, err := options.Number("error", 0, -1, 1)
		info := sdk.SolverInfo{Name: "rough", Version: "1", Quadratic: true}
		return sdk.NewSolver(info, func(ctx context.Context, p *sdk.Program) sdk.Solution {
			solutions, err := gonum.New().Solve(ctx, []sdk.Program{*p})
			if err != nil {
				return sdk.Solution{Status: sdk.Failed, Message: err.Error()}
			}
			floats.Scale(1+share, solutions[0].X)
			return solutions[0]
		}), err
	})
}

type rogueSolver struct {
	sdk.Solver
	mode   string
	inCall func()
}

func (r rogueSolver) Solve(ctx context.Context, programs []sdk.Program) ([]sdk.Solution, error) {
	r.inCall()
	if r.mode == "wrong" { // a feasible point that is not the best
		programs[0].Upper[0] = programs[0].Lower[0]
	}
	solutions, err := r.Solver.Solve(ctx, programs)
	if len(solutions) == 0 {
		return solutions, err
	}
	switch s := &solutions[0]; r.mode {
	case "nan":
		s.X[0] = math.NaN()
	case "short":
		s.X = s.X[1:]
	case "few":
		solutions = solutions[1:]
	case "outside":
		s.X[0] = -1e6
	case "infeasible":
		s.Status = sdk.Infeasible
	case "unbounded":
		s.Status = sdk.Unbounded
	}
	return solutions, err
}
