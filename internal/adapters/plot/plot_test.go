package plot

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/plot/plotter"
)

// texts returns the words of an SVG, which must be well formed.
func texts(t *testing.T, f *Figure) []string {
	t.Helper()
	data, err := f.Render("f.svg")
	if err != nil {
		t.Fatal(err)
	}
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(data, &svg); err != nil {
		t.Fatal(err)
	}
	return svg.Texts
}

func TestAxesAreLabelledAndNamesStayText(t *testing.T) {
	const name = `<b>k & "fit" $x$`
	for want, points := range map[string][]Point{
		"0.02": {{100, 0, 0}, {200, 0.05, 0.2}, {300, 7, 1}},
		"5":    {{200, 1, 0}},
		"1":    {{100, 0, 0}, {200, 0, 0}}, // nothing for a log axis to show
	} {
		got := texts(t, &Figure{LogY: true, Curves: []Curve{{Name: name, Points: points}, {Name: "empty"}}})
		if !slices.Contains(got, want) || !slices.Contains(got, "200") || !slices.Contains(got, name) {
			t.Errorf("%v: the plot says %q, want %q, 200 and the curve's name", points, got, want)
		}
	}
}

func TestBarsEndAtTheLogAxis(t *testing.T) {
	c := Curve{Points: []Point{{3, 8, 2}, {1, 0, 0}, {2, 3, 5}}}
	want := errorPoints{plotter.XYs{{X: 2, Y: 3}, {X: 3, Y: 8}}, plotter.YErrors{{Low: 2, High: 5}, {Low: 2, High: 2}}}
	if got := c.values(1, true); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFormatGoesByTheName(t *testing.T) {
	f := &Figure{Curves: []Curve{{Points: []Point{{1, 1, 0}}}}}
	data, err := f.Render("f.PNG")
	if _, bad := png.Decode(bytes.NewReader(data)); err != nil || bad != nil {
		t.Errorf("no PNG: %v, %v", err, bad)
	}
	if _, err := f.Render("f.gif"); err == nil {
		t.Error("a GIF was accepted")
	}
	f.Curves[0].Points[0].Y = math.NaN()
	if _, err := f.Render("f.svg"); err == nil {
		t.Error("NaN was accepted")
	}
}
