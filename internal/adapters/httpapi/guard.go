package httpapi

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/tapi"
	"flextwin/internal/words"
)

const requestIDHeader = "X-Request-Id"

var plainID = regexp.MustCompile(`^[\w@:=+-][\w@:=+./-]{0,127}$`)

// call is what the guard has found out about a request.
type call struct {
	id string
	// host is the name by which the client has reached the server.
	host string
	// caller is nil on a public route.
	caller *access.Caller

	// body is empty where the route reads the request's own.
	body body
	// turn, if the call has had one to parse its body in, ends that when it fires.
	turn *time.Timer
	// unchecked is set while a large body of JSON has not been found to be a valid command.
	unchecked bool
}

type callKey struct{}

func callOf(ctx context.Context) *call {
	c, _ := ctx.Value(callKey{}).(*call)
	return c
}

// guard is what every request passes before any of its body is read.
type guard struct {
	*api
	origins *http.CrossOriginProtection
	// warnings keeps a flood of bad requests from filling the log.
	warnings zerolog.Logger
	// held counts the bytes of all bodies.
	held atomic.Int64
}

func newGuard(a *api) *guard {
	return &guard{api: a, origins: http.NewCrossOriginProtection(), warnings: a.Logger.Sample(&zerolog.BurstSampler{Burst: 10, Period: time.Second})}
}

func (g *guard) ServeHTTP(writer http.ResponseWriter, r *http.Request) {
	c := &call{id: requestID(r), host: (&url.URL{Host: r.Host}).Hostname(), body: body{held: &g.held}}
	start, w := time.Now(), &statusWriter{ResponseWriter: writer, status: http.StatusOK, call: c}
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store") // an answer is for its token alone; the page's own files say otherwise
	w.Header().Set(requestIDHeader, c.id)
	composeNames(r.URL)
	fallback, pattern := g.router.Handler(r)
	route := g.router.routes[pattern]

	logged := g.Logger.Debug()
	if err := g.admit(r, c, pattern, route); err != nil {
		p := asProblem(err)
		g.Metrics.TurnedAway(&events.Problem{Status: events.StatusInvalid, Reason: p.Reason})
		logged = g.warnings.Warn().Str("detail", p.Detail)
		if route.name == restconfAction {
			tapi.WriteError(w, err)
		} else {
			writeProblem(w, p)
		}
	} else if pattern == "" {
		verdict := &statusOnly{ResponseWriter: w}
		fallback.ServeHTTP(verdict, r)
		writeProblem(w, newProblem(verdict.status, fmt.Sprintf("there is no route %s %.200s; see /openapi.json", r.Method, r.URL.Path)))
	} else {
		g.serve(w, r, c, route)
	}
	if c.caller != nil {
		logged.Str("actor", c.caller.Name())
	}
	name := cmp.Or(route.name, "unknown")
	g.Metrics.Request(name, w.status, time.Since(start))
	logged.Str("request_id", c.id).Str("route", name).Int("status", w.status).Str("remote", r.RemoteAddr).
		Dur("ms", time.Since(start)).Msg("request")
}

// serve runs a route for no longer than its caller is let in, so a stream ends with its token.
func (g *guard) serve(w http.ResponseWriter, r *http.Request, c *call, route action) {
	ctx, cancel := context.WithCancel(context.WithValue(r.Context(), callKey{}, c))
	defer cancel()
	if c.caller != nil {
		defer context.AfterFunc(c.caller.Life(), cancel)()
	}
	defer c.body.close()
	defer c.endReading()
	r = r.WithContext(ctx)
	// A repeat keeps its job alive while its body is on the way.
	if id := r.Header.Get("Idempotency-Key"); id != "" && route.changes && r.ContentLength != 0 {
		g.Engine.Jobs.Keep(ctx, id)
	}
	if err := g.takeBody(w, r, c, route); err != nil {
		writeProblem(w, asProblem(err))
		return
	}
	g.router.ServeHTTP(w, r)
}

// admit fills in the caller, or says why the request is turned away.
func (g *guard) admit(r *http.Request, c *call, pattern string, route action) error {
	if !g.isOwnHost(c.host) {
		return events.Refusedf(events.ReasonForbidden, "this server does not go by the name %.200q; if it should, serve with --allow-host", c.host)
	}
	if access.IsPublic(route.name) {
		return nil
	}
	// Another site's page cannot read a reply, but it must not set off work by a GET either.
	if err := g.origins.Check(&http.Request{Method: http.MethodPost, Header: r.Header, Host: r.Host, URL: r.URL}); err != nil {
		return events.Refusedf(events.ReasonForbidden, "%v", err)
	}
	var err error
	if c.caller, err = g.Gate.Authenticate(r.Context(), access.Bearer(r.Header.Get("Authorization"))); err == nil {
		err = c.caller.Spend()
	}
	if err == nil && pattern != "" {
		err = c.caller.May(route.name)
	}
	if err == nil && route.changes {
		err = checkQuery(r.URL.Query(), route.query)
	}
	if err != nil {
		return err
	}
	if limit := route.bodyLimit(c.caller); limit > 0 && r.ContentLength > limit {
		return bodyTooLarge(strconv.FormatInt(r.ContentLength, 10), limit)
	}
	return nil
}

// isOwnHost turns away a page whose own site's name has been rebound to this server's address.
// An address in place of a name cannot be rebound.
func (g *guard) isOwnHost(host string) bool {
	host = strings.TrimSuffix(strings.ToLower(host), ".")
	_, notAddress := netip.ParseAddr(host)
	return g.AnyHost || notAddress == nil || host == "" || host == "localhost" || strings.HasSuffix(host, ".localhost") ||
		slices.ContainsFunc(g.Hosts, func(own string) bool { return strings.EqualFold(own, host) })
}

// requestID takes the client's own if it is fit for a log and a header.
func requestID(r *http.Request) string {
	for _, header := range []string{requestIDHeader, "Idempotency-Key"} {
		if id := r.Header.Get(header); plainID.MatchString(id) {
			return id
		}
	}
	return rand.Text()
}

// composeNames writes the names in a path and a query as commands and files have them.
func composeNames(u *url.URL) {
	if path := words.ComposeName(u.Path); path != u.Path {
		segments := strings.Split(u.EscapedPath(), "/")
		for i, escaped := range segments {
			segment, _ := url.PathUnescape(escaped) // it has been parsed once
			segments[i] = url.PathEscape(words.ComposeName(segment))
		}
		u.Path, u.RawPath = path, strings.Join(segments, "/")
	}
	if text, _ := url.QueryUnescape(u.RawQuery); words.ComposeName(text) != text {
		query := u.Query()
		for _, values := range query {
			words.ComposeNames(&values)
		}
		u.RawQuery = query.Encode()
	}
}

// statusWriter notes a reply's status, and adds the headers that go with it.
type statusWriter struct {
	http.ResponseWriter
	status int
	call   *call
}

func (s *statusWriter) WriteHeader(status int) {
	s.status = status
	switch status {
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		s.Header().Set("Retry-After", "1")
	case http.StatusUnauthorized:
		s.Header().Set("WWW-Authenticate", `Bearer realm="flextwin"`)
	}
	s.ResponseWriter.WriteHeader(status)
}

func (s *statusWriter) Write(b []byte) (int, error) {
	s.call.endReading() // a client may be slow to take its reply
	return s.ResponseWriter.Write(b)
}

// Unwrap lets http.ResponseController flush and set deadlines.
func (s *statusWriter) Unwrap() http.ResponseWriter { return s.ResponseWriter }

// statusOnly keeps a handler's headers and status, and drops its body.
type statusOnly struct {
	http.ResponseWriter
	status int
}

func (s *statusOnly) WriteHeader(status int)      { s.status = status }
func (s *statusOnly) Write(b []byte) (int, error) { return len(b), nil }
