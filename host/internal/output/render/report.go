package render

import (
	"bytes"
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"strings"

	"github.com/headroom/headroom/host/internal/output/chart"
	"github.com/headroom/headroom/host/internal/reserve/study"
)

var (
	//go:embed report.html
	reportHTML string
	//go:embed report.css
	reportCSS string
	//go:embed report.js
	reportJS string
)

// Provenance is what it takes to repeat a report.
type Provenance struct {
	Command  string
	Digests  [][2]string // names and SHA-256 sums of the inputs
	Versions []string
	Warnings []string
}

type section struct {
	ID, Title  string
	Lead, Rest []block
	Pictures   []picture
	Sliders    *sliders
}

type picture struct {
	Title  string
	SVG    template.HTML // the library escapes the text within
	Narrow template.HTML // the same for a phone, or empty
}

// Report writes one HTML file that needs nothing else.
func Report(w io.Writer, s study.Study, r *study.Report, source Source, provenance Provenance) error {
	paint := newPainter(r)
	t := r.Table
	d := document{warnings: provenance.Warnings}
	add := d.add
	title, heading := strings.TrimSuffix(headline(t), "."), "Recommendation"
	if r.Day != nil {
		title, heading = dayHeadline(r.Day), "One capacity for all hours"
		add("schedule", "Schedule", func(p *Page) { scheduleLead(p, r) }, paint.schedule(), func(p *Page) {
			learningTable(p, r.Day.Learning)
			dayFacts(p, s, r.Day)
			dayTable(p, r.Day)
		})
	}
	add("recommendation", heading, func(p *Page) { recommendation(p, r) }, nil, nil)
	add("data", "Data", source.Facts, paint.histograms(), func(p *Page) {
		if r.Shapes != nil {
			Describe(source.Summary, "", r.Shapes).Text(p)
		}
	})
	add("fits", "Fits", say("The recommendation guards against the worst of the candidates, "+
		"so the heaviest tail matters most. "+
		"Each fitted law has a verdict, which says whether the history's own tail is plausible under it."),
		paint.fits(), func(p *Page) {
			fitTables(p, r.Fits)
			p.Heading("The worst cases at the recommended capacity")
			worstTable(p, t)
		})
	lead := say("Each curve is the worst case over all candidates. Money is per " + interval(t.Instance) + ".")
	add("objectives", "Objectives", lead, paint.objectives(), nil)
	frontier := paint.frontier()
	frontierSection := add("frontier", "Frontier", func(p *Page) { tradeOff(p, r.Frontier) }, frontier, nil)
	frontierSection.Sliders = newSliders(r, frontier)
	add("sensitivity", "Sensitivity", nil, paint.sensitivity(), func(p *Page) { sensitivityTables(p, r.Sensitivity) })
	if r.Backtest == nil {
		add("backtest", "Backtest", say("There is no backtest: "+r.NoBacktest+"."), nil, nil)
	} else {
		add("backtest", "Backtest", say("Every policy was decided again on the training window alone and scored on "+
			"what followed. The bars are bootstrap intervals; support-regret is in the tables only."),
			paint.backtest(), func(p *Page) { backtestTables(p, r.Backtest) })
	}
	add("method", "Method", func(p *Page) {
		p.Fact("Balance", "%s", balance(t.Preferences, true))
		p.Fact("Solver", "%s", solving(s.Engine, t.Work))
	}, nil, nil)
	add("repeat", "Repeat it", provenance.facts, nil, nil)
	var warnings []string
	if r.Backtest != nil {
		warnings = cautions(r.Backtest)
	}
	return d.write(w, title, warnings)
}

// document gathers a page's sections, and keeps the first chart that could not be drawn.
type document struct {
	warnings  []string
	summary   []block // stands above the sections
	forPhones bool    // each chart is also drawn narrow
	sections  []section
	err       error
}

func (d *document) add(id, title string, lead func(*Page), figures []Figure, rest func(*Page)) *section {
	s := section{ID: id, Title: title, Lead: blocks(lead), Rest: blocks(rest)}
	for _, f := range figures {
		drawn := picture{Title: f.Title}
		if d.forPhones {
			f.Title = "" // it becomes a caption, which can wrap
			narrow := f.Chart
			narrow.Narrow = true
			drawn.Narrow = d.draw(narrow)
		}
		drawn.SVG = d.draw(f.Chart)
		s.Pictures = append(s.Pictures, drawn)
	}
	d.sections = append(d.sections, s)
	return &d.sections[len(d.sections)-1]
}

func (d *document) draw(c chart.Chart) template.HTML {
	var svg bytes.Buffer
	d.err = cmp.Or(d.err, c.Write(&svg, "svg"))
	start := max(0, bytes.Index(svg.Bytes(), []byte("<svg"))) // after the XML prologue
	return template.HTML(svg.Bytes()[start:])
}

func (d *document) write(w io.Writer, headline string, cautions []string) error {
	if d.err != nil {
		return d.err
	}
	var warnings []string
	for _, warning := range d.warnings {
		warnings = append(warnings, Line(warning))
	}
	open := min(len(warnings), 3) // the rest unfold, so that they do not push the answer off the screen
	return template.Must(template.New("report").Parse(reportHTML)).Execute(w, map[string]any{
		"Headline": Line(headline), "Sections": d.sections, "Cautions": cautions,
		"Warnings": warnings[:open], "MoreWarnings": warnings[open:], "Summary": d.summary,
		"CSS": template.CSS(reportCSS), "JS": template.JS(reportJS),
	})
}

func say(paragraph string) func(*Page) { return func(p *Page) { p.Say("%s", paragraph) } }

func blocks(fill func(*Page)) []block {
	var p Page
	if fill != nil {
		fill(&p)
	}
	p.end()
	return p.blocks
}

func scheduleLead(p *Page, r *study.Report) {
	dayReasons(p, r.Day)
	if r.Backtest != nil {
		verdict(p, r.Backtest)
	}
}

func recommendation(p *Page, r *study.Report) {
	if r.Day != nil {
		p.Say("%s This section and those down to the backtest take the whole history as it is.", headline(r.Table))
	}
	reasons(p, r.Table)
	if r.Backtest != nil && r.Day == nil {
		verdict(p, r.Backtest)
	}
	policyTable(p, r.Table)
	Terms(p, r.Table.Instance)
	solveFacts(p, r.Table)
}

func (v Provenance) facts(p *Page) {
	p.Fact("Command", "%s", v.Command)
	for _, d := range v.Digests {
		p.Fact("SHA-256", "%s  %s", d[1], d[0])
	}
	p.Fact("Versions", "%s", strings.Join(v.Versions, "; "))
}
