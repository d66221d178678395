package reproduce

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology/waxman"
)

// yanFibres is how many parallel links stand for one of unlimited capacity between two domains.
const yanFibres = 8

var yanFunctions = []string{"f1", "f2", "f3", "f4", "f5", "f6"}

// yanChains draws the ten kinds of request of section VI, without their ends.
func yanChains(seed uint64) []events.Request {
	random, kinds := rand.New(rand.NewPCG(seed, 1)), make([]events.Request, 10)
	for i := range kinds {
		for _, f := range random.Perm(len(yanFunctions))[:1+random.IntN(3)] {
			kinds[i].Chain = append(kinds[i].Chain, events.Stage{Function: yanFunctions[f], Units: 1 + random.IntN(4), Slices: 1 + random.IntN(4)})
		}
		kinds[i].Slices = 1 + random.IntN(4)
	}
	return kinds
}

// yanRun is one algorithm at one load on one network. The seed draws the network, the chains and
// the requests, so algorithms meet the same ones.
type yanRun struct {
	yanCell
	seed             uint64
	warmup, requests int

	domainOf map[string]string
	borders  []string
	// lastFibres has the last link of each bundle between two domains.
	lastFibres map[string]bool
	yanTally
}

type yanTally struct {
	offered, refused, distorted, lackingFunctions, atLastLeg float64
	// crossed and segments are sums over the requests that were accepted.
	crossed, segments float64
	// saturated is set if a bundle between two domains came to its last link.
	saturated bool
}

func (r *yanRun) network() (events.Network, error) {
	n, err := waxman.Generate(waxman.Spec{
		Domains: r.domains, Nodes: r.domains * yanNodes, Functions: yanFunctions, Hosts: 0.6, Units: 100, Seed: r.seed,
	})
	r.domainOf, r.lastFibres = map[string]string{}, map[string]bool{}
	for _, node := range n.Nodes {
		r.domainOf[node.Name] = node.Domain
	}
	for _, l := range n.Links {
		if r.domainOf[l.A] == r.domainOf[l.B] {
			continue
		}
		for fibre := 2; fibre <= yanFibres; fibre++ {
			l.ID = fmt.Sprintf("%s-%s.%d", l.A, l.B, fibre)
			n.Links = append(n.Links, l)
		}
		r.lastFibres[l.ID], r.borders = true, append(r.borders, l.A, l.B)
	}
	slices.Sort(r.borders)
	r.borders = slices.Compact(r.borders)
	return n, err
}

// play sends the requests through the kernel, as a server would.
func (r *yanRun) play(ctx context.Context) error {
	const holding = 2 * float64(time.Hour) // μ = 0.5
	network, err := r.network()
	if err != nil {
		return err
	}
	s, err := state.Restore(&state.Snapshot{Network: network, Policy: yanAlgorithms[r.algorithm].policy()})
	if err != nil {
		return err
	}
	runner, kinds, random := kernel.Runner{State: s}, yanChains(r.seed), rand.New(rand.NewPCG(r.seed, 2))
	now := time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)
	draw := func(mean float64) time.Duration {
		return max(time.Microsecond, time.Duration(random.ExpFloat64()*mean).Truncate(time.Microsecond))
	}
	for i := 0; i < r.warmup+r.requests && ctx.Err() == nil; i++ {
		request := kinds[random.IntN(len(kinds))]
		for r.domainOf[request.From] == r.domainOf[request.To] {
			request.From, request.To = r.borders[random.IntN(len(r.borders))], r.borders[random.IntN(len(r.borders))]
		}
		now, request.Duration = now.Add(draw(holding/r.erlangs)), events.Duration(draw(holding))
		decided, err := runner.Do(now, "simulator", &events.AddService{Request: request})
		if err != nil {
			return err
		}
		if i >= r.warmup {
			r.count(kernel.Outcome(decided).Data)
		}
	}
	return ctx.Err()
}

func (r *yanRun) count(outcome events.Payload) {
	r.offered++
	switch e := outcome.(type) {
	case *events.ServiceRefused:
		r.refused++
		switch e.Reason {
		case events.ReasonDistortion:
			r.distorted++
		case events.ReasonFunctions:
			r.lackingFunctions++
		case events.ReasonSpectrum:
			if strings.Contains(e.Detail, "no way to the destination") {
				r.atLastLeg++
			}
		}
	case *events.ServiceAdded:
		r.crossed++
		for _, lp := range e.Lightpaths {
			if r.domainOf[lp.Route[0]] == r.domainOf[lp.Route[len(lp.Route)-1]] {
				r.segments++
			} else {
				r.crossed++
				r.saturated = r.saturated || r.lastFibres[lp.LinkIDs[0]]
			}
		}
	}
}
