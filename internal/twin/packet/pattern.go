package packet

import (
	"math"
	"time"
)

const (
	day     = 24 * time.Hour
	buckets = 48
	bucket  = day / buckets
	// A pattern is trusted once it has seen a time of day twice, and weighs about the last week.
	trustedDays, memoryDays = 1.99, 7
	// However steady a flow has been, a rise of less than this share and this many Gb/s is no anomaly.
	leastRise, leastGbps = 0.2, 1
)

// Pattern is a pair's traffic by the half hour of the day, in UTC. It never changes. nil has seen nothing.
type Pattern [buckets]struct {
	Days     float64 `json:"days"`
	Mean     float64 `json:"mean"`
	Variance float64 `json:"variance"`
}

func bucketOf(t time.Time) int { return int(t.Sub(t.Truncate(day)) / bucket) }

// Expect returns the usual rate at a time, and the one above which there is an anomaly. That is +Inf
// while the pattern is too young.
func (p *Pattern) Expect(t time.Time, sigmas float64) (usual, bound float64) {
	if p == nil || p[bucketOf(t)].Days < trustedDays {
		return 0, math.Inf(1)
	}
	b := p[bucketOf(t)]
	return b.Mean, b.Mean + max(sigmas*math.Sqrt(b.Variance), leastRise*b.Mean, leastGbps)
}

// Peak returns the highest usual rate from a time on, for a while.
func (p *Pattern) Peak(from time.Time, while time.Duration) (peak float64) {
	for ahead := time.Duration(0); p != nil && ahead <= while; ahead += bucket {
		peak = max(peak, p[bucketOf(from.Add(ahead))].Mean)
	}
	return peak
}

// learn returns the pattern after a rate has lasted for an interval, each moment weighing the same. A
// rate above the bound counts as the bound: one surge leaves little trace, and a lasting rise is learnt.
func (p *Pattern) learn(gbps float64, from, to time.Time, sigmas float64) *Pattern {
	next := new(Pattern)
	if p != nil {
		*next = *p
	}
	if oldest := to.Add(-4 * memoryDays * day); from.Before(oldest) {
		from = oldest
	}
	for from.Before(to) {
		end := from.Truncate(bucket).Add(bucket)
		if to.Before(end) {
			end = to
		}
		_, bound := next.Expect(from, sigmas)
		b, weight := &next[bucketOf(from)], float64(end.Sub(from))/float64(bucket)
		b.Days = min(b.Days+weight, memoryDays)
		share, off := weight/b.Days, min(gbps, bound)-b.Mean
		// The conversions keep a processor from fusing the operations, and so from rounding in its own way.
		b.Mean += float64(share * off)
		b.Variance = (1 - share) * (b.Variance + float64(share*off*off))
		from = end
	}
	return next
}
