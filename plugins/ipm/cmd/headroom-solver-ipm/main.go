// Command headroom-solver-ipm serves the interior-point solver as a plugin.
package main

import (
	"github.com/headroom/headroom/plugins/ipm"
	"github.com/headroom/headroom/sdk"
)

func main() { sdk.ServeSolver(ipm.New()) }
