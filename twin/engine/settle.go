package engine

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/twin"
	"flextwin/twin/state"
)

// settleLimit is how long a reply is held back before it goes out marked as unsettled.
const settleLimit = 10 * time.Minute

// waiter is a reply that is held back until its command has settled: first the planners must
// have answered it, and then the devices must have caught up with them.
type waiter struct {
	*job
	encoded []byte
	result  struct {
		events.Ack
		ID   string `json:"id"`
		Plan int64  `json:"plan"`
	}
	// fault is what a device has given up on of the command's own work.
	fault    string
	deadline time.Time
	// planned is set once no planner owes an answer, and work is the devices' last task as of then.
	planned bool
	work    int64
}

// answer replies to a job that is committed.
func (w *writer) answer(j *job, reply []byte) {
	j.tell(false)
	held := &waiter{job: j, encoded: reply, deadline: w.Wall()}
	if report, ok := j.command.(*events.ReportHardware); ok {
		w.noteFaults(report)
	}
	switch j.command.(type) {
	case *events.FailLink, *events.RepairLink, *events.DegradeLink, *events.MendLink:
		// Even without a wait, their replies tell of the aftermath.
	default:
		if !j.wait {
			j.reply(reply)
			return
		}
	}
	if json.Unmarshal(reply, &held.result) != nil || held.result.Status != events.StatusOK {
		j.reply(reply)
		return
	}
	if j.wait && len(w.waiters) < inboxSize {
		held.deadline = held.deadline.Add(settleLimit)
	}
	w.waiters = append(w.waiters, held)
}

// noteFaults tells the waiters of work that the devices have given up.
func (w *writer) noteFaults(report *events.ReportHardware) {
	for _, f := range report.Faults {
		for _, held := range w.waiters {
			if r := &held.result; f.Data.GaveUp && held.fault == "" && f.Cause >= cmp.Or(r.Plan, r.Seq) && f.Cause <= r.Seq {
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
			if l == nil || !held.isSettled(l.state, w.isDriven(l.branch)) {
				if now.Before(held.deadline) && w.ctx.Err() == nil && (!held.planned || !w.devicesAway.Load()) {
					return false
				}
				late["unsettled"] = true
			}
			if l != nil {
				maps.Copy(late, twin.Aftermath(held.command, held.result.Seq, held.result.ID, held.fault, l.state))
			}
			if late["unsettled"] != nil && held.planned && late["service_status"] == events.Up {
				late["service_status"] = events.Pending
			}
			held.reply(amend(held.encoded, held.veil(late, l)))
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

func (held *waiter) isSettled(s *state.State, driven bool) bool {
	if !held.planned {
		if pending := s.Pending(); len(pending) > 0 && pending[0].Seq <= held.result.Seq {
			return false
		}
		held.planned, held.work = true, s.Devices.Work
	}
	return !driven || s.Devices.Confirmed >= held.work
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
