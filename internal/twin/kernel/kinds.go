package kernel

import (
	"cmp"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/phrase"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
)

// ask is a request as those who place it see it.
type ask struct {
	events.Request
	demand state.Demand
	wish   rmsa.Wish
	// at is now, and until the service's end, or zero if it has none.
	at, until time.Time
}

func newAsk(s *state.State, at time.Time, r events.Request) (*ask, error) {
	a := &ask{Request: r, at: at}
	if r.Duration != 0 {
		a.until = at.Add(time.Duration(r.Duration))
	}
	var err error
	if a.demand, err = s.Demand(&r); err != nil {
		return nil, err
	}
	a.wish, err = wishOf(s, at, &r)
	return a, err
}

// offer is a place for a request, or the reason why there is none.
type offer struct {
	events.Arrangement
	// moves must be made first, in a plan that goes by the name of planner.
	moves   []events.Step
	planner string

	reason events.Reason
	detail string
	tried  []events.Attempt
	notes  []string
}

// kind places the requests that one lightpath from end to end does not serve, or that someone
// other than the plain planners must place. Its functions change nothing.
type kind struct {
	rank rank
	// applies reports whether the network and the policy let the kind take a request for a plain
	// demand. It is nil for a kind that requests must ask for.
	applies func(*state.State) bool
	// takes reports whether a request is of the kind. It is also asked of services that are there,
	// to find who restores them.
	takes func(*state.State, *ask) bool
	// lay returns an error only for bad input.
	lay func(*state.State, *ask) (offer, error)
	// mend finds a new arrangement for a service that a cut has hurt, and that still holds its old
	// one. Without it, the service is laid anew as if it held nothing.
	mend func(*state.State, *state.Service, *ask) offer
	// ownPlanner is set where a planner of the kind's own answers cuts and repairs.
	ownPlanner bool
}

// rank orders the kinds: the first that takes a request has it.
type rank int

const (
	rankOpaque rank = iota
	rankVirtual
	rankMulticast
	rankChain
	rankEnergyRouting
	rankBroker
	rankDisplacing
	rankSplit
	rankRegenerated
)

var kinds []kind

// lastResorts are tried in turn for a request of no kind that has been refused, until one helps.
var lastResorts []lastResort

type lastResort struct {
	rank rank
	// applies reports whether the policy allows it.
	applies func(*state.State) bool
	lay     func(s *state.State, a *ask, lacking events.Reason) (offer, bool)
}

// gates may each turn down a request of any kind that has found its place.
var gates []func(*state.State, *events.ServiceAdded) *events.ServiceRefused

// gate turns the offer into a refusal if a gate says so.
func (o *offer) gate(s *state.State, r events.Request) {
	added := events.ServiceAdded{Request: r, Lightpaths: o.Lightpaths, Shape: o.Shape, Claims: o.Claims}
	for i := 0; o.reason == "" && i < len(gates); i++ {
		if refused := gates[i](s, &added); refused != nil {
			*o = offer{reason: refused.Reason, detail: refused.Detail, tried: refused.Tried, notes: refused.Notes}
		}
	}
}

func addKind(k kind) {
	kinds = append(kinds, k)
	slices.SortFunc(kinds, func(a, b kind) int { return int(a.rank - b.rank) })
}

func addLastResort(r lastResort) {
	lastResorts = append(lastResorts, r)
	slices.SortFunc(lastResorts, func(a, b lastResort) int { return int(a.rank - b.rank) })
}

func kindOf(s *state.State, a *ask) *kind {
	for i := range kinds {
		if k := &kinds[i]; (k.applies == nil || k.applies(s)) && k.takes(s, a) {
			return &kinds[i]
		}
	}
	return nil
}

// AdmitsAlone reports whether Admit is the whole decision on a plain demand, for as long as the
// network and the policy stay.
func AdmitsAlone(s *state.State) bool {
	return !slices.ContainsFunc(kinds, func(k kind) bool { return k.applies != nil && k.applies(s) }) && !hasLastResort(s)
}

func hasLastResort(s *state.State) bool {
	return slices.ContainsFunc(lastResorts, func(r lastResort) bool { return r.applies(s) })
}

// lay finds a request its place.
func lay(s *state.State, a *ask) (offer, error) {
	if k := kindOf(s, a); k != nil {
		return k.lay(s, a)
	}
	switch {
	case a.Virtual != nil || len(a.Destinations)+len(a.Chain) > 0:
		return offer{}, events.Invalidf("nothing here can place such a request")
	case a.Protect:
		return layProtected(s, a), nil
	}
	return layPlainOrResort(s, a), nil
}

// layPlainOrResort adds to a refusal what the last resorts say of theirs.
func layPlainOrResort(s *state.State, a *ask) offer {
	o := layPlain(s, a)
	for i := 0; o.reason != "" && i < len(lastResorts); i++ {
		if !lastResorts[i].applies(s) {
			continue
		}
		if better, helps := lastResorts[i].lay(s, a, o.reason); helps {
			if better.tried == nil {
				better.tried = o.tried
			}
			return better
		} else if better.reason != "" && better.detail != "" {
			o.reason, o.detail = better.reason, cmp.Or(o.detail, phrase.Obstacle(o.reason, o.tried))+"; "+better.detail
		}
	}
	return o
}
