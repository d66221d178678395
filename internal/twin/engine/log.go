package engine

import (
	"context"
	"errors"
	"time"

	"flextwin/events"
)

// Branch is a line of history. It shares its parent's events up to ForkSeq; nothing is copied.
type Branch struct {
	ID int64 `json:"-"`
	// UID tells it from an earlier branch of the same name, in this database or another.
	UID     string `json:"-"`
	Name    string `json:"name"`
	Parent  string `json:"parent,omitempty"`
	ForkSeq int64  `json:"fork_seq"`
	// BaseSeq is the parent's last event that it has taken into account. A what-if has decided
	// the parent's events again up to there; for any other branch it is ForkSeq.
	BaseSeq int64 `json:"base_seq"`
	// Seq is its last event as of when the branch was read.
	Seq int64 `json:"seq"`
	// Start is where its clock began, and CreatedAt is the wall time of that moment.
	Start     time.Time `json:"start"`
	CreatedAt time.Time `json:"created_at"`
	// Segments says whose events make up its history, the oldest first and its own last.
	Segments []Segment `json:"-"`
	// Fence is the lease under which a writer appends. It is zero where none is needed, as for a
	// branch that is made in the same transaction.
	Fence int64 `json:"-"`
}

// Segment is the stretch of a history that one branch wrote: seq in (After, Through].
type Segment struct {
	BranchID       int64
	BranchName     string
	After, Through int64
}

// Within returns the parts of the branch's segments with seq in (after, through].
func (b *Branch) Within(after, through int64) []Segment {
	var parts []Segment
	for _, s := range b.Segments {
		if s.After, s.Through = max(s.After, after), min(s.Through, through); s.After < s.Through {
			parts = append(parts, s)
		}
	}
	return parts
}

// Receipt is the proof that a command was carried out, and the reply that it got.
type Receipt struct {
	CommandID string `json:"command_id"`
	// Digest covers the command, to catch an id that is used again for something else.
	Digest []byte `json:"digest"`
	Reply  []byte `json:"reply"`
}

// Snapshot is an encoded state as of one event.
type Snapshot struct {
	Seq int64
	// Version is that of Data's format.
	Version int
	Data    []byte
	// Checksum covers Data and the hash of that event.
	Checksum []byte
}

// ErrStale is the error of an append that does not follow the branch's last event, or whose lease
// has been lost.
var ErrStale = errors.New("the branch was changed or deleted by another writer")

// Log is the store of events, and the only truth. A transient fault is an *events.Problem with
// StatusUnavailable.
type Log interface {
	Leases
	// Writable returns an error if the log does not answer, or if it has failed a commit and would again.
	Writable(ctx context.Context) error

	// Branches lists all branches, the oldest first.
	Branches(ctx context.Context) ([]*Branch, error)
	// Branch returns a Problem with ReasonNotFound for an unknown name.
	Branch(ctx context.Context, name string) (*Branch, error)
	// Read returns the records of a branch's history with seq in (after, through]. If they have
	// gone with their branch, it returns a Problem with ReasonNotFound.
	Read(ctx context.Context, b *Branch, after, through int64) ([]events.Record, error)
	// Append commits records and receipts together, or returns ErrStale.
	Append(ctx context.Context, b *Branch, records []events.Record, receipts []Receipt) error
	// Receipts returns those of the given command ids that the branch has.
	Receipts(ctx context.Context, b *Branch, commandIDs []string) (map[string]Receipt, error)
	// Transact commits all that fn does, or none of it.
	Transact(ctx context.Context, fn func(Tx) error) error

	// Snapshot returns the latest one in a branch's history up to a seq, or nil.
	Snapshot(ctx context.Context, b *Branch, through int64) (*Snapshot, error)
	// SaveSnapshot stores one, in place of any other at its seq.
	SaveSnapshot(ctx context.Context, b *Branch, s *Snapshot) error

	// AwaitingRemoval returns those of the given services that were last refused or ended by
	// their own duration, and for which no removal is on record.
	AwaitingRemoval(ctx context.Context, b *Branch, services []string) ([]string, error)
}

// Tx is a transaction for work that is too large for one append, or that changes branches.
type Tx interface {
	// CreateBranch stores b under its Parent, if it has one, and fills in the rest of it.
	CreateBranch(ctx context.Context, b, parent *Branch) error
	DeleteBranch(ctx context.Context, name string) error
	Append(ctx context.Context, b *Branch, records []events.Record) error
	AddReceipt(ctx context.Context, b *Branch, r Receipt) error
}
