package main

import (
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/localpg/pgtest"
	"flextwin/internal/twin/twintest"
)

func TestSecretsAreBlottedOutOfArguments(t *testing.T) {
	const given = "f|--token|abc|--token=abc|--postgres|postgres://u:a@b@db/x|--nats=nats://u:p@a,nats://u:p@b|host=db password=abc|--token-file|t"
	const shown = "f|--token|xxx|--token=xxx|--postgres|postgres://xxxxx@db/x|--nats=nats://xxxxxxxxxxxxxxxx@b|host=db password=xxx|--token-file|t"
	args := strings.Split(strings.Clone(given), "|") // a literal's memory cannot be written
	twintest.Same(t, "what the program gets", strings.Join(hideSecrets(args), "|"), given)
	twintest.Same(t, "what is left to see", strings.Join(args, "|"), shown)
}

func TestNoSecretIsInTheProcessListOrTheLog(t *testing.T) {
	t.Parallel()
	home, token, password := t.TempDir(), rand.Text()+rand.Text(), rand.Text()
	file := filepath.Join(home, "token")
	twintest.Must(t, os.WriteFile(file, []byte("\ufeff"+token+"\r\n"), 0o600))
	p := launch(t, home, "serve", "--nats-listen", "127.0.0.1:0", "--log-level", "debug",
		"--admin-token-file", file, "--postgres", pgtest.NewDatabase(t)+"&password="+password)
	main := p.on(events.Main)
	main.Token = token
	main.Run(&events.ImportTopology{Network: twintest.Triangle()})
	main.Token = token + "mistyped"
	if _, err := main.State(t.Context(), ""); err == nil {
		t.Error("a wrong token was let in")
	}
	listed, err := exec.Command("ps", "-ww", "-o", "args=", "-p", fmt.Sprint(p.cmd.Process.Pid)).Output()
	twintest.Must(t, err)
	p.stopCleanly(syscall.SIGTERM)
	seen := string(listed) + p.printed("stderr")
	twintest.Same(t, "whether the blot, the password and the token are to be seen",
		[]bool{strings.Contains(seen, "password=xxx"), strings.Contains(seen, password), strings.Contains(seen, token)}, []bool{true, false, false})
}

func TestOutsideDevicesComeInWithATokenOverTLS(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s := servertest.Start(t, servertest.WithTokens, func(c *server.Config) {
		c.Access.Certificate, c.Hardware.Devices = servertest.Certificate(t, dir), server.OutsideDevices
	})
	devices := exec.CommandContext(t.Context(), "flextwin", "emulate")
	devices.Env = append(os.Environ(), "FLEXTWIN_SERVER="+s.URL, "FLEXTWIN_CA="+filepath.Join(dir, "cert.pem"), "FLEXTWIN_TOKEN="+s.Token(t, "lab", access.Device))
	devices.Stderr = t.Output()
	twintest.Must(t, devices.Start())
	t.Cleanup(func() { _ = devices.Wait() }) // the test's end has killed it
	main := s.On(t, events.Main)
	main.Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("s", 1))
	servertest.Eventually(t, "the devices have lit the service", func() bool { return main.View("").Services[0].Status == events.Up })
}
