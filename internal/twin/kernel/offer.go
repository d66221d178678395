package kernel

import (
	"cmp"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/phrase"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

// resolvedRequest is a request whose names have been looked up, as the planners need it.
type resolvedRequest struct {
	events.Request
	demand      state.Demand
	constraints rmsa.Constraints
	// at is now, and until the service's end, or zero if it has none.
	at, until time.Time
	// answers must be set before a request between domains is placed.
	answers *answerSource
}

func resolveRequest(s *state.Reader, at time.Time, r events.Request) (*resolvedRequest, error) {
	a := &resolvedRequest{Request: r, at: at}
	if r.Duration != 0 {
		a.until = at.Add(time.Duration(r.Duration))
	}
	var err error
	if a.demand, err = s.Demand(&r); err != nil {
		return nil, err
	}
	a.constraints, err = constraintsOf(s, at, &r)
	return a, err
}

// requestOf returns the request that would give a service its place.
func requestOf(s *state.Reader, svc *state.Service) *resolvedRequest {
	return &resolvedRequest{Request: s.Request(svc), demand: svc.Demand, constraints: rmsa.Constraints{Seed: rmsa.Seed(svc.ID, s.Time)}, at: s.Time, until: svc.End}
}

func constraintsOf(s *state.Reader, at time.Time, r *events.Request) (w rmsa.Constraints, err error) {
	w.Seed, w.FirstSlice, w.Width = r.Seed, r.FirstSlice, r.Width
	if w.Seed == 0 {
		w.Seed = rmsa.Seed(r.ID, at)
	}
	if grid := s.Graph.Grid.Slices; r.FirstSlice != nil && *r.FirstSlice+max(r.Slices, r.Width, 1) > grid {
		return w, events.Invalidf("the grid has slices 0 to %d, and no %s", grid-1, words.SlotText(*r.FirstSlice, max(r.Slices, r.Width, 1)))
	}
	if len(r.Route) > 0 {
		w.Routes, err = s.Graph.RoutesVia(r.Route)
	}
	return w, err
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

// why words a refusal.
func (o *offer) why() string { return cmp.Or(o.detail, phrase.Obstacle(o.reason, o.tried)) }

// checkPriority turns the offer into a refusal if its transponders, though free, are not for this request.
func (o *offer) checkPriority(s *state.Reader, at time.Time, r *events.Request) {
	if o.reason != "" {
		return
	}
	if err := cmp.Or(checkUnbookedTransponders(s, at, r, o.Lightpaths), checkAvailable(s, r, o.Lightpaths)); err != nil {
		*o = offer{reason: events.ReasonTransponders, detail: err.Error()}
	}
}

// steps returns the moves, and then the service's change to the offer, under new terms if there are any.
func (o *offer) steps(svc *state.Service, terms *events.Request) []events.Step {
	return append(slices.Clip(o.moves), events.Step{
		Op: events.OpRearrange, Service: svc.ID, Request: terms, Lightpaths: o.Lightpaths, Shape: o.Shape, Claims: o.Claims, Notes: o.notes,
	})
}

// unusedLightpathID returns the id with the lowest number that none of some lightpaths has.
func unusedLightpathID(service string, lightpaths []events.Lightpath) string {
	for n := 1; ; n++ {
		if id := state.LightpathID(service, n); !slices.ContainsFunc(lightpaths, func(lp events.Lightpath) bool { return lp.ID == id }) {
			return id
		}
	}
}
