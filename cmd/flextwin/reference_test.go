package main

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flextwin/internal/twin/twintest"
)

const referenceFile = "../../docs/cli.md"

func TestTheReferenceIsTheHelp(t *testing.T) {
	want := reference(new(app).root())
	if flag.Lookup("rewrite").Value.String() == "true" { // package promises defines it
		twintest.Must(t, os.WriteFile(referenceFile, []byte(want), 0o666))
	}
	if got, err := os.ReadFile(referenceFile); err != nil || string(got) != want {
		t.Errorf("docs/cli.md is stale; run: go test ./cmd/flextwin -run %s -rewrite", t.Name())
	}
}

// sharedFrom is how many commands must have the very same flag for it to be described only once.
const sharedFrom = 3

func reference(root *cobra.Command) string {
	var text strings.Builder
	say := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	table := func(rows []string) {
		if len(rows) > 0 {
			say("\n| flag | |\n| --- | --- |\n%s", strings.Join(rows, "\n"))
		}
	}
	shared := sharedFlags(root)

	say("# Command reference\n\nEvery command's help, on one page. [Commands](commands.md) has the model, the settings and the exit codes.")
	say("`go test ./cmd/flextwin -run TestTheReference -rewrite` writes this page.\n\n| | |\n| --- | --- |")
	for _, section := range root.Groups() {
		var links []string
		for _, c := range inSection(root, section) {
			links = append(links, fmt.Sprintf("[%s](#%[1]s)", c.Name()))
		}
		say("| %s | %s |", section.ID, strings.Join(links, ", "))
	}
	say("\n## Flags of every command")
	var rows []string
	root.PersistentFlags().VisitAll(func(f *pflag.Flag) { rows = append(rows, flagRow(f)) })
	table(rows)
	say("\n## Shared flags\n\nThe commands below only name these.")
	table(slices.Sorted(maps.Values(shared)))

	serve, _, _ := root.Find([]string{"serve"}) // it is there
	var describe func(*cobra.Command)
	describe = func(cmd *cobra.Command) {
		path := strings.TrimPrefix(cmd.Parent().CommandPath()+" ", "flextwin ")
		if path == "" {
			say("\n### %s", cmd.Name())
		}
		about := strings.Join(strings.Fields(cmd.Long), " ")
		if isGroup(cmd) {
			say("\n%s", about)
		} else {
			var names, rows []string
			if cmd.Name() == "demo" {
				about += " It has the flags of [serve](#serve); these differ:"
			}
			cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
				row := flagRow(f)
				if cmd.Name() == "demo" && row == flagRow(serve.Flag(f.Name)) {
					return
				}
				if shared[f.Name] == row {
					names = append(names, "`--"+f.Name+"`")
				} else if !f.Hidden {
					rows = append(rows, row)
				}
			})
			if names != nil {
				about += " Shared flags: " + strings.Join(names, ", ") + "."
			}
			say("\n**`%s%s`**: %s", path, cmd.Use, about)
			table(rows)
			say("\n%s", strings.ReplaceAll("  "+cmd.Example, "\n", "\n  "))
		}
		for _, c := range cmd.Commands() {
			describe(c)
		}
	}
	for _, section := range root.Groups() {
		say("\n## %s", section.ID)
		for _, c := range inSection(root, section) {
			describe(c)
		}
	}
	return text.String()
}

func inSection(root *cobra.Command, section *cobra.Group) []*cobra.Command {
	return slices.DeleteFunc(slices.Clone(root.Commands()), func(c *cobra.Command) bool { return c.GroupID != section.ID })
}

// sharedFlags returns the commonest row of each flag that is common enough.
func sharedFlags(root *cobra.Command) map[string]string {
	uses, shared := map[string]int{}, map[string]string{}
	walk(root, func(cmd *cobra.Command) {
		cmd.LocalNonPersistentFlags().VisitAll(func(f *pflag.Flag) {
			row := flagRow(f)
			if uses[row]++; uses[row] >= sharedFrom && uses[row] > uses[shared[f.Name]] {
				shared[f.Name] = row
			}
		})
	})
	return shared
}

func flagRow(f *pflag.Flag) string {
	takes, usage := pflag.UnquoteUsage(f)
	if !slices.Contains([]string{"", "0", "false", "[]"}, f.DefValue) {
		usage += " (default: " + f.DefValue + ")"
	}
	escape := strings.NewReplacer("|", `\|`, "~", `\~`).Replace
	return fmt.Sprintf("| `%s` | %s |", escape(strings.TrimSpace("--"+f.Name+" "+takes)), escape(usage))
}
