package kernel_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

// vnetBench is a Runner that checks the rules after every command.
type vnetBench struct {
	*testing.T
	kernel.Runner
	log []events.Event
}

// newVNetBench has a link of 100 km for each pair of letters.
func newVNetBench(t *testing.T, slices int, pairs string, policy events.Settings) *vnetBench {
	network := events.Network{Grid: events.Grid{Slices: slices}}
	for _, pair := range strings.Fields(pairs) {
		network.Links = append(network.Links, events.Link{A: pair[:1], B: pair[1:], KM: 100})
	}
	s, err := state.Restore(&state.Snapshot{Network: network, Policy: policy, Time: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)})
	twintest.Must(t, err)
	b := &vnetBench{T: t, Runner: kernel.Runner{State: s}}
	b.Emit = func(e events.Event) error { b.log = append(b.log, e); return nil }
	return b
}

func (b *vnetBench) do(c events.Command) *vnetRefusal {
	b.Helper()
	twintest.Must(b, c.Validate())
	decided, err := b.Do(b.State.Time, "test", c)
	twintest.Must(b, err)
	twintest.Must(b, b.State.Check())
	view := b.State.View("test")
	twintest.Must(b, twintest.CheckRules(view))
	for _, svc := range b.State.Services() {
		for _, lp := range svc.Lightpaths {
			if svc.Terms != nil && svc.Terms.Virtual.Kind == events.Transparent && lp.Slot != svc.Lightpaths[0].Slot {
				b.Fatalf("%s is transparent, and lies at %s", svc.ID, b.places(svc.ID))
			}
		}
	}
	return (*vnetRefusal)(kernel.Refusal(kernel.Outcome(decided)))
}

// vnetRefusal is a refusal that is no error, since most steps only set the scene.
type vnetRefusal events.Problem

func (b *vnetBench) places(id string) string {
	svc := b.State.Service(id)
	if svc == nil {
		return "nowhere"
	}
	all := []string{svc.Status()}
	for _, lp := range b.State.Lightpaths(svc) {
		all = append(all, fmt.Sprintf("%s@%d", strings.Join(lp.Route, ""), lp.FirstSlice))
	}
	return strings.Join(all, " ")
}

func (b *vnetBench) want(id, places string) {
	b.Helper()
	twintest.Same(b, id, b.places(id), places)
}

// plain adds a service on a route, written as letters, at a slot.
func (b *vnetBench) plain(id, route string, first, slices int, pinned bool) {
	b.Helper()
	nodes := strings.Split(route, "")
	if p := b.do(&events.AddService{Request: events.Request{
		ID: id, From: nodes[0], To: nodes[len(nodes)-1], Slices: slices, Route: nodes, FirstSlice: &first, Pinned: pinned,
	}}); p != nil {
		b.Fatal(p)
	}
}

func virtual(id, kind string, slices int, pairs string) events.VirtualRequest {
	v := events.VirtualRequest{ID: id, VirtualNetwork: events.VirtualNetwork{Kind: kind}}
	for _, pair := range strings.Fields(pairs) {
		v.Links = append(v.Links, events.VirtualLink{From: pair[:1], To: pair[1:], Slices: slices})
	}
	return v
}

func (b *vnetBench) add(id, kind string, slices int, pairs string) *vnetRefusal {
	b.Helper()
	return b.do(&events.AddService{Request: new(virtual(id, kind, slices, pairs)).Request()})
}

func vnetCut(pair string) *events.FailLink {
	return &events.FailLink{LinkRef: events.LinkRef{A: pair[:1], B: pair[1:]}}
}

func TestAVirtualNetworkIsLitWholeOrNotAtAll(t *testing.T) {
	b := newVNetBench(t, 4, "AB BC", nil)
	b.plain("x", "AB", 0, 2, false)
	b.plain("y", "BC", 2, 2, false)
	before := b.State.Hash()
	twintest.Same(t, "the reason", b.add("v", events.Transparent, 2, "AB BC").Reason, events.ReasonSpectrum)
	twintest.Same(t, "the state", b.State.Hash(), before)

	b.add("v", events.Opaque, 2, "AB BC")
	b.want("v", "up AB@2 BC@0")
	restored, err := state.Restore(b.State.Snapshot())
	twintest.Must(t, err)
	twintest.Same(t, "a snapshot", restored.Hash(), b.State.Hash())
	b.do(&events.RemoveService{ID: "v"})
	twintest.Same(t, "the state", b.State.Hash(), before)
}

func TestRestorationKeepsATransparentNetworkInOneSlot(t *testing.T) {
	b := newVNetBench(t, 6, "AB BC AD DB", nil)
	b.add("v", events.Transparent, 2, "AB BC")
	b.do(vnetCut("AB"))
	b.want("v", "up ADB@0 BC@0")
	b.do((*events.RepairLink)(vnetCut("AB")))
	b.want("v", "up AB@2 BC@2")

	b.plain("x", "AD", 0, 4, true)
	b.do(vnetCut("AB"))
	b.want("v", "up ADB@4 BC@4")
	b.do(vnetCut("DB"))
	b.want("v", "down ADB@4 BC@4")
}

func TestRestorationLeavesAnOpaqueNetworksLitLinks(t *testing.T) {
	b := newVNetBench(t, 6, "AB BC AD DB", nil)
	b.plain("x", "AD", 0, 4, true)
	b.add("v", events.Opaque, 2, "AB BC")
	b.do(vnetCut("AB"))
	b.want("v", "up ADB@4 BC@0")
}

func TestCompactionMovesATransparentNetworkAsAWhole(t *testing.T) {
	for _, gap := range []int{1, 2} { // the first is narrower than the network, which then goes by way of a third slot
		b := newVNetBench(t, 8, "AB BC", nil)
		b.plain("x", "AB", 0, gap, false)
		b.add("v", events.Transparent, 2, "AB BC")
		b.do(&events.RemoveService{ID: "x"})
		b.do(&events.RunPlanner{Planner: "compact"})
		b.want("v", "up AB@0 BC@0")
	}
}

func TestRoomIsMadePastAndForVirtualNetworks(t *testing.T) {
	for _, defrag := range []events.Setting{"reallocate", "shift"} {
		b := newVNetBench(t, 6, "AB BC", events.Settings{"defrag": defrag})
		b.plain("x", "AB", 0, 2, false)
		b.add("v", events.Transparent, 2, "AB BC")
		b.do(&events.RemoveService{ID: "x"})
		b.do(twintest.Add("wide", 4))
		b.want("wide", "up AB@0")
		b.want("v", "up AB@4 BC@4")

		for kind, want := range map[string][2]string{events.Transparent: {"up AB@1 BC@1", "up AB@0"}, events.Opaque: {"up AB@0 BC@1", "up AB@3"}} {
			b = newVNetBench(t, 4, "AB BC", events.Settings{"defrag": defrag})
			b.plain("x", "AB", 1, 1, false)
			b.plain("y", "BC", 0, 1, true)
			b.add("v", kind, 3, "AB BC")
			b.want("v", want[0])
			b.want("x", want[1])
		}
	}
}

func TestAPlanCannotSplitATransparentNetwork(t *testing.T) {
	b := newVNetBench(t, 8, "AB BC", nil)
	b.add("v", events.Transparent, 2, "AB BC")
	moved := b.State.Lightpaths(b.State.Service("v"))[:1]
	moved[0].FirstSlice = 4
	for want, step := range map[string]events.Step{
		"have different slots":            {Op: events.OpMove, Service: "v", Lightpaths: moved},
		"1 lightpath for 2 virtual links": {Op: events.OpRearrange, Service: "v", Shape: events.Mesh, Lightpaths: moved},
	} {
		if p := b.do(&events.SubmitPlan{Planner: "mine", Steps: []events.Step{step}}); p == nil || !strings.Contains(p.Detail, want) {
			t.Errorf("got %v, want %q", p, want)
		}
	}
	b.want("v", "up AB@0 BC@0")
}

func TestABatchComesOutTheSameOneByOne(t *testing.T) {
	batch := &events.AddVirtualBatch{Networks: []events.VirtualRequest{
		virtual("long", events.Opaque, 1, "AC"), virtual("left", events.Opaque, 1, "AB"), virtual("right", events.Transparent, 1, "BC"),
	}}
	b, again := newVNetBench(t, 1, "AB BC", nil), newVNetBench(t, 1, "AB BC", nil)
	b.do(batch)
	b.want("long", "nowhere")
	twintest.Same(t, "services", b.State.ServiceCount(), 2)
	for _, e := range b.log {
		if row, ok := effects.Row(e); ok {
			_, err := again.Play(&row, "")
			twintest.Must(t, err)
		}
	}
	twintest.Same(t, "the state", again.State.Hash(), b.State.Hash())

	b = newVNetBench(t, 1, "AB BC", nil)
	batch.Networks[0], batch.Networks[2] = batch.Networks[2], batch.Networks[0]
	batch.Networks[2].Priority = events.High
	b.do(batch)
	b.want("long", "up ABC@0")
}

func TestVirtualNetworksKeepTheirRulesWhateverHappens(t *testing.T) {
	const pairs = "AB BC CD DE EF FA AD BE"
	whole := 0
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(seed, 0))
		of := func(words string) string { return strings.Fields(words)[random.IntN(len(strings.Fields(words)))] }
		b := newVNetBench(t, 12, pairs, events.Settings{
			"defrag": events.Setting(of("none reallocate shift")), "fit": events.Setting(of("first last random best")), "vnet_balance": events.Setting(of("on off")),
			"reach": events.Setting(of("km gsnr")), "gsnr_load": events.Setting(of("full lit")),
		})
		down := map[string]bool{}
		for i := range 120 {
			id := fmt.Sprint("s", i)
			v := virtual(id, of("transparent opaque"), 1+random.IntN(3), of("AB AC AE")+" "+of("BD CF CD")+" "+of("EB DF FA"))
			v.Duration = events.Duration(time.Duration(random.IntN(2)) * time.Hour)
			switch n := random.IntN(12); {
			case n < 2:
				v.Links[0].Gbps, v.Links[0].Slices = 200, 0
				fallthrough
			case n < 3:
				b.do(&events.AddService{Request: v.Request()})
			case n < 4:
				b.do(&events.AddVirtualBatch{Networks: []events.VirtualRequest{v, virtual(id+"b", events.Transparent, 2, "AB EF")}})
			case n < 6:
				r := events.Request{ID: id, From: of("A B C"), To: of("D E F"), Slices: 1 + random.IntN(5)}
				if seed%2 == 0 && random.IntN(4) == 0 {
					r.Start, r.Duration = b.State.Time.Add(2*time.Hour), events.Duration(time.Hour)
				}
				b.do(&events.AddService{Request: r})
			case n < 10 && b.State.ServiceCount() > 0:
				b.do(&events.RemoveService{ID: b.State.Services()[random.IntN(b.State.ServiceCount())].ID})
			case n < 11:
				if p := b.do(&events.RunPlanner{Planner: "compact"}); p != nil {
					t.Fatalf("seed %d: %v", seed, p)
				}
			default:
				pair := of("AB CD BE")
				if down[pair] = !down[pair]; down[pair] {
					b.do(vnetCut(pair))
				} else {
					b.do((*events.RepairLink)(vnetCut(pair)))
				}
			}
		}
		for _, e := range b.log {
			if _, ok := e.Data.(*events.ServiceRearranged); ok {
				whole++
			}
		}
	}
	if whole < 24 {
		t.Errorf("only %d networks were rearranged, too few to tell", whole)
	}
}
