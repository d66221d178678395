package reserve

import (
	"cmp"
	"encoding/binary"
	"slices"

	"flextwin/internal/twin/pool"
)

// Pools that serve just the same flows, as the two ends of a lone link do, always have as many in
// use. Only the smallest of them ever runs out, and to take them as independent would count its
// refusals once for each.

// leaders returns for each pool the smallest that serves the same flows, and the pools in an order
// that has each leader before those that follow it.
func (n *Network) leaders() (leaderOf, order []int) {
	flows := make([][]byte, len(n.Sizes))
	for number, f := range n.Flows {
		for _, i := range f.Pools {
			if f.High+f.Low > 0 {
				flows[i] = binary.AppendUvarint(flows[i], uint64(number))
			}
		}
	}
	for i := range n.Sizes {
		leaderOf, order = append(leaderOf, i), append(order, i)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(n.Sizes[a], n.Sizes[b]) })
	first := map[string]int{}
	for _, i := range order {
		if leader, found := first[string(flows[i])]; found {
			leaderOf[i] = leader
		} else if flows[i] != nil && !n.Independent {
			first[string(flows[i])] = i
		}
	}
	return leaderOf, order
}

// behind returns a pool as the follower of another. Its wake-ups are its own, so it still refuses
// high priority while its whole reserve is waking.
func (s Steady) behind(leader Steady, sameSize bool, reserve int) Steady {
	if sameSize {
		s = leader
	} else if reserve != pool.AllOn {
		s.On = leader.On
	}
	s.BlockingHigh, s.BlockingLow = s.allWaking, 0
	return s
}
