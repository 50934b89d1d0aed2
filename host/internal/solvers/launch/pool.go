package launch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/headroom/headroom/sdk"
)

// Solver is a solver plugin.
type Solver struct {
	sdk.Solver
	*Process
}

// Fitter is a fitter plugin.
type Fitter struct {
	sdk.Fitter
	*Process
}

// Pool starts each plugin at most once, and stops them all.
type Pool struct {
	Finder
	Options
	Warn func(message string) // hears of broken plugins that were not needed

	mutex     sync.Mutex
	processes map[Location]*Process // the shared ones
	alone     []*Process            // those started for one call
	families  map[Location][]sdk.Family
	warned    map[Location]bool
	closed    bool
}

// Process starts the plugin at l unless it is running.
func (p *Pool) Process(l Location) *Process {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.processes == nil {
		p.processes = map[Location]*Process{}
		p.families = map[Location][]sdk.Family{}
		p.warned = map[Location]bool{}
	}
	if p.processes[l] == nil {
		p.processes[l] = Start(l, p.Options)
		if p.closed {
			p.processes[l].Stop()
		}
	}
	return p.processes[l]
}

// Solver starts the solver of that name or path.
func (p *Pool) Solver(nameOrPath string) (Solver, error) {
	l, err := p.Finder.Solver(nameOrPath)
	if err != nil {
		return Solver{}, err
	}
	process := p.Process(l)
	return Solver{sdk.SolverClient(process), process}, nil
}

// Discard stops a plugin, so that its next use starts it afresh.
func (p *Pool) Discard(process *Process) {
	p.mutex.Lock()
	if p.processes[process.Location] == process {
		delete(p.processes, process.Location)
		p.alone = append(p.alone, process) // so that Close waits for it
	}
	p.mutex.Unlock()
	process.Stop()

	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.alone = slices.DeleteFunc(p.alone, func(other *Process) bool { return other == process })
}

// startAlone starts a process that no other call shares.
func (p *Pool) startAlone(l Location) *Process {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	process := Start(l, p.Options)
	p.alone = append(p.alone, process)
	if p.closed {
		process.Stop()
	}
	return process
}

// fitters lists the fitters that may offer a family: one of that very name first.
func (p *Pool) fitters(family string) []Location {
	all := p.All(FitterKind)
	if i := slices.IndexFunc(all, func(l Location) bool { return l.Name == family }); i > 0 {
		return slices.Concat(all[i:i+1], all[:i], all[i+1:])
	}
	return all
}

// Warm starts the fitters that the search for a family will ask.
func (p *Pool) Warm(family string) {
	for _, l := range p.fitters(family) {
		p.Process(l)
		if l.Name == family {
			return
		}
	}
}

// UnknownFamily is the error for a family that no installed fitter offers.
type UnknownFamily struct{ Offered []string }

func (e *UnknownFamily) Error() string { return "no installed fitter offers this family" }

// Fitter finds the first fitter that offers a family. A broken fitter is an
// error if the family may have been its own, and otherwise a warning.
func (p *Pool) Fitter(ctx context.Context, family string) (Fitter, error) {
	var offered []string
	broken := map[Location]error{}
	var faults []error
	for _, l := range p.fitters(family) {
		process := p.Process(l)
		fitter := Fitter{sdk.FitterClient(process), process}
		families, err := p.offers(ctx, fitter)
		if ctx.Err() != nil || err != nil && l.Name == family {
			return Fitter{}, err
		}
		if err != nil {
			broken[l] = err
			faults = append(faults, err)
		}
		for _, f := range families {
			offered = append(offered, f.Name)
			if f.Name == family {
				p.warnOnce(broken)
				return fitter, nil
			}
		}
	}
	if len(faults) > 0 {
		return Fitter{}, errors.Join(faults...)
	}
	return Fitter{}, &UnknownFamily{offered}
}

func (p *Pool) offers(ctx context.Context, f Fitter) ([]sdk.Family, error) {
	p.mutex.Lock()
	families, known := p.families[f.Location]
	skip := p.warned[f.Location]
	p.mutex.Unlock()
	if known {
		return families, nil
	}
	if skip {
		return nil, &Fault{Plugin: f.Location, Cause: errors.New("it does not work; see the warning above")}
	}
	info, err := f.Info(ctx)
	if err == nil {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		p.families[f.Location] = info.Families
	}
	return info.Families, err
}

func (p *Pool) warnOnce(broken map[Location]error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for l, err := range broken {
		if !p.warned[l] && p.Warn != nil {
			p.Warn(fmt.Sprintf("going on without %v", err))
		}
		p.warned[l] = true
	}
}

// Close stops every plugin.
func (p *Pool) Close() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.closed = true
	var group sync.WaitGroup
	for _, process := range p.processes {
		group.Go(process.Stop)
	}
	for _, process := range p.alone {
		group.Go(process.Stop)
	}
	group.Wait()
}
