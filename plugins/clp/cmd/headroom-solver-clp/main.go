//go:build clp

// Command headroom-solver-clp serves COIN-OR CLP as a plugin.
package main

import (
	"github.com/headroom/headroom/plugins/clp"
	"github.com/headroom/headroom/sdk"
)

func main() { sdk.ServeSolver(clp.New()) }
