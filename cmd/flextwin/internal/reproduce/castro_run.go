package reproduce

import (
	"context"
	"maps"
	"math/rand/v2"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// castroWidth is the slices of 100 Gb/s.
const castroWidth = 6

// castroPolicy goes by hops, as Telefónica's network has no lengths.
var castroPolicy = events.Settings{"order": "hops"}

type castroDomain struct{ name, builtin string }

var castroDomains = []castroDomain{{"BT", "british-telecom"}, {"TEL", "telefonica21"}, {"TI", "italy21"}}

// network returns the domain alone, with its name before those of its nodes.
func (d castroDomain) network() (events.Network, error) {
	n := events.Network{Grid: events.Grid{Slices: 640, SliceGHz: 6.25}}
	file, err := networkfile.ReadBuiltin(d.builtin, networkfile.Options{})
	if err != nil {
		return n, err
	}
	for _, node := range file.Network.Nodes {
		n.Nodes = append(n.Nodes, events.Node{Name: d.name + node.Name, Domain: d.name})
	}
	for _, l := range file.Network.Links {
		n.Links = append(n.Links, events.Link{A: d.name + l.A, B: d.name + l.B, KM: l.KM})
	}
	return n, nil
}

// castroNetwork joins the domains as section IV-A does, and also returns the nodes of each.
func castroNetwork(offer string) (whole events.Network, nodes [][]events.Node, err error) {
	for _, d := range castroDomains {
		n, err := d.network()
		if err != nil {
			return whole, nil, err
		}
		whole.Grid, whole.Nodes, whole.Links, nodes = n.Grid, append(whole.Nodes, n.Nodes...), append(whole.Links, n.Links...), append(nodes, n.Nodes)
	}
	for _, ends := range [][2]string{{"BT0", "TEL8"}, {"BT10", "TEL0"}, {"TEL19", "TI6"}, {"TEL18", "TI13"}} {
		whole.Links = append(whole.Links, events.Link{A: ends[0], B: ends[1], KM: 100})
	}
	if offer != "" {
		whole.Domains = []events.Domain{{Name: "TEL", Capabilities: []string{offer}, Converters: new(1000)}}
	}
	return whole, nodes, nil
}

// castroRun is what one run counts after its warm-up.
type castroRun struct {
	across, within struct{ offered, refused float64 }
	// converters is the most that were in use at once.
	converters int
}

// play sends the requests of all domains, and those between the outer two, through the kernel.
func (r *castroRun) play(ctx context.Context, study *castroStudy, c castroCell, seed uint64) error {
	const holding = 2 * float64(time.Hour)
	network, nodes, err := castroNetwork(castroCapabilities[c.capability].offer)
	if err != nil {
		return err
	}
	policy := maps.Clone(castroPolicy)
	if !c.defaults {
		policy["broker_links"], policy["broker_retests"] = "1", "off"
	}
	s, err := state.Restore(&state.Snapshot{Network: network, Policy: policy})
	if err != nil {
		return err
	}
	erlangs, total := study.erlangs[c.row], c.load*castroErlangs
	for _, own := range erlangs {
		total += own
	}
	runner, random, now := kernel.Runner{State: s}, rand.New(rand.NewPCG(seed, 0)), time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)
	draw := func(mean float64) time.Duration {
		return max(time.Microsecond, time.Duration(random.ExpFloat64()*mean).Truncate(time.Microsecond))
	}
	for i := 0; i < study.warmup+study.requests && ctx.Err() == nil; i++ {
		from, to, count := nodes[0], nodes[len(nodes)-1], &r.across
		for d, left := 0, random.Float64()*total; d < len(nodes) && left >= 0; d++ {
			if left -= erlangs[d]; left < 0 {
				from, to, count = nodes[d], nodes[d], &r.within
			}
		}
		request := events.Request{Slices: castroWidth, Duration: events.Duration(draw(holding))}
		for request.From == request.To {
			request.From, request.To = from[random.IntN(len(from))].Name, to[random.IntN(len(to))].Name
		}
		now = now.Add(draw(holding / total))
		decided, err := runner.Do(now, "simulator", &events.AddService{Request: request})
		if err != nil {
			return err
		}
		if i < study.warmup {
			continue
		}
		count.offered++
		if _, refused := kernel.Outcome(decided).Data.(*events.ServiceRefused); refused {
			count.refused++
		} else if count == &r.across {
			pool, free := s.Stock(events.Converter, "TEL", "")
			r.converters = max(r.converters, pool-free)
		}
	}
	return ctx.Err()
}
