// Package backup reads and writes the backup file: gzip over JSON Lines, one Item a line.
//
// It holds what cannot be rebuilt, and nothing of Postgres's own, so it carries a log across
// major versions of Postgres. Parents come before their children, and a branch before its events.
package backup

import (
	"bufio"
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"

	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/twin/engine"
	"flextwin/internal/versions"
)

const format = "flextwin backup"

// Item is one line. Exactly one of its fields is set.
type Item struct {
	Header *Header        `json:"header,omitempty"`
	Branch *engine.Branch `json:"branch,omitempty"`
	// Event and Receipt belong to the last Branch.
	Event   *events.Record  `json:"event,omitempty"`
	Receipt *engine.Receipt `json:"receipt,omitempty"`
	// Token has the hash of a secret, never the secret.
	Token *access.Stored `json:"token,omitempty"`
	End   *Totals        `json:"end,omitempty"`
}

// Header is the first line.
type Header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// Totals is the last line, without which a file is not whole.
type Totals struct {
	Branches int   `json:"branches"`
	Events   int64 `json:"events"`
	Tokens   int   `json:"tokens"`
}

func (t *Totals) count(item *Item) {
	if item.Branch != nil {
		t.Branches++
	}
	if item.Event != nil {
		t.Events++
	}
	if item.Token != nil {
		t.Tokens++
	}
}

// Write writes the items that produce emits.
func Write(w io.Writer, produce func(emit func(*Item) error) error) error {
	zipped, _ := gzip.NewWriterLevel(w, gzip.BestSpeed) // the level is valid
	buffered := bufio.NewWriterSize(zipped, 1<<16)
	encoder := json.NewEncoder(buffered)
	encoder.SetEscapeHTML(false) // an event's data must keep the bytes that its hash covers
	var totals Totals
	emit := func(item *Item) error {
		totals.count(item)
		return encoder.Encode(item)
	}
	err := emit(&Item{Header: &Header{format, versions.Backup}})
	if err == nil {
		err = produce(emit)
	}
	if err != nil {
		return err
	}
	return errors.Join(emit(&Item{End: &totals}), buffered.Flush(), zipped.Close())
}

// Read gives consume each item between the header and the end. It returns bad input unless the
// file is whole, which it can know only at the end.
func Read(r io.Reader, consume func(*Item) error) (Totals, error) {
	var totals Totals
	var first Item
	unzipped, err := gzip.NewReader(r)
	if err != nil {
		return totals, events.Invalidf("this is no flextwin backup")
	}
	decoder := json.NewDecoder(unzipped)
	if decoder.Decode(&first) != nil || first.Header == nil || first.Header.Format != format {
		return totals, events.Invalidf("this is no flextwin backup")
	}
	if err := versions.Check("the backup", first.Header.Version, versions.Backup); err != nil {
		return totals, events.Invalidf("%v", err)
	}
	decoder.DisallowUnknownFields()
	for line := 2; ; line++ {
		var item Item
		if err := decoder.Decode(&item); err != nil {
			return totals, events.Invalidf("the backup is damaged or cut short at line %d: %v", line, err)
		}
		if item.End != nil {
			// Reading on to the end is what has gzip check its sum.
			if _, err := decoder.Token(); *item.End != totals || !errors.Is(err, io.EOF) {
				return totals, events.Invalidf("the backup is damaged: it does not end as its last line says")
			}
			return totals, nil
		}
		totals.count(&item)
		if err := consume(&item); err != nil {
			return totals, err
		}
	}
}
