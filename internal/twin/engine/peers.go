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
	// a passing fault soon after the server has fallen silent. Messages keep their order.
	Forward(server, branch string, m events.Message, reply func([]byte))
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
		wait.Wake(e.peerLeft)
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

// Accept is Submit for a message that another server has forwarded. It goes no further, so that
// two servers which disagree about a branch cannot pass it back and forth.
func (e *Engine) Accept(branch string, m events.Message, reply func([]byte)) {
	e.submit(&submission{branch: branch, message: m, reply: reply, forwarded: true})
}

func (w *writer) forward(holder string, subs []*submission) {
	for _, sub := range subs {
		switch {
		case sub.forwarded || w.Peers == nil:
			sub.fail(events.Unavailablef("branch %s has gone to another writer", w.name))
		case w.forwards.enter(sub):
			w.Peers.Forward(holder, w.name, sub.message, func(reply []byte) {
				w.forwards.leave()
				sub.reply(reply)
			})
		}
	}
}
