// Command headroom-solver-ipm serves the interior-point solver as a plugin.
package main

import (
	"os"
	"runtime/debug"

	"github.com/headroom/headroom/plugins/ipm"
	"github.com/headroom/headroom/sdk"
)

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(400) // a program's memory is all in use until it is solved, so collections free little
	}
	sdk.ServeSolver(ipm.New())
}
