package engine

import (
	"context"
	"errors"
	"fmt"

	"flextwin/events"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/state"
)

// Verification is the result of verifying a branch.
type Verification struct {
	OK     bool   `json:"ok"`
	Branch string `json:"branch"`
	// Events counts those that passed, and Head is the hash of the last of them.
	Events int64       `json:"events"`
	Head   events.Hash `json:"head"`
	// StateHash is the hash of the replayed state, if all passed.
	StateHash string `json:"state_hash,omitempty"`
	// NotedSeq is the event whose hash is the one that was noted earlier.
	NotedSeq int64  `json:"noted_seq,omitempty"`
	Fault    *Fault `json:"fault,omitempty"`
}

// Fault is the first thing that is wrong with a log.
type Fault struct {
	Seq    int64  `json:"seq"`
	Detail string `json:"detail"`
}

func (f *Fault) Error() string { return fmt.Sprintf("event %d: %s", f.Seq, f.Detail) }

var errMissing = errors.New("it is missing from the log")

// checkEvery is how many events lie between two checks of the whole state. Replay holds every
// single event to the rules as well.
const checkEvery = 100_000

// Verify checks a branch's hash chain from its first event, replays it without snapshots under
// the rules, and compares the outcome with the state being served. A head hash that was noted
// earlier must be in the chain, which shows a log that was cut short or written anew.
func (e *Engine) Verify(ctx context.Context, branch string, noted *events.Hash) (*Verification, error) {
	served, loadErr := e.stateAt(ctx, branch, "")
	b, err := e.Log.Branch(ctx, branch)
	if err != nil {
		return nil, err
	}
	through := b.Seq
	if loadErr == nil {
		through = served.state.Seq
	}
	v, s := &Verification{Branch: branch}, state.New()
	checked := jobs.Step(ctx, "checking the events", through)
	err = scanDecoded(ctx, e.Log, b, 0, through, func(d *decoded) error {
		checked.Add(1)
		if err := verifyEvent(s, v.Head, d); err != nil {
			return &Fault{v.Events + 1, err.Error()}
		}
		if v.Events, v.Head = d.record.Seq, d.record.Hash; noted != nil && *noted == v.Head {
			v.NotedSeq = v.Events
		}
		return nil
	})
	if fault, found := errors.AsType[*Fault](err); found {
		v.Fault = fault
		return v, nil
	} else if err != nil {
		return nil, err
	}
	switch broken := s.Check(); {
	case v.Events < through:
		v.Fault = &Fault{v.Events + 1, fmt.Sprintf("%v, which should go on to event %d", errMissing, through)}
	case broken != nil:
		v.Fault = &Fault{v.Events, broken.Error()}
	case noted != nil && v.NotedSeq == 0 && *noted != (events.Hash{}):
		v.Fault = &Fault{v.Events, fmt.Sprintf("no event up to this last one has the noted hash %s: the log was cut short or written anew", noted)}
	case loadErr != nil:
		return nil, loadErr
	case served.head != v.Head || served.state.Hash() != s.Hash():
		v.Fault = &Fault{v.Events, "the log replays to another state than the one being served"}
	default:
		v.OK, v.StateHash = true, s.Hash()
	}
	return v, nil
}

func verifyEvent(s *state.Tx, previous events.Hash, d *decoded) error {
	switch {
	case d.record.Seq != s.Seq+1:
		return errMissing
	case d.record.Chain(previous) != d.record.Hash:
		return fmt.Errorf("this %s does not match its hash: it was changed or put in another's place", d.record.Type)
	case d.err != nil:
		return d.err
	}
	if err := s.Replay(d.event); err != nil {
		return fmt.Errorf("this %s breaks a rule: %w", d.record.Type, err)
	}
	if s.Seq%checkEvery == 0 {
		return s.Check()
	}
	return nil
}
