package reproduce

import (
	"context"
	"fmt"
	"math/rand/v2"

	"flextwin/internal/twin/planners/dovip"
	"flextwin/internal/twin/planners/vnet"
)

// dovipTable is Table 3.5 at the ends and the middle of α: wavelengths, and then dovip.IT.
var dovipTable = []struct {
	offered   int
	alpha     float64
	published [5]float64
}{
	{10, 1, [5]float64{5.55, 12.43, 180, 43.7, 21.85}},
	{10, 0.5, [5]float64{5.9, 12.1, 132, 30.5, 15.25}},
	{10, 0, [5]float64{14.65, 11.95, 128.75, 29.9, 14.95}},
	{20, 1, [5]float64{10.2, 12.83, 351.5, 87.4, 43.7}},
	{20, 0.5, [5]float64{11.2, 12.56, 250.5, 61.1, 30.55}},
	{20, 0, [5]float64{20, 12.29, 245.5, 59.7, 29.85}},
}

// infrastructures is section 3.5.1.
func (v vonStudy) infrastructures(ctx context.Context, r *Report) error {
	s, err := vonSubstrate("deutsche-telekom", 20, 30)
	if err != nil {
		return err
	}
	base := dovip.Problem{Beta: dovip.IT{0.25, 0.25, 0.25, 0.25}}
	for _, name := range []string{"Berlin", "Munich", "Stuttgart", "Düsseldorf", "Hamburg", "Hanover"} {
		node, err := s.Graph.FindNode(name)
		if err != nil {
			return err
		}
		base.Centres = append(base.Centres, node)
	}
	for _, c := range dovipTable {
		means, err := v.overSets(ctx, v.itSets, 200+c.offered, func(ctx context.Context, random *rand.Rand) ([]float64, error) {
			p := base
			for p.Alpha = c.alpha; len(p.Infrastructures) < c.offered; {
				p.Infrastructures = append(p.Infrastructures, drawInfrastructure(random))
			}
			plan, err := dovip.Solve(ctx, s.Reader, &p)
			if err != nil {
				return nil, err
			} else if plan.Embeddings.Embedded() < c.offered {
				return nil, fmt.Errorf("only %d of %d infrastructures fit", plan.Embeddings.Embedded(), c.offered)
			}
			needs := plan.Needs()
			return append([]float64{float64(plan.Slices)}, needs[:]...), nil
		})
		if err != nil {
			return err
		}
		for i, quantity := range []string{"wavelengths", "CPU GHz, all centres", "storage GB, largest centre", "memory GB, largest centre", "cores, largest centre"} {
			r.addBeside(fmt.Sprintf("IT, %d offered, α = %v", c.offered, c.alpha), quantity, c.published[i], means[i])
		}
	}
	r.Notes = append(r.Notes, fmt.Sprintf("IT: %d sets a case on Deutsche Telekom with six data centres. The thesis does not give |W|; 20 is where its table stops.", v.itSets))
	return nil
}

func drawInfrastructure(random *rand.Rand) (vi dovip.Infrastructure) {
	step := func(least, by float64, values int) float64 { return least + by*float64(random.IntN(values)) }
	for range 3 + random.IntN(2) {
		vi.Nodes = append(vi.Nodes, dovip.IT{dovip.CPUGHz: step(1, 0.2, 7), dovip.StorageGB: step(10, 5, 5), dovip.MemoryGB: step(2, 2, 4), dovip.Cores: step(1, 1, 4)})
	}
	for _, ends := range vnet.DrawLinks(random, len(vi.Nodes)) {
		vi.Links = append(vi.Links, dovip.Link{From: ends[0], To: ends[1], Slices: 1})
	}
	return vi
}
