package scaffold

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/headroom/headroom/host/internal/base/fault"
)

const module = "github.com/headroom/headroom"

// findCopy is the root of the copy of Headroom at a path. Without a path it is the installed one, or else empty.
func findCopy(sdkPath string) (string, error) {
	if sdkPath == "" {
		return installedCopy(), nil
	}
	path, err := filepath.Abs(sdkPath)
	if err != nil {
		return "", err
	}
	for _, root := range []string{path, filepath.Dir(path), filepath.Join(path, "..", "..")} { // or sdk, or sdk/python
		if isCopy(root) {
			return root, nil
		}
	}
	return "", fault.Input("{SDK} %s is no copy of Headroom: it has no go.mod for %s", sdkPath, module)
}

// installedCopy looks where an archive keeps the sdk, then where the .deb and the wheel do, and then above bin/.
func installedCopy() string {
	program := thisProgram()
	if program == "" {
		return ""
	}
	for _, place := range []string{".", "../share/headroom", ".."} {
		root := filepath.Join(filepath.Dir(program), place)
		if isCopy(root) {
			return root
		}
	}
	return ""
}

// thisProgram is empty if the system cannot tell.
func thisProgram() string {
	program, err := os.Executable()
	if err != nil {
		return ""
	}
	program, _ = filepath.EvalSymlinks(program)
	return program
}

func isCopy(root string) bool {
	text, _ := os.ReadFile(filepath.Join(root, "go.mod"))
	first, _, _ := strings.Cut(string(text), "\n")
	return strings.TrimSpace(first) == "module "+module
}
