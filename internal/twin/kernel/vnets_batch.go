package kernel

import (
	"fmt"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/planners/vnet"
	"flextwin/internal/twin/state"
)

// OrderBatch returns the order, as indexes, in which requests for virtual networks should be decided
// so that the most fit. One of high priority counts for more than all the others.
func OrderBatch(s *state.Reader, at time.Time, requests []events.Request) ([]int, error) {
	networks := make([]vnet.Network, len(requests))
	for i, r := range requests {
		n, err := vnet.Resolve(s.Graph, r.Virtual)
		if err != nil {
			return nil, batchError(i, err)
		}
		networks[i] = *n
		if r.Priority == events.High {
			networks[i].Weight = float64(len(requests))
		}
	}
	return embedder(s, rmsa.Seed(requests[0].ID, at)).Order(s, networks), nil
}

// decideBatch makes no room by moves, since each such plan would have to be a command of its own.
func decideBatch(s *state.Reader, at time.Time, c *events.AddVirtualBatch) ([]events.Event, error) {
	if s.Graph.Opaque {
		return nil, errNotInOpaque()
	}
	requests := make([]events.Request, len(c.Networks))
	for i := range c.Networks {
		if requests[i] = c.Networks[i].Request(); s.Has(requests[i].ID) {
			return nil, batchError(i, events.InUsef("the id %q is in use", requests[i].ID))
		}
	}
	order, err := OrderBatch(s, at, requests)
	if err != nil {
		return nil, err
	}
	batch := &events.VirtualBatchDecided{Networks: make([]events.VirtualVerdict, len(requests))}
	decided, trial := single(s, at, batch), state.Begin(s)
	if err := trial.Apply(decided[0]); err != nil {
		return nil, fault(err)
	}
	for turn, i := range order {
		e, err := decideInBatch(trial.Reader, at, requests[i], fmt.Sprintf("It was number %d of the %d in the batch of event %d.", turn+1, len(order), decided[0].Seq))
		if err != nil {
			return nil, batchError(i, err)
		}
		if err := trial.Apply(e); err != nil {
			return nil, fault(err)
		}
		verdict := events.VirtualVerdict{ID: requests[i].ID, Status: events.StatusOK, Lightpaths: []events.Lightpath{}}
		if p := Refusal(e); p != nil {
			verdict.Status, verdict.Reason, verdict.Detail = p.Status, p.Reason, p.Detail
		} else {
			verdict.Lightpaths = trial.Lightpaths(trial.Service(verdict.ID))
		}
		decided, batch.Networks[i] = append(decided, e), verdict
	}
	return decided, nil
}

func decideInBatch(s *state.Reader, at time.Time, r events.Request, note string) (events.Event, error) {
	a, err := resolveRequest(s, at, r)
	if err != nil {
		return events.Event{}, err
	}
	o, _, err := embedVirtual(s.Until(a.until), a)
	if err != nil {
		return events.Event{}, err
	}
	o.notes = append(o.notes, note)
	decided, err := decideOffer(s, at, r, &o)
	if err != nil {
		return events.Event{}, err
	}
	return decided[0], nil
}

// batchError places a problem with a batch's ith network.
func batchError(i int, err error) error {
	place := fmt.Sprintf("networks[%d]", i)
	p := events.AsProblem(fmt.Errorf("%s: %w", place, err))
	p.Field = strings.TrimSuffix(place+"."+p.Field, ".")
	return p
}

func batchResult(ack events.Ack, first int64, verdicts []events.VirtualVerdict) *events.VirtualBatchResult {
	result := &events.VirtualBatchResult{Ack: ack, Plan: first, Networks: verdicts}
	for _, v := range verdicts {
		if v.Status == events.StatusOK {
			result.Accepted++
		} else {
			result.Refused++
		}
	}
	return result
}
