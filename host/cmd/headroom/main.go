// Command headroom turns a history of activations into the capacity to reserve.
package main

import (
	"os"

	"github.com/headroom/headroom/host/internal/cli"
	"github.com/headroom/headroom/host/internal/launch"
	"github.com/headroom/headroom/plugins/fitters"
	"github.com/headroom/headroom/plugins/gonum"
	"github.com/headroom/headroom/sdk"
)

func main() {
	switch {
	case len(os.Args) != 4 || os.Args[1] != launch.ServeArgument:
		os.Exit(cli.Run(os.Args[1:], map[launch.Kind][]string{launch.SolverKind: {"gonum"}, launch.FitterKind: {"nmvm"}}))
	case os.Args[2] == string(launch.SolverKind):
		sdk.ServeSolver(gonum.New())
	default:
		sdk.ServeFitter(fitters.New())
	}
}
