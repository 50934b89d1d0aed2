package series

import (
	"testing"
	"time"

	"github.com/headroom/headroom/host/internal/harness"
	"github.com/headroom/headroom/host/internal/input/inputtest"
	"github.com/headroom/headroom/host/internal/input/table"
)

func inArchive(t *testing.T, files ...string) string {
	var named []string
	for i, text := range files {
		named = append(named, string(rune('a'+i))+".csv", text)
	}
	return inputtest.Zip(t, named...)
}

// Each case is refused with some advice. Once that is followed, the values are 1 and 2.
func TestAdviceLeadsToTheRightAnswer(t *testing.T) {
	type options = table.Options
	const (
		timed  = "t,mw\n2024-03-15 00:00,1\n"
		report = "I,X,A,1,SETTLEMENTDATE,MW\nD,X,A,1,2024-03-15 00:05,9\n" +
			"I,X,B,1,SETTLEMENTDATE,MW\nD,X,B,1,2024-03-15 00:05,1\nD,X,B,1,2024-03-15 00:10,2\n"
		swiss  = "t,Positive secondary control energy"
		spring = "Datetime,aFRR BE +,aFRR BE -\n2024-03-31 02:00,1,0\n2024-03-31 03:00,2,0\n"
	)
	for _, c := range []struct {
		advice        string
		files         []string
		before, after Reading
	}{
		{advice: "`Column`", files: []string{"a,b\n1,7\n2,8\n"}, after: Reading{Column: "a"}},
		{advice: "`Up` and `Down`", files: []string{"a,b\n1,0\n1,1\n"}, after: Reading{Up: "a", Down: "b"}},
		{advice: "`Opportunity`", files: []string{swiss + "\n2025-03-15,1\n2025-03-16,2\n"}, after: Reading{Opportunity: Up}},
		{advice: "`Missing` drop", files: []string{"mw\n1\nNaN\n2\n"}, after: Reading{Options: options{NaNIsMissing: true}}},
		{advice: "`Negative` abs", files: []string{"mw\n1\n-2\n"}, after: Reading{Negative: "abs"}},
		{advice: "`Decimal` ,", files: []string{"mw;x\n1,000;a\n2,000;a\n"}, after: Reading{Options: options{Decimal: ','}}},
		{advice: "`Decimal` , (or .)", files: []string{"1,0\n2,0\n"}, after: Reading{Options: options{Decimal: ','}}},
		{advice: "`Separator` ,", files: []string{"1,0\n2,0\n"}, after: Reading{Column: "1", Options: options{Separator: ','}}},
		{
			advice: "`DateOrder` dmy or mdy", files: []string{"t,mw\n02/01/2024,2\n01/02/2024,1\n"},
			after: Reading{Options: options{DateOrder: "mdy"}},
		},
		{
			advice: "`DateOrder` dmy, mdy or ymd", files: []string{"t,mw\n24-02-01,2\n24-01-02,1\n"},
			after: Reading{Options: options{DateOrder: "ymd"}},
		},
		{
			advice: "`Time` DATE,TIME", files: []string{"day,at,mw\n2024-03-15,11:00,2\n2024-03-15,10:00,1\n"},
			before: Reading{Time: "at"}, after: Reading{Time: "day,at"},
		},
		{
			advice: "name them all with `Time`", files: []string{"day,slot,mw\n2024-03-15,2,2\n2024-03-15,1,1\n"},
			before: Reading{Column: "mw"}, after: Reading{Column: "mw", Time: "day,slot", TimeStep: time.Hour},
		},
		{
			advice: "`TimeStep` 30m", files: []string{"day,period,mw\n2024-03-15,1,1\n2024-03-15,2,2\n"},
			after: Reading{TimeStep: 30 * time.Minute},
		},
		{advice: "`Time` none", files: []string{"t,mw\n2024~03~15,1\n2024~03~16,2\nJumlah,3\n"}, after: Reading{Time: "none"}},
		{advice: "`Time` none", files: []string{timed + "Summa,1\n", "mw\n2\n"}, after: Reading{Time: "none"}},
		{advice: "`Zone`", files: []string{timed, "t,mw\n2024-03-15 01:00Z,2\n"}, after: Reading{Zone: time.UTC}},
		{advice: "a fixed `Zone`", files: []string{spring}, after: Reading{Zone: time.FixedZone("", 3600)}},
		{advice: "`Sheet` NAME", files: []string{`{"a":[{"mw":9}],"b":[{"mw":1},{"mw":2}]}`}, after: Reading{Options: options{Sheet: "b"}}},
		{advice: "`Sheet` all", files: []string{`{"a":[{"mw":1}],"b":[{"mw":2}]}`}, after: Reading{Options: options{Sheet: "all"}}},
		{
			advice: "`Sheet` NAME", files: []string{inArchive(t, report)},
			before: Reading{Column: "MW"}, after: Reading{Column: "MW", Options: options{Sheet: "X_B"}},
		},
		{
			advice: "`Sheet` a name", files: []string{inArchive(t, "price\n9\n", "mw\n1\n2\n")},
			after: Reading{Options: options{Sheet: "b.csv"}},
		},
		{
			advice: "`Opportunity` volume", files: []string{"a,b,p\n1,0,\n1,1,\n"},
			before: Reading{Up: "a", Down: "b", UpPrice: "p"},
			after:  Reading{Up: "a", Down: "b", UpPrice: "p", Opportunity: Volume},
		},
		{
			advice: "`Column` with `Negative`", files: []string{"a,b\n1,7\n-2,7\n"},
			before: Reading{Up: "a", Down: "a"}, after: Reading{Column: "a", Negative: "abs"},
		},
		{
			advice: "choose their rows with `Where`",
			files:  []string{"ISP,Direction,Activated\n2024-03-15,Both,1\n2024-03-15,Up,9\n2024-03-16,Both,2\n"},
			after:  Reading{Column: "Activated", Where: []string{"Direction=Both"}},
		},
	} {
		t.Run(c.advice, func(t *testing.T) {
			_, err := load(c.before, c.files...)
			harness.Says(t, err, c.advice)
			same(t, mustLoad(t, c.after, c.files...).Amounts, []float64{1, 2})
		})
	}
}
