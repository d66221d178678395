// Package embedding plans for a file of virtual networks or infrastructures on an empty network, and names what the planners give as numbers.
package embedding

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/vnetfile"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/vnet"
	"flextwin/internal/twin/state"
)

// The methods for a set of virtual networks.
const (
	ILP      = "ilp"
	GRASP    = "grasp"
	FirstFit = "first-fit"
)

// Search says how to embed a set.
type Search struct {
	Method string
	GRASP  vnet.GRASP
	// ILP has the time limit for every method, and a solver where the method needs one.
	ILP vnet.ILP
}

// Solution is what became of a set.
type Solution struct {
	// Status is optimal, or feasible where there is no proof.
	Status    milp.Status  `json:"status"`
	Method    string       `json:"method"`
	Embedded  int          `json:"embedded"`
	Requests  int          `json:"requests"`
	Objective float64      `json:"objective"`
	Bound     float64      `json:"bound"`
	Gap       float64      `json:"gap"`
	Seconds   float64      `json:"seconds"`
	Model     milp.Size    `json:"model,omitzero"`
	Networks  []solvedVNet `json:"networks"`
	// TooLarge is set where the full model was beyond the limit, so that the bound is that of a smaller one.
	TooLarge bool `json:"-"`
}

type solvedVNet struct {
	ID         string             `json:"id"`
	Kind       string             `json:"kind"`
	Embedded   bool               `json:"embedded"`
	Lightpaths []events.Lightpath `json:"lightpaths"`
}

// Embed embeds as many of some virtual networks as it can.
func (s Search) Embed(ctx context.Context, empty *state.Reader, written []vnetfile.VirtualNetwork) (*Solution, error) {
	networks, err := resolve(empty, written)
	if err != nil {
		return nil, err
	}
	started := time.Now()
	proof, err := s.search(ctx, empty, networks)
	if err != nil {
		return nil, err
	}
	r := describe(empty, written, networks, proof)
	r.Method, r.Seconds, r.TooLarge = s.Method, time.Since(started).Round(time.Millisecond).Seconds(), proof.TooLarge
	return r, nil
}

func resolve(s *state.Reader, written []vnetfile.VirtualNetwork) ([]vnet.Network, error) {
	networks, ids := make([]vnet.Network, len(written)), map[string]bool{}
	for i := range written {
		v := &written[i]
		if v.ID = cmp.Or(v.ID, fmt.Sprintf("#%d", i+1)); ids[v.ID] {
			return nil, v.Blame(events.Invalidf("the id %q is used twice", v.ID))
		}
		n, err := vnet.Resolve(s.Graph, &v.VirtualNetwork)
		if err == nil {
			err = n.CheckSize(s.Graph)
		}
		if err != nil {
			return nil, v.Blame(err)
		}
		n.Weight, ids[v.ID] = cmp.Or(v.Weight, 1), true
		networks[i] = *n
	}
	return networks, nil
}

// search gives GRASP up to half the time where the ILP follows it.
func (s Search) search(ctx context.Context, empty *state.Reader, networks []vnet.Network) (*vnet.Proof, error) {
	proof, limit, started := &vnet.Proof{}, s.ILP.TimeLimit, time.Now()
	if s.Method == ILP {
		limit /= 2
	}
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	if s.Method == FirstFit {
		proof.Solution = vnet.FirstFit(empty, networks)
	} else {
		proof.Solution = s.GRASP.Solve(limited, empty, networks)
	}
	if s.Method != ILP {
		for _, n := range networks {
			proof.Bound += n.Weight
		}
		proof.Optimal = proof.Embedded() == len(networks)
		return proof, ctx.Err()
	}
	s.ILP.TimeLimit = max(limit, s.ILP.TimeLimit-time.Since(started))
	return s.ILP.Solve(ctx, empty, networks, proof.Solution)
}

func describe(s *state.Reader, written []vnetfile.VirtualNetwork, networks []vnet.Network, proof *vnet.Proof) *Solution {
	r := &Solution{
		Status: milp.Feasible, Embedded: proof.Embedded(), Requests: len(networks), Objective: proof.Value(networks), Bound: proof.Bound, Model: proof.Model,
	}
	if proof.Optimal {
		r.Status, r.Bound = milp.Optimal, r.Objective
	}
	r.Gap = milp.Gap(r.Objective, r.Bound)
	for i, e := range proof.Solution {
		r.Networks = append(r.Networks, solvedVNet{written[i].ID, written[i].Kind, e != nil, s.Arrange(written[i].ID, events.Mesh, networks[i].Legs(e)).Lightpaths})
	}
	return r
}
