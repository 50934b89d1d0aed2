// Command headroom turns a history of activations into the capacity to reserve.
package main

import (
	"os"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/host/internal/cli"
)

func main() {
	host.ServeBundled()
	os.Exit(cli.Run(os.Args[1:]))
}
