package client

import (
	"context"
	"iter"
	"maps"
	"net/url"
	"strconv"

	"flextwin/events"
	"flextwin/projections"
	"flextwin/twin/state"
)

// State returns the branch's state at a point.
func (c Client) State(ctx context.Context, at events.Point) (*state.View, error) {
	view := new(state.View)
	return view, c.Get(ctx, "state", url.Values{"at": {string(at)}}, view)
}

// Audit yields the events that pass the audit route's filters, fetching page after page.
func (c Client) Audit(ctx context.Context, filters url.Values) iter.Seq2[projections.Entry, error] {
	return func(yield func(projections.Entry, error) bool) {
		query := url.Values{}
		maps.Copy(query, filters)
		for {
			var page projections.Audit
			if err := c.Get(ctx, "audit", query, &page); err != nil {
				yield(projections.Entry{}, err)
				return
			}
			for _, entry := range page.Events {
				if !yield(entry, nil) {
					return
				}
			}
			if page.Next == 0 {
				return
			}
			query.Set("after", strconv.FormatInt(page.Next, 10))
		}
	}
}
