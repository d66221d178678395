// Package sweep runs one history under many what-ifs, in memory, here or on workers.
package sweep

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/whatif"
)

// maxVariants bounds a sweep, each of whose variants decides the whole history again.
const maxVariants = 10_000

// Variant is one what-if of a sweep.
type Variant struct {
	Set    events.Settings `json:"set"`
	Slices int             `json:"slices,omitempty"`
	Scale  float64         `json:"scale,omitempty"`
}

func (v Variant) String() string {
	words := strings.Fields(v.Set.String())
	if v.Slices != 0 {
		words = append(words, fmt.Sprint("slices=", v.Slices))
	}
	if v.Scale != 0 {
		words = append(words, fmt.Sprint("scale=", v.Scale))
	}
	if len(words) == 0 {
		return "as recorded"
	}
	return strings.Join(words, " ")
}

// Combine returns every combination of the values of some policy keys, the slices and the scales.
func Combine(set map[string][]events.Setting, sliceCounts []int, scales []float64) ([]Variant, error) {
	all := []Variant{{Set: events.Settings{}}}
	vary := func(n int, change func(v *Variant, i int)) {
		if n == 0 || len(all) > maxVariants {
			return
		}
		var next []Variant
		for i := range min(len(all)*n, maxVariants+1) {
			v := all[i/n]
			v.Set = maps.Clone(v.Set)
			change(&v, i%n)
			next = append(next, v)
		}
		all = next
	}
	for _, key := range slices.Sorted(maps.Keys(set)) {
		vary(len(set[key]), func(v *Variant, i int) { v.Set[key] = set[key][i] })
	}
	vary(len(sliceCounts), func(v *Variant, i int) { v.Slices = sliceCounts[i] })
	vary(len(scales), func(v *Variant, i int) { v.Scale = scales[i] })
	if len(all) > maxVariants {
		return nil, events.Invalidf("the lists make more than %d what-ifs", maxVariants)
	}
	for _, v := range all {
		if _, err := state.DefaultPolicy().With(v.Set); err != nil {
			return nil, err
		}
		if err := v.command("").Validate(); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (v Variant) command(since events.Point) *events.ReplayWhatIf {
	return &events.ReplayWhatIf{Name: "sweep", Since: since, Set: v.Set, Slices: v.Slices, Scale: v.Scale}
}

// Input is what all variants share.
type Input struct {
	engine.Transcript
	Since events.Point `json:"since,omitempty"`
	// Cuts, if set, is what to cut in turn in the state that each variant ends in, and Top is how
	// many of the worst to keep.
	Cuts string `json:"cuts,omitempty"`
	Top  int    `json:"top"`
}

// Outcome is what came of a variant.
type Outcome struct {
	Variant
	Actual events.World `json:"actual"`
	WhatIf events.World `json:"whatif"`
	// Differing counts the services whose fate differs.
	Differing int          `json:"differing"`
	Cuts      []whatif.Cut `json:"cuts"`
}

// Task turns an encoded Variant into an encoded Outcome.
type Task func(ctx context.Context, variant []byte) (outcome []byte, err error)

// Try is the Task that works in this process.
func (in *Input) Try(ctx context.Context, variant []byte) ([]byte, error) {
	o := Outcome{Cuts: []whatif.Cut{}}
	if err := json.Unmarshal(variant, &o.Variant); err != nil {
		return nil, fmt.Errorf("read the what-if: %w", err)
	}
	result, end, err := in.Transcript.Try(ctx, o.command(in.Since))
	if err != nil {
		return nil, err
	}
	o.Actual, o.WhatIf, o.Differing = result.Actual, result.WhatIf, result.Differing
	if in.Cuts != "" {
		if o.Cuts, err = whatif.Cuts(ctx, end, in.Cuts, 1); err != nil {
			return nil, err
		}
		o.Cuts = o.Cuts[:min(len(o.Cuts), in.Top)]
	}
	return json.Marshal(o)
}

// Run tries the variants, so many at once, and returns their outcomes in their own order.
// It tells progress, from one goroutine at a time, how many are done.
func Run(ctx context.Context, variants []Variant, atOnce int, try Task, progress func(done int)) ([]Outcome, error) {
	outcomes := make([]Outcome, len(variants))
	var counting sync.Mutex
	done := 0
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for i, v := range variants {
		group.Go(func() error {
			encoded, err := json.Marshal(v)
			if err == nil {
				encoded, err = try(ctx, encoded)
			}
			if err != nil {
				return fmt.Errorf("%s: %w", v, err)
			}
			counting.Lock()
			defer counting.Unlock()
			done++
			progress(done)
			return json.Unmarshal(encoded, &outcomes[i])
		})
	}
	return outcomes, group.Wait()
}
