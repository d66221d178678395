package metrics

import (
	"context"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

// Log returns a log that counts the groups which are committed to it.
func (m *Metrics) Log(log engine.Log) engine.Log { return countedLog{log, m} }

type countedLog struct {
	engine.Log
	*Metrics
}

func (l countedLog) Append(ctx context.Context, b *engine.Branch, records []events.Record, receipts []engine.Receipt) error {
	start := time.Now()
	if err := l.Log.Append(ctx, b, records, receipts); err != nil {
		return err
	}
	l.commits.Observe(time.Since(start).Seconds())
	l.groupEvents.Observe(float64(len(records)))
	branch := branchLabel(b.Name)
	for i := range records {
		r := &records[i]
		l.written.WithLabelValues(branch, r.Type).Inc()
		if outcome, ofPlan := strings.CutPrefix(r.Type, "plan."); ofPlan {
			if e, err := r.Event(); err == nil {
				if completed, ok := e.Data.(*events.PlanCompleted); ok {
					outcome = completed.Outcome
				}
			}
			l.plans.WithLabelValues(branch, outcome).Inc()
		}
	}
	return nil
}
