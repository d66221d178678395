package kernel

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/opaque"
	"flextwin/internal/twin/state"
)

// kind says who places a request.
type kind uint8

const (
	plain kind = iota // one lightpath from end to end, or two if it is protected
	inOpaque
	virtual
	multicast
	chained
	energyRouted
	brokered
	inParts
	alongCables
)

// kindOf is also asked of services that are there, to find who restores them.
func kindOf(s *state.Reader, a *resolvedRequest) kind {
	switch {
	case s.Graph.Opaque: // the lightpaths of any other kind pass nodes
		return inOpaque
	case a.Virtual != nil:
		return virtual
	case len(a.Destinations) > 0:
		return multicast
	case len(a.Chain) > 0:
		return chained
	case a.Protect:
		return plain
	case routesByEnergy(s) && isBetweenDomains(s, a):
		return energyRouted
	case len(a.Route) == 0 && isBetweenDomains(s, a):
		return brokered
	case splits(s) && takesParts(s, a):
		return inParts
	case picksCables(s) && takesAlongCables(s, a):
		return alongCables
	}
	return plain
}

func isBetweenDomains(s *state.Reader, a *resolvedRequest) bool {
	p := &s.Graph.Partition
	return p.IsDivided() && p.Of(a.demand.From) != p.Of(a.demand.To)
}

// AdmitsAlone reports whether Admit is the whole decision on a plain demand, for as long as the
// network and the policy stay.
func AdmitsAlone(s *state.Reader) bool {
	return !hasKinds(s) && !hasLastResort(s)
}

// hasKinds reports whether the network or the policy can make a request for one lightpath other than plain.
func hasKinds(s *state.Reader) bool {
	return s.Graph.Opaque || s.Graph.Partition.IsDivided() || splits(s) || picksCables(s)
}

// place finds a request its place. It returns an error only for bad input.
func place(s *state.Reader, a *resolvedRequest) (offer, error) {
	switch kindOf(s, a) {
	case inOpaque:
		if a.Virtual != nil || len(a.Destinations)+len(a.Chain) > 0 || a.Protect {
			return offer{}, errNotInOpaque()
		}
		return placeOpaque(s, a, opaque.Of(a.Priority == events.High)), nil
	case virtual:
		return placeVirtual(s, a)
	case multicast:
		return placeTrees(s, a), nil
	case chained:
		return placeChain(s, a, nil), nil
	case energyRouted:
		return placeEnergyRouted(s, a), nil
	case brokered:
		return placeBrokered(s, a), nil
	case inParts:
		return placeSplit(s, a), nil
	case alongCables:
		return placeAlongCables(s, a), nil
	}
	if a.Protect {
		return placeProtected(s, a), nil
	}
	return placePlainOrResort(s, a), nil
}

// restoreService finds a new arrangement for a service that a cut has hit, and that still holds its old one.
func restoreService(s *state.Reader, svc *state.Service, a *resolvedRequest) offer {
	switch kindOf(s, a) {
	case inOpaque:
		return placeOpaque(s.Vacated(svc), a, opaque.Restoration)
	case virtual:
		return restoreVirtual(s, svc, a)
	case multicast:
		return restoreTrees(s, svc, a)
	case chained:
		return restoreChain(s, svc, a)
	case energyRouted:
		return placeOverAbstraction(s.Vacated(svc), a, true)
	case inParts:
		return restoreParts(s, svc, a)
	}
	return placeAgain(s, svc, a)
}

// lastResort may help a plain request that has been refused.
type lastResort struct {
	// applies reports whether the network and the policy allow it.
	applies func(*state.Reader) bool
	place   func(s *state.Reader, a *resolvedRequest, lacking events.Reason) (o offer, helps bool)
}

// lastResorts are tried in turn, until one helps.
var lastResorts = []lastResort{
	{mayMoveWhole, placePastVirtual},
	{mayDisplace, placeDisplacing},
	{maySplit, placePartsAtLast},
	{mayRegenerate, placeRegenerated},
}

func hasLastResort(s *state.Reader) bool {
	return slices.ContainsFunc(lastResorts, func(r lastResort) bool { return r.applies(s) })
}

// placePlainOrResort adds to a refusal what the last resorts say of theirs.
func placePlainOrResort(s *state.Reader, a *resolvedRequest) offer {
	o := placePlain(s, a)
	for i := 0; o.reason != "" && i < len(lastResorts); i++ {
		if !lastResorts[i].applies(s) {
			continue
		}
		if better, helps := lastResorts[i].place(s, a, o.reason); helps {
			if better.tried == nil {
				better.tried = o.tried
			}
			return better
		} else if better.reason != "" && better.detail != "" {
			o.reason, o.detail = better.reason, o.why()+"; "+better.detail
		}
	}
	return o
}
