package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"strconv"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"

	"flextwin/events"
)

// show prints a result: as JSON if that was asked for, and otherwise by calling forPeople.
func (a *app) show(result any, forPeople func()) error {
	if a.json {
		return a.printJSON(result)
	}
	forPeople()
	return nil
}

func (a *app) printJSON(value any) error {
	encoder := json.NewEncoder(a.stdout)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// do sends a command to the server and shows its result.
func do[Result any](ctx context.Context, a *app, c events.Command, forPeople func(*Result)) error {
	result := new(Result)
	if err := a.client.Do(ctx, c, result); err != nil {
		return err
	}
	return a.showOutcome(result, func() { forPeople(result) })
}

// showOutcome is show for a command's result. It fails the command if the devices did.
func (a *app) showOutcome(result any, forPeople func()) error {
	if err := a.show(result, forPeople); err != nil {
		return err
	}
	if ack, ok := result.(interface{ Shortfall() error }); ok && ack.Shortfall() != nil {
		fmt.Fprintln(a.stderr, "flextwin: it is in the log, but", ack.Shortfall())
		return errReported
	}
	return nil
}

// ask sends a query to the server and shows its result.
func ask[Result any](ctx context.Context, a *app, path string, query url.Values, forPeople func(*Result)) error {
	result := new(Result)
	if err := a.client.Get(ctx, path, query, result); err != nil {
		return err
	}
	return a.show(result, func() { forPeople(result) })
}

// say prints a line for people.
func (a *app) say(format string, args ...any) { fmt.Fprintf(a.stdout, format+"\n", args...) }

func (a *app) warn(warnings []string) {
	for _, w := range warnings {
		fmt.Fprintln(a.stderr, "warning:", w)
	}
}

// table returns a table that prints itself on Render.
func (a *app) table(header ...any) table.Writer {
	t := table.NewWriter()
	t.SetOutputMirror(a.stdout)
	t.SetStyle(table.StyleLight)
	t.Style().Options.DrawBorder, t.Style().Options.SeparateColumns = false, false
	t.SuppressTrailingSpaces()
	t.AppendHeader(header)
	return t
}

// decimal writes a number without an exponent or needless zeros.
func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// moment writes a time to the second.
func moment(t time.Time) string { return t.Format(time.RFC3339) }
