//go:build unix

package launch

import (
	"os"
	"syscall"
)

// killGroup ends the plugin and whatever it started.
func killGroup(p *os.Process) { _ = syscall.Kill(-p.Pid, syscall.SIGKILL) }
