package client

import (
	"context"
	"iter"
	"maps"
	"net/url"
	"strconv"

	"flextwin/events"
	"flextwin/projections/audit"
	"flextwin/twin"
)

// State returns the branch's state at a point.
func (c Client) State(ctx context.Context, at events.Point) (*twin.View, error) {
	view := new(twin.View)
	return view, c.Get(ctx, "state", url.Values{"at": {string(at)}}, view)
}

// Audit yields the events that pass the audit route's filters, fetching page after page.
func (c Client) Audit(ctx context.Context, filters url.Values) iter.Seq2[audit.Entry, error] {
	return func(yield func(audit.Entry, error) bool) {
		query := url.Values{}
		maps.Copy(query, filters)
		for {
			var page audit.Trail
			if err := c.Get(ctx, "audit", query, &page); err != nil {
				yield(audit.Entry{}, err)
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
