package natsbus

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/wait"
)

// A bus belongs to one log, since subjects do not say which log they are for: two twins would carry out
// each other's commands, and drive each other's devices. A note in JetStream names the owner. Before
// a server changes that note it asks whether anybody objects, which every server of another log does.
const (
	ownerSubject     = notePrefix + "owner"
	objectionSubject = serverPrefix + "objections"
	// The question is asked for long enough that a server can connect again after a restart of NATS.
	objectionRounds, objectionWait = 4, 300 * time.Millisecond
	// claimEvery is the time between two looks at the note, and claimTimeout bounds each step of one.
	claimEvery, claimTimeout = 2 * time.Second, time.Second
	// claimLife is how long a look is trusted. Only a frozen server goes so long without one.
	claimLife = 15 * time.Second
)

var errUnclaimed = events.Unavailablef("the server has yet to make sure that NATS is still its log's")

// Owner says for which log a server claims a bus.
type Owner struct {
	Log interface {
		engine.Log
		Identity(context.Context) (engine.Identity, error)
	}
	// Embedded says that this process runs the NATS server, which is then its own whatever was there before.
	Embedded bool
	// TakeFrom is the id of another log, whose bus may be taken unless one of its servers runs.
	TakeFrom string
}

// claim is a server's hold on its bus. Nothing is heard or sent from a break in the connection until the
// claim has been checked again, for the bus may have changed hands meanwhile.
type claim struct {
	Owner
	bus *Bus
	// self is the log's identity when it was last read.
	self atomic.Pointer[engine.Identity]
	// objecting is set from just before the note is written.
	objecting atomic.Bool
	checked   atomic.Pointer[check]

	life    context.Context
	stop    context.CancelFunc
	keeping sync.WaitGroup
}

// check is the last time at which the bus was found to be ours, and the connection's count by then.
type check struct {
	at         time.Time
	reconnects uint64
}

// Claim makes the bus a log's, or says whose it is and how to go on. It comes before any other use of the
// bus. Should another log come to have it later, Failed says so.
func (b *Bus) Claim(ctx context.Context, o Owner) error {
	c := &claim{Owner: o, bus: b}
	c.life, c.stop = context.WithCancel(context.Background())
	b.claim = c
	if _, err := b.conn.Subscribe(objectionSubject, c.object); err != nil {
		return err
	}
	for deadline := time.Now().Add(clusterPatience); ; {
		reconnects := b.conn.Stats().Reconnects
		err := c.settle(ctx)
		if err == nil {
			c.objecting.Store(true)
			c.checked.Store(&check{time.Now(), reconnects})
			c.keeping.Go(c.keep)
			return nil
		}
		if isTaken(err) || isFinal(err) || time.Now().After(deadline) || !wait.Pause(ctx, retryPause) {
			return err
		}
	}
}

func (c *claim) end() {
	if c != nil {
		c.stop()
		c.keeping.Wait()
	}
}

func (c *claim) holds() bool {
	if c == nil {
		return true
	}
	last := c.checked.Load()
	return last != nil && last.reconnects == c.bus.conn.Stats().Reconnects && time.Since(last.at) < claimLife
}

// guard has a handler wait until the claim holds. It drops the messages of a bus that is lost.
func (c *claim) guard(handle nats.MsgHandler) nats.MsgHandler {
	return func(msg *nats.Msg) {
		for !c.holds() {
			if !wait.Pause(c.life, 10*time.Millisecond) {
				return
			}
		}
		handle(msg)
	}
}

// keep checks the claim now and then, and soon after a break.
func (c *claim) keep() {
	defer c.stop()
	for wait.Pause(c.life, 50*time.Millisecond) {
		if !c.bus.conn.IsConnected() || c.holds() && time.Since(c.checked.Load().at) < claimEvery {
			continue
		}
		reconnects := c.bus.conn.Stats().Reconnects
		err := c.settle(c.life)
		if isTaken(err) {
			c.objecting.Store(false)
			c.checked.Store(nil)
			c.bus.fail(err)
			return
		}
		// Commands go on without JetStream, so where the note cannot be read it is enough that nobody objects.
		if err == nil || c.holds() || c.askForObjections(c.life) == nil {
			c.checked.Store(&check{time.Now(), reconnects})
		}
	}
}

// settle sees to it that the note names our log. An error that is no takenError may pass.
func (c *claim) settle(ctx context.Context) error {
	self, err := c.identify(ctx)
	if err != nil {
		return err
	}
	owner, revision, err := c.readNote(ctx)
	if err != nil || owner.Is(self) && owner.Born.Equal(self.Born) {
		return err
	}
	// Unless the note names a stranger, a server that runs has nobody to ask: it was there first.
	if starting := c.checked.Load() == nil; !c.Embedded && (starting || revision > 0) {
		if err := c.mayReplace(ctx, owner, revision); err != nil {
			return err
		}
	}
	note, _ := json.Marshal(self) // it is only text and a time
	objected := c.objecting.Swap(true)
	ctx, cancel := context.WithTimeout(ctx, c.timeout())
	defer cancel()
	_, err = c.bus.js.Publish(ctx, ownerSubject, note, jetstream.WithExpectLastSequencePerSubject(revision))
	if isOutdone(err) {
		c.objecting.Store(objected)
	} else if err == nil && revision > 0 && owner.ID != self.ID {
		c.bus.log.Warn().Str("log", self.ID).Str("from", owner.ID).Msg("this log has taken NATS over from another")
	}
	return err
}

// isOutdone reports whether another has written the note first, or on a cluster is just writing it.
func isOutdone(err error) bool {
	return hasCode(err, server.JSStreamWrongLastSequenceErrF, server.JSStreamWrongLastSequenceConstantErr)
}

// timeout bounds a step. It is short only while the server's traffic may be waiting.
func (c *claim) timeout() time.Duration {
	if c.checked.Load() == nil {
		return clusterPatience / 6
	}
	return claimTimeout
}

func (c *claim) identify(ctx context.Context) (engine.Identity, error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout())
	defer cancel()
	self, err := c.Log.Identity(engine.Reserved(ctx))
	if err == nil {
		c.self.Store(&self)
	}
	return self, err
}

// readNote returns the bus's owner. The revision is zero if there is no note.
func (c *claim) readNote(ctx context.Context) (owner engine.Identity, revision uint64, err error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout())
	defer cancel()
	notes, err := c.bus.notes(ctx)
	if err != nil {
		return owner, 0, err
	}
	revision, err = readNote(ctx, notes, ownerSubject, &owner)
	return owner, revision, err
}

// mayReplace lets a log follow itself, as after a restore, and follow the log that the operator has named.
// Neither may while a server of the other runs.
func (c *claim) mayReplace(ctx context.Context, owner engine.Identity, revision uint64) (err error) {
	if err := c.askForObjections(ctx); err != nil {
		return err
	}
	other := owner.ID
	if revision == 0 {
		other, err = c.unnotedOwner(ctx)
	} else if owner.Born.Equal(c.self.Load().Born) {
		return nil
	}
	if err != nil || other == "" || other == c.self.Load().ID || other == c.TakeFrom {
		return err
	}
	return takenError(fmt.Sprintf("this NATS belongs to another log, %s, of which no server runs. %s. "+
		"To recover that log, restore its backup into a server without --nats, and then start that one with it. "+
		"To put this log in its place, with its devices and subscribers, start once with --nats-take-from %[1]s", other, ownBus))
}

const ownBus = "Two twins on one NATS damage each other: check --postgres, --data and --nats, and give each twin its own NATS or NATS account"

// takenError says that the bus is another log's.
type takenError string

func (e takenError) Error() string { return string(e) }

func isTaken(err error) bool {
	_, taken := errors.AsType[takenError](err)
	return taken
}

func errInUse(by string) error {
	return takenError(fmt.Sprintf("this NATS belongs to another log, and is in use by %s. %s. If this log is to replace that one, stop its servers first", by, ownBus))
}

// askForObjections returns a takenError if a server of another log runs.
func (c *claim) askForObjections(ctx context.Context) error {
	for range objectionRounds {
		self := c.identifyOrRecall(ctx)
		question, _ := json.Marshal(self) // it is only text and a time
		answer, err := c.ask(ctx, objectionSubject, question)
		if err != nil {
			return err
		}
		var other engine.Identity
		// The database may have restarted since the question, which a fellow server would take for a copy.
		if json.Unmarshal(answer, &other) != nil || other.Is(c.identifyOrRecall(ctx)) {
			continue
		}
		if other.ID == self.ID {
			return errInUse("a server on another copy of this database")
		}
		return errInUse("a server of the log " + other.ID)
	}
	return nil
}

// ask returns nil where nobody answers.
func (c *claim) ask(ctx context.Context, subject string, question []byte) ([]byte, error) {
	round, cancel := context.WithTimeout(ctx, objectionWait)
	defer cancel()
	answer, err := c.bus.conn.RequestWithContext(round, subject, question)
	switch {
	case err == nil:
		return answer.Data, nil
	case !c.bus.conn.IsConnected():
		return nil, errNoConnection
	case errors.Is(err, context.DeadlineExceeded) || errors.Is(err, nats.ErrNoResponders):
		return nil, ctx.Err()
	}
	return nil, err
}

// object answers a server of another log, and no other.
func (c *claim) object(msg *nats.Msg) {
	var asker engine.Identity
	if !c.objecting.Load() || json.Unmarshal(msg.Data, &asker) != nil || isOwnSubject(msg.Reply) {
		return
	}
	self := *c.self.Load()
	if asker.ID == self.ID {
		self = c.identifyOrRecall(c.life)
	}
	if !asker.Is(self) {
		answer, _ := json.Marshal(self) // it is only text and a time
		_ = msg.Respond(answer)         // it asks again
	}
}

// identifyOrRecall makes do, while the database is away, with what its restart cannot change.
func (c *claim) identifyOrRecall(ctx context.Context) engine.Identity {
	self, err := c.identify(ctx)
	if err != nil {
		self = *c.self.Load()
		self.Database = ""
	}
	return self
}

// readNote decodes the note on a subject, and returns its revision, which is zero if there is none.
func readNote(ctx context.Context, notes jetstream.Stream, subject string, into any) (uint64, error) {
	msg, err := notes.GetLastMsgForSubject(ctx, subject)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	_ = json.Unmarshal(msg.Data, into) // one that cannot be read says nothing, and is written anew
	return msg.Sequence, nil
}
