package shipped

import (
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"flextwin/internal/twin/twintest"
)

// project is the top folder, and bin holds the program under test.
var project, bin string

func TestMain(m *testing.M) {
	var err error
	if project, err = filepath.Abs("../../../.."); err != nil {
		panic(err)
	}
	if bin, err = os.MkdirTemp("", "shipped-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(bin)
	m.Run()
}

var build = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-buildvcs=false", "-o", bin, "flextwin/cmd/flextwin").CombinedOutput()
})

// flextwin returns the path of the program, built as `make build` does.
func flextwin(t *testing.T) string {
	t.Helper()
	if output, err := build(); err != nil {
		t.Fatalf("go build: %v\n%s", err, output)
	}
	return filepath.Join(bin, "flextwin")
}

// run returns what a program prints, and ends the test if it fails.
func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), program, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", program, args, err, output)
	}
	return string(output)
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	twintest.Must(t, err)
	return string(text)
}
