package engine

import (
	"context"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// importHistory plays rows onto b. A removal must be of a service, or of a request that was
// refused or has run out, here or earlier in b's history.
func (e *Engine) importHistory(ctx context.Context, r *kernel.Runner, b *Branch, actor string, c *events.ImportHistory) (*events.HistoryResult, error) {
	r.LeavePlans = false // a history's plans were carried out long ago
	result := &events.HistoryResult{Branch: b.Name, Rows: len(c.Rows), Warnings: []string{}}
	// awaited has every id that has been refused or has ended here: true until its removal.
	awaited := map[string]bool{}
	emit := r.Emit
	r.Emit = func(event events.Event) error {
		switch data := event.Data.(type) {
		case *events.ServiceRefused:
			awaited[data.ID] = true
		case *events.ServiceRemoved:
			awaited[data.ID] = data.Expired
		}
		return emit(event)
	}
	unknown := func(i int) error {
		return kernel.RowError(c.Rows, i, events.Invalidf("there is no service or refused request %q to remove", c.Rows[i].ID))
	}
	var earlier []string
	var earlierRows []int
	played := jobs.Step(ctx, "playing the rows", int64(len(c.Rows)))
	for i := range c.Rows {
		played.Add(1)
		outcome, err := r.Play(&c.Rows[i], actor)
		if err != nil {
			return nil, kernel.RowError(c.Rows, i, err)
		}
		kernel.Count(&result.Tally, outcome)
		ignored, ok := outcome.(*events.CommandIgnored)
		if !ok {
			continue
		}
		if result.Ignored++; ignored.Service == "" {
			continue
		}
		if open, seen := awaited[ignored.Service]; !seen && b.Seq > 0 {
			earlier, earlierRows = append(earlier, ignored.Service), append(earlierRows, i)
		} else if !open {
			return nil, unknown(i)
		}
		awaited[ignored.Service] = false
	}
	if earlier != nil {
		found, err := e.Log.AwaitingRemoval(ctx, b, earlier)
		if err != nil {
			return nil, err
		}
		slices.Sort(found)
		for n, id := range earlier {
			if _, ok := slices.BinarySearch(found, id); !ok {
				return nil, unknown(earlierRows[n])
			}
		}
	}
	result.Ack = events.OK(r.State.Seq)
	return result, nil
}

// importInto plays a history onto a new branch that has only the source's network and policy.
func (e *Engine) importInto(ctx context.Context, tx Tx, from *Branch, sub *submission, c *events.ImportHistory) (any, error) {
	present, err := e.load(ctx, from, from.Seq)
	if err != nil {
		return nil, err
	}
	source := present.state
	network, policy := source.Graph.Network, source.Policy.Settings()
	mapping := &events.SetMapping{Domains: source.Mapping()}
	var setMapping events.Command = kernel.RepeatMapping{SetMapping: mapping}
	if c.Network != nil {
		network, mapping.Domains, setMapping = *c.Network, c.Mapping, mapping
	} else if len(network.Links) == 0 {
		return nil, events.Invalidf("branch %s has no network to play the history on; start with `flextwin topology import`", sub.branch)
	}
	if len(c.Policy) > 0 {
		policy = c.Policy
	}
	start := events.Instant(c.Rows[0].Time)
	if err := events.CheckTime(start); err != nil {
		return nil, kernel.RowError(c.Rows, 0, err)
	}
	if err := network.Validate(); err != nil {
		return nil, err
	}
	l := &loaded{branch: &Branch{Name: c.Into, Start: start, CreatedAt: e.Wall()}, state: state.New()}
	if err := tx.CreateBranch(ctx, l.branch, nil); err != nil {
		return nil, err
	}
	return e.stream(ctx, tx, l, sub.origin(), func(r *kernel.Runner) (any, error) {
		setUp := []events.Command{&events.ImportTopology{Network: network}, &events.SetPolicy{Policy: policy}}
		if len(mapping.Domains) > 0 {
			setUp = append(setUp, setMapping)
		}
		for _, command := range setUp {
			if _, err := r.Do(start, sub.actor, command); err != nil {
				return nil, err
			}
		}
		return e.importHistory(ctx, r, l.branch, sub.actor, c)
	})
}
