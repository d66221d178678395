package kernel_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"flextwin/events"
	"flextwin/internal/twin/twintest"
	"flextwin/twin"
)

// splitCommand draws mostly wide requests, multicasts and changes of their destinations, among
// those of another generator.
func splitCommand(t *rapid.T, v *twin.View, other func(*rapid.T, *twin.View) events.Command) events.Command {
	word := func(of ...events.Setting) events.Setting { return rapid.SampledFrom(of).Draw(t, "value") }
	var nodes []string
	for _, n := range rapid.Permutation(v.Nodes).Draw(t, "nodes") {
		nodes = append(nodes, n.Name)
	}
	members := events.Members{ID: "none", Destinations: nodes[:1]}
	if trees := slices.DeleteFunc(slices.Clone(v.Services), func(s twin.ServiceView) bool { return s.Shape == events.Parts }); len(trees) > 0 {
		members.ID = rapid.SampledFrom(trees).Draw(t, "service").ID
	}
	r := events.Request{From: nodes[0], To: nodes[1], Gbps: rapid.SampledFrom([]float64{400, 100, 250.5, 600}).Draw(t, "gbps"), Direction: string(word("", events.OneWay))}
	if rapid.Bool().Draw(t, "in slices") {
		r.Gbps, r.Slices = 0, int(r.Gbps/100)
	}
	switch kind := rapid.Uint64().Draw(t, "split") % 20; {
	case v.Seq < 3 && v.Reach == "km" && len(v.Services) == 0:
		return other(t, v)
	case v.Seq <= 4 || kind == 0:
		return &events.SetPolicy{Policy: events.Settings{
			"max_parts": word("3", "4", "2"), "split": word("fewest", "h-ssrsmla", "h-ssrsa"), "split_routes": word("2", "1"),
			"max_part_slices": word("3", "off"), "split_hardware": word("multi-flow", "per-part"), "multicast": word("trees", "trees", "separate"),
		}}
	case kind < 4:
		return &events.AddService{Request: r}
	case kind < 7:
		r.To, r.Destinations = "", nodes[1:rapid.IntRange(2, len(nodes)).Draw(t, "destinations")]
		return &events.AddService{Request: r}
	case kind < 9:
		return &events.JoinService{Members: members}
	case kind < 11:
		return &events.LeaveService{Members: members}
	}
	return other(t, v)
}

func TestPartsAndTreesKeepTheRulesAndReplay(t *testing.T) {
	t.Parallel()
	checkRandomRuns(t, func(t *rapid.T, v *twin.View) events.Command {
		if v.Seq == 1 {
			return twintest.PlanningPolicy(t)
		}
		return splitCommand(t, v, twintest.PlanningCommand)
	}, "service.rearranged", "destinations.changed", "destinations.refused conflict", "plan of restoration", "plan of after_repair", "plan of compact")
}

func TestPartsAndTreesKeepTheirNeighboursInReach(t *testing.T) {
	t.Parallel()
	checkRandomRuns(t, func(t *rapid.T, v *twin.View) events.Command { return splitCommand(t, v, twintest.OpticalCommand) },
		"service.rearranged", "destinations.changed", "service.refused reach")
}
