//go:build unix && !linux

package launch

import (
	"os/exec"
	"syscall"
)

// isolate gives the plugin a process group of its own.
func isolate(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }
