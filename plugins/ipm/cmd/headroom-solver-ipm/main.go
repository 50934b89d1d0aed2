// Command headroom-solver-ipm serves the interior-point solver as a plugin.
package main

import "github.com/headroom/headroom/plugins/ipm"

func main() { ipm.Serve() }
