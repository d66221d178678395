package engine

import (
	"context"
	"time"

	"flextwin/events"
	"flextwin/internal/wait"
)

// Peers is the way to the other servers.
type Peers interface {
	// Forward takes a message to a server's Accept, and calls reply once: with its answer, or with
	// a transient fault soon after the server has fallen silent. Messages keep their order. That server
	// learns it when the client stops waiting.
	Forward(client context.Context, server, branch string, m events.Message, reply func([]byte))
	// Activity returns a server's OwnActivity.
	Activity(ctx context.Context, server string) (Activity, error)
	// Tell has the others Hear of something. It may be lost, and then they find out later.
	Tell(News)
	// Ping reports whether the way is open.
	Ping() error
}

// News is what servers tell each other, to save them a wait.
type News string

// The kinds of News.
const (
	// Committed wakes the followers, which run where main is.
	Committed News = "committed"
	// Left says that a server has stopped, and has freed its branches.
	Left News = "left"
)

// Hear takes the news of another server.
func (e *Engine) Hear(news News) {
	switch {
	case news == Left:
		wait.Wake(e.renewEarly)
	case e.Leads():
		e.announce()
	}
}

// tellPause is the least time between two announcements of commits.
const tellPause = 25 * time.Millisecond

func (e *Engine) tellCommits(context.Context) (bool, error) {
	if !e.Leads() {
		e.Peers.Tell(Committed)
	}
	return false, nil
}

// Accept is Take for a message that another server has forwarded. It goes no further, so that
// two servers which disagree about a branch cannot pass it back and forth.
func (e *Engine) Accept(client context.Context, branch string, m events.Message, reply func([]byte)) {
	e.submit(&submission{client: client, branch: branch, message: m, deliver: reply, forwarded: true})
}

func (w *writer) forward(holder string, subs []*submission) {
	for _, sub := range subs {
		if sub.forwarded || w.Peers == nil {
			sub.fail(events.Unavailablef("branch %s has gone to another writer", w.name))
			continue
		}
		w.sendAway(sub)
		w.forwardTo(holder, sub)
	}
}

// forwardTo leaves a command to another server. If it is a job, it is one of that server's from here on.
func (e *Engine) forwardTo(server string, sub *submission) {
	if sub.job != nil && sub.job.End(nil) != nil {
		return // it was cancelled while it waited here
	}
	if err := e.forwards.enter(); err != nil {
		sub.fail(err)
		return
	}
	e.Peers.Forward(sub.client, server, sub.branch, sub.message, func(reply []byte) {
		e.forwards.leave()
		sub.reply(reply)
	})
}
