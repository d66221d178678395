package uptime

import (
	"cmp"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
)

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
	// lostAt is when the present outage began, if that is known. alarm is the index of its first
	// row, if the devices raised the alarm themselves.
	lostAt time.Time
	alarm  *int
	// remembered says that the devices know of it: a cut took light that they had, and they have held the
	// lightpath since. Otherwise they may have forgotten the service, and a dark time of zero says nothing.
	remembered bool
	// litAt is when the light last came back. While that is awaited, so is all that builds on it.
	litAt   time.Time
	awaited bool
	// relit is the report from which litAt comes, if any.
	relit *report
	// overtaken is set where the present outage began before that light was back.
	overtaken *overtaken
}

// overtaken is an outage that a further cut has come upon, and the report on it.
type overtaken struct {
	*report
	lostAt, cutAt time.Time
}

// flicker is how soon after its light a service may be cut again, and count as having had none. The
// devices' times and the log's differ by about that much.
const flicker = 100 * time.Millisecond

func (t *timeline) add(c *change) {
	if c.BreakSeq != 0 && !t.level.Dark {
		out := change{level: level{events.Down, c.Gbps, 0, true}, Seq: c.BreakSeq, Time: c.BreakTime, NotBefore: c.NotBefore}
		t.add(&out)
		if c.Status == events.Down {
			return
		}
	}
	if c.Dark && !t.level.Dark {
		t.lose(c)
	}
	row := c.row(t.id, c.Time)
	switch c.Status {
	case Gone:
		t.litAt, t.awaited, t.relit = time.Time{}, false, nil
	case events.Down:
		t.remembered = t.remembered && c.Plan == 0
	default:
		t.litAt = kernel.Later(t.litAt, c.Time)
		if c.Plan != 0 && (t.level.Dark || t.level.Status == events.Squeezed && c.level != t.level) {
			t.relight(c)
		}
		row = c.row(t.id, t.litAt)
		row.Awaited = t.awaited
	}
	t.rows, t.level = append(t.rows, row), c.level
}

// lose notes the beginning of an outage, which the devices count from the end of the one before it at the earliest.
func (t *timeline) lose(c *change) {
	t.overtaken, t.alarm = nil, nil
	if c.Observed {
		t.alarm = new(len(t.rows))
	}
	if r := t.relit; r != nil && r.At.After(c.Time) {
		switch last := &t.rows[len(t.rows)-1]; {
		case r.LeftOut:
			t.litAt = c.Time
		case t.litAt.After(c.Time) && c.Observed:
			t.overtaken = &overtaken{r, t.lostAt, c.Time}
		case c.Link != "" && c.Time.Sub(last.Start).Abs() < flicker:
			last.Start, last.Ahead = kernel.Later(last.Start, c.Time), true
		}
	}
	t.lostAt, t.remembered = kernel.Later(c.Time, t.litAt), c.Link != "" && t.overtaken == nil
}

// relight works out when a plan has given the service its light, or its rate. Where the devices
// have measured nothing, that is when they reported the plan's end.
func (t *timeline) relight(c *change) {
	r := c.Report
	t.awaited, t.relit = r == nil, r
	if r == nil {
		return
	}
	if !r.Measured || r.Dark == 0 && !t.remembered || !t.level.Dark || t.lostAt.IsZero() {
		t.litAt = kernel.Later(t.litAt, r.At)
		return
	}
	if o := t.overtaken; o != nil && o.isCountedAgain(t.lostAt, r) {
		t.lostAt, t.alarm = o.lostAt, nil
	}
	t.litAt = kernel.Later(t.lostAt.Add(r.Dark), c.Time)
	late := t.litAt.Sub(r.At)
	if late <= 0 {
		return
	}
	// An alarm reaches the log after the loss that it tells of.
	t.litAt = r.At
	if t.alarm != nil && !t.rows[*t.alarm].Ahead {
		t.lostAt = t.lostAt.Add(-late)
		t.rows[*t.alarm].Start = t.lostAt
	}
}

// isCountedAgain reports whether the next plan's dark time includes this one's, which reaches up to a
// time. The driver of release 0.1.0 counts the first up to its plan's end, and the second, if at all,
// from the first cut again. Later ones divide the time at the second cut. No field says which of them wrote a log.
func (o *overtaken) isCountedAgain(until time.Time, next *report) bool {
	overrun := until.Sub(o.cutAt)
	return until.Add(next.Dark).Sub(next.At) > o.Dark/2 || overrun > time.Second && overrun > o.At.Sub(until)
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
