package launch

import (
	"os"
	"os/exec"
	"syscall"
)

// isolate keeps the console's Ctrl-C from the plugin; the host stops it instead.
func isolate(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

func killGroup(p *os.Process) { _ = p.Kill() }
