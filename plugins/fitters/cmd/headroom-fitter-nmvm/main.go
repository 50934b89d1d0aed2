// Command headroom-fitter-nmvm serves the log normal mean-variance mixtures as a plugin.
package main

import (
	"github.com/headroom/headroom/plugins/fitters"
	"github.com/headroom/headroom/sdk"
)

func main() { sdk.ServeFitter(fitters.New()) }
