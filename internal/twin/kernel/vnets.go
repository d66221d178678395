package kernel

import (
	"time"

	"flextwin/events"
	"flextwin/internal/twin/planners/vnet"
	"flextwin/internal/twin/state"
)

func embedder(s *state.Reader, seed uint32) vnet.Online {
	return vnet.Online{Balance: s.Policy.VNets.Balance == state.On, Seed: seed}
}

func virtualOffer(s *state.Reader, a *resolvedRequest, n *vnet.Network, e vnet.Embedding) offer {
	return offer{Arrangement: s.Arrange(a.ID, events.Mesh, n.Legs(e))}
}

// embedVirtual offers a virtual network a place that is free.
func embedVirtual(s *state.Reader, a *resolvedRequest) (offer, *vnet.Network, error) {
	if a.demand.OneWay {
		return offer{}, nil, events.Invalidf("the links of a virtual network run both ways; leave out direction")
	}
	n, err := vnet.Resolve(s.Graph, a.Virtual)
	if err != nil {
		return offer{}, nil, err
	}
	if e := embedder(s, a.constraints.Seed).Embed(s, n); e != nil {
		return virtualOffer(s, a, n, e), n, nil
	}
	why := vnet.Explain(s, n)
	return offer{reason: why.Reason, detail: why.Detail, tried: why.Tried}, n, nil
}

func placeVirtual(s *state.Reader, a *resolvedRequest) (offer, error) {
	refusal, n, err := embedVirtual(s, a)
	if err != nil || refusal.reason != events.ReasonSpectrum || s.Policy.Defrag == state.NoDefrag {
		return refusal, err
	}
	s = s.Until(time.Time{}) // those that move may outlast the request
	if e, moves := vnet.EmbedByMoving(s, n); e != nil {
		if o, fits := afterMoves(s, a, virtualOffer(s, a, n, e), moves); fits {
			return o, nil
		}
	}
	return refusal, nil
}

// restoreVirtual leaves the links that have light where they are, if it can.
func restoreVirtual(s *state.Reader, svc *state.Service, a *resolvedRequest) offer {
	if n, err := vnet.Resolve(s.Graph, a.Virtual); err == nil && !svc.Incomplete {
		if e := embedder(s, a.constraints.Seed).Restore(s, n, svc.Lightpaths); e != nil {
			return virtualOffer(s, a, n, e)
		}
	}
	o := placeAgain(s, svc, a)
	if o.reason == "" && !svc.Incomplete {
		o.notes = append(o.notes, "Its cut links found no place beside the others, so it was embedded anew.")
	}
	return o
}

// mayMoveWhole reports whether a transparent network may be moved to make room.
func mayMoveWhole(s *state.Reader) bool {
	return s.Policy.Defrag != state.NoDefrag && s.HasTied()
}

// placePastVirtual makes room for a plain request where a transparent network is in the way.
func placePastVirtual(s *state.Reader, a *resolvedRequest, lacking events.Reason) (offer, bool) {
	if lacking != events.ReasonSpectrum {
		return offer{}, false
	}
	s = s.Until(time.Time{})
	p, moves, found := vnet.MakeRoom(s, &a.demand, &a.constraints)
	if !found {
		return offer{}, false
	}
	return afterMoves(s, a, offer{Arrangement: s.Arrange(a.ID, "", []state.Leg{{Demand: a.demand, Placement: p}})}, moves)
}

// afterMoves puts moves before an offer, and reports whether all of it keeps the rules. The moves were
// chosen by the spectrum alone, so the noise may be against them.
func afterMoves(s *state.Reader, a *resolvedRequest, o offer, moves []state.Move) (offer, bool) {
	maker := roomMakers[s.Policy.Defrag]
	o.moves, o.planner = wholeSteps(s, moves, maker.method), maker.name
	add := events.Step{Op: events.OpAdd, Request: &a.Request, Lightpaths: o.Lightpaths, Shape: o.Shape}
	w := newPlanBuilder(s)
	return o, w.try(o.moves...) == nil && w.try(add) == nil
}

// wholeSteps writes moves as steps. A transparent network's is one step, so that no state has it in two slots.
func wholeSteps(s *state.Reader, moves []state.Move, method string) (steps []events.Step) {
	for _, m := range moves {
		if m.Lightpath != vnet.Whole {
			steps = append(steps, s.Steps([]state.Move{m}, method)...)
			continue
		}
		o := offer{Arrangement: s.Arrangement(m.Service)}
		for i := range o.Lightpaths {
			o.Lightpaths[i].FirstSlice = m.To.First
		}
		steps = append(steps, o.steps(m.Service, nil)...)
	}
	return steps
}
