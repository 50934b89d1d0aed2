package host

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/reserve/policy"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/solvers/compare"
	"github.com/headroom/headroom/host/internal/solvers/mps"
)

// instances gathers those of a study.
type instances struct {
	CompareOptions
	covers   func(k int) bool // whether the kth instance is this shard's
	all      []*compare.Instance
	warnings []string
}

func (in *instances) gather(ctx context.Context) error {
	in.Read.Digest = true
	files, err := in.listFiles()
	if err != nil {
		return err
	}
	var tables []string
	var refusal error // the first of a file that was read, but gave no problem
	for _, path := range files {
		if in.Auction != nil && !holdsProblem(path) {
			tables = append(tables, path)
			continue
		}
		if in.has(path) {
			continue
		}
		d, err := in.read(ctx, path)
		if err == nil {
			err = in.add(ctx, path, d.digests[0][1], d)
			refusal = cmp.Or(refusal, err)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			in.addFailed(path, err)
		}
	}
	if len(tables)+len(in.Markets) > 0 {
		if err := in.addDays(ctx, tables); err != nil {
			return err
		}
	}
	for _, size := range in.Generate {
		for i := range uint64(cmp.Or(in.Instances, 1)) {
			seed := in.Problem.seed() + i
			name := fmt.Sprintf("synthetic-%dx%d-seed%d", size[0], size[1], seed)
			d := &Data{Kind: ProblemFile, file: problem.Generate(size[0], size[1], seed), fileName: name}
			if err := in.add(ctx, name, name, d); err != nil {
				return err
			}
		}
	}
	if slices.ContainsFunc(in.all, func(i *compare.Instance) bool { return i.Err == nil }) {
		return nil
	}
	return refusal // options that suit no instance are a mistake in the call
}

// read reads one instance's file, and says what is lacking if it holds auction results.
func (in *instances) read(ctx context.Context, path string) (*Data, error) {
	r := &reader{ReadOptions: in.Read, programs: true}
	d, err := r.readFiles(ctx, []string{path})
	if name, _ := r.findResults(ctx, []string{path}, err); name != "" {
		err = fault.Input("%w. If it holds auction results, give the battery's {Power} and {Energy}", err)
	}
	return d, err
}

// addFailed keeps a file's place in the study. Its fingerprint is the error's, so that a mended file is run anew.
func (in *instances) addFailed(path string, err error) {
	in.warnings = append(in.warnings, fmt.Sprintf("%v; the study goes on without %s", err, path))
	in.all = append(in.all, &compare.Instance{
		Name: path, Fingerprint: fingerprint(err.Error()), IsProgram: mps.IsFile(path, nil), Err: err,
	})
}

func (in *instances) add(ctx context.Context, name, digest string, d *Data) error {
	if in.has(name) {
		return nil
	}
	in.warnings = append(in.warnings, d.Warnings...)
	instance := &compare.Instance{Name: name, Problem: compare.Program{File: d.program}, IsProgram: d.program != nil}
	switch {
	case d.auction != nil && in.Auction != nil:
		return in.addAuction(ctx, name, d, *in.Auction)
	case d.auction != nil:
		a, err := NewAuction(ctx, d, AuctionOptions{Cost: in.Problem.Cost, Alpha: in.Problem.Alpha})
		if err != nil {
			return err
		}
		instance.Problem = in.bidOn(a)
		digest += in.settings()
	case d.program == nil:
		if err := in.model(ctx, instance, d); err != nil {
			return err
		}
		digest += in.settings()
	}
	instance.Fingerprint = fingerprint(digest)
	in.all = append(in.all, instance)
	return nil
}

func (in *instances) has(name string) bool {
	return slices.ContainsFunc(in.all, func(other *compare.Instance) bool { return other.Name == name })
}

func fingerprint(text string) string { return fmt.Sprintf("%.8x", sha256.Sum256([]byte(text))) }

// model settles an instance's sets once, so that every solver gets the same model.
func (in *instances) model(ctx context.Context, instance *compare.Instance, d *Data) error {
	p, err := NewProblem(ctx, d, in.Problem)
	if err != nil {
		return err
	}
	in.warnings = append(in.warnings, p.Warnings...)
	solver, err := in.Problem.Plugins.Solver(policy.Exact)
	if err != nil {
		return err
	}
	s, err := SolveOptions{Balance: in.Balance, Solver: solver}.study(ctx)
	if err != nil {
		return err
	}
	g, err := s.Engine.Prepare(ctx, p.instance, s.Preferences, s.Preferences.All, nil)
	if err != nil {
		return fmt.Errorf("%s: %w", instance.Name, err)
	}
	instance.Problem = capacityProblem{g.Model, s.Preferences.All(g.Model)}
	return nil
}

func (in *instances) bidOn(a *Auction) compare.Problem {
	return auctionProblem{a.outlook.Problem, in.Balance.balance(new(checks))}
}

func (in *instances) settings() string {
	if in.Settings != nil {
		return *in.Settings
	}
	text, _ := json.Marshal([]any{in.Read, in.Problem, in.Balance}) // they have been checked to be finite
	if in.Read.TimesIn != nil {
		text = fmt.Append(text, in.Read.TimesIn, " in ")
	}
	return fmt.Sprint(string(text), in.Read.Zone)
}
