package main

import (
	"errors"
	"net/url"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/words"
)

// trial is the flags of a command that can say what it would do, and be held to that.
type trial struct {
	dryRun bool
	expect tokenValue
}

func trialFlags(cmd *cobra.Command) *trial {
	t := new(trial)
	cmd.Flags().BoolVar(&t.dryRun, "dry-run", false, "say what would happen, and change nothing")
	cmd.Flags().Var(&t.expect, "expect", "refuse unless it would do just what the preview with this `token` showed")
	return t
}

func (t *trial) query() url.Values {
	query := url.Values{}
	if t.dryRun {
		query.Set("dry_run", "true")
	}
	if t.expect != "" {
		query.Set("expect", string(t.expect))
	}
	return query
}

// tokenValue refuses an empty token, which would be mistaken for none: a script whose dry run has failed gives one.
type tokenValue string

func (*tokenValue) Type() string     { return "string" }
func (v *tokenValue) String() string { return string(*v) }

func (v *tokenValue) Set(text string) error {
	*v = tokenValue(text)
	if text == "" {
		return errors.New("it is empty; give the token that --dry-run has printed")
	}
	return nil
}

// try is do for a command with trialFlags, whose route is path.
func try[Result any](cmd *cobra.Command, a *app, t *trial, path string, c events.Command, forPeople func(*Result)) error {
	if *t == (trial{}) {
		return do(cmd.Context(), a, c, forPeople)
	}
	if err := c.Validate(); err != nil {
		return err
	}
	result, err := post[Result](cmd.Context(), a, path, t.query(), c)
	if err != nil {
		return err
	}
	return a.showOutcome(result, func() { forPeople(result) })
}

// printLosses leaves no service out, however many there are.
func (a *app) printLosses(losses []events.Loss) {
	if len(losses) == 0 {
		a.say("No service goes dark or loses rate.")
		return
	}
	var gbps float64
	for _, loss := range losses {
		gbps += loss.LostGbps
	}
	if count := words.Count(len(losses), "service"); gbps > 0 {
		a.say("This affects %s, and takes away %s:", count, words.SizeText(gbps, 0))
	} else {
		a.say("This affects %s:", count)
	}
	for _, loss := range losses {
		a.say("  %s %s", loss.Service, loss.Detail)
	}
}

// printPreview ends the output of a dry run.
func (a *app) printPreview(p events.Preview) {
	a.printLosses(p.Losses)
	a.say("To do just this, run it with --expect %s in place of --dry-run.", p.Token)
	a.say("This was a dry run; nothing was changed.")
}
