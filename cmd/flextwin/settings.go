package main

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flextwin/events"
	"flextwin/internal/adapters/formats/settingsfile"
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

// source is where a flag has its value from. The stronger is the greater.
type source int

const (
	fromNowhere source = iota
	fromFile
	fromVariable
	fromFlag
)

// rivals lists the settings that leave another without effect. Each yields if the other has the stronger source.
var rivals = []struct {
	setting, value string // with no value, any
	yieldsTo       string
}{
	{"token", "", "token-file"},
	{"nats", "", "nats-listen"},
	{"nats-listen", "", "nats"},
	{"clock", "manual", "speed"},
}

// setting is what a command line, the environment and the file say of a flag.
type setting struct {
	source source
	// place names the source. values is nil for a secret's variable.
	place  string
	values []string
}

func settingOf(f *pflag.Flag, file string, inFile map[string][]string) setting {
	if f == nil || f.Annotations[settingMark] == nil {
		return setting{}
	}
	secret, isSecret := secretVariables[f.Name]
	switch variable := variableOf(f.Name); {
	case f.Changed:
		return setting{fromFlag, "--" + f.Name, nil}
	case isSecret && os.Getenv(secret) != "":
		return setting{fromVariable, secret, nil}
	case isSecret && os.Getenv(secret+"_FILE") != "":
		return setting{fromVariable, secret + "_FILE", nil}
	case os.Getenv(variable) != "":
		return setting{fromVariable, variable, []string{os.Getenv(variable)}}
	case inFile[f.Name] != nil:
		return setting{fromFile, file, inFile[f.Name]}
	}
	return setting{}
}

// applySettings fills in the flags of a command that its command line has left out. They do not count as Changed.
func (a *app) applySettings(cmd *cobra.Command) error {
	file, inFile, err := readSettings(a.config)
	if err == nil {
		err = checkSettings(cmd.Root(), file, inFile)
	}
	a.settings = map[string]setting{}
	cmd.Flags().VisitAll(func(f *pflag.Flag) { a.settings[f.Name] = settingOf(f, file, inFile) })
	for _, r := range rivals {
		weaker, stronger := a.settings[r.setting], a.settings[r.yieldsTo]
		if weaker.source == fromNowhere || weaker.source >= stronger.source || r.value != "" && !slices.Contains(weaker.values, r.value) {
			continue
		}
		// Another token is an everyday thing. Another bus or clock may well be a mistake.
		delete(a.settings, r.setting)
		if r.setting != "token" {
			a.overruled = append(a.overruled, fmt.Sprintf("%s goes before the %s of %s", stronger.place, r.setting, weaker.place))
		}
	}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		for _, value := range a.settings[f.Name].values {
			if bad := f.Value.Set(value); bad != nil && err == nil {
				err = events.Invalidf("%s: %v", a.settings[f.Name].place, badValue(f, value, bad))
			}
		}
	})
	return err
}

// secretURL returns the value of a flag whose variable may hold a password. A flag goes first even if it is empty.
func (a *app) secretURL(flag, value string) (string, error) {
	if a.settings[flag].source != fromVariable {
		return value, nil
	}
	return readSecret("", secretVariables[flag])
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
	settings, err = settingsfile.Read(file, data)
	return file, settings, err
}

// userFolder returns our folder in the one that an XDG variable names, or else in one under the user's home.
func userFolder(variable, underHome string) string {
	home, _ := os.UserHomeDir() // with none, the folder is relative
	return filepath.Join(cmp.Or(os.Getenv(variable), filepath.Join(home, underHome)), "flextwin")
}
