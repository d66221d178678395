package main

import (
	"cmp"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
)

// A flag that all commands share, or that `serve` has, can also be given by a variable or in a file.
// The flag goes first, then the variable, then the file.

// ownVariables has the flags that read the environment themselves, most of them as secrets.
var ownVariables = map[string][]string{
	"as":               {"FLEXTWIN_ACTOR"},
	"token":            {"FLEXTWIN_TOKEN", "FLEXTWIN_TOKEN_FILE"},
	"token-file":       {"FLEXTWIN_TOKEN", "FLEXTWIN_TOKEN_FILE"},
	"admin-token-file": {"FLEXTWIN_ADMIN_TOKEN", "FLEXTWIN_ADMIN_TOKEN_FILE"},
	"postgres":         {"FLEXTWIN_POSTGRES", "FLEXTWIN_POSTGRES_FILE"},
	"nats":             {"FLEXTWIN_NATS", "FLEXTWIN_NATS_FILE"},
}

// applySettings fills in the flags of a command that its command line has left out.
func applySettings(cmd *cobra.Command, named string) error {
	root := cmd.Root()
	serve, _, _ := root.Find([]string{"serve"}) // it is there
	settable := func(name string) bool {
		return name != "config" && name != "help" && (root.PersistentFlags().Lookup(name) != nil || serve.Flags().Lookup(name) != nil)
	}
	file, settings, err := readSettings(named)
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		if err == nil && !settable(name) {
			err = events.Invalidf("%s: %.80q is no flag of `flextwin serve`, and none that all commands share", file, name)
		}
	}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if err != nil || f.Changed || !settable(f.Name) || cmd != serve && root.PersistentFlags().Lookup(f.Name) != f {
			return
		}
		source, values := file, settings[f.Name]
		if own, has := ownVariables[f.Name]; has && slices.ContainsFunc(own, func(v string) bool { return os.Getenv(v) != "" }) {
			return
		} else if variable := "FLEXTWIN_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_")); !has && os.Getenv(variable) != "" {
			source, values = variable, []string{os.Getenv(variable)}
		}
		if f.Name == "token" && cmd.Flags().Changed("token-file") {
			return
		}
		for _, value := range values {
			if bad := cmd.Flags().Set(f.Name, value); bad != nil && err == nil {
				err = events.Invalidf("%s: %v", source, bad)
			}
		}
	})
	return err
}

// readSettings reads the file that is named, or else the user's own if there is one.
func readSettings(named string) (file string, settings map[string][]string, err error) {
	if file = cmp.Or(named, os.Getenv("FLEXTWIN_CONFIG")); file == "" {
		home, _ := os.UserHomeDir() // with none, the file is relative
		file = filepath.Join(cmp.Or(os.Getenv("XDG_CONFIG_HOME"), filepath.Join(home, ".config")), "flextwin", "config.yaml")
		if _, absent := os.Stat(file); absent != nil {
			return file, nil, nil
		}
	}
	data, err := readFile(file)
	if err != nil {
		return file, nil, err
	}
	settings, err = formats.ReadSettings(file, data)
	return file, settings, err
}
