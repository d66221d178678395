package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/internal/twin/twintest"
)

func TestTheStrongerOfTwoRivalSettingsWins(t *testing.T) {
	buses := func(c server.Config, _ *app) any { return c.NATS + "|" + c.NATSListen }
	for _, c := range []struct {
		flags, variables, file string
		of                     func(server.Config, *app) any
		want                   any
		warning                string
	}{
		{"--nats-listen=:1", "NATS=bus", "", buses, "|:1", "--nats-listen goes before the nats of FLEXTWIN_NATS"},
		{"--nats-listen=:1", "NATS_FILE=absent", "", buses, "|:1", "FLEXTWIN_NATS_FILE"},
		{"--nats-listen=:1", "", "nats: bus", buses, "|:1", "config.yaml"},
		{"", "NATS_LISTEN=:1", "nats: bus", buses, "|:1", "FLEXTWIN_NATS_LISTEN goes before"},
		{"--nats=bus", "NATS_LISTEN=:1", "", buses, "bus|", "--nats goes before"},
		{"", "NATS=bus NATS_LISTEN=:1", "", buses, "bus|", "nats-listen is not used"},
		{"--nats=", "NATS=bus", "", buses, "|", ""},
		{"--postgres=", "POSTGRES=db", "", func(c server.Config, _ *app) any { return c.Postgres }, "", ""},
		{"--data=lab", "POSTGRES=db NATS=bus", "", func(c server.Config, _ *app) any { return c.Postgres }, "db", "the data folder is not used"},
		{"--speed=60", "CLOCK=manual", "", func(c server.Config, _ *app) any { return c.Clock.Manual }, false, "--speed goes before the clock"},
		{"--clock=manual", "SPEED=60", "", func(c server.Config, _ *app) any { return c.Clock.Manual }, true, ""},
		{"--devices=none", "TUNE_TIME=1s", "profile: realistic", func(c server.Config, _ *app) any { return c.Hardware.Profile.Tune }, 0, ""},
		{"--token=", "TOKEN=secret", "", func(_ server.Config, a *app) any { return a.client.Token }, "", ""},
		{"", "TOKEN=secret", "token: other", func(_ server.Config, a *app) any { return a.client.Token }, "secret", ""},
	} {
		t.Run(c.flags+" "+c.variables+" "+c.file, func(t *testing.T) {
			for variable := range strings.FieldsSeq(c.variables) {
				name, value, _ := strings.Cut(variable, "=")
				t.Setenv("FLEXTWIN_"+name, value)
			}
			file := filepath.Join(t.TempDir(), "config.yaml")
			twintest.Must(t, os.WriteFile(file, []byte("as: test\n"+c.file), 0o600))

			var printed strings.Builder
			var flags serveFlags
			a, probe := newApp(&printed, &printed), &cobra.Command{Use: "probe"}
			flags.register(probe, "", 1)
			takeSettings(probe.Flags(), "")
			probe.RunE = func(*cobra.Command, []string) error {
				config, err := flags.config(a)
				twintest.Same(t, "the setting", c.of(config, a), c.want)
				return err
			}
			root := a.root()
			root.AddCommand(probe)
			root.SetArgs(append(strings.Fields(c.flags), "probe", "--config", file))
			twintest.Must(t, root.Execute())
			if got := printed.String(); !strings.Contains(got, c.warning) || c.warning == "" && got != "" {
				t.Errorf("it printed %q, want %q", got, c.warning)
			}
		})
	}
}
