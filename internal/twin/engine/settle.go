package engine

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// settleLimit is how long a reply is held back before it goes out marked as unsettled.
const settleLimit = 10 * time.Minute

// waiter is a reply that is held back until its command has settled: first the planners must
// have answered it, and then the devices must have done its work and that of the answers.
type waiter struct {
	*submission
	encoded []byte
	result  struct {
		events.Ack
		ID   string `json:"id"`
		Plan int64  `json:"plan"`
	}
	// fault is what a device has given up on of the command's own work.
	fault    string
	deadline time.Time
	// planned is set once no planner owes an answer, and work is the last event to wait for.
	planned bool
	work    int64
	own     ownEvents
}

// ownEvents is the stretch of the log that a command has caused. If first is zero it is not known,
// and all earlier work counts. If last is zero, it goes on until the planners have answered.
type ownEvents struct{ first, last int64 }

// ownEventsFrom returns the stretch of the command that has just been decided.
func ownEventsFrom(first int64, s *state.Reader) ownEvents {
	if pending := s.Pending(); len(pending) > 0 && pending[len(pending)-1].Seq >= first {
		return ownEvents{first: first}
	}
	return ownEvents{first, s.Seq}
}

// markPending says in a service's result that the devices have yet to light it.
func markPending(result any, s *state.Reader) {
	if r, ok := result.(*events.ServiceResult); ok && s.Service(r.ID) != nil && s.Service(r.ID).IsUp() {
		r.ServiceStatus = events.Pending
	}
}

// answer replies to a command that is committed.
func (w *writer) answer(sub *submission, reply []byte, own ownEvents) {
	sub.endJob()
	sub.decided()
	held := &waiter{submission: sub, encoded: reply, deadline: w.Wall(), own: own}
	if report, ok := sub.command.(*events.ReportHardware); ok {
		w.noteFaults(report)
	}
	switch sub.command.(type) {
	case *events.FailLink, *events.RepairLink, *events.DegradeLink, *events.MendLink:
		// Even without a wait, their replies tell of the aftermath.
	default:
		if !sub.wait {
			sub.reply(reply)
			return
		}
	}
	if json.Unmarshal(reply, &held.result) != nil || held.result.Status != events.StatusOK {
		sub.reply(reply)
		return
	}
	if sub.wait && len(w.waiters) < inboxSize {
		held.deadline = held.deadline.Add(settleLimit)
	}
	w.waiters = append(w.waiters, held)
}

// noteFaults tells the waiters of work that the devices have given up.
func (w *writer) noteFaults(report *events.ReportHardware) {
	for _, f := range report.Faults {
		for _, held := range w.waiters {
			// An approved plan goes by its proposal, since which others have been at work.
			first := max(cmp.Or(held.result.Plan, held.result.Seq), held.own.first)
			if f.Data.GaveUp && held.fault == "" && f.Cause >= first && f.Cause <= held.result.Seq {
				held.fault = "device " + f.Data.Device + " failed: " + f.Data.Detail
			}
		}
	}
}

func (w *writer) releaseWaiters() {
	if len(w.waiters) == 0 {
		return
	}
	now := w.Wall()
	release := func(l *loaded) {
		w.waiters = slices.DeleteFunc(w.waiters, func(held *waiter) bool {
			late := map[string]any{}
			if l == nil || !held.isSettled(l, w.isDriven(l.branch)) {
				if now.Before(held.deadline) && w.ctx.Err() == nil && (!held.planned || !w.devicesAway.Load()) {
					return false
				}
				late["unsettled"] = true
			}
			if l != nil {
				maps.Copy(late, kernel.Aftermath(held.command, held.result.Seq, held.result.ID, held.fault, l.state.Reader))
			}
			if late["unsettled"] != nil && held.planned && late["service_status"] == events.Up {
				late["service_status"] = events.Pending
			}
			if l != nil {
				late = held.sender().Aftermath(l.state.Reader, late)
			}
			held.reply(amend(held.encoded, late))
			return true
		})
	}
	if err := w.with(w.ctx, func(l *loaded) error { release(l); return nil }); err != nil {
		for _, held := range w.waiters {
			held.deadline = now // there is no telling, and the command is in the log
		}
		release(nil)
	}
}

func (held *waiter) isSettled(l *loaded, driven bool) bool {
	s := l.state
	if !held.planned {
		if pending := s.Pending(); len(pending) > 0 && pending[0].Seq <= held.result.Seq {
			return false
		}
		held.planned, held.work = true, min(s.Devices.Work, cmp.Or(held.own.last, s.Seq))
	}
	return !driven || s.Devices.Confirmed >= held.work || held.work < held.own.first || l.backlog.isDone(held.own.first, held.work)
}

// amend sets fields of a reply.
func amend(reply []byte, fields map[string]any) []byte {
	var object map[string]json.RawMessage
	if len(fields) == 0 || json.Unmarshal(reply, &object) != nil {
		return reply
	}
	for name, value := range fields {
		object[name] = encode(value)
	}
	return encode(object)
}
