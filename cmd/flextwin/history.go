package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/words"
)

func (a *app) historyCommand() *cobra.Command {
	return group("history", "Read and write files of requests, removals, cuts and repairs", a.historyImport(), a.historyExport())
}

func (a *app) historyImport() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "import FILE",
		Short:             "Decide a history's rows in their own times, all or none",
		Example:           `  flextwin history import march.csv --into march`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(files),
		RunE: func(cmd *cobra.Command, args []string) error {
			data, err := readUpload(args[0])
			if err != nil {
				return err
			}
			query := givenFlags(cmd)
			query.Set("name", args[0])
			r, err := post[events.HistoryResult](cmd.Context(), a, "history", query, data)
			if err != nil {
				return err
			}
			a.warn(r.Warnings)
			return a.show(r, func() {
				a.say("Played %s on %s: %s accepted, %d refused.", words.Count(r.Rows, "row"), r.Branch, words.Count(r.Accepted, "request"), r.Refused)
				if r.Ignored > 0 {
					a.say("%s had nothing to act on, such as the removal of a refused request.", words.Count(r.Ignored, "row"))
				}
				if query.Has("into") {
					a.say("Work on it with --branch %s.", r.Branch)
				}
			})
		},
	}
	intoFlag(cmd, new(string), "play it on a new branch that has only this one's network and policy")
	dateFlags(cmd, new(string), new(string))
	encodingFlag(cmd, new(string))
	return cmd
}

const notInHistory = "It holds no network, policy, mapping or plans; `flextwin backup` has everything."

func (a *app) historyExport() *cobra.Command {
	var out *outputFile
	cmd := &cobra.Command{
		Use:   "export [FILE]",
		Short: "Write the branch's history as a file that import reads",
		Long:  "It holds requests and their changes, removals, cuts, repairs, degradations and traffic.\n" + notInHistory,
		Example: `  flextwin history export > march.csv
  flextwin history export march.jsonl --since 2026-03-01T00:00:00Z --until 2026-04-01T00:00:00Z`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: a.completing(files),
		RunE: func(cmd *cobra.Command, args []string) error {
			query, toFile := givenFlags(cmd), len(args) == 1
			query.Del("force")
			switch extension := strings.ToLower(filepath.Ext(strings.Join(args, ""))); {
			case !toFile && a.json && query.Get("format") == "csv":
				return events.Invalidf("--json prints JSON; name a file to write csv to")
			case query.Has("format"):
			case !toFile && a.json || extension == ".jsonl":
				query.Set("format", "jsonl")
			case extension != "" && extension != ".csv":
				return events.Invalidf("a history is not written as %s; end the name in .csv or .jsonl, or give --format", extension)
			}
			return a.client.Call(cmd.Context(), http.MethodGet, "history", query, nil, func(history io.Reader) error {
				switch {
				case toFile:
					err := a.writeOutput(out, args[0], func(w io.Writer) error {
						_, err := io.Copy(w, history)
						return err
					})
					if err != nil {
						return err
					}
					return a.show(map[string]string{"file": args[0]}, func() { a.say("Wrote %s. %s", args[0], notInHistory) })
				case a.json:
					return joinRows(a.stdout, history)
				}
				_, err := io.Copy(a.stdout, history)
				return err
			})
		},
	}
	choiceFlag(cmd, new(string), "format", "what to write (default: by the file's extension, or csv)", "csv", "jsonl")
	periodFlags(cmd)
	out = historyOutput(cmd)
	return cmd
}

// joinRows makes one JSON document of JSON Lines.
func joinRows(w io.Writer, lines io.Reader) error {
	out, decoder := bufio.NewWriter(w), json.NewDecoder(lines)
	fmt.Fprint(out, `{"rows":[`)
	for separator := ""; ; separator = ",\n" {
		var row json.RawMessage
		if err := decoder.Decode(&row); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		fmt.Fprintf(out, "%s%s", separator, row)
	}
	fmt.Fprintln(out, "]}")
	return out.Flush()
}
