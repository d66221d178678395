package networkfile

import (
	"fmt"
	"math"
	"slices"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/text"
)

const (
	earthRadiusKM = 6371.0088
	// shortestKM is the least that a link may measure, and sameSiteKM what one gets that has less.
	shortestKM = 0.001
	sameSiteKM = 1
)

// checkLengths refuses negative lengths. Lengths that are all zero were never filled in.
func (d *draft) checkLengths() error {
	if at := slices.IndexFunc(d.links, func(l draftLink) bool { return l.KM < 0 }); at >= 0 {
		return text.Faultf(d.links[at].line, "km is %v; a length must be above zero", d.links[at].KM)
	}
	if !slices.ContainsFunc(d.links, func(l draftLink) bool { return l.KM > 0 }) {
		for i := range d.links {
			d.links[i].hasKM = false
		}
	}
	return nil
}

// checkCoordinates keeps only those that are places on the globe.
func (d *draft) checkCoordinates() {
	var placed []events.Node
	var unplaced []string
	for i := range d.nodes {
		if n := &d.nodes[i]; n.Lat != nil && n.Lon != nil {
			placed = append(placed, n.Node)
		} else {
			n.Lat, n.Lon, unplaced = nil, nil, append(unplaced, n.Name)
		}
	}
	if len(placed) == 0 {
		return
	}
	if why := d.whyNotGeographic(placed); why != "" {
		d.warnings.Addf("the coordinates are no latitudes and longitudes, as %s; took them for places in a drawing, such as pixels, and left them out", why)
		for i := range d.nodes {
			d.nodes[i].Lat, d.nodes[i].Lon = nil, nil
		}
		return
	}
	d.warn("no coordinates for", "node", unplaced, "kept without a place on the map")
	if d.unsureCoordinates && mirrorsUnitedStates(placed) {
		d.warnings.Addf("took the longitudes as east; if this network is in the United States, they lack their minus sign, which mirrors maps and changes no length")
	}
}

func (d *draft) whyNotGeographic(placed []events.Node) string {
	distinct := false
	for _, n := range placed {
		if math.Abs(*n.Lat) > 90 || math.Abs(*n.Lon) > 180 {
			return fmt.Sprintf("%s lies at (%.6g, %.6g)", n.Name, *n.Lon, *n.Lat)
		}
		distinct = distinct || *n.Lat != *placed[0].Lat || *n.Lon != *placed[0].Lon
	}
	if d.drawn {
		return "the file says"
	}
	if !d.unsureCoordinates {
		return ""
	}
	if !distinct {
		return "they are all the same"
	}
	var ratios []float64
	places := d.places()
	for _, l := range d.links {
		if km, known := places.between(l); known && l.hasKM && km > 0 {
			ratios = append(ratios, l.KM/km)
		}
	}
	// Fibre is longer than the great circle, but not many times. The slack below 1 is for tables
	// of rounded lengths.
	slices.Sort(ratios)
	if middle := len(ratios) / 2; len(ratios) > 0 && (ratios[middle] < 0.5 || ratios[middle] > 5) {
		return "they do not fit the links' lengths"
	}
	return ""
}

// mirrorsUnitedStates holds for nodes that would reach from coast to coast with their longitudes
// negated. China lies there too, so this is only grounds for a warning.
func mirrorsUnitedStates(placed []events.Node) bool {
	least, most := math.Inf(1), math.Inf(-1)
	for _, n := range placed {
		if *n.Lat < 24 || *n.Lat > 50 {
			return false
		}
		least, most = min(least, *n.Lon), max(most, *n.Lon)
	}
	return least > 66 && least < 78 && most > 117 && most < 125
}

func (d *draft) fillLengths(o Options) {
	var measured, unknown, zero []string
	places := d.places()
	for i := range d.links {
		l := &d.links[i]
		switch km, known := places.between(*l); {
		case l.hasKM:
		case !known:
			l.KM, unknown = o.DefaultKM, append(unknown, l.String())
		default:
			if l.KM = roundKM(km * o.RouteFactor); l.KM > 0 {
				measured = append(measured, l.String())
			}
		}
		if l.KM < shortestKM {
			l.KM, zero = sameSiteKM, append(zero, l.String())
		}
	}
	d.warn("no length for", "link", measured, fmt.Sprintf("took the great circle times %v (--route-factor)", o.RouteFactor))
	d.warn("neither a length nor coordinates at both ends for", "link", unknown, fmt.Sprintf("took %v km (--default-km)", o.DefaultKM))
	d.warn("a length of zero on", "link", zero, fmt.Sprintf("took %v km, as within one site", sameSiteKM))
}

// places holds the nodes that have coordinates, by name.
type places map[string]events.Node

func (d *draft) places() places {
	p := places{}
	for _, n := range d.nodes {
		if n.Lat != nil {
			p[n.Name] = n.Node
		}
	}
	return p
}

func (p places) between(l draftLink) (km float64, known bool) {
	a, b := p[l.A], p[l.B]
	if a.Lat == nil || b.Lat == nil {
		return 0, false
	}
	return greatCircleKM(a, b), true
}

// greatCircleKM is the haversine formula.
func greatCircleKM(a, b events.Node) float64 {
	const radians = math.Pi / 180
	haversine := func(degrees float64) float64 { return math.Pow(math.Sin(degrees*radians/2), 2) }
	h := haversine(*b.Lat-*a.Lat) + math.Cos(*a.Lat*radians)*math.Cos(*b.Lat*radians)*haversine(*b.Lon-*a.Lon)
	return 2 * earthRadiusKM * math.Asin(math.Sqrt(min(1, h)))
}

// roundKM rounds to 100 m, which is finer than any estimate and the same on every processor.
func roundKM(km float64) float64 { return math.Round(km*10) / 10 }
