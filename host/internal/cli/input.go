package cli

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/headroom/headroom/host"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/sdk"
)

// files are the command's arguments, with the patterns that a shell left alone expanded.
func (c *call) files() []string { return expand(c.parsed.Args().Slice()) }

func expand(patterns []string) (names []string) {
	for _, name := range patterns {
		matches, _ := filepath.Glob(name)
		if _, err := os.Stat(name); err == nil || len(matches) == 0 {
			matches = []string{name}
		}
		names = append(names, matches...)
	}
	return names
}

// markets are the command's arguments, which have no name, and then the files of each --market.
// A site file sets that flag too.
func (c *call) markets() []host.MarketFiles {
	markets := []host.MarketFiles{{Paths: c.files()}}
	for _, value := range c.parsed.StringSlice("market") {
		name, pattern, _ := strings.Cut(value, "=")
		if name = strings.TrimSpace(name); name == "" || pattern == "" {
			c.fail("--market %q must be NAME=FILE, as in day-ahead=prices.csv", value)
		}
		if described := c.site.market(name); described != nil {
			name = described.Name
		}
		files := host.MarketFiles{Name: name, Paths: expand([]string{pattern}), Read: c.site.reading[name]}
		markets = append(markets, files)
	}
	return markets
}

// allFiles are those of [call.markets].
func (c *call) allFiles() (paths []string) {
	for _, m := range c.markets() {
		paths = append(paths, m.Paths...)
	}
	return paths
}

// input is what a command read, and what its flags say the problem is.
type input struct {
	data    *host.Data
	options host.ProblemOptions
}

// needs are what a command asks of its files.
type needs struct{ history, orResults, orAuction, digests bool }

// load reads the command's files, once every flag has been found good.
func (c *call) load(n needs) (input, error) {
	in := input{options: c.problemOptions()}
	o := c.readOptions()
	c.choice("by")
	if len(c.allFiles()) == 0 {
		c.fail("name a file to read, or - for standard input; `headroom sample --out sample.csv` makes one to try")
	}
	if c.err != nil {
		return in, c.err
	}
	o.Digest = n.digests
	o.Accept = func(name string, kind host.Kind) error {
		switch {
		case kind == host.AuctionProblem && !n.orAuction:
			return fault.Input("%s is an auction problem, which `bid` decides", name)
		case kind == host.ProblemFile && n.history:
			return fault.Input("%s is a problem file, and `%s` needs a history", name, c.parsed.Command.Name)
		case kind == host.AuctionResults && c.given("opportunity"):
			return fault.Input("--opportunity applies to histories, and %s holds auction results", name)
		case kind == host.AuctionResults:
			return nil
		case kind != host.History:
			return c.refuseReadingFlags(name)
		case c.text("candidates") == "": // this command fits nothing
			return nil
		case c.conditional() && !c.given("candidates"): // nor does the conditional default
			return nil
		}
		return in.options.ExpectHistory()
	}
	data, err := c.read(o, n)
	if err != nil {
		return in, err
	}
	c.warnAll("", data.Warnings)
	return input{data, in.options}, nil
}

func (c *call) read(o host.ReadOptions, n needs) (*host.Data, error) {
	switch markets := c.markets(); {
	case len(markets) > 1:
		return host.ReadMarkets(c.ctx, o, markets...)
	case n.orResults:
		return host.ReadAny(c.ctx, o, c.files()...)
	}
	return host.Read(c.ctx, o, c.files()...)
}

func (c *call) refuseReadingFlags(problemFile string) error {
	for _, flag := range slices.Concat(readingFlags(), byFlag(), givenFlags(), forFlag()) {
		if name := flag.Names()[0]; c.given(name) {
			return fault.Input("--%s applies to histories, and %s is a problem file", name, problemFile)
		}
	}
	return nil
}

// problem makes the candidates, for one group or for "".
func (c *call) problem(in input, group string) (*host.Problem, error) {
	in.options.Group = group
	p, err := host.NewProblem(c.ctx, in.data, in.options)
	if err != nil {
		return nil, err
	}
	c.warnAll(group, p.Warnings)
	return p, nil
}

// auction is that of a problem file, with its default solver unless --solver names one.
func (c *call) auction(data *host.Data, solver sdk.Solver) (*host.Auction, sdk.Solver, error) {
	for _, name := range []string{"revenue", "salvage", "penalty", "max-capacity", "support"} {
		if c.given(name) {
			return nil, nil, fault.Input("--%s does not apply to an auction problem", name)
		}
	}
	o := c.auctionOptions()
	held, err := c.held()
	if err := cmp.Or(c.err, err); err != nil {
		return nil, nil, err
	}
	o.Held = held
	auction, err := host.NewAuction(c.ctx, data, o)
	if err != nil {
		return nil, nil, err
	}
	c.warnAll("", auction.Warnings)
	if !c.given("solver") {
		solver, err = c.plugins.Solver(o.DefaultSolver(data))
	}
	return auction, solver, err
}

func (c *call) decide(in input, group string, o host.SolveOptions) (*host.Decision, error) {
	p, err := c.problem(in, group)
	if err != nil {
		return nil, err
	}
	return host.Solve(c.ctx, p, o)
}

// byGroup answers for the whole input, or for each group of --by that has values.
func (c *call) byGroup(one func(group string) (host.Result, error)) (host.Result, error) {
	if !c.given("by") {
		return one("")
	}
	groups, err := host.ByGroup(c.ctx, c.choice("by"), one)
	if err != nil {
		return nil, err
	}
	if len(groups.Empty) > 0 && !c.given("hours") {
		c.warn("there are no values for " + strings.Join(groups.Empty, ", "))
	}
	return groups, nil
}

// answer prints the result of [call.byGroup].
func (c *call) answer(one func(group string) (host.Result, error)) error {
	result, err := c.byGroup(one)
	if err != nil {
		return err
	}
	return c.printWithSources(result)
}

// printWithSources says what was read, on standard error if the format has no room for it.
func (c *call) printWithSources(result host.Result) error {
	if c.format == "csv" {
		if err := c.noteSources(result); err != nil {
			return err
		}
	}
	return c.print(result)
}
