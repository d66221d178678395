package httpapi

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strconv"
	"sync"
	"time"

	fastjson "github.com/goccy/go-json"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/wait"
	"flextwin/projections/audit"
	"flextwin/twin"
)

const (
	// livePause lets events gather, and liveBeat is how often a quiet stream shows that it lives.
	livePause = 100 * time.Millisecond
	liveBeat  = time.Second
	// liveWriteLimit is how long a client may leave its connection full.
	liveWriteLimit = 30 * time.Second
)

const eventStreamType = "text/event-stream"

type liveQuery struct {
	OnBranch
	After  optional `query:"after" minimum:"0" doc:"Start after this event; at the present if absent."`
	LastID optional `header:"Last-Event-ID" minimum:"0" doc:"The same, as a browser's EventSource sends it. It wins over after."`
	State  bool     `query:"state" doc:"Also send the state, and then what changes in it."`
}

// liveEntry is an event in a stream.
type liveEntry struct {
	audit.Entry
	Mark string `json:"mark,omitempty"`
}

type liveClock struct {
	// Start is where the branch's history begins.
	Start time.Time `json:"start"`
	Now   time.Time `json:"now"`
}

// liveStreams is what all streams of a server share.
type liveStreams struct {
	*api
	// viewing has states made one at a time, so any number of pages cost one core at most.
	viewing  sync.Mutex
	hook     sync.Once
	stopping context.Context
	stop     context.CancelFunc
}

func (a *api) liveRoutes() {
	all := &liveStreams{api: a}
	all.stopping, all.stop = context.WithCancel(context.Background())
	op := get("event.stream", "events", "The events as they happen, from any point on and with no gap")
	op.Description = "Server-sent events. Each `event` is an entry of the audit, with its seq as the id. With state=true, a `state` " +
		"follows the events so far, and a `patch` each later batch. A `clock` ends each batch, and comes every second."
	streamRoute(a, op, func(ctx context.Context, in *liveQuery) (*stream, error) {
		s, err := all.open(ctx, in)
		return &stream{eventStreamType, func(ctx context.Context, w http.ResponseWriter) error { s.serve(ctx, w); return nil }}, err
	}, eventStreamType)
}

// liveStream follows the log itself, so it cannot lose an event however slow its client is.
type liveStream struct {
	*liveStreams
	branch    *engine.Branch
	withState bool
	// sent is the last event that the client has, and shown its state.
	sent  int64
	shown *twin.View
	start time.Time

	out     *bufio.Writer
	control *http.ResponseController
}

func (all *liveStreams) open(ctx context.Context, in *liveQuery) (*liveStream, error) {
	b, err := all.Store.Branch(ctx, in.Branch)
	if err != nil {
		return nil, err
	}
	s := &liveStream{liveStreams: all, branch: b, withState: in.State, sent: b.Seq}
	if after := cmp.Or(in.LastID, in.After); after.Given {
		s.sent = after.Value
	}
	if s.sent > b.Seq {
		return nil, events.Invalidf("branch %s ends at event %d, before %d", b.Name, b.Seq, s.sent)
	}
	_, s.start, err = all.Engine.Resolve(ctx, b, "0")
	return s, err
}

func (s *liveStream) serve(ctx context.Context, w http.ResponseWriter) {
	// A server that stops waits for its requests, and this one would never end.
	if server, ok := ctx.Value(http.ServerContextKey).(*http.Server); ok {
		s.hook.Do(func() { server.RegisterOnShutdown(s.stop) })
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(s.stopping, cancel)()

	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Accel-Buffering", "no") // or nginx would hold events back
	s.out, s.control = bufio.NewWriterSize(w, 64<<10), http.NewResponseController(w)
	for ctx.Err() == nil {
		changed, began := s.Engine.Changed(), time.Now()
		if err := s.round(ctx); err != nil {
			s.Logger.Debug().Err(err).Str("branch", s.branch.Name).Msg("a stream has ended")
			return // the client comes back, and is told then if anything is wrong
		}
		// A large network is sent less often, so that a stream takes a third of a core at most.
		wait.Pause(ctx, min(max(livePause, 2*time.Since(began)), 5*liveBeat))
		select {
		case <-ctx.Done():
		case <-changed:
		case <-time.After(liveBeat):
		}
	}
}

// round sends the events that are new, the state after them, and the clock.
func (s *liveStream) round(ctx context.Context) error {
	b, err := s.Store.Branch(ctx, s.branch.Name)
	if err != nil {
		return err
	}
	if b.UID != s.branch.UID {
		return fmt.Errorf("branch %s has been replaced", b.Name)
	}
	view := s.shown
	if s.withState && (view == nil || b.Seq > view.Seq) {
		if view, err = s.view(ctx); err != nil {
			return err
		}
		b.Seq = view.Seq
	}
	if err := engine.Scan(ctx, s.Store, b, s.sent, b.Seq, s.sendEvent); err != nil {
		return err
	}
	if err := s.sendState(view); err != nil {
		return err
	}
	_, now, err := s.Engine.Resolve(ctx, b, "")
	if err != nil {
		return err
	}
	if err := s.send("clock", liveClock{s.start, now}); err != nil {
		return err
	}
	if err := s.out.Flush(); err != nil {
		return err
	}
	return s.control.Flush()
}

func (s *liveStream) view(ctx context.Context) (*twin.View, error) {
	s.viewing.Lock()
	defer s.viewing.Unlock()
	return s.Engine.View(ctx, s.branch.Name, "")
}

func (s *liveStream) sendEvent(r *events.Record) error {
	entry := liveEntry{Entry: audit.Entry{Record: *r}}
	if e, err := r.Event(); err != nil {
		entry.Summary = err.Error()
	} else {
		entry.Summary, entry.Mark = e.Summary(), projections.MarkKind(e.Data)
	}
	s.sent = r.Seq
	_, _ = s.out.WriteString("id: " + strconv.FormatInt(r.Seq, 10) + "\n") // the writer keeps its error
	return s.send("event", &entry)
}

func (s *liveStream) sendState(view *twin.View) error {
	before := s.shown
	s.shown = view
	switch before {
	case view:
		return nil
	case nil:
		return s.send("state", view)
	}
	patch, err := projections.NewPatch(before, view)
	if err != nil {
		return err
	}
	return s.send("patch", patch)
}

func (s *liveStream) send(kind string, data any) error {
	encoded, err := fastjson.Marshal(data)
	if err != nil {
		return err
	}
	_ = s.control.SetWriteDeadline(time.Now().Add(liveWriteLimit)) // a writer that has none goes without
	_, err = fmt.Fprintf(s.out, "event: %s\ndata: %s\n\n", kind, encoded)
	return err
}
