package render

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"

	"github.com/headroom/headroom/host/internal/base/option"
)

// Page is text for people: paragraphs, headings, tables and labelled facts.
// The terminal and the HTML report show the same blocks.
type Page struct {
	blocks []block
	method [][2]string // facts that wait for the end
}

// block has one of its fields set.
type block struct {
	Heading, Paragraph string
	Grid               *Grid
	Facts              [][2]string
	Figures            []keyFigure
}

// keyFigure is one that a reader must not miss. Its value and its note read on as one phrase.
type keyFigure struct {
	Label, Value, Note string
	Alert              bool // it is bad news
}

// keyFigures adds some, as lines in the terminal and as tiles on a page.
func (p *Page) keyFigures(figures ...keyFigure) {
	for i, f := range figures {
		figures[i].Value, figures[i].Note = Line(f.Value), Line(f.Note)
	}
	p.blocks = append(p.blocks, block{Figures: figures})
}

// Say adds a paragraph.
func (p *Page) Say(format string, args ...any) {
	p.blocks = append(p.blocks, block{Paragraph: Line(option.Sprintf(format, args...))})
}

// Heading adds a heading.
func (p *Page) Heading(title string) { p.blocks = append(p.blocks, block{Heading: Line(title)}) }

// Table adds a table.
func (p *Page) Table(g Grid) { p.blocks = append(p.blocks, block{Grid: &g}) }

// Fact adds a labelled line to the list that ends the page, or begins one.
func (p *Page) Fact(label, format string, args ...any) {
	if len(p.blocks) == 0 || p.blocks[len(p.blocks)-1].Facts == nil {
		p.blocks = append(p.blocks, block{})
	}
	last := &p.blocks[len(p.blocks)-1]
	last.Facts = append(last.Facts, [2]string{label, Line(option.Sprintf(format, args...))})
}

// Method is [Page.Fact] for how a result was found. Such facts come last, under a heading of their own.
func (p *Page) Method(label, format string, args ...any) {
	p.method = append(p.method, [2]string{label, Line(option.Sprintf(format, args...))})
}

// end adds the facts of [Page.Method] so far.
func (p *Page) end() {
	if p.method != nil {
		p.blocks = append(p.blocks, block{Heading: "Method"}, block{Facts: p.method})
		p.method = nil
	}
}

const pageWidth = 100

func (p *Page) String() string {
	p.end()
	var out strings.Builder
	for i, b := range p.blocks {
		if i > 0 && p.blocks[i-1].Heading == "" {
			out.WriteByte('\n')
		}
		switch {
		case b.Grid != nil:
			out.WriteString(b.Grid.text())
		case b.Facts != nil:
			for _, fact := range b.Facts {
				fmt.Fprintf(&out, "%-11s %s\n", fact[0], wrap(fact[1], 12))
			}
		case b.Figures != nil:
			for _, f := range b.Figures {
				fmt.Fprintf(&out, "%-13s %s\n", f.Label, wrap(f.Value+" "+f.Note, 14))
			}
		default:
			out.WriteString(wrap(b.Heading+b.Paragraph, 0) + "\n")
		}
	}
	return out.String()
}

// wrap breaks at spaces only, so that paths and numbers stay whole.
func wrap(paragraph string, indent int) string {
	var out strings.Builder
	column := indent
	for i, word := range strings.Fields(paragraph) {
		width := text.StringWidthWithoutEscSequences(word)
		if i > 0 && column+width >= pageWidth {
			out.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		} else if i > 0 {
			out.WriteByte(' ')
		}
		out.WriteString(word)
		column += width + 1
	}
	return out.String()
}

// Cells are the rows as people read them.
func (g *Grid) Cells() (rows [][]string) {
	for _, row := range g.Rows {
		cells := make([]string, len(g.Header))
		for i, cell := range row {
			cells[i] = format(cell, Number)
		}
		rows = append(rows, cells)
	}
	return rows
}

// IsText reports whether a column holds words rather than numbers.
func (g *Grid) IsText(column int) bool {
	for _, row := range g.Rows {
		if column < len(row) && row[column] != nil {
			_, isText := row[column].(string)
			return isText
		}
	}
	return false
}

// IsWide reports whether a phone lacks the room for the columns, so that a page must stack each row's cells.
func (g *Grid) IsWide() bool { return len(g.Header) > 4 }

// Phrases are the parts of a cell between which a page had best break its line.
func (*Grid) Phrases(cell string) []string {
	return strings.Split(strings.ReplaceAll(cell, ", ", ",\n"), "\n")
}

func (g *Grid) text() string {
	w := table.NewWriter()
	style := table.StyleDefault
	style.Format.Header = text.FormatDefault
	style.Options = table.Options{SeparateHeader: true}
	w.SetStyle(style)
	var columns []table.ColumnConfig
	for i := range g.Header {
		if !g.IsText(i) {
			columns = append(columns, table.ColumnConfig{
				Number:      i + 1,
				Align:       text.AlignRight,
				AlignHeader: text.AlignRight,
			})
		}
	}
	w.SetColumnConfigs(columns)
	w.SuppressTrailingSpaces()
	row := func(cells []string) (r table.Row) {
		for _, cell := range cells {
			r = append(r, cell)
		}
		return r
	}
	w.AppendHeader(row(g.Header))
	for _, cells := range g.Cells() {
		w.AppendRow(row(cells))
	}
	return w.Render() + "\n"
}

// Number has seven significant digits, and no exponent at ordinary sizes.
func Number(v float64) string { return digits(v, 7) }

func digits(v float64, count int) string {
	size := math.Abs(v)
	if size >= math.Pow10(count) && size < 1e15 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	rounded := significant(v, count)
	if size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return strconv.FormatFloat(rounded+0, 'g', -1, 64)
}

// short is a number cell with fewer digits.
type short float64

func (s short) String() string { return digits(float64(s), 4) }

// Clean replaces the codes that would steer a terminal, but keeps line ends.
func Clean(message string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t':
			return ' '
		case r != '\n' && unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r), r == '\uFFFE', r == '\uFFFF':
			return unicode.ReplacementChar
		}
		return r
	}, message)
}

// Line is [Clean] for text that must stay on one line.
func Line(name string) string { return strings.ReplaceAll(Clean(name), "\n", " ") }

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func percent(share float64) string { return digits(100*share, 4) + "%" }
