//go:build !unix

package sdk

import "os"

// divertStdout has no portable form here; the host drains standard output instead.
func divertStdout() (*os.File, error) { return os.Stdout, nil }
