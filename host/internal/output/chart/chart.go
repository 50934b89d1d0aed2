// Package chart draws the project's few kinds of chart in one style, as SVG, PNG or PDF.
package chart

import (
	"bytes"
	"cmp"
	"fmt"
	"image/color"
	"io"
	"math"
	"regexp"
	"unicode/utf8"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Chart is some series on two axes, with their legend below.
type Chart struct {
	Title, X, Y    string
	LogX, LogY     bool
	XRange, YRange *[2]float64
	XTicks         []Tick   // in place of numbers
	Narrow         bool     // for a phone: the same text on less width
	WholeNames     bool     // a long name goes on in the legend's next row, and is not shortened
	Rows           []string // names for Y = 0, 1, …, from the top
	Series         []Series
}

// Style is how a series is drawn.
type Style int

// The styles.
const (
	Line  Style = iota // in the next colour and dash
	Dots               // in the next colour and shape
	Plain              // a dark line that takes no colour
	Area               // filled down to the axis
	Bold               // a thick line in a colour that stands out
	Band               // a filled outline
	PaleBand
	Fill // a filled outline in the colour of its look
	DarkFill
	PaleFill
)

// Series is left out of the legend if it has no name. Points that an axis cannot show are dropped.
type Series struct {
	Name  string
	Style Style
	X, Y  []float64
	Look  *int // which colour and shape, instead of the next
}

// Add appends a point.
func (s *Series) Add(x, y float64) {
	s.X = append(s.X, x)
	s.Y = append(s.Y, y)
}

// palette is Okabe and Ito's, without yellow. Dashes and shapes differ too, for print.
var (
	palette = []color.Color{
		rgb(0x0072b2), rgb(0xe69f00), rgb(0x009e73), rgb(0xcc79a7),
		rgb(0x56b4e9), rgb(0xd55e00), rgb(0x777777), rgb(0x000000),
	}
	dashes = [][]vg.Length{nil, {6, 2}, {2, 2}, {8, 2, 2, 2}, {4, 4}}
	shapes = []polygon{
		{4, 0.5, true}, {3, 0.75, true}, {4, 0, false}, {3, 0.25, false}, {3, 0.25, true},
		{4, 0, true}, {24, 0, false}, {24, 0, true}, {3, 0.75, false},
	}
	ink = rgb(0x333333)
)

func rgb(v int) color.Color { return color.RGBA{uint8(v >> 16), uint8(v >> 8), uint8(v), 255} }

// mix moves a colour by a share towards a grey, from 0 for black to 255 for white.
func mix(c color.Color, grey, share float64) color.Color {
	r, g, b, _ := c.RGBA()
	part := func(v uint32) uint8 { return uint8((1-share)*float64(v>>8) + share*grey) }
	return color.RGBA{part(r), part(g), part(b), 255}
}

// polygon is a regular one, turned by a share of the angle between its corners. The library's open
// shapes are too faint.
type polygon struct {
	corners, turn float64
	filled        bool
}

func (p polygon) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, centre vg.Point) {
	var path vg.Path
	for k := 0.0; k < p.corners; k++ {
		sin, cos := math.Sincos(2 * math.Pi * (k + p.turn) / p.corners)
		corner := centre.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(style.Radius))
		if k == 0 {
			path.Move(corner)
		} else {
			path.Line(corner)
		}
	}
	path.Close()
	c.SetLineStyle(draw.LineStyle{Color: style.Color, Width: 1.3})
	if p.filled {
		c.Fill(path)
	} else {
		c.Stroke(path)
	}
}

// Sizes in points; the width is that of a paper's text.
const (
	fullWidth    = 380
	narrowWidth  = 270
	narrowHeight = 195
	plotHeight   = 250
	legendRow    = 14
	thumbWidth   = 18
	margin       = 8
)

// nameLength is the most characters in a row of the legend.
const nameLength = 36

func (c Chart) width() vg.Length {
	if c.Narrow {
		return narrowWidth
	}
	return fullWidth
}

type entry struct {
	lines []string
	thumb plot.Thumbnailer
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func (c Chart) build() (p *plot.Plot, legend []entry) {
	p = plot.New()
	p.Title.Text = c.Title
	p.Title.TextStyle.Font = sans(12)
	p.Title.Padding = 8
	p.X.Label.Text, p.Y.Label.Text = c.X, c.Y
	grid := plotter.NewGrid()
	grid.Horizontal.Color = rgb(0xe4e4e4)
	grid.Vertical.Color = rgb(0xe4e4e4)
	p.Add(grid)
	coloured := 0
	for _, s := range c.Series {
		drawn := s.plotter(c.points(s), *cmp.Or(s.Look, &coloured))
		if s.Style == Line || s.Style == Dots {
			coloured++
		}
		if len(c.points(s)) > 0 {
			p.Add(drawn)
		}
		switch {
		case s.Name == "":
		case c.WholeNames:
			legend = append(legend, entry{wrapName(s.Name), drawn})
		default:
			legend = append(legend, entry{[]string{shorten(s.Name, nameLength)}, drawn})
		}
	}
	if c.YRange != nil {
		p.Y.Min, p.Y.Max = coordinate(c.YRange[0], c.LogY), coordinate(c.YRange[1], c.LogY)
	}
	if c.XRange != nil {
		p.X.Min, p.X.Max = coordinate(c.XRange[0], c.LogX), coordinate(c.XRange[1], c.LogX)
	}
	styleAxis(&p.X, c.LogX)
	styleAxis(&p.Y, c.LogY)
	if c.XTicks != nil {
		var ticks plot.ConstantTicks
		for i, t := range c.XTicks {
			if c.Narrow && len(c.XTicks) > 4 && i%2 == 1 {
				t.Label = "" // its neighbours need the room
			}
			ticks = append(ticks, plot.Tick{Value: t.At, Label: t.Label})
		}
		p.X.Tick.Marker = ticks
	}
	if c.Rows != nil {
		var ticks plot.ConstantTicks
		for i, name := range c.Rows {
			ticks = append(ticks, plot.Tick{Value: -float64(i), Label: shorten(name, 32)})
		}
		p.Y.Tick.Marker = ticks
		p.Y.Min = 0.5 - float64(len(c.Rows))
		p.Y.Max = 0.5
	}
	return p, legend
}

// textWidth leaves room for a wider font, which a browser takes where it has none of ours.
func textWidth(style draw.TextStyle, text string) vg.Length { return 1.16 * style.Width(text) }

func shorten(name string, most int) string {
	if runes := []rune(name); len(runes) > most {
		return string(runes[:most/2-1]) + "..." + string(runes[len(runes)-most/2+2:])
	}
	return name
}

// wrapName breaks a name after its colons and spaces, and shortens only a part that has none.
func wrapName(name string) (lines []string) {
	for _, part := range regexp.MustCompile(`[^: ]*[: ]?`).FindAllString(name, -1) {
		if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+part) <= nameLength {
			lines[last] += part
		} else {
			lines = append(lines, shorten(part, nameLength))
		}
	}
	return lines
}

func (c Chart) points(s Series) (points plotter.XYs) {
	for i, x := range s.X {
		y := s.Y[i]
		if c.Rows != nil {
			y = -y
		}
		if math.Abs(x)+math.Abs(y) < math.MaxFloat64 && (x > 0 || !c.LogX) && (y > 0 || !c.LogY) {
			points = append(points, plotter.XY{X: coordinate(x, c.LogX), Y: coordinate(y, c.LogY)})
		}
	}
	return points
}

func (s Series) plotter(points plotter.XYs, index int) interface {
	plot.Plotter
	plot.Thumbnailer
} {
	colour := palette[index%len(palette)]
	switch s.Style {
	case Dots:
		glyph := draw.GlyphStyle{Color: colour, Radius: 4.6, Shape: shapes[index%len(shapes)]}
		return &plotter.Scatter{XYs: points, GlyphStyle: glyph}
	case Plain:
		return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: ink, Width: 1.1}}
	case Bold:
		return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: palette[5], Width: 1.6}}
	case Band:
		return &plotter.Polygon{XYs: []plotter.XYs{points}, Color: rgb(0x9cc7e0)}
	case PaleBand:
		return &plotter.Polygon{XYs: []plotter.XYs{points}, Color: rgb(0xdcebf5)}
	case Fill:
		return &plotter.Polygon{XYs: []plotter.XYs{points}, Color: colour}
	case DarkFill:
		return &plotter.Polygon{XYs: []plotter.XYs{points}, Color: mix(colour, 0, 0.4)}
	case PaleFill:
		return &plotter.Polygon{XYs: []plotter.XYs{points}, Color: mix(colour, 255, 0.55)}
	case Area:
		outline := draw.LineStyle{Color: palette[0], Width: 0.7}
		return &plotter.Line{XYs: points, FillColor: rgb(0x9cc7e0), LineStyle: outline}
	}
	line := draw.LineStyle{Color: colour, Width: 1.5, Dashes: dashes[index%len(dashes)]}
	return &plotter.Line{XYs: points, LineStyle: line}
}

// legendColumns is two, unless a name needs more than half the width.
func (c Chart) legendColumns(p *plot.Plot, legend []entry) int {
	for _, e := range legend {
		if len(e.lines) > 1 || textWidth(p.X.Tick.Label, e.lines[0]) > (c.width()-margin)/2-thumbWidth-4 {
			return 1
		}
	}
	return 2
}

// layout gives the picture's height, and the part of it that the plot takes.
func (c Chart) layout(p *plot.Plot, legend []entry) (height vg.Length, area vg.Rectangle) {
	body := vg.Length(plotHeight)
	if c.Narrow {
		body = narrowHeight
	}
	entries, columns := 0, c.legendColumns(p, legend)
	for _, e := range legend {
		entries += len(e.lines)
	}
	below := vg.Length(legendRow * ((entries + columns - 1) / columns))
	if c.Rows != nil {
		body = vg.Length(max(170, 75+21*len(c.Rows)))
	}
	if entries > 0 {
		below += margin
	}
	area.Min = vg.Point{X: 2, Y: below + 2}
	area.Max = vg.Point{X: c.width() - margin, Y: body + below - 4}
	return body + below, area
}

// Write draws the chart as "png", "pdf" or "svg".
func (c Chart) Write(w io.Writer, format string) error {
	p, legend := c.build()
	height, area := c.layout(p, legend)
	width, columns := c.width(), c.legendColumns(p, legend)
	var canvas vg.CanvasWriterTo
	switch format {
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(300))}
	case "pdf":
		canvas = vgpdf.New(width, height)
	default:
		canvas = vgsvg.New(width, height)
	}
	p.Draw(draw.Canvas{Canvas: canvas, Rectangle: area})
	i := 0 // the next place in the legend
	for _, e := range legend {
		at := vg.Point{
			X: margin + vg.Length(i%columns)*(width-margin)/2,
			Y: area.Min.Y - margin - vg.Length(i/columns+1)*legendRow + 2,
		}
		box := draw.Canvas{Canvas: canvas, Rectangle: vg.Rectangle{
			Min: at.Add(vg.Point{Y: 2}), Max: at.Add(vg.Point{X: thumbWidth, Y: legendRow - 2}),
		}}
		e.thumb.Thumbnail(&box)
		style := p.X.Tick.Label
		style.XAlign = draw.XLeft
		style.YAlign = draw.YCenter
		for k, line := range e.lines {
			box.FillText(style, at.Add(vg.Point{X: thumbWidth + 4, Y: legendRow/2 - vg.Length(k)*legendRow}), line)
		}
		i += len(e.lines)
	}
	var picture bytes.Buffer
	if _, err := canvas.WriteTo(&picture); err != nil {
		return fmt.Errorf("cannot draw %q: %w", c.Title, err)
	}
	content := picture.Bytes()
	if format == "svg" { // these fonts have the same widths
		const family = "font-family:Liberation Sans"
		content = bytes.ReplaceAll(content, []byte(family), []byte(family+",Arial,Helvetica,sans-serif"))
	}
	_, err := w.Write(content)
	return err
}

// Locator maps data to shares of the picture's width and height, from its top left.
func (c Chart) Locator() func(x, y float64) (left, top float64) {
	p, legend := c.build()
	height, area := c.layout(p, legend)
	width := c.width()
	data := p.DataCanvas(draw.Canvas{Canvas: vgsvg.New(width, height), Rectangle: area})
	toX, toY := p.Transforms(&data)
	return func(x, y float64) (float64, float64) {
		return float64(toX(coordinate(x, c.LogX)) / width), float64(1 - toY(coordinate(y, c.LogY))/height)
	}
}
