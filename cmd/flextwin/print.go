package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/rs/zerolog"

	"flextwin/internal/adapters/formats"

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
	if err := a.client.Call(ctx, http.MethodGet, path, query, nil, result); err != nil {
		return err
	}
	return a.show(result, func() { forPeople(result) })
}

// post sends a body to a route that takes no command, and returns the reply.
func post[Result any](ctx context.Context, a *app, path string, query url.Values, body any) (*Result, error) {
	result := new(Result)
	return result, a.client.Call(ctx, http.MethodPost, path, query, body, result)
}

// say prints a line for people.
func (a *app) say(format string, args ...any) { fmt.Fprintf(a.stdout, format+"\n", args...) }

// hint writes a command line that may be pasted, and so names the branch.
func (a *app) hint(format string, args ...any) string {
	line := "flextwin " + fmt.Sprintf(format, args...)
	if a.client.Branch != events.Main {
		line += " --branch " + a.client.Branch
	}
	return "`" + line + "`"
}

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

// moment writes a time to the second.
func moment(t time.Time) string { return t.Format(time.RFC3339) }

// momentOrBlank is moment for a time that may be unset.
func momentOrBlank(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return moment(t)
}

// printRows prints CSV, or a table without the columns that are empty.
func (a *app) printRows(header []string, rows [][]string, csv bool) error {
	if csv {
		w := formats.NewCSVWriter(a.stdout)
		for _, row := range append([][]string{header}, rows...) {
			if err := w.Write(row); err != nil {
				return err
			}
		}
		return w.Flush()
	}
	if len(rows) == 0 {
		a.say("None.")
		return nil
	}
	asRow := func(cells []string) table.Row {
		row := make(table.Row, len(cells))
		for i, cell := range cells {
			row[i] = cell
		}
		return row
	}
	t := a.table(asRow(header)...)
	for _, row := range rows {
		t.AppendRow(asRow(row))
	}
	t.SuppressEmptyColumns()
	t.Render()
	return nil
}

// logger is for a command that stays until it is stopped. It writes for people on a terminal, and JSON elsewhere.
func (a *app) logger(level zerolog.Level) zerolog.Logger {
	w := zerolog.SyncWriter(a.stderr)
	a.progress.Stop()
	if a.progress != nil {
		w = zerolog.ConsoleWriter{Out: w, TimeFormat: time.TimeOnly}
	}
	return zerolog.New(w).Level(level).With().Timestamp().Logger()
}

// stay says that a command is listening, and waits until it is stopped or has failed.
func (a *app) stay(ctx context.Context, failed <-chan error, format string, args ...any) error {
	err := a.show(map[string]events.Status{"status": events.StatusOK}, func() { a.say(format, args...) })
	if err == nil {
		select {
		case <-ctx.Done():
		case err = <-failed:
		}
	}
	return err
}
