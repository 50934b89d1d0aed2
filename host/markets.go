package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/results"
	"github.com/headroom/headroom/host/internal/input/table"
)

// MarketFiles are files of one market's results.
type MarketFiles struct {
	// Name is "de-fcr", "de-afrr", "de-mfrr", "dk-afrr", "dk-mfrr", "day-ahead", or one of your own.
	// If it is empty, each file must tell its market, and they may be of several.
	Name  string
	Paths []string
	// Read has options for this market alone, such as its columns, its zone and its payment rule. What it sets replaces
	// the options of the call, and holds for all files under that Name. Its From, To, Digest and Accept do not count.
	Read *ReadOptions
}

// ReadMarkets is [ReadAuctions] for files whose markets you name. A name settles what a file leaves open, such as the
// payment rule and the zone of a plain table, and is refused if the file contradicts it. A name may come more than
// once, and so may a file whose columns or rows tell its markets apart.
//
// Among several markets, the options that name columns apply to the files that have those columns.
func ReadMarkets(ctx context.Context, o ReadOptions, markets ...MarketFiles) (*Data, error) {
	return resultsReader(o).readMarkets(ctx, markets)
}

// marketFile is one reading of a file of results, and what came of it.
type marketFile struct {
	path, market string
	own          *results.Loader // the market's own options, or nil

	parsed *results.File // nil for a problem file
	digest string
	err    error
}

func (r *reader) readMarkets(ctx context.Context, markets []MarketFiles) (*Data, error) {
	return r.read(ctx, func() error {
		files, err := r.listFiles(markets)
		if err != nil {
			return err
		}
		r.alone = len(files) == 1
		r.market.Several = !r.alone
		r.market.Beside = slices.ContainsFunc(files, func(f *marketFile) bool { return f.market != files[0].market })
		r.parseAll(ctx, files)
		var parsed []*results.File
		for _, f := range files {
			if f.err != nil {
				return adviseNaming(f, files)
			}
			if digest := [2]string{f.path, f.digest}; r.Digest && !slices.Contains(r.data.digests, digest) {
				r.data.digests = append(r.data.digests, digest)
			}
			parsed = append(parsed, f.parsed)
		}
		if r.data.Kind == AuctionProblem {
			return nil
		}
		r.data.Kind = AuctionResults
		r.data.markets, err = r.market.Markets(parsed)
		return err
	})
}

// listFiles has each file once for each of its names. One that has a name is not also read without.
func (r *reader) listFiles(markets []MarketFiles) (files []*marketFile, err error) {
	own, err := ownOptions(markets)
	if err != nil {
		return nil, err
	}
	isNamed := map[string]bool{}
	for _, m := range markets {
		if m.Name != "" && len(m.Paths) == 0 {
			return nil, fault.Input("name a file for the market %.60s", m.Name)
		}
		for _, path := range m.Paths {
			isNamed[filepath.Clean(path)] = isNamed[filepath.Clean(path)] || m.Name != ""
		}
	}
	namesOf := map[string][]string{}
	spelling := map[string]string{} // a file keeps the first, so that two markets know it for the same
	for _, m := range markets {
		name := results.MarketName(m.Name)
		for _, path := range m.Paths {
			key := filepath.Clean(path)
			switch {
			case name == "" && isNamed[key]:
				continue
			case slices.Contains(namesOf[key], name):
				r.data.Warnings = append(r.data.Warnings, path+" is named twice, and read once")
				continue
			case namesOf[key] == nil:
				spelling[key] = path
			case isStream(path):
				return nil, fault.Input("%s can be read only once, so it cannot serve two markets; save it as a file",
					path)
			}
			namesOf[key] = append(namesOf[key], name)
			files = append(files, &marketFile{path: spelling[key], market: name, own: own[name]})
		}
	}
	if files == nil {
		return nil, fault.Input("name a file to read")
	}
	return files, nil
}

// ownOptions are those of the markets that have some, by name.
func ownOptions(markets []MarketFiles) (map[string]*results.Loader, error) {
	own := map[string]*results.Loader{}
	for _, m := range markets {
		if m.Read == nil {
			continue
		}
		if err := m.Read.Validate(); err != nil {
			return nil, fmt.Errorf("the market %.60s: %w", m.Name, err)
		}
		name, loader := results.MarketName(m.Name), resultsReader(*m.Read).market
		switch {
		case name == "":
			return nil, fault.Input("files with options of their own need the name of their market")
		case own[name] != nil && !reflect.DeepEqual(own[name], loader):
			return nil, fault.Input("the market %.60s has two different sets of options", name)
		}
		own[name] = loader
	}
	return own, nil
}

// parseAll parses several files at a time. They are opened in turn, so that Accept hears of them in order.
func (r *reader) parseAll(ctx context.Context, files []*marketFile) {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, f := range files {
		// A stream may never end, so it must not hold back the error of a file before it.
		if isStream(f.path) && group.Wait() != nil {
			return
		}
		opened := make(chan struct{})
		group.Go(func() error {
			next := sync.OnceFunc(func() { close(opened) })
			defer next()
			f.err = r.parse(ctx, f, next)
			return f.err
		})
		<-opened
	}
	_ = group.Wait() // each file has its own error
}

// parse reads one file, and calls accepted once it is known to hold results.
func (r *reader) parse(ctx context.Context, f *marketFile, accepted func()) (err error) {
	defer recoverAs(&err, "internal error, please report it")
	decode := func(in *table.Input) error {
		kind, err := r.accept(f.path, in)
		switch {
		case err != nil:
			return err
		case kind != AuctionResults && f.market != "":
			return fault.Input("%s is a problem file, and {Market} names files of results", in.Name)
		case kind != AuctionResults:
			return r.decodeAs(kind, in)
		}
		accepted()
		loader := *r.market
		loader.Market, loader.Own = f.market, f.own
		f.parsed, err = loader.Parse(in)
		return err
	}
	return r.withFile(f.path, func(name string, stream io.Reader) (err error) {
		f.digest, err = r.scan(ctx, name, stream, decode)
		return err
	})
}

// adviseNaming is a file's error. If no prices were found in it while others have a market, it adds how to name it.
func adviseNaming(failed *marketFile, files []*marketFile) error {
	hasMarket := func(f *marketFile) bool {
		return f.market != "" || f.err == nil && f.parsed != nil && f.parsed.IsOfKnownMarket()
	}
	if failed.market != "" || !errors.As(failed.err, new(results.NoPrices)) || !slices.ContainsFunc(files, hasMarket) {
		return failed.err
	}
	return fault.Input("%w. If it is of another market than the files beside it, name it with {Market} NAME=FILE",
		failed.err)
}
