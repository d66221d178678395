package reproduce

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/adapters/plot"
	"flextwin/internal/twin/planners/vnet"
	"flextwin/internal/twin/state"
	"flextwin/twin/sim"
)

var pagesVON = Entry{
	Name: "pages-von", Source: "Pagès 2014, chapter 3", Summary: "Virtual optical networks: exact and heuristic, fixed and flexible, online, and with IT",
	Differences: []string{
		"With IT we need fewer wavelengths. The likely cause is ties: the thesis's objective counts wavelengths and not hops, and at α = 0 not even those, " +
			"while we take the least spectrum among equals.",
		"We need a little more memory and cores. Its memory is twice its cores throughout, as if one draw gave both; ours are drawn apart.",
		"It does not say what its baseline does where a network's shortest routes share a fibre. To refuse those would embed far fewer than it reports, so ours" +
			" takes the next route.",
	},
	run: func(ctx context.Context, options sim.Options, r *Report) error {
		return vonStudy{options: options, sets: 25, gridSets: 20, itSets: 20, requests: 5000, limit: time.Second}.run(ctx, r)
	},
}

// vonStudy has the size of each of the four studies.
type vonStudy struct {
	options sim.Options
	// These count the sets that are drawn for a case.
	sets, gridSets, itSets int
	// requests is for a run of the online study.
	requests int64
	// limit is CBC's time for a set of opaque networks.
	limit time.Duration
}

func (v vonStudy) run(ctx context.Context, r *Report) error {
	if _, err := (cbc.Solver{}).Find(); err != nil {
		return err
	}
	for _, study := range []func(context.Context, *Report) error{v.transparent, v.grids, v.online, v.infrastructures} {
		if err := study(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

// vonSubstrate is a built-in network with the k shortest routes by hops.
func vonSubstrate(name string, slices, k int) (*state.Tx, error) {
	file, _ := networkfile.Builtin(name)
	file.Network.Grid.Slices = slices
	return state.Restore(&state.Snapshot{Network: file.Network, Policy: events.Settings{"k": events.Setting(strconv.Itoa(k)), "order": "hops"}})
}

// overSets measures some figures on each of so many sets, and returns their means. A set's draws
// depend on its number and the case alone.
func (v vonStudy) overSets(ctx context.Context, sets, seed int, measure func(context.Context, *rand.Rand) ([]float64, error)) ([]Value, error) {
	group, ctx := workers(ctx, v.options)
	bySet := make([][]float64, sets)
	for i := range bySet {
		group.Go(func() (err error) {
			bySet[i], err = measure(ctx, rand.New(rand.NewPCG(uint64(seed), uint64(i))))
			return cmp.Or(err, ctx.Err())
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	means := make([]Value, len(bySet[0]))
	for f := range means {
		means[f] = estimate(sets, func(i int) (float64, float64) { return bySet[i][f], 1 })
	}
	return means, nil
}

// addBeside adds a figure beside one that its source gives with no spread. Zero is none.
func (r *Report) addBeside(name, quantity string, published float64, ours Value) {
	row := Row{Case: name, Quantity: quantity, Ours: ours}
	if published != 0 {
		row.Published, row.Agrees = &Value{Value: published}, new(math.Abs(ours.Value-published) <= ours.Spread)
	}
	r.Rows = append(r.Rows, row)
}

// transparent is Table 3.2, with the baseline of Figure 3.3a.
func (v vonStudy) transparent(ctx context.Context, r *Report) error {
	s, err := vonSubstrate("eon16", 8, 30)
	if err != nil {
		return err
	}
	methods := []string{"ILP", "GRASP", "GRASP as in the thesis", "first fit"}
	r.Figure = &plot.Figure{Title: "Transparent virtual networks on EON16", XLabel: "offered", YLabel: "embedded"}
	curves := make([]plot.Curve, len(methods))
	for _, c := range []struct {
		offered   int
		published [4]float64
	}{{10, [4]float64{8.68, 0, 8.64, 8.64 / 1.128}}, {20, [4]float64{14.48, 0, 13.96}}, {30, [4]float64{17.76, 0, 16.52, 16.52 / 1.3}}} {
		means, err := v.overSets(ctx, v.sets, c.offered, func(ctx context.Context, random *rand.Rand) ([]float64, error) {
			networks := vnet.DrawSet(random, s.Graph, c.offered, true, 1)
			plain := vnet.DefaultGRASP
			plain.Exchanges = 0
			sol := vnet.DefaultGRASP.Solve(ctx, s.Reader, networks)
			proof, err := vnet.ILP{Solver: cbc.Solver{}, TimeLimit: time.Minute}.Solve(ctx, s.Reader, networks, sol)
			if err != nil {
				return nil, err
			}
			return []float64{
				proof.Value(networks), sol.Value(networks), plain.Solve(ctx, s.Reader, networks).Value(networks), vnet.FirstFit(s.Reader, networks).Value(networks), proof.Bound,
			}, nil
		})
		if err != nil {
			return err
		}
		name := fmt.Sprintf("transparent, %d offered", c.offered)
		for i, method := range methods {
			r.addBeside(name, "embedded by "+method, c.published[i], means[i])
			curves[i] = plot.Curve{Name: method, Points: append(curves[i].Points, plot.Point{X: float64(c.offered), Y: means[i].Value, Error: means[i].Spread})}
		}
		if bound := means[len(methods)]; bound.Value > means[0].Value {
			r.addBeside(name, "bound, as CBC did not close every set", 0, bound)
		}
	}
	r.Figure.Curves = curves
	r.Notes = append(r.Notes, fmt.Sprintf("Transparent: %d sets a case on EON16 with 8 wavelengths, 30 routes a link. The ILP's sets are all proved optimal "+
		"unless a bound is printed. GRASP adds an exchange search to the thesis's. The source's first fit is worked out from the gains "+
		"that it states, 12.8%% and about 30%%. Its means are of other random sets, so they are as uncertain as ours.", v.sets))
	return nil
}

// grids is Figure 3.4: the same opaque networks on 400 GHz, as 8 wavelengths and as 64 slices.
func (v vonStudy) grids(ctx context.Context, r *Report) error {
	fixed, errFixed := vonSubstrate("eon16", 8, 6)
	flexible, errFlexible := vonSubstrate("eon16", 64, 6)
	if err := cmp.Or(errFixed, errFlexible); err != nil {
		return err
	}
	for _, c := range []struct {
		offered int
		gain    float64
	}{{10, 1.1}, {20, 8}} {
		means, err := v.overSets(ctx, v.gridSets, 100+c.offered, func(ctx context.Context, random *rand.Rand) (blocking []float64, err error) {
			networks := vnet.DrawSet(random, fixed.Graph, c.offered, false, 4, 4, 8, 8, 16) // 25, 50 and 100 GHz
			for _, s := range []*state.Reader{flexible.Reader, fixed.Reader} {
				proof, err := vnet.ILP{Solver: cbc.Solver{}, TimeLimit: v.limit}.Solve(ctx, s, networks, vnet.DefaultGRASP.Solve(ctx, s, networks))
				if err != nil {
					return nil, err
				}
				blocking = append(blocking, 100*(1-proof.Value(networks)/float64(c.offered)), 100*(1-proof.Bound/float64(c.offered)))
				for _, n := range networks {
					for l := range n.Links {
						n.Links[l].Slices = (n.Links[l].Slices + 7) / 8
					}
				}
			}
			return append(blocking, blocking[2]-blocking[0]), nil
		})
		if err != nil {
			return err
		}
		name := fmt.Sprintf("opaque, %d offered", c.offered)
		for i, grid := range []string{"flexible", "fixed"} {
			r.addBeside(name, "blocking on the "+grid+" grid, %", 0, means[2*i])
			if means[2*i+1].Value < means[2*i].Value {
				r.addBeside(name, "  its bound, as CBC did not close every set", 0, means[2*i+1])
			}
		}
		r.addBeside(name, "fixed less flexible, points", c.gain, means[4])
	}
	r.Notes = append(r.Notes, fmt.Sprintf("Opaque: %d sets a case, 6 routes a link, by the ILP from GRASP's answer with %v of CBC for a set. "+
		"The two wavelengths of a 100 GHz link are neighbours here, and need not be in the thesis.", v.gridSets, v.limit))
	return nil
}
