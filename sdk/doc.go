// Package sdk is all that the author of a Headroom plugin imports.
//
// Implement [Solver] or [Fitter] and pass it to [ServeSolver] or [ServeFitter]
// from main. Package plugintest checks the result against the contract.
package sdk

import "runtime/debug"

// ProtocolVersion is the version of the wire contract that this SDK speaks.
const ProtocolVersion = 1

// release is set by the linker in packaged builds.
var release string

// BuildVersion is the version of the running program's module, or "dev".
func BuildVersion() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "dev"
}
