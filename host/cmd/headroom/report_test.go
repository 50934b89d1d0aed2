package main

import (
	"context"
	"crypto/sha256"
	"encoding/csv"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/headroom/headroom/host/internal/harness"
)

// browse opens a page in headless Chromium. At the test's end it must have logged nothing and asked for nothing else.
func (u *user) browse(name string) context.Context {
	path, err := exec.LookPath("chromium")
	if err != nil {
		harness.Lack(u, "chromium")
	}
	limited, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	allocator, release := chromedp.NewExecAllocator(limited, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.NoSandbox,
		chromedp.WSURLReadTimeout(time.Minute), chromedp.Flag("disable-component-update", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))...)
	tab, closeTab := chromedp.NewContext(allocator)
	var mutex sync.Mutex
	var events []string
	address := "file://" + filepath.Join(u.dir, name)
	u.Cleanup(func() {
		closeTab()
		release()
		cancel()
		mutex.Lock()
		defer mutex.Unlock()
		if len(events) != 1 || events[0] != address {
			u.Errorf("want only the request for the page itself, got %q", events)
		}
	})
	u.must(chromedp.Listen(tab, func(event any) {
		mutex.Lock()
		defer mutex.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			if !strings.HasPrefix(e.Request.URL, "data:") {
				events = append(events, e.Request.URL)
			}
		case *runtime.EventConsoleAPICalled, *runtime.EventExceptionThrown, *log.EventEntryAdded:
			events = append(events, fmt.Sprintf("%#v", e))
		}
	}))
	u.must(chromedp.Do(tab, chromedp.Navigate(address)))
	return tab
}

func (u *user) evaluate(tab context.Context, expression string) string {
	u.Helper()
	text, err := chromedp.Run(tab, chromedp.Evaluate[string]("String("+expression+")"))
	u.must(err)
	return text
}

func TestTheReportInABrowser(t *testing.T) {
	u := newPatientUser(t)
	u.run(0, "sample --days 60 --out s.csv")
	u.run(0, "report s.csv --out r.html")
	tab := u.browse("r.html")
	shows := func(weights string) (ring string) {
		got, err := strconv.ParseFloat(u.evaluate(tab, `document.getElementById("capacity").textContent`), 64)
		u.must(err)
		want := u.json("solve s.csv --weights " + weights).number("policies compromise capacity")
		harness.Near(t, "the capacity shown for "+weights, got, math.Round(want), 0)
		return u.evaluate(tab, `document.querySelector(".marker").style.left`)
	}
	before := shows("1,1,1")
	u.must(chromedp.Do(tab, chromedp.SendKeys("#weight-cvar", strings.Repeat(kb.ArrowRight, 4))))
	if shows("5,9,5") == before {
		t.Error("the ring did not move")
	}
	u.says(u.evaluate(tab, "document.body.innerText"), "Reserve", "synthetic", "Sensitivity", "Out of sample", "headroom report s.csv --out r.html",
		fmt.Sprintf("%x", sha256.Sum256([]byte(u.read("s.csv")))), "solver gonum")
	u.must(chromedp.Do(tab, chromedp.EmulateViewport(360, 740)))
	u.says(u.evaluate(tab, "document.documentElement.scrollWidth <= 360"), "true")
}

const markup = "</script><img src=x onerror=alert(1)>\x1b[31m&"

func TestNamesStayText(t *testing.T) {
	u := newPatientUser(t)
	u.rogue("fitter", "markup")
	name := strings.ReplaceAll(markup, "\x1b", `\u001b`)
	u.write("p.json", fmt.Sprintf(`{"unit": "%[1]s", "candidates": [{"name": "=%[1]s", "values": [1, 5, 9]}, {"name": "@%[1]s", "values": [2, 30]}]}`, name))
	const input = " p.json --plugin-dir . --candidates file,markup"
	for _, command := range []string{"solve", "fit", "sensitivity"} {
		stdout, stderr := u.run(0, command+input)
		if u.says(stdout, "<img"); strings.Contains(stdout+stderr, "\x1b") {
			t.Errorf("%s prints a control code", command)
		}
		stdout, _ = u.run(0, command+input+" --format csv")
		rows, err := csv.NewReader(strings.NewReader(stdout)).ReadAll()
		u.must(err)
		for _, row := range rows {
			for _, cell := range row {
				if strings.IndexAny(cell, "=@") == 0 {
					t.Errorf("%s writes the formula %q", command, cell)
				}
			}
		}
	}
	u.run(0, "report --out r.html --charts charts"+input)
	chart := u.read("charts/critical-capacities.svg")
	for decoder := xml.NewDecoder(strings.NewReader(chart)); ; {
		if _, err := decoder.Token(); err == io.EOF {
			break
		} else if err != nil || strings.Contains(chart, "<img") {
			t.Fatal("the chart is not plain SVG:", err)
		}
	}
	u.says(u.evaluate(u.browse("r.html"), `document.images.length + " images " + document.body.innerText`), "0 images", "<img src=x")
}

func TestReportsOnAwkwardData(t *testing.T) {
	u := newPatientUser(t)
	u.write("zeros.csv", days(9, func(int) (float64, float64) { return 0, 1 }))
	u.write("constant.csv", days(1, func(int) (float64, float64) { return 5, 1 }))
	u.write("watts.csv", days(30, func(day int) (float64, float64) { return 1e9 * float64(day%7*day), 1 }))
	for line, signature := range map[string]string{
		"zeros.csv --chart-format png": "PNG", "constant.csv --chart-format pdf": "%PDF", "watts.csv --candidates moments,band,wasserstein:radius=1e9 --chart-format svg": "<svg",
	} {
		u.run(0, "report --up up --out r.html --charts charts "+line)
		u.says(u.read("charts/frontier-profit." + line[len(line)-3:])[:200], signature)
		if page := u.read("r.html"); strings.Contains(page, "NaN") || strings.Contains(page, "Inf") {
			t.Errorf("%s shows a number that is none", line)
		}
	}
}
