//go:build unix

package sdk

import (
	"os"

	"golang.org/x/sys/unix"
)

// divertStdout keeps the real standard output for the handshake and points
// descriptor 1 at standard error, where a C library's prints do no harm.
func divertStdout() error {
	fd, err := unix.FcntlInt(1, unix.F_DUPFD_CLOEXEC, 3)
	if err != nil {
		return err
	}
	diverted = os.Stdout
	os.Stdout = os.NewFile(uintptr(fd), "stdout")
	return unix.Dup2(2, int(diverted.Fd()))
}

// diverted keeps the first os.Stdout alive, since collecting it would close descriptor 1.
var diverted *os.File
