package engine

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"

	fastjson "github.com/goccy/go-json"

	"flextwin/events"
	"flextwin/internal/events/strict"
)

// anonymous is the actor of a command that names none.
const anonymous = "anonymous"

// submission is a command in flight.
type submission struct {
	branch  string
	id      string
	message events.Message
	actor   string
	wait    bool
	command events.Command
	digest  []byte
	reply   func([]byte)
	// awaited marks a removal that is known to be of a request which was refused or has ended.
	awaited bool
	// forwarded marks one that came from another server.
	forwarded bool
	// verdict is made when the command goes to the broker, which it tells whether to try again. attempts counts
	// the broker's, and deal is its latest.
	verdict  chan bool
	attempts int
	deal     *deal
}

// Submit takes a message for a branch and returns without waiting for the log. It calls reply
// once, from any goroutine, and reply must not block. Commands from one caller keep their order.
func (e *Engine) Submit(branch string, m events.Message, reply func([]byte)) {
	e.submit(&submission{branch: branch, message: m, reply: reply})
}

// Send implements Sender, whichever server holds the branch.
func (e *Engine) Send(ctx context.Context, branch string, m events.Message) ([]byte, error) {
	replies := make(chan []byte, 1)
	e.Submit(branch, m, func(reply []byte) { replies <- reply })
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
	if err == nil {
		err = e.renewal.Load().err
	}
	switch {
	case err != nil:
		sub.fail(err)
	case m.Domain != "" && (isBulk(sub.command) || asideWork(sub.command) != nil):
		sub.fail(events.Invalidf("%s cannot be held to one domain", m.Type))
	case asideWork(sub.command) != nil:
		e.spawn(&e.asides, sub, func() { e.runAside(sub) })
	default:
		e.enqueue(sub)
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

func (sub *submission) fail(err error) { sub.reply(encode(sub.problem(err))) }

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

// enqueue hands a command to its branch's writer.
func (e *Engine) enqueue(sub *submission) {
	e.mu.Lock()
	defer e.mu.Unlock()
	w, err := e.writerLocked(sub.branch)
	if err != nil {
		sub.fail(err)
		return
	}
	select {
	case w.inbox <- sub:
	default:
		sub.fail(events.Overloadedf("branch %s has %d commands waiting", sub.branch, cap(w.inbox)))
	}
}

// retryRemoval deals with the removal of a service that is not in the state. The state forgets
// what it refused, so that its memory does not grow with the log; the history knows.
func (e *Engine) retryRemoval(sub *submission, b *Branch, service string, notFound error) {
	e.spawn(&e.lookups, sub, func() {
		awaited, err := e.Log.AwaitingRemoval(e.ctx, b, []string{service})
		if len(awaited) > 0 {
			sub.awaited = true
			e.enqueue(sub)
		} else if reply, _ := e.earlierReply(b, sub); reply != nil {
			sub.reply(reply) // its twin was recorded meanwhile
		} else {
			sub.fail(cmp.Or(err, notFound))
		}
	})
}
