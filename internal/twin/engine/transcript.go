package engine

import (
	"context"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

// Transcript is a branch's whole history, to be worked on away from the log.
type Transcript struct {
	Branch Branch `json:"branch"`
	// Records has every event from the first.
	Records []events.Record `json:"records"`
}

// Try runs a what-if just as a server does, but in memory. It returns the state that it ends in too.
func (t *Transcript) Try(ctx context.Context, c *events.ReplayWhatIf) (*events.WhatIfResult, *state.Reader, error) {
	if err := c.Validate(); err != nil {
		return nil, nil, err
	}
	e := &Engine{Config: Config{Log: transcriptLog{records: t.Records}, Wall: func() time.Time { return t.Branch.CreatedAt }}}
	fork := &transcriptFork{parent: t}
	source := t.Branch
	source.Seq = int64(len(t.Records))
	result, err := e.replayWhatIf(ctx, fork, &source, &submission{actor: anonymous}, c)
	if err != nil {
		return nil, nil, err
	}
	fork.Branch.Seq = int64(len(fork.Records))
	end, err := Replay(ctx, transcriptLog{records: fork.Records}, &fork.Branch)
	outcome, _ := result.(*events.WhatIfResult)
	return outcome, end.Reader, err
}

// transcriptLog is as much of a Log as reading one branch takes.
type transcriptLog struct {
	Log
	records []events.Record
}

func (l transcriptLog) Read(ctx context.Context, _ *Branch, after, through int64) ([]events.Record, error) {
	last := int64(len(l.records))
	return l.records[min(max(0, after), last):min(through, last)], ctx.Err()
}

func (transcriptLog) Snapshot(context.Context, *Branch, int64) (*Snapshot, error) { return nil, nil }
func (transcriptLog) SaveSnapshot(context.Context, *Branch, *Snapshot) error      { return nil }

// transcriptFork is as much of a Tx as writing one new branch takes.
type transcriptFork struct {
	Tx
	Transcript
	parent *Transcript
}

func (f *transcriptFork) CreateBranch(_ context.Context, b, _ *Branch) error {
	f.Transcript = Transcript{*b, slices.Clip(f.parent.Records[:b.ForkSeq])}
	return nil
}

func (f *transcriptFork) Append(_ context.Context, _ *Branch, records []events.Record) error {
	f.Records = append(f.Records, records...)
	return nil
}
