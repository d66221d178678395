// Package reproduce runs the experiments of papers again, and sets our figures beside theirs.
// No entry reads anything outside the binary,
// but for a peer's files in a folder that the user names.
package reproduce

import (
	"context"
	"math"

	"flextwin/events"
	"flextwin/internal/adapters/plot"
	"flextwin/internal/words"
	"flextwin/twin/sim"
)

// Entries lists what can be reproduced.
var Entries = []Entry{
	erlangB, deepRMSA, defrag, gnpy, odeon, wang2017, castro2016, yan2020, pagesVON, pagesSplit, pagesMultidomain, pagesSleep,
}

// Entry is one experiment.
type Entry struct {
	Name    string `json:"name"`
	Source  string `json:"source"`
	Summary string `json:"summary"`
	// Differences says where our figures depart from the source's, and why as far as that is known.
	Differences []string `json:"differences,omitempty"`
	// Folder is where the user has a peer's own files, for an entry that can read them.
	Folder string `json:"-"`

	run func(context.Context, sim.Options, *Report) error
}

// Report is what an experiment gave.
type Report struct {
	Entry
	Rows []Row `json:"rows"`
	// Notes has the setting, the assumptions, and what else was measured.
	Notes []string `json:"notes"`
	// Figure is nil for an experiment that has no curve.
	Figure *plot.Figure `json:"-"`
}

// Row is one of our figures, with the source's if it has one.
type Row struct {
	Case string `json:"case"`
	// Quantity says what the values are, with their unit.
	Quantity  string `json:"quantity"`
	Published *Value `json:"published"`
	Ours      Value  `json:"ours"`
	// Agrees says whether the two differ by no more than the wider of their spreads.
	Agrees *bool `json:"agrees"`
	// Model is what an analytical model predicts for Ours, where there is one.
	Model       *float64 `json:"model,omitempty"`
	ModelAgrees *bool    `json:"model_agrees,omitempty"`
}

// Value is a figure and its spread: half a 95% interval for ours, and as given for a source's.
type Value struct {
	Value  float64 `json:"value"`
	Spread float64 `json:"spread"`
}

// Find returns the entry that has a name.
func Find(name string) (Entry, error) {
	var names []string
	for _, e := range Entries {
		if e.Name == name {
			return e, nil
		}
		names = append(names, e.Name)
	}
	return Entry{}, events.Invalidf("there is no reproduction %.80q%s", name, words.Hint(name, names))
}

// Run carries out the experiment.
func (e Entry) Run(ctx context.Context, options sim.Options) (*Report, error) {
	r := &Report{Entry: e, Rows: []Row{}, Notes: []string{}}
	if err := e.run(ctx, options, r); err != nil {
		return nil, err
	}
	return r, nil
}

// addJudged adds a row that says whether we agree with the source, if that has a figure.
func (r *Report) addJudged(name, quantity string, published *Value, ours Value) {
	row := Row{Case: name, Quantity: quantity, Published: published, Ours: ours}
	if published != nil {
		row.Agrees = new(math.Abs(ours.Value-published.Value) <= max(ours.Spread, published.Spread))
	}
	r.Rows = append(r.Rows, row)
}

// addBlocking adds a point's blocking, in per cent.
func (r *Report) addBlocking(name string, published *Value, p sim.Point) {
	r.addJudged(name, "blocking, %", published, Value{100 * p.Blocking, 100 * p.CI95})
}
