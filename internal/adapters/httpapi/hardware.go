package httpapi

import (
	"context"
	"errors"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/wire"
)

func (a *api) hardwareRoutes() {
	route(a, get("hardware.show", "/v1/hardware", "The devices' own tables, receivers and alarms"),
		func(ctx context.Context, in *struct {
			Node string `query:"node" doc:"Only this node."`
		}) (*hardware.Inspection, error) {
			return askDriver[hardware.Inspection](ctx, a, hardware.InspectSubject, hardware.TablesQuery{Node: in.Node})
		})
	route(a, post("hardware.fault", "/v1/hardware/faults", "Give emulated devices a fault, or end one"),
		func(ctx context.Context, in *struct {
			Wait bool `query:"wait" default:"true" doc:"Reply once the twin has dealt with the alarms."`
			Body hardware.Fault
		}) (*hardware.Injected, error) {
			if err := in.Body.Validate(); err != nil {
				return nil, err
			}
			return askDriver[hardware.Injected](ctx, a, hardware.InjectSubject, hardware.Injection{Fault: in.Body, Wait: in.Wait})
		})
	drift := func(fix bool) func(context.Context, *struct{}) (*hardware.Drift, error) {
		return func(ctx context.Context, _ *struct{}) (*hardware.Drift, error) {
			return askDriver[hardware.Drift](ctx, a, hardware.DriftSubject, hardware.DriftQuery{Fix: fix})
		}
	}
	route(a, get("drift.show", "/v1/hardware/drift", "Where the devices differ from main"), drift(false))
	route(a, post("drift.fix", "/v1/hardware/drift/fix", "Bring the devices into line with main"), drift(true))
}

// askDriver goes over NATS, because the driver runs in whichever server writes main.
func askDriver[Out any](ctx context.Context, a *api, subject string, in any) (*Out, error) {
	if !a.Engine.Driven {
		return nil, events.Refusedf(events.ReasonConflict, "the server drives no devices: it was started with --devices none")
	}
	out, err := wire.Ask[Out](ctx, a.Driver, subject, in)
	if errors.Is(err, wire.ErrNobody) {
		return nil, events.Unavailablef("the driver is not running yet")
	}
	return out, err
}
