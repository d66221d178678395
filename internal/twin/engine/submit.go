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

// job is a command in flight.
type job struct {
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
	// verdict is made when the job goes to the broker, which it tells whether to try again. attempts counts
	// the broker's, and deal is its latest.
	verdict  chan bool
	attempts int
	deal     *deal
}

// Submit takes a message for a branch and returns without waiting for the log. It calls reply
// once, from any goroutine, and reply must not block. Commands from one caller keep their order.
func (e *Engine) Submit(branch string, m events.Message, reply func([]byte)) {
	e.submit(&job{branch: branch, message: m, reply: reply})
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

func (e *Engine) submit(j *job) {
	m := j.message
	j.id, j.actor, j.wait = m.ID, cmp.Or(m.Actor, anonymous), m.Wait
	var err error
	if j.command, err = m.Command(); err == nil {
		err = events.CheckBranchName(j.branch)
	}
	if err == nil && j.id != "" {
		j.digest, err = digest(j.command, m.Data, m.Domain)
	}
	if err == nil {
		err = e.renewal.Load().err
	}
	switch {
	case err != nil:
		j.fail(err)
	case m.Domain != "" && (isBulk(j.command) || asideWork(j.command) != nil):
		j.fail(events.Invalidf("%s cannot be held to one domain", m.Type))
	case asideWork(j.command) != nil:
		e.spawn(&e.asides, j, func() { e.runAside(j) })
	default:
		e.enqueue(j)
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

func (j *job) fail(err error) { j.reply(encode(j.problem(err))) }

func (j *job) origin() Origin {
	return Origin{CommandID: j.id, RequestID: j.message.RequestID}
}

func (j *job) receipt(reply []byte) Receipt { return Receipt{j.id, j.digest, reply} }

// repeat returns the reply to a job whose id already has a receipt.
func (j *job) repeat(r Receipt) []byte {
	if !bytes.Equal(r.Digest, j.digest) {
		return encode(events.InUsef("the command id %q was used for another command", j.id))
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

// enqueue hands a job to its branch's writer.
func (e *Engine) enqueue(j *job) {
	e.mu.Lock()
	defer e.mu.Unlock()
	w, err := e.writerLocked(j.branch)
	if err != nil {
		j.fail(err)
		return
	}
	select {
	case w.inbox <- j:
	default:
		j.fail(events.Overloadedf("branch %s has %d commands waiting", j.branch, cap(w.inbox)))
	}
}

// retryRemoval deals with the removal of a service that is not in the state. The state forgets
// what it refused, so that its memory does not grow with the log; the history knows.
func (e *Engine) retryRemoval(j *job, b *Branch, service string, notFound error) {
	e.spawn(&e.lookups, j, func() {
		awaited, err := e.Log.AwaitingRemoval(e.ctx, b, []string{service})
		if len(awaited) > 0 {
			j.awaited = true
			e.enqueue(j)
		} else if reply, _ := e.earlierReply(b, j); reply != nil {
			j.reply(reply) // its twin was recorded meanwhile
		} else {
			j.fail(cmp.Or(err, notFound))
		}
	})
}
