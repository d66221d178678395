package uptime

import (
	"cmp"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// level is how well a service is served.
type level struct {
	Status     string  `json:"status"`
	Gbps       float64 `json:"gbps,omitempty"`
	ServedGbps float64 `json:"served_gbps,omitempty"`
	// Dark says that the devices count it as without light. They also do so for a multicast that
	// has lost only some of its trees.
	Dark bool `json:"dark,omitempty"`
}

func levelOf(svc *state.Service) level {
	if svc == nil {
		return level{Status: Gone}
	}
	l := level{Status: svc.Status(), Gbps: svc.Gbps, ServedGbps: svc.ServedGbps()}
	if svc.Shape == events.Mesh {
		l.Gbps = svc.Terms.Virtual.TotalGbps()
	}
	l.Dark = l.Status == events.Down || svc.Shape == events.Trees && svc.HasDark()
	return l
}

// change is the level at which an event, or all the steps of a plan, leave a service in the twin.
type change struct {
	level
	Seq  int64     `json:"seq"`
	Time time.Time `json:"time"`
	// NotBefore is a booking's start.
	NotBefore time.Time `json:"not_before,omitzero"`
	// Link is the one that failed or was repaired, and Observed says that the devices told of it.
	Link     string `json:"link,omitempty"`
	Observed bool   `json:"observed,omitempty"`

	// The rest is of a plan, which is Open until the devices have reported its end.
	Plan int64 `json:"plan,omitempty"`
	Open bool  `json:"open,omitempty"`
	// BreakSeq is the first step that puts the light out, if any.
	BreakSeq  int64     `json:"break_seq,omitempty"`
	BreakTime time.Time `json:"break_time,omitzero"`
	// DarkFor is for how long the devices saw no light, and Confirmed when they said so.
	DarkFor   time.Duration `json:"dark_for,omitempty"`
	Confirmed time.Time     `json:"confirmed,omitzero"`
	// Skipped is set where they have taken time over the plan, and report nothing of this service.
	Skipped bool `json:"skipped,omitempty"`
}

// service is the level up to which all is final, and the changes since.
type service struct {
	Settled level    `json:"settled"`
	Changes []change `json:"changes"`
}

func (s *service) last() *change { return &s.Changes[len(s.Changes)-1] }

func (s *service) level() level {
	if len(s.Changes) == 0 {
		return s.Settled
	}
	return s.last().level
}

// settle forgets the changes, unless a report may yet bear on them. One on a dark service counts
// from the loss of its light.
func (s *service) settle() bool {
	if s.level().Dark || slices.ContainsFunc(s.Changes, func(c change) bool { return c.Open }) {
		return false
	}
	s.Settled, s.Changes = s.level(), nil
	return true
}

// confirm closes the first open change of a plan. There is a second only where something came
// between the plan and its rollback, and then the first takes all the dark time.
func (s *service) confirm(id string, plan int64, at time.Time, report *events.PlanCompleted) {
	ms, reported := report.DarkMS[id]
	dark := time.Duration(max(ms, 0) * float64(time.Millisecond)).Round(time.Microsecond)
	i := slices.IndexFunc(s.Changes, func(c change) bool { return c.Open && c.Plan == plan })
	c := &s.Changes[i]
	if slices.ContainsFunc(s.Changes[:i], func(c change) bool { return c.Plan == plan }) {
		dark = 0
	}
	c.Open, c.DarkFor, c.Confirmed = false, dark, kernel.Later(at, c.Time)
	c.Skipped = !reported && at.After(c.Time)
	switch {
	case dark > 0 && c.BreakSeq == 0:
		c.BreakSeq, c.BreakTime = c.Seq, c.Time
	case dark == 0 && c.Status != events.Down && (c.Skipped || report.Outcome == events.Undone):
		c.BreakSeq = 0 // the devices never put it out
	}
}

// row returns one that begins at a time, or else at the booking's start.
func (c *change) row(id string, at time.Time) Row {
	return Row{
		Service: id, Seq: c.Seq, Status: c.Status, Gbps: c.Gbps, ServedGbps: c.ServedGbps, Link: c.Link,
		Start: kernel.Later(at, c.NotBefore), Ahead: at.Before(c.NotBefore),
	}
}

// timeline dates the changes by the light, with at least one row for each.
func (s *service) timeline(id string) []Row {
	t := timeline{id: id, level: s.Settled}
	for i := range s.Changes {
		t.add(&s.Changes[i])
	}
	return t.rows
}

type timeline struct {
	id    string
	rows  []Row
	level level
	// lostAt is the time from which the devices count the present darkness, if that is known. alarm
	// is the index of the row that began it, if they raised the alarm themselves.
	lostAt time.Time
	alarm  *int
	// litAt is when the light last came back. While that is awaited, so is all that builds on it.
	litAt   time.Time
	awaited bool
	// skipped says that litAt is only the end of a plan in which the devices left the service out.
	skipped bool
}

func (t *timeline) add(c *change) {
	if c.BreakSeq != 0 && !t.level.Dark {
		out := change{level: level{events.Down, c.Gbps, 0, true}, Seq: c.BreakSeq, Time: c.BreakTime, NotBefore: c.NotBefore}
		if t.add(&out); c.Status == events.Down {
			return
		}
	}
	if c.Dark && !t.level.Dark {
		t.lose(c)
	}
	row := c.row(t.id, c.Time)
	switch {
	case c.Status == Gone:
		t.litAt, t.awaited = time.Time{}, false
	case c.Status != events.Down:
		if t.litAt = kernel.Later(t.litAt, c.Time); c.Plan != 0 && (t.level.Dark || t.level.Status == events.Squeezed && c.level != t.level) {
			t.relight(c)
		}
		row = c.row(t.id, t.litAt)
		row.Awaited = t.awaited
	}
	t.rows, t.level = append(t.rows, row), c.level
}

// lose notes the beginning of a darkness. The devices carry out a person's cut or a step after the
// work before it, so they count anew from there. A fault that they see before that work has brought
// the light back only makes the earlier darkness longer.
func (t *timeline) lose(c *change) {
	if (c.Observed || t.skipped) && t.litAt.After(c.Time) {
		return
	}
	if t.lostAt, t.alarm = kernel.Later(c.Time, t.litAt), nil; c.Observed {
		t.alarm = new(len(t.rows))
	}
}

// relight works out when a plan has given the service its light, or its rate. Where the devices
// have measured nothing, that is when they reported the plan's end.
func (t *timeline) relight(c *change) {
	t.awaited, t.skipped = c.Open, c.Skipped
	switch {
	case c.Open:
	case c.DarkFor == 0 || t.lostAt.IsZero():
		t.litAt = kernel.Later(t.litAt, c.Confirmed)
	default:
		t.litAt = kernel.Later(t.lostAt.Add(c.DarkFor), c.Time)
		// An alarm reaches the log after the loss that it tells of.
		if late := t.litAt.Sub(c.Confirmed); late > 0 && t.alarm != nil && !t.rows[*t.alarm].Ahead {
			t.lostAt = t.lostAt.Add(-late)
			t.rows[*t.alarm].Start = t.lostAt
		}
		if t.litAt.After(c.Confirmed) {
			t.litAt = c.Confirmed
		}
	}
}

// difference returns the rows that turn one timeline into another.
func difference(before, after []Row) []Row {
	same := 0
	for same < min(len(before), len(after)) && before[same].equal(after[same]) {
		same++
	}
	if same == len(before) {
		return after[same:]
	}
	// Rows are replaced by whole events, and by at least one row.
	same = min(same, len(after)-1)
	from := min(before[same].Seq, after[same].Seq)
	same, _ = slices.BinarySearchFunc(after, from, func(r Row, seq int64) int { return cmp.Compare(r.Seq, seq) })
	after[same].Replaces = from
	return after[same:]
}
