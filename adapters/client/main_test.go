package client_test

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// TestMain runs a real server for the examples, and names it in FLEXTWIN_SERVER.
func TestMain(m *testing.M) {
	if err := withServer(func() { m.Run() }); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func withServer(run func()) error {
	dir, err := os.MkdirTemp("", "client-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	flextwin := filepath.Join(dir, "flextwin")
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-o", flextwin, "flextwin/cmd/flextwin").CombinedOutput(); err != nil {
		return fmt.Errorf("build the server: %w\n%s", err, out)
	}
	server := exec.Command(flextwin, "serve", "--data", filepath.Join(dir, "data"), "--http", "127.0.0.1:0", "--nats-listen", "127.0.0.1:0",
		"--clock", "manual", "--start", "2026-03-01T00:00:00Z")
	server.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + dir}
	log, err := server.StderrPipe()
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		return err
	}
	address, err := awaitReady(log)
	if err == nil {
		err = os.Setenv("FLEXTWIN_SERVER", address)
	}
	if err == nil {
		go func() { _, _ = io.Copy(io.Discard, log) }()
		run()
	}
	return errors.Join(err, server.Process.Signal(os.Interrupt), server.Wait())
}

func awaitReady(log io.Reader) (address string, err error) {
	last := ""
	for lines := bufio.NewScanner(log); lines.Scan(); last = lines.Text() {
		var line struct{ Message, HTTP string }
		if json.Unmarshal(lines.Bytes(), &line) == nil && line.Message == "ready" {
			return line.HTTP, nil
		}
	}
	return "", fmt.Errorf("the server did not start: %s", last)
}
