package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/natsbus"
	"flextwin/internal/words"
	"flextwin/projections/audit"
)

type replayFlags struct {
	subject string
	speed   float64
	period  audit.Filter
	nats    *natsClient
}

func (a *app) replayCommand() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:   "replay",
		Short: "Play a stretch of the branch to the terminal or to a NATS subject",
		Example: `  flextwin replay --since 2026-03-02T03:00:00Z --until 2026-03-02T04:00:00Z --speed 60
  flextwin replay --branch march --subject flextwin.replay.march --speed 3600`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			given := givenFlags(cmd)
			f.period = audit.Filter{Since: events.Point(given.Get("since")), Until: events.Point(given.Get("until"))}
			if f.subject != "" {
				return a.replayToNATS(cmd.Context(), &f)
			}
			if given.Has("nats") {
				return events.Invalidf("--nats goes with --subject")
			}
			list := a.newEventList(a.stdout, false)
			if err := a.play(cmd.Context(), &f, list.add); err != nil {
				return err
			}
			return list.close(0)
		},
	}
	flags := cmd.Flags()
	periodFlags(cmd)
	synonym(cmd, "from", "since")
	synonym(cmd, "to", "until")
	flags.Float64Var(&f.speed, "speed", 0, "how many times faster than it happened (default: without pauses)")
	flags.StringVar(&f.subject, "subject", "", "publish each event on this NATS `subject`")
	f.nats = a.natsFlags(flags)
	aboveZero(cmd, "speed")
	return cmd
}

// play gives each event to fn when its time has come.
func (a *app) play(ctx context.Context, f *replayFlags, fn func(*audit.Entry) error) error {
	var first, began time.Time
	for entry, err := range a.client.Audit(ctx, f.period) {
		if err != nil {
			return err
		}
		if began.IsZero() {
			first, began = entry.Time, time.Now()
		}
		if f.speed > 0 {
			// Measured from the start, so that delays do not add up.
			due := time.Duration(min(float64(entry.Time.Sub(first))/f.speed, math.MaxInt64/2))
			select {
			case <-time.After(due - time.Since(began)):
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		if err := fn(&entry); err != nil {
			return err
		}
	}
	return nil
}

func (a *app) replayToNATS(ctx context.Context, f *replayFlags) error {
	address, options, err := f.nats.reach(ctx)
	if err != nil {
		return err
	}
	if a.client.Token != "" && !strings.HasPrefix(f.subject, natsbus.ReplayPrefix) {
		a.warn([]string{"on an embedded NATS, only this token's holders hear " + f.subject + "; all readers hear subjects under " + natsbus.ReplayPrefix})
	}
	player, err := natsbus.NewPlayer(address, f.subject, options...)
	if err != nil {
		return err
	}
	count := 0
	err = a.play(ctx, f, func(e *audit.Entry) error {
		count++
		return player.Play(&e.Record)
	})
	if err := cmp.Or(err, player.Close()); err != nil {
		return fmt.Errorf("after %s: %w", words.Count(count, "event"), err)
	}
	result := struct {
		Subject string `json:"subject"`
		Events  int    `json:"events"`
	}{f.subject, count}
	return a.show(result, func() { a.say("Published %s on %s.", words.Count(count, "event"), f.subject) })
}
