package events

import "math"

// EdgeTHz returns the lower edge of a slice, to the megahertz.
func (g Grid) EdgeTHz(slice int) float64 {
	return math.Round(g.StartTHz*1e6+float64(slice)*g.SliceGHz*1e3) / 1e6
}

// ITU names a slot after ITU-T G.694.1: its centre is 193.1 THz + n × 6.25 GHz, and its width
// m × 12.5 GHz. Not every slot of every grid has such a name.
func (g Grid) ITU(first, width int) (n, m int, ok bool) {
	centreGHz := (g.StartTHz-193.1)*1e3 + (float64(first)+float64(width)/2)*g.SliceGHz
	steps, widths := centreGHz/6.25, float64(width)*g.SliceGHz/12.5
	const tolerance = 1e-6
	ok = math.Abs(steps-math.Round(steps)) < tolerance && math.Abs(widths-math.Round(widths)) < tolerance
	return int(math.Round(steps)), int(math.Round(widths)), ok
}
