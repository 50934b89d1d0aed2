package host

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/headroom/headroom/host/internal/auction/offer"
	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/journal"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/format"
	"github.com/headroom/headroom/host/internal/input/results"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
	"github.com/headroom/headroom/host/internal/reserve/problem"
	"github.com/headroom/headroom/host/internal/solvers/compare"
	"github.com/headroom/headroom/host/internal/solvers/mps"
)

// ReadOptions say how files are read. The zero value decides from the files, and refuses what they leave in doubt.
type ReadOptions struct {
	// Column names the one column of calls. Otherwise Up and Down name the volumes, and
	// UpPrice and DownPrice their prices. A column's number, counted from 1, also names it.
	Column, Up, Down, UpPrice, DownPrice string
	// Opportunity is how volumes and prices become a call: "price-weighted", "volume", "up" or "down".
	Opportunity string
	Where       []string // keeps only rows that match each COLUMN=VALUE

	Time      string         // the time's columns with commas between them, or "none"
	TimeMarks string         // whether a time is its interval's "start" or "end"
	TimeStep  time.Duration  // the length of a numbered period of the day
	Zone      *time.Location // of local days, and of times without an offset
	TimesIn   *time.Location `json:"-"` // of times without an offset, where it is not Zone
	DateOrder string         // "dmy", "mdy" or "ymd"
	From, To  time.Time      // keep what lies from From up to, but without, To

	Sheet     string // a workbook's sheet by name or number, or "all"
	Separator rune
	Decimal   byte   // '.' or ','
	Missing   string // "drop" or "zero"; by default they are dropped, and NaN is refused
	Negative  string // "abs", "zero" or "drop"; by default negative volumes are refused

	// Features are columns to keep beside the calls, for conditional decisions. Each is looked for in FeatureFiles,
	// which are joined to the history on time, and then in the history. Numbers and words both work.
	Features, FeatureFiles []string `json:",omitempty"`

	// For auction results, UpPrice and DownPrice name marginal prices, and either may stand alone. BothPrice names
	// those of a symmetric product. Where directions are stacked in rows, Price names the prices and Direction the
	// column that tells the rows apart: as COLUMN, or as COLUMN=UP,DOWN if its words are not the usual ones.
	BothPrice, Price, Direction string `json:",omitempty"`
	// Payment says whether the auction is "pay-as-bid" or "pay-as-cleared". By default its layout tells.
	Payment string `json:",omitempty"`
	// PriceUnit says whether an auction's price per MW is for an "hour" or for the "block". By default its column
	// tells.
	PriceUnit string `json:",omitempty"`

	// Digest also takes each file's SHA-256, which a report shows.
	Digest bool
	// Accept, if set, hears what each file is before it is read, and can refuse it.
	Accept func(name string, kind Kind) error `json:"-"`
}

// Validate reports the first thing wrong with the options.
func (o ReadOptions) Validate() error {
	var c checks
	c.oneOf("{Opportunity}", o.Opportunity, "price-weighted", "volume", "up", "down")
	c.oneOf("{TimeMarks}", o.TimeMarks, "start", "end")
	c.oneOf("{DateOrder}", o.DateOrder, "dmy", "mdy", "ymd")
	c.oneOf("{PriceUnit}", o.PriceUnit, results.PerHour, results.PerBlock)
	c.oneOf("{Payment}", o.Payment, "pay-as-bid", "pay-as-cleared")
	c.oneOf("{Missing}", o.Missing, "drop", "zero")
	c.oneOf("{Negative}", o.Negative, "abs", "zero", "drop")
	c.require(o.Decimal == 0 || o.Decimal == '.' || o.Decimal == ',', "{Decimal} %q must be a point or a comma",
		o.Decimal)
	c.require(o.Separator >= 0 && o.Separator < utf8.RuneSelf && !strings.ContainsRune("\"\r\n", o.Separator),
		"{Separator} %q must be one character, or tab", string(o.Separator))
	c.require(o.TimeStep == 0 || o.TimeStep > 0 && o.TimeStep%time.Minute == 0 && 24*time.Hour%o.TimeStep == 0,
		"{TimeStep} %s must be whole minutes that divide a day, such as 15m or 4h", shortDuration(o.TimeStep))
	c.require(o.Column == "" || o.Up+o.Down+o.UpPrice+o.DownPrice == "",
		"give either {Column}, or {Up} and {Down} with their prices")
	c.require(o.BothPrice == "" || o.Column+o.UpPrice+o.DownPrice+o.Price+o.Direction == "",
		"{BothPrice} is the one price of a symmetric product, so give no other column of prices or directions")
	c.require(o.Price == "" || o.Column+o.UpPrice+o.DownPrice == "",
		"{Price} holds the prices of all directions, so give no other column of prices")
	c.require(o.Direction == "" || o.UpPrice+o.DownPrice == "",
		"{Direction} goes with {Price}, and not with {UpPrice} or {DownPrice}")
	column, words, hasWords := strings.Cut(o.Direction, "=")
	up, down, _ := strings.Cut(words, ",")
	c.require(!hasWords || column != "" && strings.Count(words, ",") == 1 && !strings.EqualFold(up, down),
		"{Direction} %q must be COLUMN, or COLUMN=UP,DOWN with two different words, of which one may be empty",
		o.Direction)
	c.require(o.From.IsZero() || o.To.IsZero() || calendar.Wall(o.From) < calendar.Wall(o.To),
		"{From} %s must lie before {To} %s, which is exclusive", calendar.FormatDate(calendar.Wall(o.From)),
		calendar.FormatDate(calendar.Wall(o.To)))
	c.require(len(o.FeatureFiles) == 0 || len(o.Features) > 0, "name the columns to take from {FeatureFiles} with "+
		"{Features}")
	for _, condition := range o.Where {
		c.require(strings.Contains(condition, "="), "{Where} must be written COLUMN=VALUE")
	}
	return c.err
}

func (o ReadOptions) reading() series.Reading {
	return series.Reading{
		Options: table.Options{
			Sheet: o.Sheet, Separator: o.Separator, Decimal: o.Decimal, DateOrder: o.DateOrder,
			NaNIsMissing: o.Missing != "",
		},
		Column: o.Column, Up: o.Up, Down: o.Down, UpPrice: o.UpPrice, DownPrice: o.DownPrice,
		Time: o.Time, Marks: o.TimeMarks, TimeStep: o.TimeStep, Zone: o.Zone, From: bound(o.From), To: bound(o.To),
		Where: o.Where, Opportunity: series.Opportunity(o.Opportunity),
		MissingIsZero: o.Missing == "zero", Negative: o.Negative, Features: o.Features, TimesIn: o.TimesIn,
	}
}

// Read reads files as one history, or one problem file. The path "-" is standard input.
func Read(ctx context.Context, o ReadOptions, paths ...string) (*Data, error) {
	r := &reader{ReadOptions: o}
	data, err := r.readFiles(ctx, paths)
	return data, r.pointToBid(ctx, paths, err)
}

// ReadFrom is [Read] for one stream, which errors call by the given name.
func ReadFrom(ctx context.Context, o ReadOptions, name string, stream io.Reader) (*Data, error) {
	r := &reader{ReadOptions: o, alone: true}
	return r.read(ctx, func() error { return r.add(ctx, name, name, stream) })
}

// reader gathers the files of one call.
type reader struct {
	ReadOptions
	programs bool // MPS files are welcome
	features bool // the file at hand is one of features
	alone    bool // there is one file
	loader   series.Loader
	market   *results.Loader // the options for auction results, if the files are those
	standard *rewind         // what has been read of standard input
	data     Data
}

// read returns as soon as the context ends. The work itself may be blocked on a stream, and ends at its next read.
func (r *reader) read(ctx context.Context, addAll func() error) (*Data, error) {
	if err := cmp.Or(r.Validate(), ctx.Err()); err != nil {
		return nil, err
	}
	r.loader.Reading = r.reading()
	finished := make(chan error, 1)
	go func() {
		var err error
		defer func() { finished <- err }()
		defer recoverAs(&err, "internal error, please report it")
		err = r.addFeatureFiles(ctx)
		if err == nil {
			err = addAll()
		}
		if err == nil && r.data.Kind == History {
			err = r.finishHistory()
		}
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-finished:
		if err != nil {
			return nil, cmp.Or(ctx.Err(), err)
		}
	}
	return new(r.data), nil
}

func (r *reader) readFiles(ctx context.Context, paths []string) (*Data, error) {
	if r.market != nil {
		return r.readMarkets(ctx, []MarketFiles{{Paths: paths}})
	}
	r.alone = len(paths) == 1
	return r.read(ctx, func() error {
		if len(paths) == 0 {
			return fault.Input("name a file to read")
		}
		seen := map[string]bool{}
		for _, path := range paths {
			if seen[filepath.Clean(path)] {
				r.data.Warnings = append(r.data.Warnings, path+" is named twice, and read once")
				continue
			}
			seen[filepath.Clean(path)] = true
			if err := r.addFile(ctx, path); err != nil {
				return err
			}
		}
		return nil
	})
}

func (r *reader) addFeatureFiles(ctx context.Context) error {
	r.features = true
	defer func() { r.features = false }()
	for _, path := range r.FeatureFiles {
		if err := r.addFile(ctx, path); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) addFile(ctx context.Context, path string) error {
	return r.withFile(path, func(name string, stream io.Reader) error { return r.add(ctx, path, name, stream) })
}

// withFile opens a file, or standard input for "-", and gives it the name by which errors call it.
func withFile(path string, use func(name string, stream io.Reader) error) error {
	file, name := os.Stdin, "standard input"
	if path != "-" {
		opened, err := os.Open(path)
		if cause, failed := errors.AsType[*fs.PathError](err); failed {
			return fault.Input("cannot open %s: %w", path, cause.Err)
		}
		defer opened.Close()
		file, name = opened, path
	}
	info, err := file.Stat()
	switch {
	case err != nil: // reading will say what is wrong
	case info.IsDir():
		return fault.Input("%s is a directory; name its files, as in %s", path, filepath.Join(path, "*.csv"))
	case info.Size() > format.MaxBytes:
		return fault.Input("%s is larger than the limit of %d GiB", name, format.MaxBytes>>30)
	}
	return use(name, file)
}

func (r *reader) add(ctx context.Context, path, name string, stream io.Reader) error {
	digest, err := r.scan(ctx, name, stream, func(file *table.Input) error { return r.decode(path, file) })
	if err == nil && r.Digest {
		r.data.digests = append(r.data.digests, [2]string{path, digest})
	}
	return err
}

// scan unpacks a stream for decode, and returns its SHA-256 if the options ask for that.
func (r *reader) scan(ctx context.Context, name string, stream io.Reader, decode func(*table.Input) error) (
	digest string, err error,
) {
	stream = format.Cancellable(ctx, stream)
	hash := sha256.New()
	if r.Digest {
		stream = io.TeeReader(stream, hash)
	}
	file, err := table.Open(name, stream)
	if err != nil {
		return "", err
	}
	if err := decode(file); err != nil || !r.Digest {
		return "", err
	}
	_, err = io.Copy(io.Discard, stream)
	return hex.EncodeToString(hash.Sum(nil)), err
}

// kindOf tells what a file is from its first bytes.
func (r *reader) kindOf(path string, file *table.Input) (Kind, error) {
	isProgram, isAuction := mps.IsFile(path, file.Head), file.IsJSON() && offer.IsFile(file.Head)
	switch {
	case journal.Begins(file.Head, compare.JournalKind):
		return "", fault.Input("%s holds the results of a solver study; report on it with `headroom compare {Merge}`",
			file.Name)
	case isProgram && !r.programs:
		return "", fault.Input("%s is an MPS or QPS program, which only `compare` reads", file.Name)
	case isProgram:
		return Program, nil
	case !isAuction && !problem.IsFile(file) && r.market != nil:
		return AuctionResults, nil
	case !isAuction && !problem.IsFile(file):
		return History, nil
	case !r.alone:
		return "", fault.Input("%s is a problem file, which must be the only input", file.Name)
	case isAuction:
		return AuctionProblem, nil
	case r.market != nil:
		return "", fault.Input("%s is a problem of one capacity, which `solve` decides; a bid needs auction results",
			file.Name)
	}
	return ProblemFile, nil
}

func (r *reader) decode(path string, file *table.Input) error {
	if r.features {
		return r.loader.AddFeatures(file)
	}
	kind, err := r.accept(path, file)
	if err != nil {
		return err
	}
	return r.decodeAs(kind, file)
}

// accept tells what a file is, unless the caller refuses that.
func (r *reader) accept(path string, file *table.Input) (Kind, error) {
	kind, err := r.kindOf(path, file)
	if err == nil && r.Accept != nil {
		err = r.Accept(file.Name, kind)
	}
	return kind, err
}

// decodeAs reads any kind of file but auction results.
func (r *reader) decodeAs(kind Kind, file *table.Input) (err error) {
	r.data.Kind = kind
	switch kind {
	case Program:
		r.data.program, err = mps.Read(file.Name, file)
		if err == nil {
			r.data.Warnings = append(r.data.Warnings, r.data.program.Warnings...)
		}
	case AuctionProblem:
		r.data.fileName = file.Name
		r.data.auction, err = offer.Read(file.Name, file, standardTerms())
	case ProblemFile:
		r.data.fileName = file.Name
		r.data.file, err = problem.Read(file)
	default:
		err = r.loader.Add(file)
	}
	return err
}

func (r *reader) finishHistory() error {
	h, err := r.loader.History()
	if err != nil {
		return err
	}
	r.data.setHistory(h)
	if s := h.Summary; 10*s.Missing > s.Rows && r.Missing == "" {
		warning := option.Sprintf("%d of %d rows lack a value and are left out; see {Missing}", s.Missing, s.Rows)
		if s.Opportunity == series.PriceWeighted {
			warning += option.Text(", or use {Opportunity} volume if it is prices that they lack")
		}
		r.data.Warnings = append(r.data.Warnings, warning)
	}
	return nil
}
