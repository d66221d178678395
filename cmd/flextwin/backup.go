package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/backup"
	"flextwin/internal/words"
)

func (a *app) showTotals(verb, file string, t backup.Totals) error {
	count := fmt.Sprint(t.Branches, " branches")
	if t.Branches == 1 {
		count = "1 branch"
	}
	return a.show(t, func() { a.say("%s %s: %s on %s.", verb, file, words.Count(t.Events, "event"), count) })
}

func (a *app) backupCommand() *cobra.Command {
	var out *outputFile
	cmd := &cobra.Command{
		Use:               "backup FILE",
		Short:             "Write everything that the server keeps to a file, while it runs",
		Example:           `  flextwin backup flextwin-2026-03-31.jsonl.gz`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(files),
		RunE: func(cmd *cobra.Command, args []string) error {
			var totals backup.Totals
			var chains backup.ChainCheck
			check := func(item *backup.Item) error {
				chains.Add(item)
				return nil
			}
			err := a.writeOutput(out, args[0], func(file io.Writer) error {
				return a.client.Call(cmd.Context(), http.MethodGet, "/v1/backup", nil, nil, func(stream io.Reader) (err error) {
					// It is read back on its way to the disk, so a file that is there is whole.
					if totals, err = backup.Read(io.TeeReader(stream, file), check); err != nil {
						return errors.New("the backup did not arrive whole: " + err.Error())
					}
					return nil
				})
			})
			if err != nil {
				return err
			}
			if len(chains.Broken) > 0 {
				return fmt.Errorf("%s is written, but cannot be restored: the log is damaged on %s; run `flextwin verify` there",
					args[0], words.Abridge(chains.Broken, ", "))
			}
			return a.showTotals("Wrote", args[0], totals)
		},
	}
	out = backupOutput(cmd)
	return cmd
}

func (a *app) restoreCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "restore FILE",
		Short:             "Read a backup into an empty server",
		Example:           `  flextwin restore flextwin-2026-03-31.jsonl.gz`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(files),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := os.Open(args[0])
			if err != nil {
				return events.Invalidf("%s: %v", args[0], errors.Unwrap(err))
			}
			defer file.Close()
			info, err := file.Stat()
			if err != nil || !info.Mode().IsRegular() {
				return cmp.Or[error](err, events.Invalidf("%s is not a plain file", args[0]))
			}
			totals, err := post[backup.Totals](cmd.Context(), a, "/v1/restore", nil, file)
			if err != nil {
				return err
			}
			return a.showTotals("Restored", args[0], *totals)
		},
	}
}
