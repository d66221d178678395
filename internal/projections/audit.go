package projections

import (
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/words"
	"flextwin/projections/audit"
)

// Filter picks events from a branch's history. An event must pass every part that is set.
type Filter struct {
	// After and Through bound the sequence numbers: (After, Through].
	After, Through int64
	Service        string
	// Link is an id.
	Link  string
	Actor string
	Types []string
	Limit int
}

// NewEntry describes a record. One that cannot be read is shown all the same.
func NewEntry(r events.Record) audit.Entry {
	e, err := r.Event()
	if err != nil {
		return audit.Entry{Record: r, Summary: err.Error()}
	}
	return audit.Entry{Record: r, Summary: e.Summary()}
}

// MatchTypes returns the event types that a comma-separated list names. A name without a dot,
// such as "link", stands for all types that begin so.
func MatchTypes(list string) ([]string, error) {
	var types []string
	for name := range strings.SplitSeq(list, ",") {
		name = strings.TrimSuffix(strings.TrimSpace(name), ".*")
		matched := slices.DeleteFunc(events.EventTypes(), func(t string) bool {
			return t != name && !strings.HasPrefix(t, name+".")
		})
		if len(matched) == 0 {
			return nil, events.Invalidf("unknown event type %.80q%s", name, words.Hint(name, events.EventTypes()))
		}
		types = append(types, matched...)
	}
	return types, nil
}

// Lag is how far the projections of one branch are behind its log.
type Lag struct {
	Branch       string `json:"branch"`
	Seq          int64  `json:"seq"`
	ProjectedSeq int64  `json:"projected_seq"`
	Lag          int64  `json:"lag"`
	// SnapshotSeq is the latest snapshot in its history, or 0.
	SnapshotSeq int64 `json:"snapshot_seq"`
}
