// Package plot draws curves with error bars as SVG or PNG.
package plot

import (
	"bytes"
	"cmp"
	"fmt"
	"image/color"
	"math"
	"path/filepath"
	"slices"
	"strings"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"flextwin/events"
)

// Figure is some curves on one pair of axes.
type Figure struct {
	Title, XLabel, YLabel string
	// LogY leaves out the points at zero, unless there are no others.
	LogY   bool
	Curves []Curve
}

// Curve is one entry of the legend.
type Curve struct {
	Name   string
	Points []Point
	// Reference draws the curve dashed, for a model or a published result, in the colour of the
	// curve before it.
	Reference bool
}

// Point is a value with half the length of its error bar.
type Point struct{ X, Y, Error float64 }

// CheckName reports a file name whose ending is no format that Render writes.
func CheckName(file string) error {
	if ext := strings.ToLower(filepath.Ext(file)); ext != ".svg" && ext != ".png" {
		return events.Invalidf("cannot plot to %q: the name must end in .svg or .png", file)
	}
	return nil
}

// Render returns the contents for a file, in the format that its name ends in.
func (f *Figure) Render(file string) ([]byte, error) {
	if err := CheckName(file); err != nil {
		return nil, err
	}
	p, legend, err := f.compose()
	if err != nil {
		return nil, fmt.Errorf("cannot plot %s: %w", file, err)
	}
	// The legend has a column of its own, so that it never covers a curve.
	const plotWidth, margin = 16 * vg.Centimeter, vg.Centimeter / 3
	size := legend.Rectangle(draw.Canvas{}).Size()
	size.X *= 1.25 // a browser that lacks our font takes another, which may be wider
	width, height := plotWidth+size.X+3*margin, max(11*vg.Centimeter, size.Y+5*margin)
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if strings.EqualFold(filepath.Ext(file), ".png") {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(160))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	p.Draw(draw.Crop(page, 3*margin, plotWidth-width, margin, -margin))
	// The library would make room for this label as if the axis were linear, and squash the plot.
	upright := p.X.Label.TextStyle
	upright.Rotation, upright.YAlign = math.Pi/2, draw.YCenter
	page.FillText(upright, vg.Point{X: 1.5 * margin, Y: height / 2}, f.YLabel)
	legend.Draw(draw.Crop(page, plotWidth+2*margin, 0, 0, -3*margin))
	var out bytes.Buffer
	_, err = canvas.WriteTo(&out)
	return out.Bytes(), err
}

// The colours are Okabe and Ito's, which stay apart for readers who are colour-blind. There is
// one shape more than there are colours, so that the pairs go on differing.
var (
	colours = []color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {0, 0, 0, 255}}
	shapes  = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.PlusGlyph{}}
)

func (f *Figure) compose() (*gonum.Plot, *gonum.Legend, error) {
	p, legend := gonum.New(), gonum.NewLegend()
	p.Title.Text, p.X.Label.Text = f.Title, f.XLabel
	p.Title.Padding, legend.Top, legend.Left, legend.Padding = 8, true, true, 4
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{225}, color.Gray{225}
	p.Add(grid)

	bottom, top, logarithmic := f.logRange()
	style := -1
	for _, c := range f.Curves {
		if !c.Reference || style < 0 {
			style++
		}
		values := c.values(bottom, logarithmic)
		line, marks, err := plotter.NewLinePoints(values)
		if err != nil {
			return nil, nil, err
		}
		bars, err := plotter.NewYErrorBars(values)
		if err != nil {
			return nil, nil, err
		}
		colour := colours[style%len(colours)]
		line.Color, line.Width, bars.Color, bars.Width, bars.CapWidth = colour, 1.2, colour, 0.8, 7
		marks.GlyphStyle = draw.GlyphStyle{Color: colour, Radius: 2.2, Shape: shapes[style%len(shapes)]}
		if c.Reference {
			line.Dashes, marks.Shape, marks.Radius = []vg.Length{4, 3}, draw.CrossGlyph{}, 3.5
		}
		legend.Add(c.Name, line, marks)
		if len(values.XYs) > 0 {
			p.Add(line, bars, marks)
		}
	}
	p.Y.Min, p.Y.Tick.Marker = 0, gonum.TickerFunc(roundTicks)
	if logarithmic {
		p.Y.Scale, p.Y.Tick.Marker, p.Y.Min, p.Y.Max = gonum.LogScale{}, gonum.TickerFunc(logTicks), bottom, top
	} else if p.Y.Max <= 0 {
		p.Y.Max = 1
	}
	p.X.Tick.Marker = gonum.TickerFunc(roundTicks)
	// A load at which nothing is drawn stays on the axis.
	for _, c := range f.Curves {
		for _, point := range c.Points {
			p.X.Min, p.X.Max = min(p.X.Min, point.X), max(p.X.Max, point.X)
		}
	}
	pad := cmp.Or(p.X.Max-p.X.Min, p.X.Max) / 30
	p.X.Min, p.X.Max = p.X.Min-pad, p.X.Max+pad
	return p, &legend, nil
}

// logRange returns the round values between which a log axis runs, if there can be one.
func (f *Figure) logRange() (bottom, top float64, ok bool) {
	bottom = math.Inf(1)
	for _, c := range f.Curves {
		for _, p := range c.Points {
			if p.Y > 0 {
				bottom, top = min(bottom, max(p.Y-p.Error, p.Y/2)), max(top, p.Y+p.Error)
			}
		}
	}
	bottom = roundDown(bottom)
	// The reciprocals of 1, 2 and 5 are 1, 0.5 and 0.2.
	return bottom, max(10*bottom, 1/roundDown(1/top)), f.LogY && top > 0
}

// roundDown returns 1, 2 or 5 times a power of ten.
func roundDown(x float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(x)))
	for _, n := range []float64{5, 2} {
		if n*decade <= x {
			return n * decade
		}
	}
	return decade
}

type errorPoints struct {
	plotter.XYs
	plotter.YErrors
}

// values returns the points from left to right. A bar that reaches zero ends at the axis.
func (c *Curve) values(bottom float64, logarithmic bool) (v errorPoints) {
	if !logarithmic {
		bottom = 0
	}
	for _, p := range slices.SortedStableFunc(slices.Values(c.Points), func(a, b Point) int { return cmp.Compare(a.X, b.X) }) {
		if p.Y > 0 || !logarithmic {
			v.XYs = append(v.XYs, plotter.XY{X: p.X, Y: p.Y})
			v.YErrors = append(v.YErrors, struct{ Low, High float64 }{min(p.Error, p.Y-bottom), p.Error})
		}
	}
	return v
}

// logTicks labels each decade, and also its 2 and 5 where decades are few.
func logTicks(low, high float64) (ticks []gonum.Tick) {
	const slack = 1 + 1e-9
	for decade := math.Floor(math.Log10(low)); decade <= math.Ceil(math.Log10(high)); decade++ {
		for n := 1.0; n < 10; n++ {
			tick := gonum.Tick{Value: n * math.Pow(10, decade)}
			if n == 1 || high < 600*low && (n == 2 || n == 5) {
				tick.Label = fmt.Sprintf("%.*f", max(0, -int(decade)), tick.Value)
			}
			if tick.Value*slack >= low && tick.Value <= high*slack {
				tick.Value = min(max(tick.Value, low), high)
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

// roundTicks labels multiples of 1, 2 or 5. The library's own may label just two odd values.
func roundTicks(low, high float64) (ticks []gonum.Tick) {
	const most = 9
	step := math.Pow(10, math.Floor(math.Log10((high-low)/most)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > most {
			step *= factor
		}
	}
	for n := int(math.Ceil(low / step)); float64(n)*step <= high; n++ {
		ticks = append(ticks, gonum.Tick{Value: float64(n) * step, Label: fmt.Sprintf("%.10g", float64(n)*step)})
	}
	return ticks
}
