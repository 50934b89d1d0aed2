//go:build !unix

package sdk

// divertStdout has no portable form here; the host drains standard output instead.
func divertStdout() error { return nil }
