package engine

import (
	"slices"
	"time"

	"flextwin/events"
	"flextwin/twin/state"
)

// settleLimit is how long a reply is held back before it goes out marked as unsettled.
const settleLimit = 30 * time.Second

// waiter is a reply that is held back until the planners have answered its event.
type waiter struct {
	*job
	result   events.LinkResult
	deadline time.Time
}

// answer replies to a job that is committed, at once unless it has set off a planner.
func (w *writer) answer(j *job, reply []byte) {
	switch j.command.(type) {
	case *events.FailLink, *events.RepairLink:
		held := waiter{job: j, deadline: w.Wall()}
		if j.wait {
			held.deadline = held.deadline.Add(settleLimit)
		}
		if events.ParseReply(reply, &held.result) == nil {
			w.waiters = append(w.waiters, held)
			return
		}
	}
	j.reply(reply)
}

func (w *writer) releaseWaiters() {
	w.waiters = slices.DeleteFunc(w.waiters, func(held waiter) bool {
		held.result.Unsettled = true
		w.peek(func(l *loaded) {
			held.result.Unsettled = slices.ContainsFunc(l.state.Pending(), func(t state.Trigger) bool { return t.Seq == held.result.Seq })
			if !held.result.Unsettled {
				held.result.Down = downServices(l.state)
			}
		})
		if held.result.Unsettled && w.Wall().Before(held.deadline) && w.ctx.Err() == nil {
			return false
		}
		held.reply(encode(held.result))
		return true
	})
}
