package gnpy

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/workbook"
)

// What GNPy takes for an empty cell of the Links sheet.
const (
	defaultSpanKM  = 80.0
	defaultFibre   = "SSMF"
	defaultDBPerKM = 0.2
)

var (
	fibreColumns = [][2]string{
		{"distancekm", "length"}, {"lineicatt", "loss_coef"}, {"conin", "con_in"}, {"conout", "con_out"}, {"pmd", "pmd_coef"},
	}
	amplifierColumns = [][2]string{
		{"ampgain", "gain_target"}, {"deltap", "delta_p"}, {"tilt", "tilt_target"}, {"attin", "in_voa"}, {"attout", "out_voa"},
	}
)

// IsWorkbook reports whether sheets are a GNPy network, or service requests.
func IsWorkbook(sheets []workbook.Sheet) bool {
	return openSheet(sheets, "Nodes", "city").Rows != nil && openSheet(sheets, "Links", "nodea").Rows != nil ||
		openSheet(sheets, "Service", "routeid").Rows != nil
}

// ReadWorkbook reads sheets for which IsWorkbook holds. Elements get uids after GNPy's pattern.
func ReadWorkbook(sheets []workbook.Sheet) (*Network, error) {
	p := &plant{Network: &Network{}, byCity: map[string]*place{}, amplifiers: map[[2]string][2]Element{}}
	for _, part := range []struct {
		name, header string
		read         func(row)
	}{
		{"Nodes", "city", p.readPlace}, {"Links", "nodea", p.readSpan}, {"Eqpt", "nodea", p.readAmplifiers},
		{"Roadms", "nodea", p.readDegree}, {"Service", "source", p.readRequest},
	} {
		s := openSheet(sheets, part.name, part.header)
		for r := range s.rows(part.header, &p.Warnings) {
			part.read(r)
		}
		if s.err != nil {
			return nil, s.err
		}
	}
	if err := p.findSites(); err != nil {
		return nil, err
	}
	p.followChains()
	p.Warnings.Warn("neither ROADM, ILA nor FUSED is the type of", "site", p.mistyped, "took it as ILA, as GNPy does")
	p.Warnings.Warn("no distance for", "span", p.unmeasured, fmt.Sprintf("took %v km, as GNPy does", defaultSpanKM))
	return p.Network, nil
}

// plant is a network as its workbook has it: places of any type, and the spans between them.
type plant struct {
	*Network
	places []*place
	byCity map[string]*place
	// amplifiers holds those at a place that face a neighbour: the one out, and the one in.
	amplifiers           map[[2]string][2]Element
	unmeasured, mistyped []string
}

type place struct {
	Site
	row row
	// kind is ROADM, FUSED, or anything else for an amplifier hut.
	kind   string
	spans  []*span
	passed bool
}

// span is one direction of a row of the Links sheet.
type span struct {
	fibre Element
	to    *place
	back  *span
}

func (p *plant) readPlace(r row) {
	city := r.text("city", east)
	if p.byCity[city] != nil {
		r.failf("%.80q is already in row %d; remove or rename one", city, p.byCity[city].row.line)
	}
	roadm := Element{UID: "roadm " + city, Type: Roadm, Params: map[string]any{}, Line: r.line}
	restrictions := map[string]any{}
	for header, key := range map[string]string{"boosterrestriction": "booster_variety_list", "preamprestriction": "preamp_variety_list"} {
		var varieties []any
		for _, name := range r.list(header) {
			varieties = append(varieties, name)
			restrictions[key], roadm.Params["restrictions"] = varieties, restrictions
		}
	}
	site := Site{city, r.number("latitude", east), r.number("longitude", east), roadm, []string{"trx " + city}}
	p.byCity[city] = &place{Site: site, row: r, kind: strings.ToUpper(text.Fold(r.text("type", east)))}
	if kind := p.byCity[city].kind; kind != "" && kind != "ROADM" && kind != "ILA" && kind != "FUSED" {
		p.mistyped = append(p.mistyped, fmt.Sprintf("%.40q in row %d", r.text("type", east), r.line))
	}
	p.places = append(p.places, p.byCity[city])
}

func (p *plant) ends(r row) (a, z *place, known bool) {
	for _, header := range []string{"nodea", "nodez"} {
		if city := r.text(header, east); p.byCity[city] == nil {
			r.failf("%.80q is not on the Nodes sheet; add it there, or correct the name", city)
		}
	}
	return p.byCity[r.text("nodea", east)], p.byCity[r.text("nodez", east)], r.err == nil
}

func (p *plant) readSpan(r row) {
	a, z, known := p.ends(r)
	if !known {
		return
	}
	if r.text("distancekm", east) == "" {
		p.unmeasured = append(p.unmeasured, a.Name+" – "+z.Name)
	}
	there := &span{fibre: fibre(r, east, a, z), to: z}
	there.back = &span{fibre: fibre(r, west, z, a), to: a, back: there}
	a.spans = append(a.spans, there)
	z.spans = append(z.spans, there.back)
}

// fibre reads one half of a row. What the west half leaves empty is as in the east.
func fibre(r row, half int, from, to *place) Element {
	params := map[string]any{"length": defaultSpanKM, "length_units": "km", "loss_coef": defaultDBPerKM}
	r.fill(params, east, fibreColumns)
	r.fill(params, half, fibreColumns)
	km, _ := params["length"].(float64)
	if km < 0 {
		r.failf("the distance is %v; it cannot be below zero", km)
	}
	if ps, given := params["pmd_coef"].(float64); given && km > 0 { // the sheet has the whole span's, and JSON s/√m
		params["pmd_coef"] = ps * 1e-12 / math.Sqrt(km*1000)
	}
	return Element{
		UID:  fmt.Sprintf("fiber (%s → %s)-%s", from.Name, to.Name, cmp.Or(r.text("cableid", half), r.text("cableid", east))),
		Type: Fiber, Variety: cmp.Or(r.text("fibertype", half), r.text("fibertype", east), defaultFibre), KM: km, Params: params, Line: r.line,
	}
}

func (p *plant) readAmplifiers(r row) {
	a, z, known := p.ends(r)
	if !known {
		return
	}
	var pair [2]Element
	for half, side := range []string{"east", "west"} {
		e := Element{
			UID:  fmt.Sprintf("%s edfa in %s to %s", side, a.Name, z.Name),
			Type: Edfa, Variety: r.text("amptype", half), Params: map[string]any{}, Line: r.line,
		}
		if strings.EqualFold(e.Variety, Fused) {
			e.Type, e.Variety, e.Params["loss"] = Fused, "", 0.0
		} else {
			r.fill(e.Params, half, amplifierColumns)
		}
		pair[half] = e
	}
	p.amplifiers[[2]string{a.Name, z.Name}] = pair
}

func (p *plant) readDegree(r row) {
	a, z, known := p.ends(r)
	if !known {
		return
	}
	a.Roadm.Variety = cmp.Or(r.text("typevariety", east), a.Roadm.Variety)
	if dBm := r.number("perdegreetargetpowerdbm", east); dBm != nil {
		const key = "per_degree_pch_out_db"
		targets, _ := a.Roadm.Params[key].(map[string]any)
		if targets == nil {
			targets = map[string]any{}
		}
		targets[fmt.Sprintf("east edfa in %s to %s", a.Name, z.Name)], a.Roadm.Params[key] = *dBm, targets
	}
}

func (p *plant) readRequest(r row) {
	request := Request{
		ID: r.text("routeid", east), Source: r.text("source", east), Destination: r.text("destination", east),
		Via: r.list("routingpath"), Disjoint: r.text("routingdisjointfrom", east) != "", Line: r.line,
	}
	if gbps := r.number("pathbandwidth", east); gbps != nil {
		request.Gbps = *gbps
	}
	p.Requests = append(p.Requests, request)
}

// findSites follows GNPy: a place that does not lie between exactly two spans needs a ROADM.
func (p *plant) findSites() error {
	var promoted []string
	for _, at := range p.places {
		switch {
		case at.kind == "ROADM" || len(at.spans) == 2:
		case at.kind == "FUSED":
			at.row.failf("%.80q is FUSED, which joins two spans, but it has %d; make it a ROADM", at.Name, len(at.spans))
			return at.row.err
		default:
			at.kind, promoted = "ROADM", append(promoted, at.Name)
		}
		if at.kind == "ROADM" {
			p.Sites = append(p.Sites, at.Site)
		}
	}
	p.Warnings.Warn("other than two spans meet at", "amplifier site", promoted, "took each for a ROADM, as GNPy does")
	return nil
}

func (p *plant) followChains() {
	for _, from := range p.places {
		if from.kind == "ROADM" {
			for _, first := range from.spans {
				p.Chains = append(p.Chains, p.follow(from, first))
			}
		}
	}
	var loose []string
	for _, at := range p.places {
		if at.kind != "ROADM" && !at.passed {
			loose = append(loose, at.Name)
		}
	}
	p.Warnings.Warn("no ROADM on the ring through", "site", loose, "left out; write ROADM in the Type column")
}

func (p *plant) follow(from *place, s *span) Chain {
	chain := Chain{From: from.Name, Line: s.fibre.Line}
	addAmplifier := func(at, facing *place, half int) bool {
		pair, listed := p.amplifiers[[2]string{at.Name, facing.Name}]
		if listed {
			chain.Elements = append(chain.Elements, pair[half])
		}
		return listed
	}
	addAmplifier(from, s.to, east)
	for {
		at, before := s.to, s.back.to
		chain.Elements = append(chain.Elements, s.fibre)
		if at.kind == "ROADM" {
			addAmplifier(at, before, west)
			chain.To = at.Name
			return chain
		}
		onward, side := at.spans[0], "east"
		at.passed = true
		if onward == s.back {
			onward, side = at.spans[1], "west"
		}
		if at.kind == "FUSED" {
			chain.Elements = append(chain.Elements, Element{UID: side + " fused spans in " + at.Name, Type: Fused, Params: map[string]any{}, Line: at.row.line})
		} else if !addAmplifier(at, onward.to, east) && !addAmplifier(at, before, west) {
			chain.Elements = append(chain.Elements, Element{UID: side + " edfa in " + at.Name, Type: Edfa, Params: map[string]any{}, Line: at.row.line})
		}
		s = onward
	}
}
