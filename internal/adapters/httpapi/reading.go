package httpapi

import (
	"context"
	"io"
	"net/http"
	"runtime/debug"
	"time"

	"flextwin/events"
	"flextwin/internal/events/strict"
)

// To parse a body takes several times its size, so bodies take turns at it. A turn starts once the
// body has arrived and has been counted, so no client can stall in it, and most that are past a limit
// never need one. It ends once the body is understood, before the work that it asks for.

const (
	// largeBodyBytes is the size above which a body waits among the large ones.
	largeBodyBytes = strict.Large
	// longestTurn is far above what any body takes to parse. It ends the turn of a route that has got stuck.
	longestTurn = 5 * time.Minute
	// frugalGCPercent is how far garbage may grow beyond what is in use, while a large body is parsed.
	frugalGCPercent = 25
)

// These are the process's, as its memory and its garbage collector are.
var middlingBodies, largeBodies = make(turns, 1), make(turns, 1)

// beginReading waits until a body that stands for so many bytes may be parsed.
func (c *call) beginReading(ctx context.Context, size int64) error {
	if size <= smallBodyBytes {
		return nil
	}
	queue := middlingBodies
	if size > largeBodyBytes {
		queue = largeBodies
	}
	if err := queue.await(ctx); err != nil {
		return events.Unavailablef("the call ended while it waited for other uploads to be read: %v", err)
	}
	end := queue.release
	if queue == largeBodies {
		usual := debug.SetGCPercent(frugalGCPercent)
		end = func() {
			debug.FreeOSMemory() // or the next collection would wait for a multiple of what this body took
			debug.SetGCPercent(usual)
			queue.release()
		}
	}
	c.turn = time.AfterFunc(longestTurn, end)
	return nil
}

// endReading ends the call's turn, if it has one, and does not wait for the tidying up.
func (c *call) endReading() {
	if c.turn != nil && c.turn.Stop() {
		c.turn.Reset(0)
	}
}

// handOver ends the call's turn with the command that it has made of its body. A large one that the
// client wrote is first checked, since the writer would check any number of them at once.
func (c *call) handOver(m events.Message) (err error) {
	if c.turn != nil && c.unchecked {
		_, err = m.Command()
	}
	c.unchecked = false
	if err == nil {
		c.endReading()
	}
	return err
}

// takeBody receives a body. A file is left to its route; JSON is counted, and waits for its turn.
func (g *guard) takeBody(w http.ResponseWriter, r *http.Request, c *call, route action) error {
	if route.maxBodyBytes == 0 || !route.changes || !route.takesFile && r.ContentLength >= 0 && r.ContentLength <= smallBodyBytes {
		return nil
	}
	if err := c.body.receive(w, r, route.bodyLimit(c.caller)); err != nil || route.takesFile {
		return err
	}
	if fault := strict.Count("the body", c.body.open()); fault != nil {
		return asInvalid(fault)
	}
	r.Body = io.NopCloser(c.body.open())
	if c.unchecked = c.body.size > largeBodyBytes; !c.unchecked {
		return nil // it takes little, and may be a planner's answer to a cut
	}
	return c.beginReading(r.Context(), c.body.size)
}

func asInvalid(fault *strict.Fault) error {
	return &events.Problem{Status: events.StatusInvalid, Field: fault.Field, Detail: fault.Detail}
}
