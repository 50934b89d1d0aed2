package compare

import (
	"cmp"
	"context"
	"slices"

	"github.com/headroom/headroom/host/internal/base/journal"
)

// Resumption counts what a results file already held.
type Resumption struct {
	Kept    int // runs that were not made again
	Failed  int // those among them that had failed
	Retried int // failed runs that were made again
	// Apart are runs of the same work at another tolerance. They stay in the file, and play no part.
	Apart int
}

// DoAll makes the runs that the results file at path does not hold, and adds them to it. The path may be empty.
func (s Study) DoAll(ctx context.Context, jobs []Job, path string, done func(runs int)) ([]Run, Resumption, error) {
	var resumed Resumption
	runs, err := record(path, len(jobs), func(i int, earlier []Run) (Run, bool, error) {
		defer done(1)
		if jobs[i].hasOtherTolerance(earlier) {
			resumed.Apart++
		}
		run, held := jobs[i].Earlier(earlier)
		switch {
		case held && run.Failed() && s.Retry:
			resumed.Retried++
		case held:
			resumed.Kept++
			if run.Failed() {
				resumed.Failed++
			}
			return run, true, nil
		}
		run, err := s.Do(ctx, jobs[i])
		return run, false, err
	})
	return runs, resumed, err
}

func (j Job) hasOtherTolerance(runs []Run) bool {
	return slices.ContainsFunc(runs, func(r Run) bool {
		differs := r.Tolerance != j.Tolerance
		r.Tolerance = j.Tolerance
		return differs && r.key() == j.key()
	})
}

// MergeFiles reads results files, and adds their runs to the one at into, unless that is empty.
func MergeFiles(ctx context.Context, into string, paths []string) ([]Run, error) {
	var runs []Run
	for _, path := range paths {
		more, _, err := journal.Read[Run](path, JournalKind)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		runs = append(runs, more...)
	}
	runs = Merge(runs)
	if into == "" {
		return runs, nil
	}
	return record(into, len(runs), func(i int, earlier []Run) (Run, bool, error) {
		old, held := Job{Run: runs[i]}.Earlier(earlier)
		return runs[i], held && old.Status == runs[i].Status, nil // a retry may have changed it
	})
}

// record gathers runs, and adds those that a results file does not yet hold to it.
func record(path string, count int, next func(i int, earlier []Run) (run Run, held bool, err error)) ([]Run, error) {
	var results *journal.Journal
	var earlier []Run
	if path != "" {
		var err error
		results, earlier, err = journal.Open[Run](path, JournalKind)
		if err != nil {
			return nil, err
		}
		defer results.Close()
	}
	runs := []Run{}
	for i := range count {
		run, held, err := next(i, earlier)
		if err == nil && !held && results != nil {
			err = results.Append(run)
		}
		if err != nil {
			return nil, err
		}
		runs = append(runs, run)
	}
	return runs, nil
}
