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
	"flextwin/internal/words"
)

// A flag that says how things are set up, and not what to do, can also be given by a variable or in a file.
// The flag goes first, then the variable, then the file.

const settingMark = "setting"

// takeSettings marks a flag as such a one, or with no name all that there are so far.
func takeSettings(flags *pflag.FlagSet, name string) {
	flags.VisitAll(func(f *pflag.Flag) {
		if name == "" || f.Name == name {
			_ = flags.SetAnnotation(f.Name, settingMark, []string{variableOf(f.Name)}) // it is there
		}
	})
}

func variableOf(flag string) string {
	if flag == "as" {
		return "FLEXTWIN_ACTOR"
	}
	return "FLEXTWIN_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// secretVariables has the flags whose variable is left to readSecret.
var secretVariables = map[string]string{
	"token": "FLEXTWIN_TOKEN", "token-file": "FLEXTWIN_TOKEN", "admin-token-file": "FLEXTWIN_ADMIN_TOKEN",
	"postgres": "FLEXTWIN_POSTGRES", "nats": "FLEXTWIN_NATS",
}

// applySettings fills in the flags of a command that its command line has left out. They do not count as Changed.
func applySettings(cmd *cobra.Command, named string) error {
	file, settings, err := readSettings(named)
	if err == nil {
		err = checkSettings(cmd.Root(), file, settings)
	}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if err != nil || f.Changed || f.Annotations[settingMark] == nil || f.Name == "token" && cmd.Flags().Changed("token-file") {
			return
		}
		source, values := file, settings[f.Name]
		if secret, is := secretVariables[f.Name]; is && cmp.Or(os.Getenv(secret), os.Getenv(secret+"_FILE")) != "" {
			return
		} else if variable := variableOf(f.Name); os.Getenv(variable) != "" {
			source, values = variable, []string{os.Getenv(variable)}
		}
		for _, value := range values {
			if bad := f.Value.Set(value); bad != nil && err == nil {
				err = events.Invalidf("%s: %v", source, badValue(f, value, bad))
			}
		}
	})
	return err
}

func checkSettings(root *cobra.Command, file string, settings map[string][]string) error {
	var known []string
	note := func(f *pflag.Flag) {
		if f.Annotations[settingMark] != nil {
			known = append(known, f.Name)
		}
	}
	walk(root, func(cmd *cobra.Command) {
		cmd.Flags().VisitAll(note)
		cmd.PersistentFlags().VisitAll(note)
	})
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		if !slices.Contains(known, name) {
			return events.Invalidf("%s: %.80q is no flag of `flextwin serve`, and none that all commands share%s", file, name, words.Suggest(name, known))
		}
	}
	return nil
}

// readSettings reads the file that is named, or else the user's own if there is one.
func readSettings(named string) (file string, settings map[string][]string, err error) {
	if file = cmp.Or(named, os.Getenv("FLEXTWIN_CONFIG")); file == "" {
		file = filepath.Join(userFolder("XDG_CONFIG_HOME", ".config"), "config.yaml")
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

// userFolder returns our folder in the one that an XDG variable names, or else in one under the user's home.
func userFolder(variable, underHome string) string {
	home, _ := os.UserHomeDir() // with none, the folder is relative
	return filepath.Join(cmp.Or(os.Getenv(variable), filepath.Join(home, underHome)), "flextwin")
}
