package launch

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"unicode/utf8"
)

// allowed is what a plugin may see of the environment: enough to find its
// interpreter and libraries, and nothing that holds a secret.
var allowed = []string{
	"PATH", "HOME", "LANG", "LC_ALL", "LC_CTYPE", "TZ", "TMPDIR", "TEMP", "TMP", "SYSTEMROOT", "USERPROFILE",
	"LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "PYTHONPATH", "VIRTUAL_ENV", "GOMAXPROCS", "OMP_NUM_THREADS",
	"OPENBLAS_NUM_THREADS",
}

func environment(extra []string) (pairs []string) {
	for _, name := range slices.Concat(allowed, extra) {
		if value, set := os.LookupEnv(name); set {
			pairs = append(pairs, name+"="+value)
		}
	}
	return pairs
}

// Digest is the SHA-256 of a file, in hexadecimal.
func Digest(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), err
}

// ErrNotPinned marks a plugin whose file is not the one that the user pinned.
var ErrNotPinned = errors.New("it was not started")

func checkPin(l Location, pins map[string]string) error {
	for name, want := range pins {
		if name != l.Name && name != l.Spelling() {
			continue
		}
		got, err := Digest(l.Path)
		if err != nil {
			return err
		}
		if !strings.EqualFold(got, want) {
			return fmt.Errorf("its SHA-256 is %s, not the pinned %s, so %w", got, want, ErrNotPinned)
		}
	}
	return nil
}

// socketParent is where private socket directories go. A socket's path may
// hold about 100 bytes, of which go-plugin's own names take 40. It travels
// in the handshake, which is one line of UTF-8 whose fields are separated by |.
func socketParent() string {
	directory := os.TempDir()
	info, err := os.Stat(directory)
	fits := len(directory) <= 56 && utf8.ValidString(directory) && !strings.ContainsAny(directory, "|\r\n")
	usable := fits && err == nil && info.IsDir()
	if !usable && runtime.GOOS != "windows" {
		return "/tmp"
	}
	return directory
}
