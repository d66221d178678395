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
	"math"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/wait"
	"flextwin/internal/words"
)

// patience is how long a call is tried again.
const patience = 30 * time.Second

// Call sends a request to any route. A path that does not start with a slash lies under the branch,
// and a query's empty values are left out.
//
// The body is nil, a []byte or an io.ReaderAt such as a file, which are sent as they are, or else a
// value to send as JSON. The result is nil, a func(io.Reader) error that is given the reply as it
// comes, or else a pointer to read JSON into.
func (c Client) Call(ctx context.Context, method, path string, query url.Values, body, result any) error {
	reply, err := c.open(ctx, method, path, query, body)
	if err != nil {
		return err
	}
	defer reply.Close()
	switch read := result.(type) {
	case func(io.Reader) error:
		return read(reply)
	case nil:
		_, err = io.Copy(io.Discard, reply)
	default:
		err = json.NewDecoder(reply).Decode(result)
	}
	if err != nil {
		return fmt.Errorf("read the reply of %s: %w", c.Server, err)
	}
	return nil
}

// rewindable returns what gives each try the whole body.
func rewindable(body any) (func() io.Reader, error) {
	switch body := body.(type) {
	case nil:
		return func() io.Reader { return nil }, nil
	case []byte:
		return func() io.Reader { return bytes.NewReader(body) }, nil
	case io.ReaderAt:
		return func() io.Reader { return io.NewSectionReader(body, 0, math.MaxInt64) }, nil
	case io.Reader:
		return nil, events.Invalidf("a body of type %T cannot be read again for a second try; give its bytes", body)
	}
	encoded, err := json.Marshal(body)
	if err != nil {
		return nil, events.Invalidf("the body cannot be written as JSON: %v", err)
	}
	return rewindable(encoded)
}

// open returns a route's reply as a stream.
func (c Client) open(ctx context.Context, method, path string, query url.Values, body any) (io.ReadCloser, error) {
	address, err := c.address(path, query)
	if err != nil {
		return nil, err
	}
	content, err := rewindable(body)
	if err != nil {
		return nil, err
	}
	id := rand.Text()
	var deadline time.Time
	for pause := 50 * time.Millisecond; ; pause = min(2*pause, time.Second) {
		reply, err := c.try(ctx, method, address, id, content())
		if err == nil || ctx.Err() != nil {
			return reply, err
		}
		if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
			return nil, fmt.Errorf("%w; name the certificate's authority with --ca, and the server by a name that it holds", err)
		}
		if deadline.IsZero() {
			// A server that is not there at all is worth no wait; one that goes away mid-call is.
			if dial, ok := errors.AsType[*net.OpError](err); ok && dial.Op == "dial" && !c.met {
				return nil, fmt.Errorf("no server answers at %s (%w); start one with `flextwin serve`, or name another with --server", c.Server, dial.Err)
			}
			deadline = time.Now().Add(patience)
		}
		if c.NoRetry || !isPassing(err) {
			return nil, err
		}
		if time.Now().After(deadline) {
			return nil, c.explainAbsence(err)
		}
		wait.Pause(ctx, pause)
	}
}

// explainAbsence is for the last error of a call that has been tried for as long as it may be.
func (c Client) explainAbsence(err error) error {
	if dial, ok := errors.AsType[*net.OpError](err); ok && dial.Op == "dial" {
		return fmt.Errorf("the server at %s has gone away, and has not come back within %v (%w); work that it had not finished has left nothing, "+
			"and `flextwin audit` will show whether a change was made", c.Server, patience, err)
	}
	return err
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

func (c Client) try(ctx context.Context, method, address, id string, content io.Reader) (io.ReadCloser, error) {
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
	case http.StatusTooManyRequests, http.StatusServiceUnavailable, http.StatusBadGateway: // the last from a proxy whose server is away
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
