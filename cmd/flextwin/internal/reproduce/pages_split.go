package reproduce

import (
	"context"
	"fmt"
	"sync"

	"flextwin/cmd/flextwin/internal/splitstudy"
	"flextwin/twin/sim"
)

var pagesSplit = Entry{
	Name: "pages-split", Source: "Pagès 2014, chapter 4", Summary: "Split spectrum on DT and EON16: Table 4.2 and the gains of 4.4",
	Differences: []string{
		"H-SSRSA blocks more than the thesis's MILP, most at 320 slices, where it makes more parts. Our MILP agrees on DT.",
		"Unsplit blocking depends on how routes of equal hops are ordered, which the thesis does not say. Random orders cover its figure on DT. On EON16 they " +
			"do not, and that difference is not explained; the two maps may differ.",
	},
	run: func(ctx context.Context, options sim.Options, r *Report) error {
		return runPagesSplit(ctx, options, r, splitLengths{heuristic: 200_000, exact: []int{30_000, 15_000}})
	},
}

// splitLengths is how many requests a run counts.
type splitLengths struct {
	heuristic int
	// exact is for the MILP on DT at the highest load, with 160 slices and then with 320.
	exact []int
}

func runPagesSplit(ctx context.Context, options sim.Options, r *Report, lengths splitLengths) error {
	group, ctx := workers(ctx, options)
	runs := &splitRuns{ctx: ctx, progress: options.Progress}
	// The MILP's runs are the longest, so they start first.
	var exact []func(*Report)
	for i, requests := range lengths.exact {
		dt := &table42[2+i]
		exact = append(exact, planExactSplit(runs, dt.slices, dt.rows[len(dt.rows)-1], requests))
	}
	table, gains := planTable42(runs, lengths.heuristic), planSplitGains(runs, lengths.heuristic)
	for _, run := range runs.planned {
		group.Go(run)
	}
	if err := group.Wait(); err != nil {
		return err
	}
	table(r)
	for _, write := range exact {
		write(r)
	}
	gains(r)
	return nil
}

// splitBatches is how many parts a run is cut into for its intervals.
const splitBatches = 20

// splitRuns gathers the runs of the experiment.
type splitRuns struct {
	ctx     context.Context
	planned []func() error

	progress    func(done, planned int64)
	mutex       sync.Mutex
	done, total int64
}

// splitSample is the batches of one run.
type splitSample []splitstudy.Tally

// plan returns a sample that is filled in when the runs are made.
func (s *splitRuns) plan(setting *splitstudy.Setting, place splitstudy.Placer, requests int) splitSample {
	sample, batch := make(splitSample, splitBatches), requests/splitBatches
	s.total += int64(batch * splitBatches)
	s.planned = append(s.planned, func() error {
		run, err := setting.Start(s.ctx, place)
		for i := 0; err == nil && i < len(sample); i++ {
			sample[i], err = run.Play(s.ctx, batch, place)
			s.advance(batch)
		}
		return err
	})
	return sample
}

func (s *splitRuns) advance(requests int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.done += int64(requests)
	if s.progress != nil {
		s.progress(s.done, s.total)
	}
}

func (s splitSample) blocked() Value {
	return estimate(len(s), func(i int) (float64, float64) { return 100 * s[i].BlockedGbps, s[i].OfferedGbps })
}

// gainOver is the share of what another run blocked, on the same requests, that this one did not.
func (s splitSample) gainOver(other splitSample) Value {
	return estimate(len(s), func(i int) (float64, float64) {
		return 100 * (other[i].BlockedGbps - s[i].BlockedGbps), other[i].BlockedGbps
	})
}

var splitNetworkNames = map[string]string{splitstudy.DT: "DT", splitstudy.EON16: "EON16"}

func splitCase(network string, slices int, erlangs float64) string {
	return fmt.Sprintf("%s/%d, %v Erlang", splitNetworkNames[network], slices, erlangs)
}
