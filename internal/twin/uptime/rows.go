package uptime

import (
	"maps"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
)

// Gone is the status of a service that has ended.
const Gone = "gone"

// Row says how a service stands from a time on, until the earliest Start among its later rows. If
// that is before its own, it never held. Totals reads rows by these rules, and so does the SQL view
// service_levels.
type Row struct {
	Service string
	// Seq is the event that brought it about.
	Seq   int64
	Start time.Time
	// Status is events.Up, events.Squeezed, events.Down or Gone.
	Status           string
	Gbps, ServedGbps float64
	// Link is the one that failed or was repaired, if that is the event.
	Link string
	// Ahead is set where the row never held if the next has the same Start, as in a booking's lead time.
	// Any other then held for no time, and counts.
	Ahead bool
	// Awaited is set while the devices are at work on it. It does not hold yet, but on a branch that is
	// forked meanwhile it holds from the fork on.
	Awaited bool
	// Replaces, unless it is zero, withdraws the service's earlier rows from that Seq on.
	Replaces int64
}

func (r Row) equal(other Row) bool {
	r.Start, other.Start = r.Start.UTC(), other.Start.UTC()
	return r == other
}

// Totals adds up for how long services were down or squeezed.
type Totals struct {
	since time.Time
	// rows has only the services that have been either.
	rows map[string][]Row
}

// NewTotals counts from a time on, at which the services stand as they do in a new Tracker.
func NewTotals(t *Tracker, since time.Time) *Totals {
	totals := &Totals{since, map[string][]Row{}}
	for svc := range t.state.All() {
		totals.Add([]Row{{Service: svc.ID, Status: svc.Status(), Start: svc.Start}})
	}
	return totals
}

// Add takes the rows of the next event.
func (t *Totals) Add(rows []Row) {
	for _, r := range rows {
		earlier := t.rows[r.Service]
		if r.Replaces != 0 {
			earlier = slices.DeleteFunc(earlier, func(old Row) bool { return old.Seq >= r.Replaces })
		}
		if !r.Awaited && (earlier != nil || r.Status == events.Down || r.Status == events.Squeezed) {
			earlier = append(earlier, r)
		}
		if earlier != nil {
			t.rows[r.Service] = earlier
		}
	}
}

// Seconds returns for how long the services have had a status by a time: each, and all together.
func (t *Totals) Seconds(status string, until time.Time) (each map[string]float64, sum float64) {
	each = map[string]float64{}
	for _, id := range slices.Sorted(maps.Keys(t.rows)) {
		end := until
		for _, r := range slices.Backward(t.rows[id]) {
			if start := kernel.Later(r.Start, t.since); start.Before(end) {
				if r.Status == status {
					each[id] += end.Sub(start).Seconds()
				}
				end = start
			}
		}
		sum += each[id]
	}
	return each, sum
}
