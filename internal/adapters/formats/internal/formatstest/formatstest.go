// Package formatstest has what the tests of the formats share.
package formatstest

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/networkfile"
)

// Shared reads a file of real data, which lies beside the repository and not in it.
func Shared(t *testing.T, name string) []byte {
	t.Helper()
	top := "."
	for range 6 {
		if _, err := os.Stat(filepath.Join(top, "go.mod")); err != nil {
			top = filepath.Join(top, "..")
		}
	}
	folder := filepath.Join(top, "../shared/data")
	if _, err := os.Stat(folder); errors.Is(err, fs.ErrNotExist) {
		t.Skip("this test reads ../shared/data, which is absent")
	}
	data, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Network reads a network that must be sound.
func Network(t *testing.T, content string, o networkfile.Options) *networkfile.File {
	t.Helper()
	file, err := networkfile.Read("f", []byte(content), o)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

// History reads a history that must be sound.
func History(t *testing.T, content string, o historyfile.Options) []events.Row {
	t.Helper()
	file, err := historyfile.Read("f", []byte(content), o)
	if err != nil {
		t.Fatal(err)
	}
	return file.Rows
}

// Links writes a network's links as "A B 10; B C 20".
func Links(file *networkfile.File) string {
	var all []string
	for _, l := range file.Network.Links {
		all = append(all, strings.Join(append([]string{l.A, l.B, fmt.Sprint(l.KM)}, l.RiskGroups...), " "))
	}
	return strings.Join(all, "; ")
}

// WantEqual checks that two values are deeply equal.
func WantEqual(t interface {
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

// WantInvalid checks for bad input whose message starts with one text and holds another.
func WantInvalid(t *testing.T, err error, place, cause string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; want %s … %s", place, cause)
	}
	if p := events.AsProblem(err); p.Status != events.StatusInvalid || !strings.HasPrefix(p.Detail, place) || !strings.Contains(p.Detail, cause) {
		t.Errorf("got %s %q; want %s … %s", p.Status, p.Detail, place, cause)
	}
}

// WantWarnings checks that there is one warning for each text, and that it holds it.
func WantWarnings(t *testing.T, got []string, want ...string) {
	t.Helper()
	ok := len(got) == len(want)
	for i := 0; ok && i < len(want); i++ {
		ok = strings.Contains(got[i], want[i])
	}
	if !ok {
		t.Errorf("got warnings %q; want %q", got, want)
	}
}

// Demands writes a file's demands as "A B 10 one-way; B C 20".
func Demands(file *networkfile.File) string {
	var all []string
	for _, r := range file.Demands {
		all = append(all, strings.Join(strings.Fields(fmt.Sprintln(r.From, r.To, r.Gbps, r.Direction, strings.Join(r.Route, ">"))), " "))
	}
	return strings.Join(all, "; ")
}

// ThreeCities is a small network as a table of links.
const ThreeCities = "a,b,km\nKiel,Neu-Ulm,700\nNeu-Ulm,Bad Tölz,150\n"

// OutageLog has one outage of that network.
const OutageLog = "a,b,start,end\nKiel,Neu-Ulm,2026-03-02T01:00:00Z,2026-03-02T02:00:00Z\n"
