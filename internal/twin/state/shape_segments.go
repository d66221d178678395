package state

import (
	"cmp"
	"errors"
	"fmt"

	"flextwin/events"
	"flextwin/internal/words"
)

// checkSegments lets the segments carry less than the rate, unless they are a chain's.
func checkSegments(s *Reader, svc *Service) error {
	at, chained := svc.From, svc.Terms != nil && len(svc.Terms.Chain) > 0
	for i, lp := range svc.Lightpaths {
		leg := svc.Leg(i)
		switch {
		case lp.Route.IsTree() || leg.Shared:
			return fmt.Errorf("lightpath %s is no segment with transponders of its own", svc.LightpathID(i))
		case leg.From != at:
			return fmt.Errorf("lightpath %s does not go on from %q", svc.LightpathID(i), s.Graph.Name(at))
		case !chained && (leg.Gbps > svc.Gbps || leg.Slices != svc.Slices):
			return fmt.Errorf("lightpath %s does not carry %s", svc.LightpathID(i), words.SizeText(svc.Gbps, svc.Slices))
		}
		at = leg.To
	}
	if at != svc.To {
		return fmt.Errorf("they end at %q, not at %q", s.Graph.Name(at), s.Graph.Name(svc.To))
	}
	if chained {
		return checkFunctions(s, svc)
	}
	return nil
}

func servedBySegments(svc *Service) (gbps float64, status string) {
	if svc.HasDark() {
		return 0, events.Down
	}
	gbps, status = svc.Gbps, events.Up
	for _, lp := range svc.Lightpaths {
		if lp.Mode != NoMode && lp.gbps < gbps {
			gbps, status = lp.gbps, events.Squeezed
		}
	}
	return gbps, status
}

// FunctionClaim returns what a stage of a chain takes at the node that runs it.
func FunctionClaim(stage events.Stage, node string) events.Claim {
	return events.Claim{Kind: events.Function, At: node, Name: stage.Function, Units: cmp.Or(stage.Units, 1)}
}

// checkFunctions requires of a chain one claim for each stage, and segments that end at those nodes
// in order, each as wide as the next stage asks.
func checkFunctions(s *Reader, svc *Service) error {
	chain := svc.Terms.Chain
	if len(svc.Claims) != len(chain) {
		return fmt.Errorf("its chain has %s, and it has %s", words.Count(len(chain), "function"), words.Count(len(svc.Claims), "claim"))
	}
	for i, stage := range chain {
		if want := FunctionClaim(stage, svc.Claims[i].At); svc.Claims[i] != want {
			return fmt.Errorf("claim %d is %s, where its chain needs %s", i+1, svc.Claims[i], want)
		}
	}
	// A path may pass a host before it stops there, so more than one number of stages may be done.
	mayBeDone := make([]bool, len(chain)+1)
	mayBeDone[0] = true
	stopAt := func(node string) {
		for i, c := range svc.Claims {
			mayBeDone[i+1] = mayBeDone[i+1] || mayBeDone[i] && c.At == node
		}
	}
	stopAt(s.Graph.Name(svc.From))
	for i := range svc.Lightpaths {
		segment := svc.Leg(i)
		for done := range mayBeDone {
			gbps, slices := svc.Gbps, svc.Slices
			if done < len(chain) && chain[done].Slices > 0 {
				gbps, slices = 0, chain[done].Slices
			}
			mayBeDone[done] = mayBeDone[done] && segment.Gbps == gbps && segment.Slices == slices
		}
		stopAt(s.Graph.Name(segment.To))
	}
	if !mayBeDone[len(chain)] {
		return errors.New("they do not stop at its functions in order, with the widths that its chain asks for")
	}
	return nil
}
