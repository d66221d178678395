package kernel

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// ImportInventory adds a service for each channel. After an error the state may hold some of
// them, and must be dropped.
func (r *Runner) ImportInventory(at time.Time, actor string, c *events.ImportInventory) (*events.InventoryResult, error) {
	if err := r.CatchUp(at); err != nil {
		return nil, err
	}
	if len(r.State.Graph.Links) == 0 {
		_, err := r.State.Graph.FindNode("")
		return nil, err
	}
	in := newChannelChecker(r.State.Reader)
	requests := make([]events.Request, len(c.Channels))
	for i := range c.Channels {
		requests[i] = in.check(&c.Channels[i], channelPlace(c, i))
	}
	if err := in.verdict(); err != nil {
		return nil, err
	}
	var unrated, rateless []string
	for i, request := range requests {
		switch channel := &c.Channels[i]; {
		case channel.Gbps > 0 && !r.rate(at, &request, channel):
			unrated = append(unrated, channelPlace(c, i))
		case channel.Gbps == 0 && !channel.Pinned && r.State.Graph.FixedRates:
			rateless = append(rateless, channelPlace(c, i))
		}
		decided, err := r.Do(at, actor, &events.AddService{Request: request})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", channelPlace(c, i), err)
		}
		if p := Refusal(Outcome(decided)); p != nil { // for a link that is down, say
			in.fault(channelPlace(c, i), p)
		}
	}
	result := &events.InventoryResult{Ack: events.OK(r.State.Seq), Channels: len(requests), Warnings: []string{}}
	warn := func(places []string, what string) {
		if len(places) > 0 {
			result.Warnings = append(result.Warnings, fmt.Sprintf(what, words.Count(len(places), "channel"), places[0]))
		}
	}
	warn(in.rounded, "the edges of %s (the first on %s) fall within slices; took every slice that is touched")
	warn(unrated, "no mode of the network gives %s (the first on %s) that width at that rate; kept the width and not the rate; "+noReach)
	warn(rateless, "no rate is given for %s (the first on %s); "+noReach)
	return result, in.verdict()
}

const noReach = "a channel with no mode has no reach either, so restoration may take it any distance unless it is pinned"

func channelPlace(c *events.ImportInventory, i int) string {
	if line := c.Channels[i].Line; line > 0 {
		return fmt.Sprintf("row %d", line)
	}
	return fmt.Sprintf("channels[%d]", i)
}

// rate turns a channel's request for slices into one for its rate, if a mode that reaches gives it that slot.
func (r *Runner) rate(at time.Time, request *events.Request, c *events.Channel) bool {
	s, rated := r.State.Reader, *request
	g := s.Graph
	rated.Gbps, rated.Slices = c.Gbps, 0
	// A channel whose edges fall within slices has more of them than its mode asks for.
	own := request.Slices
	if c.WidthGHz > 0 {
		own = int(math.Ceil(c.WidthGHz/g.Grid.SliceGHz - 1e-9))
	}
	isOwn := func(lp events.Lightpath) bool {
		p, err := s.Locate(&lp)
		// A transponder of one rate is often given a wider slot than it needs.
		return err == nil && lp.Slices == request.Slices && (g.Modes[p.Mode].Gbps > 0 || g.Grid.Width(c.Gbps, g.Modes[p.Mode]) >= own)
	}
	// The request names its width only where the narrowest mode is not the channel's.
	for _, rated.Width = range []int{0, request.Slices} {
		decided, err := r.Decide(at, &events.AddService{Request: rated})
		if err != nil {
			return false
		}
		added, ok := Outcome(decided).Data.(*events.ServiceAdded)
		if ok && !slices.ContainsFunc(added.Lightpaths, func(lp events.Lightpath) bool { return !isOwn(lp) }) && (len(added.Lightpaths) == 1 || g.Opaque) {
			*request = rated
			return true
		}
	}
	return false
}

// channelChecker checks channels against the network, its services and each other. A channel that
// collides keeps its claim, so that those which collide only with it are found too.
type channelChecker struct {
	state     *state.Reader
	unclaimed *spectrum.Map
	claims    map[spectrum.Fibre][]claim
	// ids holds the place of each channel's id.
	ids             map[string]string
	faults, rounded []string
	invalid         bool
}

type claim struct {
	slot spectrum.Slot
	by   string
}

func newChannelChecker(s *state.Reader) *channelChecker {
	in := &channelChecker{state: s, unclaimed: s.Graph.EmptySpectrum(), claims: map[spectrum.Fibre][]claim{}, ids: map[string]string{}}
	for _, svc := range s.Services() {
		for _, lp := range svc.Lightpaths {
			in.claim(lp.Route.Fibres(svc.OneWay), claim{lp.Slot, fmt.Sprintf("service %q", svc.ID)})
		}
	}
	return in
}

// claim keeps only what covers a new slice, which bounds the claims on a fibre by its slices.
func (in *channelChecker) claim(fibres []spectrum.Fibre, c claim) {
	for i, f := range fibres {
		before := in.unclaimed.FreeSlices(f)
		in.unclaimed.Take(fibres[i:i+1], c.slot)
		if in.unclaimed.FreeSlices(f) < before {
			in.claims[f] = append(in.claims[f], c)
		}
	}
}

func (in *channelChecker) fault(place string, err error) {
	in.faults = append(in.faults, place+": "+err.Error())
	in.invalid = in.invalid || events.AsProblem(err).Status != events.StatusRefused
}

func (in *channelChecker) check(c *events.Channel, place string) events.Request {
	g := in.state.Graph
	r, exact, err := c.Request(g.Grid)
	var routes []topology.Route
	if err == nil {
		routes, err = g.RoutesVia(r.Route)
	}
	if err != nil {
		in.fault(place, err)
		return r
	}
	if !exact {
		in.rounded = append(in.rounded, place)
	}
	slot, oneWay := spectrum.Slot{First: *r.FirstSlice, Width: r.Slices}, r.Direction == events.OneWay
	// Of parallel links, the first that has the slot free is taken.
	free := slices.IndexFunc(routes, func(route topology.Route) bool { return in.unclaimed.IsFree(route.Fibres(oneWay), slot) })
	fibres := routes[max(free, 0)].Fibres(oneWay)
	switch {
	case free < 0:
		in.fault(place, events.Refusedf(events.ReasonConflict, "%v (%s) %s",
			events.Range{FromTHz: g.Grid.EdgeTHz(slot.First), ToTHz: g.Grid.EdgeTHz(slot.End())}, words.SlotText(slot.First, slot.Width), in.obstacles(fibres, slot)))
	case in.ids[r.ID] != "" && r.ID != "":
		in.fault(place, events.InUsef("%s has the id %q too", in.ids[r.ID], r.ID))
	case in.state.Service(r.ID) != nil:
		in.fault(place, events.InUsef("the id %q is in use", r.ID))
	}
	in.ids[r.ID] = place
	if !slices.ContainsFunc(fibres, func(f spectrum.Fibre) bool { return slot.End() > g.Slices(topology.LinkOf(f)) }) {
		in.claim(fibres, claim{slot, place})
	}
	return r
}

// obstacles names each thing that is in a slot's way, at the first link where it is.
func (in *channelChecker) obstacles(fibres []spectrum.Fibre, slot spectrum.Slot) string {
	g := in.state.Graph
	var found []string
	named := map[string]bool{}
	for _, f := range fibres {
		l := topology.LinkOf(f)
		add := func(what string) {
			if !named[what] {
				named[what], found = true, append(found, what+" on link "+g.Links[l].ID)
			}
		}
		if slot.End() > g.Slices(l) {
			add(fmt.Sprintf("lies beyond the %d slices", g.Slices(l)))
		}
		if r, covered := g.OffLimitsAt(l, slot); covered {
			add(fmt.Sprintf("touches %v, which is off limits", r))
		}
		for _, c := range in.claims[f] {
			if c.slot.Overlaps(slot) {
				add("collides with " + c.by)
			}
		}
	}
	return strings.Join(found, ", and ")
}

func (in *channelChecker) verdict() error {
	if len(in.faults) == 0 {
		return nil
	}
	detail := fmt.Sprintf("%s cannot be added, so none was:\n%s", words.Count(len(in.faults), "channel"), strings.Join(in.faults, "\n"))
	if len(in.rounded) > 0 {
		detail += fmt.Sprintf("\nThe edges of %s fall within slices of %v GHz, and each was widened to whole slices. If that makes them collide, "+
			"import the network with finer ones, such as --slice-ghz 6.25 and twice the --slices, before it has services.",
			words.Count(len(in.rounded), "channel"), in.state.Graph.Grid.SliceGHz)
	}
	if in.invalid {
		return events.Invalidf("%s", detail)
	}
	return events.Refusedf(events.ReasonConflict, "%s", detail)
}
