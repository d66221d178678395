package events

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"time"

	"flextwin/internal/versions"

	fastjson "github.com/goccy/go-json"
)

// Record is an event as it is stored and published.
type Record struct {
	// Branch is the branch that wrote it. The hash leaves it out.
	Branch  string    `json:"branch"`
	Seq     int64     `json:"seq"`
	Type    string    `json:"type"`
	Version int       `json:"version"`
	Time    time.Time `json:"time"`
	// RecordedAt is the wall time at which it was written.
	RecordedAt time.Time       `json:"recorded_at"`
	Actor      string          `json:"actor"`
	CommandID  string          `json:"command_id,omitempty"`
	RequestID  string          `json:"request_id,omitempty"`
	Cause      int64           `json:"cause,omitempty"`
	Data       json.RawMessage `json:"data"`
	Hash       Hash            `json:"hash"`
}

// Readable returns an error for a record whose type or version this release does not know.
func (r *Record) Readable() error {
	switch {
	case eventTypes[r.Type] == nil:
		return fmt.Errorf("event %d has the type %.80q, which this release does not know: %w", r.Seq, r.Type, versions.ErrNewer)
	case r.Version != versions.Event:
		return versions.Check(fmt.Sprintf("event %d (%s)", r.Seq, r.Type), r.Version, versions.Event)
	}
	return nil
}

// Event decodes the record. This is the place where an older version's payload is upgraded:
// the stored bytes never change, because the hash covers them.
func (r *Record) Event() (Event, error) {
	if err := r.Readable(); err != nil {
		return Event{}, err
	}
	data := eventTypes[r.Type]()
	roomForOneLightpath(data, r.Data)
	if err := fastjson.Unmarshal(r.Data, data); err != nil {
		return Event{}, fmt.Errorf("event %d (%s) cannot be decoded: %w", r.Seq, r.Type, err)
	}
	return Event{Seq: r.Seq, Time: r.Time, Actor: r.Actor, Cause: r.Cause, Data: data}, nil
}

// roomForOneLightpath prepares the two commonest events for being decoded from raw. Nearly every
// service has one lightpath, and the decoder's own first step, of four, would be most of a replay's garbage.
func roomForOneLightpath(p Payload, raw []byte) {
	switch p := p.(type) {
	case *ServiceAdded:
		p.Lightpaths = make([]Lightpath, 0, 1)
	case *ServiceRemoved:
		if bytes.Contains(raw, []byte(`"lightpaths":`)) { // else the list stays nil
			p.Lightpaths = make([]Lightpath, 0, 1)
		}
	}
}

// Hash is a link of a branch's chain. The one before the first event is all zero.
type Hash [sha256.Size]byte

// Chain returns the hash that the record must have when it follows previous.
func (r *Record) Chain(previous Hash) Hash {
	b := append(make([]byte, 0, 1024), previous[:]...)
	for _, n := range [...]int64{r.Seq, int64(r.Version), r.Time.UnixMicro(), r.RecordedAt.UnixMicro(), r.Cause} {
		b = binary.BigEndian.AppendUint64(b, uint64(n))
	}
	for _, s := range [...]string{r.Type, r.Actor, r.CommandID} {
		b = append(binary.BigEndian.AppendUint32(b, uint32(len(s))), s...)
	}
	if r.RequestID != "" { // its length starts with a NUL, which no JSON does
		b = append(binary.BigEndian.AppendUint32(b, uint32(len(r.RequestID))), r.RequestID...)
	}
	return sha256.Sum256(append(b, r.Data...))
}

func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// MarshalText implements encoding.TextMarshaler.
func (h Hash) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h[:]), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (h *Hash) UnmarshalText(text []byte) error {
	decoded, err := hex.DecodeString(string(text))
	if err != nil || len(decoded) != len(h) {
		return Invalidf("%.80q is no hash: it takes 64 hexadecimal digits", text)
	}
	*h = Hash(decoded)
	return nil
}
