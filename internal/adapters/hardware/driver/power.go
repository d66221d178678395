package driver

import (
	"fmt"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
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

// noteBoot has the step that lights a service wait for a transponder that is taken for it and was not
// ready. The log has that step first.
func noteBoot(st *step, e *events.TransponderSwitched) {
	if st != nil && e.To == pool.On.String() && e.From != pool.Idle.String() {
		st.boots = append(st.boots, poolOps(hardware.Boot, e)...)
	}
}

// poolDifferences finds the pools in which other transponders sleep than the twin says.
func poolDifferences(twin *state.Reader, tables *hardware.Tables) (found []hardware.Difference) {
	wanted := map[poolKey]events.PoolStates{}
	for i := range twin.PoolCount() {
		if p := twin.Pool(i); p != nil {
			where := twin.PoolPlace(i)
			for _, node := range where.Nodes() {
				wanted[poolKey{node, where.Link}] = state.StatesOf(p)
			}
		}
	}
	for _, n := range tables.Nodes {
		for _, has := range n.Pools {
			want, known := wanted[poolKey{n.Name, has.Link}]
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

// fixPools returns the differences in pools that it has put right.
func (s *session) fixPools(found []hardware.Difference) (fixed []hardware.Difference, err error) {
	for _, d := range found {
		if d.Kind != hardware.Powered {
			continue
		}
		if failed, err := s.sendWithRetries(standaloneStep(0), hardware.Command{Stages: stages{{{Op: hardware.Power, Pool: d.Pool}}}}); err != nil {
			return nil, err
		} else if failed == nil {
			fixed = append(fixed, d)
		}
	}
	return fixed, nil
}
