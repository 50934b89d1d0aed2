package launch

import (
	"os/exec"
	"syscall"
)

// isolate gives the plugin a process group of its own. The death signal ends
// even a plugin that is stopped, or that ignores its standard input.
func isolate(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
