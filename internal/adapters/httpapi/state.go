package httpapi

import (
	"context"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// AtPoint is the input of every route that looks at one moment of a branch.
type AtPoint struct {
	OnBranch
	At string `query:"at" doc:"A sequence number or an RFC 3339 time; the present if absent."`
}

type verifyQuery struct {
	OnBranch
	Head string `query:"head" doc:"A head hash that was noted earlier, and must be in the chain."`
}

func (a *api) stateRoutes() {
	route(a, get("state", "/state", "The links, services and lightpaths"), a.state)
	route(a, get("broker", "/broker", "The network as the broker between domains knows it"), a.brokersView)
	route(a, get("policy.show", "/policy", "Every policy key with its value"),
		func(ctx context.Context, in *AtPoint) (events.PolicyResult, error) {
			s, err := a.Engine.State(ctx, in.Branch, events.Point(in.At))
			if err != nil {
				return events.PolicyResult{}, err
			}
			return events.PolicyResult{Ack: events.OK(s.Seq), Policy: s.Policy.Settings()}, nil
		})
	route(a, get("spectrum", "/spectrum", "Who holds which slices of a link"), a.spectrum)
	route(a, get("verify", "/verify", "Check the hash chain, replay it, and check the rules"), a.verify)
}

func (a *api) verify(ctx context.Context, in *verifyQuery) (*engine.Verdict, error) {
	var noted *events.Hash
	if in.Head != "" {
		noted = new(events.Hash)
		if err := noted.UnmarshalText([]byte(in.Head)); err != nil {
			return nil, err
		}
	}
	return a.Engine.Verify(ctx, in.Branch, noted)
}
