package formats_test

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
)

func TestMain(m *testing.M) {
	_, _ = flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "300")
	m.Run()
}

// shared reads a file of real data, which lies beside the repository and not in it.
func shared(t *testing.T, name string) []byte {
	t.Helper()
	const folder = "../../../../shared/data"
	if _, err := os.Stat(folder); errors.Is(err, fs.ErrNotExist) {
		t.Skip("this test reads ../shared/data, which is absent")
	}
	data, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func network(t *testing.T, content string, o formats.NetworkOptions) *formats.NetworkFile {
	t.Helper()
	file, err := formats.ReadNetwork("f", []byte(content), o)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func history(t *testing.T, content string, o formats.HistoryOptions) []events.Row {
	t.Helper()
	file, err := formats.ReadHistory("f", []byte(content), o)
	if err != nil {
		t.Fatal(err)
	}
	return file.Rows
}

// links writes a network's links as "A B 10; B C 20".
func links(file *formats.NetworkFile) string {
	var all []string
	for _, l := range file.Network.Links {
		all = append(all, strings.Join(append([]string{l.A, l.B, fmt.Sprint(l.KM)}, l.RiskGroups...), " "))
	}
	return strings.Join(all, "; ")
}

func wantEqual(t interface {
	Helper()
	Errorf(string, ...any)
}, got, want any,
) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		g, _ := json.Marshal(got)
		w, _ := json.Marshal(want)
		t.Errorf("got  %s\nwant %s", g, w)
	}
}

// wantInvalid checks for bad input whose message starts with one text and holds another.
func wantInvalid(t *testing.T, err error, place, cause string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; want %s … %s", place, cause)
	}
	if p := events.AsProblem(err); p.Status != events.StatusInvalid || !strings.HasPrefix(p.Detail, place) || !strings.Contains(p.Detail, cause) {
		t.Errorf("got %s %q; want %s … %s", p.Status, p.Detail, place, cause)
	}
}

// wantWarnings checks that there is one warning for each text, and that it holds it.
func wantWarnings(t *testing.T, got []string, want ...string) {
	t.Helper()
	ok := len(got) == len(want)
	for i := 0; ok && i < len(want); i++ {
		ok = strings.Contains(got[i], want[i])
	}
	if !ok {
		t.Errorf("got warnings %q; want %q", got, want)
	}
}
