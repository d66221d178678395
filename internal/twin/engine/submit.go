package engine

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"sync/atomic"

	fastjson "github.com/goccy/go-json"

	"flextwin/events"
	"flextwin/internal/events/strict"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/negotiation"
)

// anonymous is the actor of a command that names none.
const anonymous = "anonymous"

// submission is a command in flight.
type submission struct {
	// client ends when the sender stops waiting for the reply.
	client  context.Context
	branch  string
	id      string
	message events.Message
	actor   string
	wait    bool
	command events.Command
	digest  []byte
	deliver func([]byte)
	replied atomic.Bool
	// job is set if the command is long work.
	job       *jobs.Job
	promotion *loadedPromotion
	// firstPlan is set for a fork that is made with a plan.
	firstPlan *FirstPlan
	// awaited marks a removal that is known to be of a request which was refused or has ended.
	awaited bool
	// forwarded marks one that came from another server.
	forwarded bool

	// ordered marks one whose sender may have sent others without waiting. See order.go for the fields after it.
	ordered        bool
	source, target *marker
	isAway         bool
	decision
	// marker is set, and nothing else, if this only stands in an inbox for a command that runs elsewhere.
	marker *marker

	// ticket is set once the command has gone to the broker's queue.
	ticket *negotiation.Ticket
}

// Submit takes a message for a branch and returns without waiting for the log. It calls reply
// once, from any goroutine, and reply must not block. Commands from one caller are carried out in
// their order, also across branches, with the exceptions that docs/api.md names.
func (e *Engine) Submit(branch string, m events.Message, reply func([]byte)) {
	e.submit(&submission{client: context.Background(), branch: branch, message: m, deliver: reply, ordered: true})
}

// Take is Submit for a client that waits for each reply, until its context ends. Long work that is
// left without a client is ended.
func (e *Engine) Take(client context.Context, branch string, m events.Message, reply func([]byte)) {
	e.submit(&submission{client: client, branch: branch, message: m, deliver: reply})
}

// Send implements Sender, whichever server holds the branch.
func (e *Engine) Send(ctx context.Context, branch string, m events.Message) ([]byte, error) {
	replies := make(chan []byte, 1)
	e.Take(ctx, branch, m, func(reply []byte) { replies <- reply })
	select {
	case reply := <-replies:
		return reply, nil
	case <-ctx.Done():
		return nil, events.Unavailablef("no reply came: %v", ctx.Err())
	}
}

func (e *Engine) submit(sub *submission) {
	m := sub.message
	sub.id, sub.actor, sub.wait = m.ID, cmp.Or(m.Actor, anonymous), m.Wait
	var err error
	if sub.command, err = m.Command(); err == nil {
		err = events.CheckBranchName(sub.branch)
	}
	if err == nil && sub.id != "" {
		sub.digest, err = digest(sub.command, m.Data, m.Domain)
	}
	cancellation, cancels := sub.command.(*events.CancelJob)
	switch _, isJob := queueOf(sub); {
	case err != nil:
		sub.fail(err)
	case m.Domain != "" && (isJob || cancels):
		sub.fail(events.Invalidf("%s cannot be held to one domain", m.Type))
	case cancels:
		e.spawn(&e.lookups, sub, func() { e.cancelJob(sub, cancellation.ID) })
	default:
		e.dispatch(sub)
	}
}

// dispatch hands a valid command to its branch's writer, or runs it beside the writers.
func (e *Engine) dispatch(sub *submission) {
	if err := e.renewal.Load().refusal(); err != nil {
		sub.fail(err)
		return
	}
	if queue, isJob := queueOf(sub); isJob && !e.enterJob(sub, queue) {
		return
	}
	var err error
	e.mu.Lock()
	if sub.ordered {
		err = e.markLocked(sub)
	}
	switch promotion, promotes := sub.command.(*events.PromoteBranch); {
	case err != nil:
	case isBranchJob(sub.command):
		err = e.startBranchJobLocked(sub)
	case promotes:
		err = e.startPromotionLocked(sub, promotion)
	default:
		err = e.enqueueLocked(sub.branch, sub)
	}
	e.mu.Unlock()
	if err != nil {
		sub.fail(err)
	}
}

// digest covers the decoded command, so that a retry may lay out its JSON differently. A large
// command is not worth encoding again for that. With the sender's domain in it, nobody gets a reply
// that was worded for another.
func digest(c events.Command, encoded []byte, domain string) (sum []byte, err error) {
	if len(encoded) < strict.Large {
		encoded, err = fastjson.Marshal(c)
	}
	h := sha256.New()
	h.Write(encoded)
	h.Write([]byte(c.CommandType() + domain))
	return h.Sum(nil)[:16], err
}

// reply answers the sender. Only the first reply counts: a job that is cancelled while it stands in an inbox is
// answered at once, and the writer comes to it later.
func (sub *submission) reply(encoded []byte) {
	sub.decided()
	if sub.marker == nil && !sub.replied.Swap(true) {
		sub.deliver(encoded)
	}
}

func (sub *submission) fail(err error) {
	if sub.job != nil && sub.job.End(err) != nil {
		return // the end of a job is told to all of its clients
	}
	sub.reply(encode(sub.sender().Problem(err)))
}

func (sub *submission) sender() domains.Sender { return domains.Sender(sub.message.Domain) }

func (sub *submission) origin() Origin {
	return Origin{CommandID: sub.id, RequestID: sub.message.RequestID}
}

func (sub *submission) receipt(reply []byte) Receipt { return Receipt{sub.id, sub.digest, reply} }

// repeat returns the reply to a command whose id already has a receipt.
func (sub *submission) repeat(r Receipt) []byte {
	if !bytes.Equal(r.Digest, sub.digest) {
		return encode(events.InUsef("the command id %q was used for another command", sub.id))
	}
	return r.Reply
}

// encode writes a reply. Replies hold only text, finite numbers and checked times.
func encode(reply any) []byte {
	encoded, err := json.Marshal(reply)
	if err != nil {
		return encode(events.AsProblem(err))
	}
	return encoded
}

// enqueue hands a command back to its branch's writer.
func (e *Engine) enqueue(sub *submission) {
	e.mu.Lock()
	err := e.enqueueLocked(sub.branch, sub)
	e.mu.Unlock()
	if err != nil {
		sub.fail(err)
	}
}

func (e *Engine) enqueueLocked(branch string, sub *submission) error {
	w, err := e.writerLocked(branch)
	if err != nil {
		return err
	}
	inbox := w.inbox
	if sub.isAway {
		inbox = w.returned
	}
	select {
	case inbox <- sub:
		return nil
	default:
		return events.Overloadedf("branch %s has %d commands waiting", branch, cap(inbox))
	}
}

// retryRemoval deals with the removal of a service that is not in the state. The state forgets
// what it refused, so that its memory does not grow with the log; the history knows.
func (w *writer) retryRemoval(sub *submission, b *Branch, service string, notFound error) {
	w.sendAway(sub)
	e := w.Engine
	e.spawn(&e.lookups, sub, func() {
		awaited, err := e.Log.AwaitingRemoval(e.ctx, b, []string{service})
		if len(awaited) > 0 {
			sub.awaited = true
			e.enqueue(sub)
		} else if reply, _ := e.earlierReply(e.ctx, b, sub); reply != nil {
			sub.reply(reply) // a repeat of it was recorded meanwhile
		} else {
			sub.fail(cmp.Or(err, notFound))
		}
	})
}
