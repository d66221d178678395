package engine

import (
	"fmt"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/whatif"
)

// replayWhatIf forks a branch and decides the rest of its history again on the fork.
func (e *Engine) replayWhatIf(tx Tx, sub *submission) (any, error) {
	c, _ := sub.command.(*events.ReplayWhatIf)
	source, err := e.Log.Branch(e.ctx, sub.branch)
	if err != nil {
		return nil, err
	}
	after, _, err := e.Span(e.ctx, source, c.Since, "")
	if err != nil {
		return nil, err
	}
	if after == source.Seq {
		return nil, events.Invalidf("there is no history to decide again: branch %s ends at event %d", source.Name, source.Seq)
	}
	l, err := e.load(e.ctx, source, after)
	if err != nil {
		return nil, err
	}
	// The two worlds part just before the first event that is decided again.
	if l.state.Time, err = e.timeOf(e.ctx, source, after+1); err != nil {
		return nil, err
	}
	l.branch = &Branch{Name: c.Name, Parent: source.Name, ForkSeq: after, BaseSeq: source.Seq, Start: l.state.Time, CreatedAt: e.Wall()}
	if err := tx.CreateBranch(e.ctx, l.branch, source); err != nil {
		return nil, err
	}

	survey := whatif.NewSurvey()
	if err := ScanEvents(e.ctx, e.Log, source, 0, source.Seq, func(event events.Event) error {
		survey.Add(event)
		return nil
	}); err != nil {
		return nil, err
	}
	var result *events.WhatIfResult
	err = e.stream(e.ctx, tx, l, sub.origin(), func(r *kernel.Runner) error {
		replay, err := whatif.NewReplay(r, c, survey, sub.actor)
		if err != nil {
			return err
		}
		if err := ScanEvents(e.ctx, e.Log, source, after, source.Seq, func(event events.Event) error {
			if err := replay.Feed(event); err != nil {
				return fmt.Errorf("at event %d: %w", event.Seq, err)
			}
			return nil
		}); err != nil {
			return err
		}
		result, err = replay.Finish()
		return err
	})
	return result, err
}
