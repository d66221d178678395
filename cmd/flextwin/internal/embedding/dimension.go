package embedding

import (
	"context"
	"math"

	"flextwin/events"
	"flextwin/internal/adapters/formats/vnetfile"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/dovip"
	"flextwin/internal/twin/state"
)

// Dimensioning is what to install, and where each infrastructure lies.
type Dimensioning struct {
	Status   milp.Status `json:"status"`
	Alpha    float64     `json:"alpha"`
	Placed   int         `json:"placed"`
	Requests int         `json:"requests"`
	// Slices is how many each link needs.
	Slices int `json:"slices"`
	// IT has the sum of the centres' CPU frequencies, and the most that any needs of the rest.
	IT              vnetfile.Resources     `json:"it"`
	Centres         []dimensionedCentre    `json:"data_centres"`
	Infrastructures []placedInfrastructure `json:"infrastructures"`
}

type dimensionedCentre struct {
	Node string `json:"node"`
	vnetfile.Resources
}

type placedInfrastructure struct {
	ID         string             `json:"id"`
	Placed     bool               `json:"placed"`
	Nodes      []placedNode       `json:"nodes"`
	Lightpaths []events.Lightpath `json:"lightpaths"`
}

type placedNode struct {
	Name string `json:"name"`
	At   string `json:"at"`
}

// Dimension finds the slices and the IT capacity to install for some virtual infrastructures.
func Dimension(ctx context.Context, empty *state.Reader, file *vnetfile.Infrastructures) (*Dimensioning, error) {
	plan, err := dovip.Solve(ctx, empty, &file.Problem)
	if err != nil {
		return nil, err
	}
	return describeDimensioning(empty, file, plan), nil
}

// roundedResources drops the digits that come of adding up decimal fractions.
func roundedResources(it dovip.IT) vnetfile.Resources {
	for r := range it {
		it[r] = math.Round(it[r]*1e6) / 1e6
	}
	return vnetfile.ResourcesOf(it)
}

func describeDimensioning(s *state.Reader, file *vnetfile.Infrastructures, plan *dovip.Plan) *Dimensioning {
	r := &Dimensioning{Status: milp.Feasible, Alpha: file.Alpha, Requests: len(file.IDs), Slices: plan.Slices, IT: roundedResources(plan.Needs())}
	for c, it := range plan.Centres {
		r.Centres = append(r.Centres, dimensionedCentre{s.Graph.Name(file.Centres[c]), roundedResources(it)})
	}
	for d, hosts := range plan.Hosts {
		vi := placedInfrastructure{ID: file.IDs[d], Placed: hosts != nil, Nodes: []placedNode{}, Lightpaths: []events.Lightpath{}}
		for n, c := range hosts {
			vi.Nodes = append(vi.Nodes, placedNode{file.Nodes[d][n], r.Centres[c].Node})
		}
		for l, p := range plan.Embeddings[d] {
			vi.Lightpaths = append(vi.Lightpaths, s.Describe(state.LightpathID(vi.ID, l+1), &state.Demand{Slices: p.Slot.Width}, p))
		}
		r.Infrastructures = append(r.Infrastructures, vi)
		if vi.Placed {
			r.Placed++
		}
	}
	return r
}
