// Package twintest draws random networks and commands for property tests, and checks a state
// against the rules without the kernel's help. It works on what users see, so the same property
// can run on the kernel and through a server.
package twintest

import (
	"fmt"
	"slices"
	"time"

	"pgregory.net/rapid"

	"flextwin/events"
	"flextwin/twin"
)

// names has the characters that mean something to CSV, SQL, JSON, URLs and NATS subjects.
var names = []string{"A", "B", "Köln", `Washington, "DC"`, "x'; --", "a.b/*>%"}

func one[T any](t *rapid.T, label string, of ...T) T { return rapid.SampledFrom(of).Draw(t, label) }

func chance(t *rapid.T, label string, oneIn int) bool {
	return rapid.Uint64().Draw(t, label)%uint64(oneIn) == uint64(oneIn-1)
}

// Network draws a small ring with chords and parallel links. Its grid is narrow and some links
// are long, so that every reason for a refusal comes up.
func Network(t *rapid.T) events.Network {
	nodes := names[:rapid.IntRange(3, len(names)).Draw(t, "nodes")]
	n := events.Network{Grid: events.Grid{Slices: one(t, "slices", 12, 8, 24, 70), GuardSlices: one(t, "guard", 0, 1)}}
	for i := range nodes {
		n.Links = append(n.Links, link(t, nodes[i], nodes[(i+1)%len(nodes)]))
	}
	for range rapid.IntRange(0, 4).Draw(t, "chords") {
		ends := rapid.Permutation(nodes).Draw(t, "ends")
		n.Links = append(n.Links, link(t, ends[0], ends[1]))
	}
	if chance(t, "few transponders", 3) {
		n.Nodes = []events.Node{{Name: nodes[0], Transponders: new(rapid.IntRange(1, 6).Draw(t, "transponders"))}}
	}
	return n
}

func link(t *rapid.T, a, b string) events.Link {
	l := events.Link{A: a, B: b, KM: one(t, "km", 100, 100, 450.5, 900, 1400, 3100), Slices: one(t, "limit", 0, 0, 0, 6)}
	if chance(t, "in a duct", 4) {
		l.RiskGroups = []string{one(t, "duct", "north", "south")}
	}
	return l
}

// Command draws a command for a state that has a network. It passes Validate, but the state may
// find it invalid or refuse it.
func Command(t *rapid.T, v *twin.View) events.Command {
	// rapid favours small numbers; the remainder of a large one keeps the mix as written.
	switch kind := rapid.Uint64().Draw(t, "kind") % 20; {
	case kind < 10:
		return &events.AddService{Request: request(t, v)}
	case kind < 12:
		return &events.RemoveService{ID: serviceID(t)}
	case kind < 16:
		l := one(t, "link", v.Links...)
		ref := one(t, "ref", events.LinkRef{Link: l.ID}, events.LinkRef{A: l.B, B: l.A})
		if l.Up != chance(t, "in vain", 8) {
			return &events.FailLink{LinkRef: ref}
		}
		return &events.RepairLink{LinkRef: ref}
	case kind < 17:
		return &events.SetPolicy{Policy: events.Settings{
			"fit":         one[events.Setting](t, "fit", "random", "last", "best", "exact", "first"),
			"k":           one[events.Setting](t, "k", "5", "2", "1", "0"),
			"order":       one[events.Setting](t, "order", "hops", "km"),
			"restoration": one[events.Setting](t, "restoration", "on", "on", "off"),
		}}
	case kind < 18:
		return &events.AdvanceClock{Duration: minutes(t)}
	case kind < 19 && len(v.Lightpaths) > 0:
		return plan(t, v)
	}
	return &events.ImportTopology{Network: changed(t, v)}
}

func serviceID(t *rapid.T) string { return fmt.Sprint("s", rapid.IntRange(0, 30).Draw(t, "id")) }

func minutes(t *rapid.T) events.Duration {
	return events.Duration(time.Duration(rapid.IntRange(1, 5).Draw(t, "minutes")) * time.Minute)
}

func request(t *rapid.T, v *twin.View) events.Request {
	nodes := rapid.Permutation(v.Nodes).Draw(t, "ends")
	r := events.Request{
		From: nodes[0].Name, To: nodes[1].Name, Pinned: chance(t, "pinned", 8), Protect: chance(t, "protected", 6),
		Direction: one(t, "direction", "", events.OneWay), Priority: one(t, "priority", "", events.High),
	}
	if chance(t, "named", 2) {
		r.ID = serviceID(t)
	}
	if chance(t, "in slices", 2) {
		r.Slices = rapid.IntRange(1, 5).Draw(t, "width")
	} else {
		r.Gbps = one(t, "gbps", 100, 37.5, 200, 400)
	}
	if chance(t, "ends by itself", 3) {
		r.Duration = minutes(t)
	}
	switch rapid.Uint64().Draw(t, "constraints") % 12 {
	case 9:
		r.Route = []string{r.From, nodes[2].Name, r.To}
	case 10:
		r.FirstSlice = new(rapid.IntRange(0, v.Grid.Slices).Draw(t, "first"))
	case 11:
		r.To = "nowhere"
	}
	return r
}

// plan moves a lightpath along its route, in one step or in two, or leaves it released.
func plan(t *rapid.T, v *twin.View) *events.SubmitPlan {
	held := one(t, "lightpath", v.Lightpaths...)
	to := held.Lightpath
	to.FirstSlice = rapid.IntRange(0, v.Grid.Slices).Draw(t, "first")
	move := events.Step{Op: events.OpMove, Service: held.Service, Lightpaths: []events.Lightpath{to}}
	move.Method = one(t, "method", "", events.PushPull, events.MakeBeforeBreak)
	release, light := events.Step{Op: events.OpRelease, Service: held.Service}, move
	light.Op = events.OpLight
	steps := one(t, "steps", []events.Step{move}, []events.Step{release, light}, []events.Step{release})
	return &events.SubmitPlan{Planner: "outside", Seq: v.Seq, Steps: steps}
}

// changed returns the present network in another order, with a link more or less, or a new one.
func changed(t *rapid.T, v *twin.View) events.Network {
	n := events.Network{Grid: v.Grid}
	for _, l := range rapid.Permutation(v.Links).Draw(t, "order") {
		n.Links = append(n.Links, events.Link{ID: l.ID, A: l.B, B: l.A, KM: l.KM, Slices: l.Slices})
	}
	switch one(t, "change", "parallel", "length", "fewer", "new") {
	case "parallel":
		n.Links = append(n.Links, link(t, n.Links[0].A, n.Links[0].B))
	case "length":
		n.Links[0].KM = link(t, "", "").KM
	case "fewer":
		if fewer := (events.Network{Grid: n.Grid, Links: slices.Clone(n.Links[1:])}); len(fewer.WithDefaults().Nodes) >= 3 {
			return fewer
		}
	default:
		return Network(t)
	}
	return n
}

// PlanningCommand is Command with resizes, proposals, runs of planners and the policy keys that
// govern them, and with more requests and removals, so that the spectrum is crowded and in pieces.
func PlanningCommand(t *rapid.T, v *twin.View) events.Command {
	switch kind := rapid.Uint64().Draw(t, "planning") % 20; {
	case kind < 5:
		return &events.AddService{Request: request(t, v)}
	case kind < 7 && len(v.Services) > 0:
		return &events.RemoveService{ID: one(t, "service", v.Services...).ID}
	case kind < 10 && len(v.Services) > 0:
		svc := one(t, "service", v.Services...)
		if svc.Slices > 0 {
			return &events.ResizeService{ID: svc.ID, Slices: rapid.IntRange(1, 7).Draw(t, "width")}
		}
		return &events.ResizeService{ID: svc.ID, Gbps: one(t, "gbps", 400, 50, 250, 800.0)}
	case kind < 11:
		return PlanningPolicy(t)
	case kind < 12:
		return &events.RunPlanner{Planner: one(t, "planner", "compact", "after_repair", "restoration"), Propose: chance(t, "propose", 2)}
	case kind < 13 && len(v.Proposals) > 0:
		id := one(t, "proposal", v.Proposals...).ID
		if chance(t, "declined", 4) {
			return &events.RejectPlan{Plan: id}
		}
		return &events.ApprovePlan{Plan: id}
	}
	return Command(t, v)
}

// PlanningPolicy draws the keys that govern planners.
func PlanningPolicy(t *rapid.T) *events.SetPolicy {
	policy := events.Settings{}
	draw := func(key string, values ...events.Setting) {
		policy[key] = values[rapid.Uint64().Draw(t, key)%uint64(len(values))]
	}
	draw("defrag", "shift", "reallocate", "shift", "reallocate", "none")
	draw("max_moves", "10", "2", "1")
	draw("after_repair", "on", "on", "off")
	draw("orders", "3", "1")
	draw("compact_moves", "50", "1")
	draw("compact_after_refusal", "off", "on")
	draw("compact_fragmentation", "off", "off", "0.05")
	draw("compact_load", "off", "off", "0.3")
	draw("compact_every", "off", "90s")
	draw("cooldown", "2m", "15m", "off")
	for _, key := range []string{"restoration_mode", "after_repair_mode", "compact_mode", "outside_mode"} {
		draw(key, "auto", "auto", "auto", "propose")
	}
	return &events.SetPolicy{Policy: policy}
}
