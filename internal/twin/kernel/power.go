package kernel

import (
	"maps"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/events/naming"
	"flextwin/internal/twin/planners/reserve"
	"flextwin/internal/twin/pool"
	"flextwin/internal/twin/state"
)

// Transponders sleep and wake in answer to whatever else happens, so no kind of service and no
// planner has to know of it. Only admission asks what state they are in.

func followWithPools(s *state.Reader, applied []events.Event) []events.Payload {
	return switchPools(s, s.Time, applied)
}

func wakeTransponders(s *state.Reader, at, _ time.Time) []events.Payload {
	return switchPools(s, at, nil)
}

// checkAvailable reports a pool that has too few transponders in the state that a request's
// priority takes them from.
func checkAvailable(s *state.Reader, r *events.Request, lightpaths []events.Lightpath) error {
	if s.Reserve() == pool.AllOn {
		return nil
	}
	wanted := map[int]int{}
	countByPool(s, wanted, lightpaths, +1)
	for _, i := range slices.Sorted(maps.Keys(wanted)) {
		if high := r.Priority == events.High; s.Available(i, high) < wanted[i] {
			return s.LackOfAvailable(i, high, wanted[i])
		}
	}
	return nil
}

func countByPool(s *state.Reader, byPool map[int]int, lightpaths []events.Lightpath, sign int) {
	for i := range lightpaths {
		for _, number := range s.PoolsOfNamed(nil, &lightpaths[i]) {
			byPool[number] += sign
		}
	}
}

// poolUser is a service with the transponders that it has just taken, less those that it has freed.
type poolUser struct {
	service string
	byPool  map[int]int
	// late is set for a booking that starts after its time, and so has none left for a boot.
	late bool
}

func poolUsersIn(s *state.Reader, applied []events.Event) (users []poolUser) {
	index := map[string]int{}
	for _, e := range applied {
		out, lit := effects.Relit(e.Data)
		if len(out)+len(lit) == 0 {
			continue
		}
		service := naming.ServiceOf(slices.Concat(out, lit)[0].ID)
		if _, known := index[service]; !known {
			index[service], users = len(users), append(users, poolUser{service: service, byPool: map[int]int{}})
		}
		if started, ok := e.Data.(*events.ServiceStarted); ok && started.Late > 0 {
			users[index[service]].late = true
		}
		countByPool(s, users[index[service]].byPool, out, -1)
		countByPool(s, users[index[service]].byPool, lit, +1)
	}
	return users
}

// switchPools returns the transitions that all pools owe, after some events or at a wake-up. What
// one service frees and another takes within a plan stays on.
func switchPools(s *state.Reader, at time.Time, applied []events.Event) (switched []events.Payload) {
	var users []poolUser
	now := at.UnixMicro()
	for i := range s.PoolCount() {
		if s.Pool(i) == nil {
			continue
		}
		inUse := s.InUse(i)
		if _, owed := s.Pool(i).Next(pool.Need{InUse: inUse, Reserve: s.Reserve()}, now); !owed {
			continue
		}
		if users == nil {
			users = poolUsersIn(s, applied)
		}
		p := s.Pool(i).Clone()
		settle := func(inUse int, u poolUser) {
			svc := s.Service(u.service)
			s.Settle(i, &p, inUse, u.late || svc != nil && svc.IsHighPriority(), now, func(t pool.Transition, ready []int64) {
				switched = append(switched, describeSwitch(s.PoolPlace(i), t, ready, u.service, &p))
			})
		}
		for _, u := range users {
			if on := min(max(p.On+u.byPool[i], min(p.On, inUse)), max(p.On, inUse)); on != p.On && s.Reserve() != pool.AllOn {
				settle(on, u)
			}
		}
		settle(inUse, poolUser{})
	}
	return switched
}

func describeSwitch(place events.PoolPlace, t pool.Transition, ready []int64, service string, after *pool.Pool) *events.TransponderSwitched {
	e := &events.TransponderSwitched{PoolPlace: place, From: t.From.String(), To: t.To.String(), Count: t.Count, Pool: state.StatesOf(after)}
	if t.From == pool.On || t.To == pool.On {
		e.Service = service
	}
	for _, at := range ready {
		e.ReadyAt = append(e.ReadyAt, time.UnixMicro(at).UTC())
	}
	return e
}

// nextAdvice waits for a request, so that a quiet network keeps its reserve and costs no events.
func nextAdvice(s *state.Reader) (time.Time, bool) {
	seen := s.TrafficSinceAdvice()
	if seen == nil || seen.Requests == 0 || !s.HasPools() {
		return time.Time{}, false
	}
	return seen.Since.Add(s.Policy.Power.Every), true
}

func adviseReserve(s *state.Reader, at, _ time.Time) []events.Payload {
	network, traffic := reserve.Measured(s, s.TrafficSinceAdvice(), at)
	advice := network.Advise(s.Policy.Power.Target, s.Policy.Power.Watts)
	// A reserve of 0 would refuse all high priority until the next advice, however little had been seen of it.
	chosen := advice.Options[min(max(advice.Reserve, 1), len(advice.Options)-1)]
	return []events.Payload{&events.ReserveAdvised{
		Reserve: chosen.Reserve, Requests: traffic.Requests, Erlangs: rounded(traffic.Erlangs), HighPriority: rounded(traffic.HighPriority),
		BlockingHigh: chosen.BlockingHigh, Met: advice.Met,
	}}
}
