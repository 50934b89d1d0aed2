package results

import (
	"cmp"
	"strings"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// energinet has a row for each hour, with both directions side by side.
const energinet = "Energinet"

// addByBlock reads a table with times and two columns of prices, each as a series of its own.
func (l *Loader) addByBlock(file string, names []string, open func() (*table.Input, error)) error {
	reading := l.Reading
	columns := [2]string{cmp.Or(l.UpPrice, l.Up), cmp.Or(l.DownPrice, l.Down)}
	layout, payment, zone := "", "", ""
	up := columnNamed(names, "afrr_upcappriceeur|uppriceeur")
	down := columnNamed(names, "afrr_downcappriceeur|downpriceeur")
	if utc := columnNamed(names, "hourutc|timeutc"); min(up, down, utc) >= 0 {
		layout, payment, zone = energinet, payAsCleared, "Europe/Copenhagen"
		columns = [2]string{cmp.Or(columns[0], names[up]), cmp.Or(columns[1], names[down])}
		reading.Time = cmp.Or(reading.Time, names[utc])
	}
	if (columns[0] == "") != (columns[1] == "") {
		return fault.Input("{UpPrice} and {DownPrice} go together, and only one of them is given")
	}
	if columns[0] == "" {
		return fault.Input("%s is no result file of %s or %s; name its columns of marginal prices "+
			"with {UpPrice} and {DownPrice}", file, regelleistung, energinet)
	}
	if err := l.setLayout(file, layout, payment, [2]string{"UP", "DOWN"}, zone); err != nil {
		return err
	}
	// The bounds are applied to whole days later.
	reading.From, reading.To = series.Bound{}, series.Bound{}
	reading.Up, reading.Down, reading.UpPrice, reading.DownPrice = "", "", "", ""
	reading.Zone = l.results.Zone
	// No offer earns anything at a price below zero, just as at zero.
	reading.Negative = "zero"
	for side, column := range columns {
		reading.Column = column
		l.wide[side].Reading = reading
		in, err := open()
		if err != nil {
			return err
		}
		if err := l.wide[side].Add(in); err != nil {
			return err
		}
	}
	return nil
}

func (l *Loader) finishByBlock() error {
	for side, direction := range []string{Up, Down} {
		h, err := l.wide[side].History()
		if err != nil {
			return err
		}
		perBlock, err := l.unitOf(strings.Join(h.Summary.Files, ", "), h.Summary.Columns[0].Name)
		if err == nil {
			err = l.putSeries(h, direction, perBlock)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// putSeries takes each value as the marginal price of a block.
func (l *Loader) putSeries(h *series.History, direction string, perBlock bool) error {
	if h.Times == nil {
		return series.NeedsTimes("a bid")
	}
	files := strings.Join(h.Summary.Files, ", ")
	l.results.Zone, l.results.Summary.Synthetic = h.Zone, h.Summary.Synthetic
	l.length = h.Length(series.Interval)
	for i, start := range calendar.Instants(h.Times, h.Zone) {
		p := price{h.Amounts[i], h.Amounts[i], perBlock, files + " at " + calendar.FormatTime(h.Times[i])}
		if _, twice := l.prices[key{start.UnixMilli(), direction}]; twice {
			return fault.Input("%s: that hour comes twice; name the zone of its clocks with {Zone}", p.place)
		}
		if err := l.put(key{start.UnixMilli(), direction}, p); err != nil {
			return err
		}
	}
	for _, note := range h.Summary.Notes {
		l.note(note)
	}
	return nil
}
