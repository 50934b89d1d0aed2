package offer

import (
	"bytes"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/headroom/headroom/host/internal/harness"
)

func readGate(text string) (*Problem, error) {
	f, err := Read("gate.json", strings.NewReader(text), File{Payment: "pay-as-bid"})
	if err != nil {
		return nil, err
	}
	return f.Problem(0.01)
}

func gateText(t *testing.T, name string) string {
	text, err := os.ReadFile(harness.Root("testdata", "gates", name+".problem.json"))
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(string(text)), "")
}

func TestAGateIsReadAsItWasWritten(t *testing.T) {
	for _, name := range []string{"gate-02", "gate-04"} {
		p, err := readGate(strings.Replace(gateText(t, name), `"hours":1.0`, `"hours":1.0,"power":45`, 1))
		var saved bytes.Buffer
		if err != nil || Write(&saved, p) != nil {
			t.Fatal(err)
		}
		if again, err := readGate(saved.String()); err != nil || !reflect.DeepEqual(p, again) || p.Day.Intervals[0].Outage != 5 {
			t.Errorf("%s: %v\n%s", name, err, &saved)
		}
	}
}

func TestBadGatesNameTheCause(t *testing.T) {
	for _, c := range [][3]string{
		{`"to":4`, `"to":13`, `entry 1 of "products" (afrr-up-0): it runs from 0 to 13`},
		{`"capacity":0`, `"worth":0`, `entry 1 of "held" (fcr-both-0): it must have a "capacity"`},
		{`"capacity":0`, `"capacity":41`, "cannot hold the awards of fcr-both-0 (interval 0)"},
		{`"up_power":1,"down_power":0.25`, `"up_power":0`, "must have some power"},
		{`"charge":50.0`, `"charge":101`, "lies outside the battery"},
		{`"charge":50.0`, `"charge":"half"`, "wrong kind of value"},
		{`,"price":42.88`, ``, `only one has a "price"`},
		{`"wear"`, `"ware"`, `the key "/battery/ware" is unknown`},
		{`"hours":1.0`, `"hours":1.0,"power":51`, "interval 0: its power, 51 MW"},
		{`"end_charge":[50.0,50.0]`, `"end_charge":[60,50]`, "a least and a most"},
	} {
		if _, err := readGate(strings.Replace(gateText(t, "gate-02"), c[0], c[1], 1)); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: got %v, want %q", c[1], err, c[2])
		}
	}
}
