// Package audit holds what a server answers when asked what happened, and why.
package audit

import (
	"time"

	"flextwin/events"
)

// Filter chooses events. A field that is zero lets all pass.
type Filter struct {
	// Service is an id, and Link an id or two ends joined by a comma.
	Service, Link string
	Actor         string
	// Types lists types of event, or their first words: "link" stands for all that start with "link.".
	Types []string
	// Since is the first event or time. Until is the last event, or the time before which to stop.
	Since, Until events.Point
	// After is the event after which to start.
	After int64
}

// Entry is an event in an audit.
type Entry struct {
	events.Record
	// Summary says what happened, for people.
	Summary string `json:"summary"`
}

// Trail is a page of entries, the oldest first.
type Trail struct {
	Events []Entry `json:"events"`
	// Next is the value of `after` that gives the next page, if there is one.
	Next int64 `json:"next,omitempty"`
}

// Story is what happened to a service and why.
type Story struct {
	Service string      `json:"service"`
	Lines   []StoryLine `json:"story"`
}

// StoryLine tells of one event in plain sentences.
type StoryLine struct {
	Seq   int64     `json:"seq"`
	Time  time.Time `json:"time"`
	Type  string    `json:"type"`
	Actor string    `json:"actor"`
	// Causes is the chain of events that led to this one, the nearest first.
	Causes []int64 `json:"causes"`
	Text   string  `json:"text"`
}
