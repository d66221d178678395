package engine

import (
	"context"
	"fmt"

	"flextwin/events"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/whatif"
)

// replayWhatIf forks a branch and decides the rest of its history again on the fork.
func (e *Engine) replayWhatIf(ctx context.Context, tx Tx, source *Branch, sub *submission, c *events.ReplayWhatIf) (any, error) {
	after, _, err := e.Span(ctx, source, c.Since, "")
	if err != nil {
		return nil, err
	}
	if after == source.Seq {
		return nil, events.Invalidf("there is no history to decide again: branch %s ends at event %d", source.Name, source.Seq)
	}
	l, err := e.load(ctx, source, after)
	if err != nil {
		return nil, err
	}
	// The two worlds part just before the first event that is decided again.
	start, err := e.timeOf(ctx, source, after+1)
	if err != nil {
		return nil, err
	}
	l.state.SetTime(start)
	l.branch = &Branch{Name: c.Name, Parent: source.Name, ForkSeq: after, BaseSeq: source.Seq, Start: start, CreatedAt: e.Wall()}
	if err := tx.CreateBranch(ctx, l.branch, source); err != nil {
		return nil, err
	}

	survey, read := whatif.NewSurvey(), jobs.Step(ctx, "reading the history", source.Seq)
	if err := ScanEvents(ctx, e.Log, source, 0, source.Seq, func(event events.Event) error {
		read.Add(1)
		survey.Add(event)
		return nil
	}); err != nil {
		return nil, err
	}
	decided := jobs.Step(ctx, "deciding it again", source.Seq-after)
	return e.stream(ctx, tx, l, sub.origin(), func(r *kernel.Runner) (any, error) {
		replay, err := whatif.NewReplay(r, c, survey, sub.actor)
		if err == nil {
			err = replay.Recall(func(visit func(events.Event) error) error { return ScanEvents(ctx, e.Log, source, 0, after, visit) })
		}
		if err != nil {
			return nil, err
		}
		if err := ScanEvents(ctx, e.Log, source, after, source.Seq, func(event events.Event) error {
			decided.Add(1)
			if err := replay.Feed(event); err != nil {
				return fmt.Errorf("at event %d: %w", event.Seq, err)
			}
			return nil
		}); err != nil {
			return nil, err
		}
		return replay.Finish()
	})
}
