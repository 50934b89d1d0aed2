package results

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/headroom/headroom/host/internal/base/calendar"
	"github.com/headroom/headroom/host/internal/base/fault"
	"github.com/headroom/headroom/host/internal/base/option"
	"github.com/headroom/headroom/host/internal/input/cell"
	"github.com/headroom/headroom/host/internal/input/series"
	"github.com/headroom/headroom/host/internal/input/table"
)

// regelleistung is the layout with a row for each product, such as POS_00_04.
const regelleistung = "regelleistung.net"

// chooseByProduct takes Germany's prices, unless a column is named.
func (l *Loader) chooseByProduct(h table.Header) (choice table.Choice, err error) {
	marginal := columnNamed(h.Names, "germany_marginal_capacity_price.*")
	if l.Column != "" {
		marginal = columnNamed(h.Names, regexp.QuoteMeta(cell.Fold(l.Column))+`(_?\[.*)?`)
	} else if marginal < 0 {
		marginal = columnNamed(h.Names, "total_marginal_capacity_price.*")
	}
	if marginal < 0 && l.Column != "" {
		return choice, fmt.Errorf("there is no column %q; the columns are %s", l.Column, cell.List(h.Names))
	}
	if marginal < 0 || l.Up+l.Down+l.UpPrice+l.DownPrice != "" {
		return choice, option.Errorf("it has a row for each product, so name its one column of marginal prices "+
			"with {Column}; the columns are %s", cell.List(h.Names))
	}
	choice.Numbers = []int{marginal}
	name := strings.Replace(cell.Fold(h.Names[marginal]), "marginal", "average", 1)
	if average := columnNamed(h.Names, regexp.QuoteMeta(name)); average >= 0 && average != marginal {
		choice.Numbers = append(choice.Numbers, average)
	}
	choice.Words = []int{columnNamed(h.Names, "product")}
	choice.Time = []int{columnNamed(h.Names, "date_from")}
	choice.Where = map[int]string{}
	for _, condition := range l.Where {
		name, value, _ := strings.Cut(condition, "=")
		column := columnNamed(h.Names, regexp.QuoteMeta(cell.Fold(name)))
		if column < 0 {
			return choice, option.Errorf("there is no column %q for {Where}", name)
		}
		choice.Where[column] = value
	}
	return choice, nil
}

func (l *Loader) addByProduct(tables []*table.Table) error {
	if l.blank == nil {
		l.blank = map[int64]string{}
	}
	for _, t := range tables {
		if err := l.setLayout(t.Source, regelleistung, payAsBid, [2]string{"POS", "NEG"}, "Europe/Berlin"); err != nil {
			return err
		}
		perBlock, err := l.unitOf(t.Source, t.Columns[0].Name)
		if err != nil {
			return err
		}
		summary := &l.results.Summary
		summary.Synthetic = summary.Synthetic || columnNamed(t.Header, series.SyntheticColumn) >= 0
		for row, name := range t.Words[0] {
			p := price{marginal: t.Columns[0].Values[row], perBlock: perBlock, place: t.Place(int(t.Lines[row]))}
			p.average = t.Columns[len(t.Columns)-1].Values[row]
			k, err := l.product(name, calendar.DayOf(t.Times[row].Wall))
			if err != nil {
				return fault.Input("%s: %w", p.place, err)
			}
			if math.IsNaN(p.marginal) && !l.MissingIsZero {
				date := calendar.DayOf(t.Times[row].Wall)
				l.blank[date] = cmp.Or(l.blank[date], p.place)
				continue
			}
			if math.IsNaN(p.marginal) {
				p.marginal, p.average = 0, 0
				l.note("empty prices in " + t.Source + " are taken as zero")
			}
			if math.IsNaN(p.average) {
				p.average = p.marginal
				l.note("where " + t.Source + " lacks an average price, the marginal price stands in for it")
			}
			if err := l.put(k, p); err != nil {
				return err
			}
		}
	}
	return nil
}

var productName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(POS|NEG)_(\d\d)_(\d\d)$`) })

// product reads a name such as POS_00_04.
func (l *Loader) product(name string, date int64) (key, error) {
	parts := productName().FindStringSubmatch(strings.ToUpper(name))
	if parts == nil {
		return key{}, fmt.Errorf("the product %.60q is not named like POS_00_04 or NEG_20_24", name)
	}
	from, _ := strconv.ParseInt(parts[2], 10, 64) // two digits always parse
	to, _ := strconv.ParseInt(parts[3], 10, 64)
	hour := time.Hour.Milliseconds()
	l.length = cmp.Or(l.length, (to-from)*hour)
	if l.length <= 0 || (to-from)*hour != l.length || from*hour%l.length != 0 || to > 24 {
		return key{}, fmt.Errorf("the product %s is no block of %g hours like the first one", name,
			float64(l.length/hour))
	}
	k := key{start: calendar.Instants([]int64{date + from*hour}, l.results.Zone)[0].UnixMilli(), direction: Up}
	if parts[1] == "NEG" {
		k.direction = Down
	}
	return k, nil
}
