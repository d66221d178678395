// Package broker finds paths across domains that keep their interiors secret, after Castro et al.
// 2016. It knows the domains only by the Domain interface, and imports nothing that could tell it more.
//
// The paper collects all abstract links for each request. Here those between borders are kept, and a
// domain sends only what has changed. The paper also tests one proposal; here a proposal that fails its
// test is struck out, and the next best is made.
package broker

import (
	"fmt"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/words"
)

// maxTests bounds those of one request. After them only converters, and the slots that have passed, are left.
const maxTests = 16

// Broker keeps what the domains have advertised. No answer depends on what it was asked before.
type Broker struct {
	members []*member
	byName  map[string]*member
	// graph is nil from a change of the borders or the links until it is next needed.
	graph *graph
}

// member is a domain with its latest advert.
type member struct {
	Domain
	Advert
	name  string
	index int
}

// New returns a broker for some domains, which it has yet to hear from.
func New(names []string, reach func(name string) Domain) *Broker {
	b := &Broker{byName: map[string]*member{}}
	for i, name := range names {
		b.byName[name] = &member{Domain: reach(name), name: name, index: i}
		b.members = append(b.members, b.byName[name])
	}
	return b
}

// hear brings a domain's advert up to date.
func (b *Broker) hear(m *member) error {
	news, err := m.Advertise(m.Revision)
	if err != nil {
		return err
	}
	if news.Whole {
		m.Advert, b.graph = *news, nil
		return nil
	}
	for _, l := range news.Links {
		if l.Place < 0 || l.Place >= len(m.Links) || m.Links[l.Place].Name != l.Name {
			m.Revision = 0
			return fmt.Errorf("%s has news of a link that it never advertised", m.name)
		}
		m.Links[l.Place].Free, m.Links[l.Place].FreeBack = l.Free, l.FreeBack
	}
	m.Revision, m.Converters = news.Revision, news.Converters
	return nil
}

// negotiation is one request on its way through the paper's Fig. 3(b).
type negotiation struct {
	*Broker
	*Order
	result Result
	routes *routes
	// excluded has, by member, why a domain is left out; changed, whether it has had its second chance.
	excluded []string
	changed  []bool
	// testResults is what the tests have shown.
	testResults map[tested]*testResult
	testsLeft   int
}

type tested struct {
	link  *Link
	width int
}

// testResult has the first slices of the slots that a domain can free, and of those that it cannot.
type testResult struct{ can, cannot spectrum.Set }

// Negotiate finds a path for a request between two of the broker's domains, and has every domain on
// it prepare its segment.
func (b *Broker) Negotiate(o *Order) *Result {
	n := &negotiation{Broker: b, Order: o, excluded: make([]string, len(b.members)), changed: make([]bool, len(b.members))}
	n.testsLeft = maxTests
	n.collect(b.members...)
	// Each round that fails uses up a test, a domain's second chance, or a domain.
	for capable := false; ; {
		p, lack := n.cheapest(capable)
		if lack == events.ReasonSpectrum && !capable {
			n.note("found no transparent path with a slot free on %s.", words.Count(len(n.routes.found), "candidate route"))
			capable = true
			p, lack = n.cheapest(capable)
		}
		if p == nil {
			return n.refuse(lack)
		}
		n.propose(p)
		if n.test(p) && n.prepare(p) {
			return &n.result
		}
	}
}

// collect is Table I's lines 2 to 6, for which some domains' adverts are renewed.
func (n *negotiation) collect(from ...*member) {
	for _, m := range from {
		if err := n.hear(m); err != nil {
			n.exclude(m, err)
		}
	}
	if n.graph == nil {
		n.graph = newGraph(n.members)
	}
	var ends [2]access
	for i, end := range [...]End{n.From, n.To} {
		ends[i] = access{End: end, member: n.byName[end.Domain]}
		if m := ends[i].member; n.excluded[m.index] == "" {
			var err error
			if ends[i].links, err = m.Connect(end.Node); err != nil {
				n.exclude(m, err)
			}
		}
	}
	n.routes, n.testResults = newRoutes(n.graph, ends[0], ends[1], n.excluded), nil
}

// exclude leaves a domain out. Only the reason of its refusal is repeated, as its words may say too much.
func (n *negotiation) exclude(m *member, err error) {
	why := "is silent"
	switch p := events.AsProblem(err); {
	case p.Status != events.StatusRefused:
	case p.Reason == events.ReasonConflict:
		why = "keeps changing"
	default:
		why = "refuses"
	}
	n.excluded[m.index] = why
	n.note("left out domain %s, which %s.", m.name, why)
	if n.routes != nil {
		n.routes = newRoutes(n.graph, n.routes.from, n.routes.to, n.excluded)
	}
}

// test asks the domains about the slots that a plan would have them free, and reports whether the
// plan stands as it is. A domain may pick another of the slots on offer.
func (n *negotiation) test(p *plan) bool {
	for i, step := range p.steps {
		if !step.defrag || n.testResult(step.link, p.Width).can.Has(step.first) {
			continue
		}
		m, v, offer := step.member, n.testResult(step.link, p.Width), n.equals(p, i)
		n.testsLeft--
		if !n.Retests {
			offer = spectrum.SetOf(spectrum.Slot{First: step.first, Width: 1})
		}
		first, err := m.Test(&Test{Way: step.way(), OneWay: n.OneWay, Width: p.Width, Starts: offer})
		switch {
		case err == nil && offer.Has(first):
			v.can = v.can.Or(spectrum.SetOf(spectrum.Slot{First: first, Width: 1}))
			n.note("had domain %s test that, and it can free %s.", m.name, words.SlotText(first, p.Width))
		case err == nil || events.AsProblem(err).Reason == events.ReasonSpectrum:
			v.cannot = v.cannot.Or(offer)
			if !n.Retests {
				n.testsLeft = 0
			}
			n.note("had domain %s test that on %s, and it can free none.", m.name, words.Count(offer.Count(), "slot"))
		default:
			n.exclude(m, err)
		}
		return false
	}
	return true
}

func (n *negotiation) testResult(l *Link, width int) *testResult {
	key := tested{l, width}
	if n.testResults[key] == nil {
		if n.testResults == nil {
			n.testResults = map[tested]*testResult{}
		}
		n.testResults[key] = &testResult{}
	}
	return n.testResults[key]
}

// prepare asks each domain on a plan's path for its key. Those that were given before a refusal are
// simply never used.
func (n *negotiation) prepare(p *plan) bool {
	legs, keys := p.legs(), map[string]string{}
	names := n.domainsOf(p)
	for i, segment := range segments(legs, n.OneWay, p.Width) {
		m := n.byName[names[i]]
		key, err := m.Prepare(segment)
		switch {
		case err == nil:
			keys[m.name] = key
			continue
		case events.AsProblem(err).Reason == events.ReasonConflict && !n.changed[m.index]:
			n.note("heard that domain %s has changed since it advertised, and set nothing up.", m.name)
			n.changed[m.index] = true
			n.collect(m)
		default:
			n.exclude(m, err)
		}
		return false
	}
	n.note("had each domain prepare its segment (%s), and set all up together.", strings.Join(names, ", "))
	n.result.Format, n.result.Legs, n.result.Keys = p.Format, legs, keys
	return true
}

// segments cuts a path at its inter-domain links, each of which goes to both of its domains.
func segments(legs []Leg, oneWay bool, width int) []*Segment {
	all := []*Segment{{OneWay: oneWay, Width: width}}
	for i := range legs {
		if last := all[len(all)-1]; legs[i].ID == "" {
			last.Through = &legs[i]
		} else {
			last.Out, all = &legs[i], append(all, &Segment{OneWay: oneWay, Width: width, In: &legs[i]})
		}
	}
	return all
}

var lacks = map[events.Reason]string{
	events.ReasonNoRoute:  "the broker knows no route between its ends over links that are up",
	events.ReasonReach:    "the broker found every route beyond every mode's reach",
	events.ReasonSpectrum: "the broker found no route with a slot free, and no capability that frees one",
}

// refuse blames the domains that were left out if there might have been a path with them.
func (n *negotiation) refuse(lack events.Reason) *Result {
	n.result.Reason, n.result.Detail = lack, lacks[lack]
	if !slices.ContainsFunc(n.excluded, func(why string) bool { return why != "" }) {
		return &n.result
	}
	n.routes = newRoutes(n.graph, n.routes.from, n.routes.to, make([]string, len(n.members)))
	if p, _ := n.cheapest(true); p != nil || lack == events.ReasonNoRoute {
		var absent []string
		for i, why := range n.excluded {
			if why != "" {
				absent = append(absent, "domain "+n.members[i].name+" "+why)
			}
		}
		n.result.Reason, n.result.Detail = events.ReasonDomain, "the broker has no other way, and "+words.Abridge(absent, ", ")
	}
	return &n.result
}
