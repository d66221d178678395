package main

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/internal/twin/twintest"
)

func allCommands() (all []*cobra.Command) {
	var add func(*cobra.Command)
	add = func(cmd *cobra.Command) {
		all = append(all, cmd)
		for _, c := range cmd.Commands() {
			add(c)
		}
	}
	add(new(app).root())
	return all
}

var (
	callInLine = regexp.MustCompile(`(?:^|\$\(|&&)\s*flextwin ((?:"[^"]*"|'[^']*'|[^#|>&;)])*)`)
	shellWord  = regexp.MustCompile(`(?:"[^"]*"|'[^']*'|\S)+`)
)

// callIn returns the arguments of flextwin in a line of shell.
func callIn(line string) (args []string) {
	if call := callInLine.FindStringSubmatch(line); call != nil {
		for _, word := range shellWord.FindAllString(call[1], -1) {
			args = append(args, strings.NewReplacer(`"`, "", "'", "").Replace(word))
		}
	}
	return args
}

// parse checks a command line as run does, and runs nothing.
func parse(args []string) (*cobra.Command, error) {
	root := new(app).root()
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error { return checkRequiredFlags(cmd) }
	walk(root, func(cmd *cobra.Command) {
		cmd.PreRunE, cmd.RunE = nil, func(*cobra.Command, []string) error { return nil }
	})
	root.SetArgs(args)
	root.SetOut(io.Discard)
	return root.ExecuteC()
}

func TestEveryCommandHasExamplesThatParse(t *testing.T) {
	t.Parallel()
	for _, cmd := range allCommands() {
		shown := false
		for line := range strings.Lines(cmd.Example) {
			args := callIn(line)
			called, err := parse(args)
			if args == nil || err != nil {
				t.Errorf("%s has the example %q: %v", cmd.CommandPath(), line, err)
			}
			shown = shown || strings.HasPrefix(called.CommandPath(), cmd.CommandPath())
			for _, arg := range args {
				if _, err := os.Stat(filepath.Join("../..", arg)); err != nil && strings.HasPrefix(arg, "examples/") {
					t.Errorf("%s: %v", cmd.CommandPath(), err)
				}
			}
		}
		if !shown {
			t.Errorf("%s has no example of itself", cmd.CommandPath())
		}
	}
}

func TestTheCommandsInTheDocsParse(t *testing.T) {
	t.Parallel()
	pages, _ := filepath.Glob("../../docs/*.md") // the pattern is sound
	found := 0
	for _, page := range append(pages, "../../README.md") {
		text, err := os.ReadFile(page)
		twintest.Must(t, err)
		for _, block := range regexp.MustCompile("(?s)```sh\n.*?```").FindAllString(string(text), -1) {
			for line := range strings.Lines(strings.ReplaceAll(block, "\\\n", " ")) {
				if args := callIn(line); args != nil {
					found++
					if _, err := parse(args); err != nil {
						t.Errorf("%s: %s: %v", page, strings.TrimSpace(line), err)
					}
				}
			}
		}
	}
	if found == 0 {
		t.Error("no command was found")
	}
}

func TestEveryMissingArgumentIsNamed(t *testing.T) {
	t.Parallel()
	for _, cmd := range allCommands() {
		for given := range 3 {
			if err := cmd.Args(cmd, make([]string, given)); err != nil && strings.Contains(err.Error(), "an argument is missing") {
				t.Errorf("`%s` does not name what follows %d arguments", cmd.UseLine(), given)
			}
		}
	}
}

func TestTheNATSPortIsNotTakenForTheServer(t *testing.T) {
	t.Parallel()
	address := strings.TrimPrefix(servertest.Start(t).NATSURL, "nats://")
	if _, said := exits(t, exitFailed, "state", "--server", address); !strings.Contains(said, "does not speak HTTP") {
		t.Errorf("it says %q", said)
	}
}

func TestAFlagHasOneTypeEverywhere(t *testing.T) {
	// A sweep takes lists, a booking board has only the time ahead, and `power advise` takes one load.
	differ := []string{"whatif sweep --slices", "whatif sweep --scale", "simulate --erlangs",
		"booking load --since", "booking load --until", "booking matrix --since", "booking matrix --until"}
	type use struct{ place, kind string }
	first := map[string]use{}
	for _, cmd := range allCommands() {
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			u := use{strings.TrimPrefix(cmd.CommandPath(), "flextwin ") + " --" + f.Name, strings.TrimSuffix(f.Value.Type(), "64")}
			if _, is := f.Value.(*choiceValue); is {
				u.kind = "choice"
			}
			if _, is := f.Value.(synonymValue); is || slices.Contains(differ, u.place) {
				return
			}
			if first[f.Name] = cmp.Or(first[f.Name], u); first[f.Name].kind != u.kind {
				t.Errorf("%v differs from %v", u, first[f.Name])
			}
			if u.kind == "duration" && f.Value.Set("7d") != nil {
				t.Errorf("%s takes no days; define it with durationFlag", u.place)
			}
		})
	}
}

func TestWrongUsageSaysWhatToDo(t *testing.T) {
	t.Parallel()
	for line, want := range map[string]string{
		"servicee add A B --gbps 100": `did you mean "service"?`,
		"import net.csv":              "`flextwin history import`",
		"service delete s1":           "use add, join, leave, list, remove or resize",
		"bench nothing":               "`flextwin bench` has no command \"nothing\"",
		"service add A --gbps 100":    "the argument TO is missing\nUsage:   flextwin service add FROM",
		"ip sample A":                 "the arguments TO GBPS are missing",
		"link fail":                   "the argument (A B | ID) is missing",
		"serve --port 1":              "as in --http 127.0.0.1:7420",
		"state --port 1":              "as in --server http://",
		"whatif replay w1 --add-link Oslo Stavanger 400": "it takes A,B,KM",
		"whatif replay w1 --remove-link Oslo Stavanger":  "--remove-link takes A,B",
		"audit --since 2026-02-30":                       "--since: ",
		"link fail Ithaca College Park":                  "needs quotes",
		"state 812":                                      `"812" is no flag`,
		"state --branc trial":                            `did you mean "--branch"?`,
		"state -branch trial":                            `no flag -branch; did you mean "--branch"?`,
		"ip sample A B -5":                               "no argument is a negative number",
		"service add A B":                                "give --gbps or --slices\n",
		"service add A B --gbps 400G":                    `--gbps is "400G"; it must be a number`,
		"service add A B --slices 1.5":                   "--slices is 1.5; it must be a whole number",
		"service add A B --gbps 1 --duration 2":          `--duration: "2" is no duration, such as`,
		"service add A B --gbps 1 --priority first":      "use high or low",
		"service add A B --gbps 1 --start tomorrow":      `--start: "tomorrow" is no RFC 3339 time`,
		"token create ada":                               "give --role\n",
		"topology add-node A --lat 1":                    "give --lat and --lon together",
		"state --domain a --broker":                      "give --domain or --broker, not both",
		"solve rmsa nsfnet --time-limit 0s":              "it must be above zero",
		"completion tcsh":                                "use bash, zsh or fish",
	} {
		args := strings.Fields(line)
		if out, errs := exits(t, exitUsage, args...); out != "" || !strings.Contains(errs, want) {
			t.Errorf("%s: got %q and %q, want %q", line, out, errs, want)
		}
		out, _ := exits(t, exitUsage, append(args, "--json")...)
		twintest.Same(t, line+" --json is one problem", strings.HasPrefix(out, `{"status":"invalid"`) && strings.Count(out, "\n") == 1, true)
	}
}
