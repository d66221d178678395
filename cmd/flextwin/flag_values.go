package main

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flextwin/events"
	"flextwin/internal/words"
)

// A flag's value is checked as it is parsed, so a command runs only with values that it can use.

// aboveZero has some flags of numbers or durations refuse zero and less. To the API, zero means that one was not given.
func aboveZero(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		f := cmd.Flags().Lookup(name)
		f.Value = positiveValue{f.Value}
	}
}

type positiveValue struct{ pflag.Value }

func (v positiveValue) Set(text string) error {
	if err := v.Value.Set(text); err != nil {
		return err
	}
	if value := v.String(); value == "0" || value == "NaN" || strings.ContainsAny(value[:1], "+-") {
		return errors.New("it must be above zero")
	}
	return nil
}

// durationFlag is pflag's, but also takes days, as files and the API do.
func durationFlag[D ~int64](cmd *cobra.Command, d *D, name string, value time.Duration, usage string) {
	*d = D(value)
	cmd.Flags().Var(durationValue[D]{d}, name, usage)
}

type durationValue[D ~int64] struct{ d *D }

func (durationValue[D]) Type() string { return "duration" }

func (v durationValue[D]) String() string {
	if *v.d == 0 {
		return "0" // which help leaves out as a default
	}
	return time.Duration(*v.d).String()
}

func (v durationValue[D]) Set(text string) error {
	var d events.Duration
	err := d.UnmarshalText([]byte(text))
	*v.d = D(d)
	return err
}

// atMidnight makes a bare date the time at which that day begins in UTC, and leaves other text as it is.
func atMidnight(text string) string {
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return day.Format(time.RFC3339)
	}
	return text
}

// timeFlag takes an RFC 3339 time or a date.
func timeFlag(cmd *cobra.Command, t *time.Time, name, usage string) {
	cmd.Flags().Var((*timeValue)(t), name, usage)
}

type timeValue time.Time

func (*timeValue) Type() string { return "time" }

func (v *timeValue) String() string {
	if time.Time(*v).IsZero() {
		return ""
	}
	return words.TimeText(time.Time(*v))
}

func (v *timeValue) Set(text string) error {
	t, err := events.ParseTime(atMidnight(text))
	*v = timeValue(t)
	return err
}

// pointFlag takes a place in a branch's history.
func pointFlag(cmd *cobra.Command, p *events.Point, name, usage string) {
	cmd.Flags().Var((*pointValue)(p), name, usage)
}

type pointValue events.Point

func (*pointValue) Type() string     { return "seq|time" }
func (v *pointValue) String() string { return string(*v) }

func (v *pointValue) Set(text string) error {
	*v = pointValue(atMidnight(text))
	_, _, err := events.Point(*v).Parse()
	return err
}

// choiceFlag takes one of some words. Its default is what s holds.
func choiceFlag(cmd *cobra.Command, s *string, name, usage string, choices ...string) {
	cmd.Flags().Var(&choiceValue{s, choices}, name, usage)
}

type choiceValue struct {
	s       *string
	choices []string
}

func (v *choiceValue) Type() string   { return strings.Join(v.choices, "|") }
func (v *choiceValue) String() string { return *v.s }

func (v *choiceValue) Set(text string) error {
	if *v.s = strings.ToLower(text); !slices.Contains(v.choices, *v.s) {
		return errors.New("use " + either(v.choices))
	}
	return nil
}

// newBranchValue is the name of a branch that is to be made.
type newBranchValue string

func (*newBranchValue) Type() string     { return "branch" }
func (v *newBranchValue) String() string { return string(*v) }

func (v *newBranchValue) Set(text string) error {
	*v = newBranchValue(words.ComposeName(text))
	return events.CheckBranchName(string(*v))
}

// synonym gives a flag a second name.
func synonym(cmd *cobra.Command, name, of string) {
	flags := cmd.Flags()
	flags.Var(synonymValue{flags.Lookup(of).Value, flags.Lookup(of)}, name, "the same as --"+of)
}

type synonymValue struct {
	pflag.Value
	of *pflag.Flag
}

func (v synonymValue) Set(text string) error {
	v.of.Changed = true
	return v.Value.Set(text)
}
