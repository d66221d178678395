package sim

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// ChainTraffic makes a share of the requests pass a chain of functions.
type ChainTraffic struct {
	// Share is 1 if it is nil.
	Share *float64 `json:"share,omitempty"`
	// Types lists the chains, which are drawn evenly.
	Types [][]events.Stage `json:"types"`
}

func (c *ChainTraffic) validate(sc *Scenario) error {
	if len(c.Types) == 0 {
		return invalid("traffic.chains.types", "is missing; list the chains, such as [[{function: firewall, units: 2, slices: 4}]]")
	}
	offered := map[string]int{}
	for _, node := range sc.Network.Nodes {
		maps.Copy(offered, node.Functions)
	}
	err, grid := between("traffic.chains.share", valueOr(c.Share, 1), 0, 1), sc.Network.Grid.WithDefaults()
	for i, chain := range c.Types {
		field := element("traffic.chains.types", i)
		if len(chain) == 0 {
			return invalid(field, "has no function")
		}
		err = cmp.Or(err, at(field, (&events.Request{From: "a", To: "b", Slices: 1, Chain: chain}).Validate()))
		for j, stage := range chain {
			if _, known := offered[stage.Function]; !known {
				err = cmp.Or(err, invalid(element(field, j)+".function", "is %.80q, which no node offers%s",
					stage.Function, words.Hint(stage.Function, slices.Sorted(maps.Keys(offered)))))
			}
			err = cmp.Or(err, between(element(field, j)+".slices", stage.Slices, 0, grid.Slices))
		}
	}
	return err
}

func (c *ChainTraffic) dress(row *events.Row, _ *topology.Graph, random *rand.Rand) bool {
	if random.Float64() >= valueOr(c.Share, 1) {
		return false
	}
	row.Chain = c.Types[random.IntN(len(c.Types))]
	return true
}
