package launch

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"google.golang.org/grpc"

	"github.com/headroom/headroom/sdk"
)

// Solver is a solver plugin. It outlasts a crash, since each call goes to the pool's process of that moment.
type Solver struct {
	sdk.Solver
	shared
}

// shared is a connection to whichever process a pool has for a plugin.
type shared struct {
	Location
	pool *Pool
}

func (s shared) Invoke(ctx context.Context, method string, request, reply any, options ...grpc.CallOption) error {
	return s.pool.Process(s.Location).Invoke(ctx, method, request, reply, options...)
}

func (s shared) NewStream(context.Context, *grpc.StreamDesc, string, ...grpc.CallOption) (grpc.ClientStream, error) {
	return nil, errors.ErrUnsupported
}

// Blame makes a [Fault] of something that the plugin did, after a call has returned.
func (s shared) Blame(cause error) error {
	process := s.pool.latest(s.Location)
	if process == nil || !waitFor(0, process.ready) { // the one to blame has gone, with its log
		return &Fault{Plugin: s.Location, Cause: cause}
	}
	return process.Blame(cause)
}

// Discard stops the plugin, so that its next use starts it afresh.
func (s shared) Discard() {
	if process := s.pool.latest(s.Location); process != nil {
		s.pool.discard(process)
	}
}

// Fitter is a fitter plugin.
type Fitter struct {
	sdk.Fitter
	*Process
}

// Pool shares one process of each plugin, replaces one that has crashed or hung, and stops them all.
type Pool struct {
	Finder
	Options
	Warn func(message string) // hears of broken plugins that were not needed

	mutex     sync.Mutex
	processes map[Location]*Process // the shared ones
	alone     []*Process            // those started for one call, and those on their way out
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
	if old := p.processes[l]; old != nil && !p.closed && old.spent() {
		delete(p.processes, l)
		p.alone = append(p.alone, old)
		go p.retire(old)
	}
	if p.processes[l] == nil {
		p.processes[l] = Start(l, p.Options)
		if p.closed {
			p.processes[l].Stop()
		}
	}
	return p.processes[l]
}

// latest is the shared process of a plugin, alive or not, or nil.
func (p *Pool) latest(l Location) *Process {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.processes[l]
}

// retire lets a process finish the calls that it has, and stops it.
func (p *Pool) retire(process *Process) {
	process.calls.Lock()
	defer process.calls.Unlock()
	p.discard(process)
}

// Solver finds the solver of that name or path, with any options. Its first call starts it.
func (p *Pool) Solver(spelling string) (Solver, error) {
	l, err := p.Finder.Solver(spelling)
	if err != nil {
		return Solver{}, err
	}
	connection := shared{l, p}
	return Solver{l.Client(connection), connection}, nil
}

// discard stops a process and forgets it.
func (p *Pool) discard(process *Process) {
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

// bridge is the fitter that brings SciPy's laws. Its one family has its name, so no other need wait for Python to start.
const bridge = "scipy"

// fitters lists the fitters that may offer a family. One of that very name comes first. The bridge and those that
// have been found broken come last, so they are tried only for a family that no other offers.
func (p *Pool) fitters(family string) []Location {
	all := p.All(FitterKind)
	p.mutex.Lock()
	defer p.mutex.Unlock()
	var named, sound, last []Location
	for _, l := range all {
		switch {
		case l.Name == family:
			named = append(named, l)
		case p.warned[l], l.Name == bridge:
			last = append(last, l)
		default:
			sound = append(sound, l)
		}
	}
	return slices.Concat(named, sound, last)
}

// Warm gives a first start to the fitters that the search for a family will ask.
func (p *Pool) Warm(family string) {
	for _, l := range p.fitters(family) {
		if p.latest(l) == nil && (l.Name != bridge || family == bridge) {
			p.Process(l)
		}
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
	p.mutex.Unlock()
	if known {
		return families, nil
	}
	info, err := f.Info(ctx)
	if err == nil {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		p.families[f.Location] = info.Families
		delete(p.warned, f.Location)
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
	for _, process := range slices.AppendSeq(slices.Clone(p.alone), maps.Values(p.processes)) {
		group.Go(process.Stop)
	}
	group.Wait()
}

// Fit returns a fit that keeps the contract. Families share a process, so one that crashes it fails the
// others' calls too. Each such call is therefore made once more, in a process of its own.
func (p *Pool) Fit(ctx context.Context, f Fitter, request sdk.FitRequest) (sdk.Fit, error) {
	process := p.Process(f.Location)
	fit, err := sdk.FitterClient(process).Fit(ctx, request)
	if _, faulty := errors.AsType[*Fault](err); faulty && ctx.Err() == nil {
		p.discard(process) // it is dead, or still busy with a call that timed out
		if errors.Is(err, ErrTimeout) {
			return fit, err
		}
		process = p.startAlone(f.Location)
		defer p.discard(process)
		fit, err = sdk.FitterClient(process).Fit(ctx, request)
	}
	if err != nil {
		return fit, err
	}
	if err := fit.Validate(); err != nil {
		return fit, process.Blame(fmt.Errorf("its fit is malformed: %w", err))
	}
	return fit, nil
}
