// Command headroom-solver-gonum serves the active-set solver as a plugin.
package main

import (
	"github.com/headroom/headroom/plugins/gonum"
	"github.com/headroom/headroom/sdk"
)

func main() { sdk.ServeSolver(gonum.New()) }
