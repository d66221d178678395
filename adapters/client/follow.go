package client

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"flextwin/events"
	"flextwin/internal/wait"
	"flextwin/projections/audit"
)

// reconnectPause keeps a server that ends every stream at once from being asked without rest.
const reconnectPause = 250 * time.Millisecond

// errBroken says that a stream has ended, and another may go on from there.
var errBroken = errors.New("the stream of events broke off")

// Follow yields the branch's events from the one that follows after, and then each as it happens,
// in order and with no gap. It comes back by itself after a broken connection or the server's
// restart. It ends only by yielding an error, which is ctx's once that is done.
func (c Client) Follow(ctx context.Context, after int64) iter.Seq2[audit.Entry, error] {
	return func(yield func(audit.Entry, error) bool) {
		f := follower{Client: c, last: after, yield: yield}
		if err := f.run(ctx); err != nil {
			yield(audit.Entry{}, err)
		}
	}
}

type follower struct {
	Client
	last  int64
	yield func(audit.Entry, error) bool
	// heard is when a stream last showed that it works.
	heard time.Time
}

// run returns nil if the caller has had enough.
func (f *follower) run(ctx context.Context) error {
	if f.last < 0 {
		return events.Invalidf("there is no event %d to follow; 0 starts at the first", f.last)
	}
	for f.heard = time.Now(); ; {
		err := f.stream(ctx)
		switch {
		case err == nil:
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case !errors.Is(err, errBroken) || f.NoRetry || time.Since(f.heard) > 2*patience:
			return err
		}
		wait.Pause(ctx, reconnectPause)
	}
}

// stream reads one connection's server-sent events.
func (f *follower) stream(ctx context.Context) error {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	reply, err := f.open(ctx, http.MethodGet, "events", url.Values{"after": {strconv.FormatInt(f.last, 10)}}, nil)
	if err != nil {
		return err
	}
	defer reply.Close()
	f.met = true
	// A live stream sends its clock every few seconds, so a silent one is dead.
	lines, isEvent := bufio.NewReader(watched{reply, hangUp}), false
	for {
		line, err := lines.ReadBytes('\n')
		if err != nil {
			return fmt.Errorf("%w after event %d: %w", errBroken, f.last, err)
		}
		if kind, ok := bytes.CutPrefix(line, []byte("event: ")); ok {
			isEvent = string(bytes.TrimSpace(kind)) == "event"
		}
		if data, ok := bytes.CutPrefix(line, []byte("data: ")); ok && isEvent {
			var entry audit.Entry
			if err := json.Unmarshal(data, &entry); err != nil {
				return fmt.Errorf("read the event after %d: %w", f.last, err)
			}
			f.last = entry.Seq
			if !f.yield(entry, nil) {
				return nil
			}
		}
		f.heard = time.Now()
	}
}

// watched is a reader that gives up on a read that takes too long.
type watched struct {
	io.Reader
	giveUp func()
}

func (w watched) Read(p []byte) (int, error) {
	defer time.AfterFunc(patience, w.giveUp).Stop()
	return w.Reader.Read(p)
}
