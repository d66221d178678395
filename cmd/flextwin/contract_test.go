package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flextwin/cmd/flextwin/internal/promises"
)

// The other contracts are in internal/contract, which cannot import a main package.
func TestContractOfTheCommands(t *testing.T) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "FLEXTWIN_") || strings.HasPrefix(name, "XDG_") {
			t.Setenv(name, "")
		}
	}
	t.Setenv("HOME", "~")
	facts := promises.Facts{}
	var add func(*cobra.Command)
	add = func(cmd *cobra.Command) {
		facts[cmd.CommandPath()] = ""
		for _, alias := range cmd.Aliases {
			facts[cmd.Parent().CommandPath()+" "+alias] = "the same as " + cmd.Name()
		}
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			facts[cmd.CommandPath()+" --"+f.Name] = fmt.Sprintf("%s, default %q", f.Value.Type(), f.DefValue)
			if f.Shorthand != "" {
				facts[cmd.CommandPath()+" -"+f.Shorthand] = "the same as --" + f.Name
			}
		})
		for _, sub := range cmd.Commands() {
			add(sub)
		}
	}
	add(new(app).root())
	promises.Check(t, "internal/contract/testdata/commands.txt", facts)
}
