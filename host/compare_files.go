package host

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/table"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/solvers/mps"
)

// listFiles puts each directory's instances in its place. Tables that lie beside programs
// are left out, since they are mostly lists of those, or of their optima.
func (in *instances) listFiles() ([]string, error) {
	return expandDirectories(in.Files, "program, problem file or table", func(directory string, all []string) []string {
		var problems, tables []string
		for _, path := range all {
			if holdsProblem(path) {
				problems = append(problems, path)
			} else if hasExtension(path, ".csv", ".tsv", ".xlsx", ".json", ".parquet", ".xml", ".zip") {
				tables = append(tables, path)
			}
		}
		if problems == nil {
			return tables
		}
		if tables != nil {
			in.warnings = append(in.warnings, fmt.Sprintf("%s stands for its programs and problem files, so %s is "+
				"left out; a table joins the study if it is named", directory, firstOf(tables)))
		}
		return problems
	})
}

func firstOf(paths []string) string {
	if len(paths) == 1 {
		return paths[0]
	}
	return fmt.Sprintf("%s, with %d more,", paths[0], len(paths)-1)
}

// resultsFiles puts each directory's results of studies in its place.
func resultsFiles(paths []string) ([]string, error) {
	return expandDirectories(paths, "file *.jsonl", func(_ string, all []string) []string {
		return slices.DeleteFunc(all, func(path string) bool { return filepath.Ext(path) != ".jsonl" })
	})
}

// expandDirectories replaces each directory by the files that pick takes, and refuses one that has none of those.
func expandDirectories(paths []string, wanted string, pick func(directory string, all []string) []string) (
	files []string, err error,
) {
	for _, path := range paths {
		if info, err := os.Stat(path); path == "-" || err != nil || !info.IsDir() {
			files = append(files, path)
			continue
		}
		all, err := filesBelow(path)
		if err != nil {
			return nil, err
		}
		picked := pick(path, all)
		if len(picked) == 0 {
			return nil, fault.Input("the directory %s holds no %s", path, wanted)
		}
		files = append(files, picked...)
	}
	return files, nil
}

// filesBelow are in the order of their names, so that all shards agree. They include links to files, but nothing
// hidden and no pipe, which would block.
func filesBelow(directory string) (files []string, err error) {
	// With the separator, a link to a directory is followed.
	root := filepath.Clean(directory) + string(filepath.Separator)
	err = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		hidden := err == nil && path != root && strings.HasPrefix(entry.Name(), ".")
		switch {
		case err != nil:
			return fault.Input("%w", err)
		case hidden && entry.IsDir():
			return filepath.SkipDir
		case !hidden && !entry.IsDir() && !isStream(path):
			files = append(files, path)
		}
		return nil
	})
	return files, err
}

// hasExtension overlooks a last .gz.
func hasExtension(path string, extensions ...string) bool {
	return slices.Contains(extensions, filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz")))
}

// holdsProblem tells a program or a problem file from its name or its first bytes. It leaves a stream unread.
func holdsProblem(path string) bool {
	holds := mps.IsFile(path, nil)
	if holds || isStream(path) {
		return holds
	}
	// What is wrong with a file is told when it is read.
	_ = withFile(path, func(name string, stream io.Reader) error {
		file, err := table.Open(name, stream)
		if err == nil {
			holds = mps.IsFile(path, file.Head) || problem.IsFile(file) || file.IsJSON() && offer.IsFile(file.Head)
		}
		return err
	})
	return holds
}
