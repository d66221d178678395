// Package promises compares what flextwin promises with a copy in a text file, for tests.
package promises

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
)

var rewrite = flag.Bool("rewrite", false, "write the recorded copies anew")

// Facts has what is promised of each thing, by the thing's name. Whatever can be added to without
// harm, such as a struct, has a fact for each of its parts.
type Facts map[string]string

const separator = "  "

// String has one fact a line, in order.
func (f Facts) String() string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(f)) {
		fmt.Fprintln(&text, f.line(name))
	}
	return text.String()
}

func (f Facts) line(name string) string { return strings.TrimSpace(name + separator + f[name]) }

// Parse is the inverse of Facts.String.
func Parse(text string) Facts {
	f := Facts{}
	for line := range strings.Lines(text) {
		name, promise, _ := strings.Cut(strings.TrimSpace(line), separator)
		f[name] = promise
	}
	return f
}

// Since lists the earlier facts that are removed or changed, and the facts that are new.
func (f Facts) Since(earlier Facts) (broken, added []string) {
	for _, name := range slices.Sorted(maps.Keys(earlier)) {
		if promise, kept := f[name]; !kept {
			broken = append(broken, "removed: "+earlier.line(name))
		} else if promise != earlier[name] {
			broken = append(broken, fmt.Sprintf("changed: %s, which is now %s", earlier.line(name), promise))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(f)) {
		if _, known := earlier[name]; !known {
			added = append(added, "added: "+f.line(name))
		}
	}
	return broken, added
}

// Check fails the test unless the file holds just these facts. With -rewrite it writes them there.
func Check(t *testing.T, file string, f Facts) {
	t.Helper()
	if *rewrite {
		if err := os.WriteFile(file, []byte(f.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	broken, added := f.Since(Parse(string(text)))
	if broken != nil {
		t.Errorf("a promise in %s is broken. Keep the old beside the new; see docs/compatibility.md.\n%s", file, strings.Join(broken, "\n"))
	}
	if added != nil {
		t.Errorf("%s lacks what is new, which breaks nothing. Record it with `make contract`; it is promised from then on.\n%s", file, strings.Join(added, "\n"))
	}
}
