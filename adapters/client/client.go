// Package client talks to a flextwin server over HTTP.
//
// A refusal or bad input comes back as an *events.Problem. While the server is overloaded or
// cannot commit, a call is tried again under the same command id, so it takes effect once.
package client

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/words"
)

// Client is a branch of a server. Only Server is required.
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
	// HTTP is http.DefaultClient if it is nil.
	HTTP *http.Client
}

// patience is how long a call is tried again.
const patience = 30 * time.Second

// On returns the same client for another branch.
func (c Client) On(branch string) Client {
	c.Branch = branch
	return c
}

// Do sends a command to the branch, and reads the reply into result.
func (c Client) Do(ctx context.Context, command events.Command, result any) error {
	words.ComposeNames(command)
	if err := command.Validate(); err != nil {
		return err
	}
	m, err := events.NewMessage("", "", command)
	if err != nil {
		return err
	}
	return c.Post(ctx, "commands", nil, m.Encode(), result)
}

// Get reads a route's reply into result. A path that does not start with a slash lies under the branch.
func (c Client) Get(ctx context.Context, path string, query url.Values, result any) error {
	return c.call(ctx, http.MethodGet, path, query, nil, result)
}

// Post is Get for a route that takes a body, such as a file.
func (c Client) Post(ctx context.Context, path string, query url.Values, body []byte, result any) error {
	return c.call(ctx, http.MethodPost, path, query, body, result)
}

func (c Client) call(ctx context.Context, method, path string, query url.Values, body []byte, result any) error {
	reply, err := c.Open(ctx, method, path, query, func() io.Reader { return bytes.NewReader(body) })
	if err != nil {
		return err
	}
	defer reply.Close()
	if err := json.NewDecoder(reply).Decode(result); err != nil {
		return fmt.Errorf("read the reply of %s: %w", c.Server, err)
	}
	return nil
}

// Open returns a route's reply as a stream. If body is not nil, it is called for each try.
func (c Client) Open(ctx context.Context, method, path string, query url.Values, body func() io.Reader) (io.ReadCloser, error) {
	address, err := c.address(path, query)
	if err != nil {
		return nil, err
	}
	id := rand.Text()
	var deadline time.Time
	for pause := 50 * time.Millisecond; ; pause = min(2*pause, time.Second) {
		reply, err := c.try(ctx, method, address, id, body)
		if err == nil || ctx.Err() != nil {
			return reply, err
		}
		if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
			return nil, fmt.Errorf("%w; name the certificate's authority with --ca, and the server by a name that it holds", err)
		}
		if deadline.IsZero() {
			// A server that is not there at all is worth no wait; one that goes away mid-call is.
			if dial, ok := errors.AsType[*net.OpError](err); ok && dial.Op == "dial" {
				return nil, fmt.Errorf("no server answers at %s (%w); start one with `flextwin serve`, or name another with --server", c.Server, dial.Err)
			}
			deadline = time.Now().Add(patience)
		}
		if c.NoRetry || !isPassing(err) || time.Now().After(deadline) {
			return nil, err
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
}

func isPassing(err error) bool {
	_, broken := errors.AsType[*net.OpError](err)
	return broken || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || events.AsProblem(err).Status == events.StatusUnavailable
}

func (c Client) address(path string, query url.Values) (string, error) {
	server := c.Server
	if !strings.Contains(server, "://") {
		server = "http://" + server
	}
	if strings.Contains(server, "@") {
		return "", events.Invalidf("a server URL holds no user or password; give a token with FLEXTWIN_TOKEN")
	}
	if u, err := url.Parse(server); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return "", events.Invalidf("%q is no server URL, such as http://127.0.0.1:7420", c.Server)
	}
	if !strings.HasPrefix(path, "/") {
		branch := words.ComposeName(cmp.Or(c.Branch, events.Main))
		if err := events.CheckBranchName(branch); err != nil {
			return "", err
		}
		path = "/v1/branches/" + url.PathEscape(branch) + "/" + path
	}
	given := url.Values{}
	for key := range query {
		if query.Get(key) != "" {
			given[key] = query[key]
		}
	}
	if c.NoWait {
		given.Set("wait", "false")
	}
	return strings.TrimSuffix(server, "/") + path + "?" + given.Encode(), nil
}

func (c Client) try(ctx context.Context, method, address, id string, body func() io.Reader) (io.ReadCloser, error) {
	var content io.Reader
	if body != nil {
		content = body()
	}
	request, err := http.NewRequestWithContext(ctx, method, address, content)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Idempotency-Key", id)
	request.Header.Set("Flextwin-Actor", url.PathEscape(c.Actor))
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	response, err := cmp.Or(c.HTTP, http.DefaultClient).Do(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode < http.StatusMultipleChoices {
		return response.Body, nil
	}
	defer response.Body.Close()
	return nil, readProblem(response)
}

// Call is Get for any method.
func (c Client) Call(ctx context.Context, method, path string, result any) error {
	return c.call(ctx, method, path, nil, nil, result)
}

func readProblem(response *http.Response) error {
	var document struct {
		events.Problem
		Status int `json:"status"`
	}
	if json.NewDecoder(response.Body).Decode(&document) != nil || document.Detail == "" {
		document.Detail = "the server answered " + response.Status
		if response.StatusCode == http.StatusBadRequest && response.TLS == nil {
			document.Detail += "; if it has TLS, its URL starts with https://"
		}
	}
	p := &document.Problem
	switch response.StatusCode {
	case http.StatusConflict:
		p.Status = events.StatusRefused
	case http.StatusBadRequest, http.StatusNotFound, http.StatusRequestEntityTooLarge, http.StatusUnprocessableEntity:
		p.Status = events.StatusInvalid
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		p.Status = events.StatusUnavailable
	case http.StatusUnauthorized, http.StatusForbidden: // not a refusal, which scripts take for the network's answer
		p.Status = events.StatusFailed
	default:
		p.Status = events.StatusFailed
		if id := response.Header.Get("X-Request-Id"); id != "" {
			p.Detail += " (request " + id + ")"
		}
	}
	return p
}
