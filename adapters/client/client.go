// Package client talks to a flextwin server over HTTP.
//
// [Client.Do] sends a command. [Client.State], [Client.Audit] and [Client.Why] ask what is and what
// was, [Client.Follow] what comes, and [Client.RunPlanner] has a planner of one's own answer that.
// [Client.Call] reaches every other route of the server's /openapi.json.
//
// A refusal or bad input comes back as an *events.Problem. While the server is overloaded or
// cannot commit, a call is tried again under the same command id, so it takes effect once.
package client

import (
	"context"
	"iter"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"flextwin/events"
	"flextwin/internal/words"
	"flextwin/projections/audit"
	"flextwin/twin"
)

// Client is a branch of a server. Only Server is required. Any number of goroutines may share one.
type Client struct {
	// Server is a URL, such as http://127.0.0.1:7420.
	Server string
	Token  string
	// Branch is main if it is empty.
	Branch string
	// Actor is who the audit says has asked.
	Actor string
	// NoWait has a command return once it is in the log, before what it sets off has settled.
	NoWait bool
	// NoRetry has a call fail at the first passing fault.
	NoRetry bool
	// HTTP is http.DefaultClient if it is nil. Give one's own to trust a private authority.
	HTTP *http.Client

	// met is set once the server is known to exist, so that its absence is worth a wait.
	met bool
}

// On returns the same client for another branch.
func (c Client) On(branch string) Client {
	c.Branch = branch
	return c
}

// Do sends a command to the branch, and reads the reply into result, which may be nil. Each
// command's reply has a type in package events, such as [events.ServiceResult].
func (c Client) Do(ctx context.Context, command events.Command, result any) error {
	words.ComposeNames(command)
	if err := command.Validate(); err != nil {
		return err
	}
	m, err := events.NewMessage("", "", command)
	if err != nil {
		return err
	}
	return c.Call(ctx, http.MethodPost, "commands", nil, m.Encode(), result)
}

// State returns the branch's state at a point; "" is the present.
func (c Client) State(ctx context.Context, at events.Point) (*twin.View, error) {
	return get[twin.View](ctx, c, "state", url.Values{"at": {string(at)}})
}

// Why returns the story of a service, also of one that was refused or has ended.
func (c Client) Why(ctx context.Context, service string) (*audit.Story, error) {
	if err := events.CheckName("service", service); err != nil {
		return nil, err
	}
	return get[audit.Story](ctx, c, "services/"+url.PathEscape(service)+"/why", nil)
}

// Audit yields the events that pass a filter, the oldest first. An error is the last that it yields.
func (c Client) Audit(ctx context.Context, f audit.Filter) iter.Seq2[audit.Entry, error] {
	// Pages grow, so that the first entries come at once and a long log takes few calls.
	const firstPage, largestPage = 100, 10_000
	return func(yield func(audit.Entry, error) bool) {
		for after, size := f.After, firstPage; ; size = min(10*size, largestPage) {
			page, err := get[audit.Trail](ctx, c, "audit", url.Values{
				"service": {f.Service}, "link": {f.Link}, "actor": {f.Actor}, "type": {strings.Join(f.Types, ",")},
				"since": {string(f.Since)}, "until": {string(f.Until)}, "after": {strconv.FormatInt(after, 10)}, "limit": {strconv.Itoa(size)},
			})
			if err != nil {
				yield(audit.Entry{}, err)
				return
			}
			for _, entry := range page.Events {
				if !yield(entry, nil) {
					return
				}
			}
			if after = page.Next; after == 0 {
				return
			}
		}
	}
}

func get[Result any](ctx context.Context, c Client, path string, query url.Values) (*Result, error) {
	result := new(Result)
	if err := c.Call(ctx, http.MethodGet, path, query, nil, result); err != nil {
		return nil, err
	}
	return result, nil
}
