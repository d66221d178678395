package driver

import (
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/pool"
	"flextwin/internal/twin/state"
)

// poolOps returns an operation for each node that has a share in a transition.
func poolOps(op string, e *events.TransponderSwitched) (stage []hardware.Op) {
	for _, node := range e.Nodes() {
		stage = append(stage, hardware.Op{Op: op, Pool: &hardware.Pool{Node: node, Link: e.Link, PoolStates: e.Pool}})
	}
	return stage
}

// noteTaken tells the task that lights a service where its transponders come from: it must wait for
// those that were not ready. The log has that task first, and the transition is a task of its own, so
// that a boot holds up no other service.
func noteTaken(tasks []*task, e *events.TransponderSwitched) {
	if e.Service == "" || e.To != pool.On.String() {
		return
	}
	for _, t := range slices.Backward(tasks) {
		for _, step := range t.steps {
			out, lit := effects.Relit(step.Data)
			if len(lit) == 0 || serviceOf(step.Data) != e.Service {
				continue
			}
			if t.spare == nil {
				t.spare, t.boots = map[poolKey]int{}, map[int64][]hardware.Op{}
			}
			if t.plan == nil && len(out) == 0 {
				t.spare[poolKey{e.Node, e.Link}] = e.Pool.Idle + e.Pool.Waking + e.Pool.Off
			}
			if e.From != pool.Idle.String() {
				t.boots[step.Seq] = append(t.boots[step.Seq], poolOps(hardware.Boot, e)...)
			}
			return
		}
	}
}

// booting returns the ends of the tasks that have a boot in them.
func (s *session) booting() (ends []end) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, t := range s.queue {
		if len(t.boots) > 0 {
			ends = append(ends, t.done)
		}
	}
	return ends
}

// poolDifferences finds the pools in which other transponders sleep than the twin says.
func poolDifferences(twin *state.State, tables *hardware.Tables) (found []hardware.Difference) {
	type place struct{ node, link string }
	wanted := map[place]events.PoolStates{}
	for i := range twin.PoolCount() {
		if p := twin.Pool(i); p != nil {
			where := twin.PoolPlace(i)
			for _, node := range where.Nodes() {
				wanted[place{node, where.Link}] = state.StatesOf(p)
			}
		}
	}
	for _, n := range tables.Nodes {
		for _, has := range n.Pools {
			want, known := wanted[place{n.Name, has.Link}]
			if known && !n.Silent && (has.Idle != want.Idle || has.Waking != want.Waking || has.Off != want.Off) {
				found = append(found, hardware.Difference{
					Kind: hardware.Powered, Node: n.Name, Pool: &hardware.Pool{Node: n.Name, Link: has.Link, PoolStates: want},
					Detail: fmt.Sprintf("%s has %s in its %s, and the twin %s", n.Name, has.PoolStates, has.Name(), want),
				})
			}
		}
	}
	return found
}

// mendPools returns the differences in pools that it has put right.
func (s *session) mendPools(found []hardware.Difference) (mended []hardware.Difference, err error) {
	for _, d := range found {
		if d.Kind != hardware.Powered {
			continue
		}
		if failed, err := s.insist(&task{}, 0, hardware.Command{Stages: stages{{{Op: hardware.Power, Pool: d.Pool}}}}); err != nil {
			return nil, err
		} else if failed == nil {
			mended = append(mended, d)
		}
	}
	return mended, nil
}
