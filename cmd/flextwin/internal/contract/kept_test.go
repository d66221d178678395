package contract

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/diff"
	"github.com/rogpeppe/go-internal/txtar"

	"flextwin/cmd/flextwin/internal/promises"
	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/backup"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
	"flextwin/internal/versions"
)

// release is the folder of a kept log.
type release string

func releases(t *testing.T) (all []release) {
	entries, err := os.ReadDir(keptFolder)
	twintest.Must(t, err)
	for _, e := range entries {
		all = append(all, release(e.Name()))
	}
	return all
}

func eachRelease(t *testing.T, test func(*testing.T, release)) {
	t.Parallel()
	for _, r := range releases(t) {
		t.Run(string(r), func(t *testing.T) { test(t, r) })
	}
}

func (r release) read(t *testing.T, name string) []byte {
	data, err := os.ReadFile(filepath.Join(keptFolder, string(r), name))
	twintest.Must(t, err)
	return data
}

func (r release) archive(t *testing.T, name string) []txtar.File {
	data := r.read(t, name)
	if strings.HasSuffix(name, ".gz") {
		data = gunzipped(t, data)
	}
	return txtar.Parse(data).Files
}

func (r release) migrations(t *testing.T) promises.Facts {
	return promises.Parse(string(r.read(t, migrationsFile)))
}

// missingTypes lists the types of event that are in none of some backups.
func missingTypes(t *testing.T, backups ...[]byte) (missing []string) {
	found := map[string]bool{}
	for _, data := range backups {
		_, err := backup.Read(bytes.NewReader(data), func(item *backup.Item) error {
			if item.Event != nil {
				found[item.Event.Type] = true
			}
			return nil
		})
		twintest.Must(t, err)
	}
	for _, name := range events.EventTypes() {
		if !found[name] {
			missing = append(missing, name)
		}
	}
	return missing
}

func TestEveryTypeOfEventIsInAKeptLog(t *testing.T) {
	t.Parallel()
	var backups [][]byte
	for _, r := range releases(t) {
		backups = append(backups, r.read(t, backupFile))
	}
	if missing := missingTypes(t, backups...); missing != nil {
		t.Errorf("no kept log has %v; add to testdata/scenario.txt, and keep the coming release's log as docs/compatibility.md says", missing)
	}
}

func TestReleasedMigrationsStay(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		if broken, _ := migrationSums(t).Since(r.migrations(t)); broken != nil {
			t.Errorf("databases have run these already; add a migration instead:\n%s", strings.Join(broken, "\n"))
		}
	})
}

func withoutDevices(c *server.Config) { c.Hardware.Devices = server.NoDevices }

func restore(t *testing.T, s *servertest.Server, data []byte) error {
	return s.On(t, events.Main).Call(t.Context(), http.MethodPost, "/v1/restore", nil, data, nil)
}

func TestAKeptBackupIsRestored(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		s := servertest.Start(t, withoutDevices)
		twintest.Must(t, restore(t, s, r.read(t, backupFile)))
		servertest.Eventually(t, "the server knows the backup's tokens", func() bool {
			return s.On(t, events.Main).Call(t.Context(), http.MethodGet, "/v1/whoami", nil, nil, nil) != nil
		})
		w := newWitness(t, s)
		w.wantAnswers(r)
		w.wantExports(r)
		w.wantToGoOn()
	})
}

func TestAKeptDatabaseOpens(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		s := servertest.Start(t, withoutDevices, func(c *server.Config) {
			load(t, connect(t, c.Postgres), r.migrations(t), r.archive(t, databaseFile))
			c.Access.AdminToken = adminToken
		})
		w := newWitness(t, s)
		for _, b := range w.branches() {
			w.wantSnapshot(b)
		}
		w.wantAnswers(r)
		w.wantToGoOn()
	})
}

func (w *witness) wantAnswers(r release) {
	for _, kept := range r.archive(w.T, answersFile) {
		answer := w.answer(kept.Name)
		if strings.HasPrefix(kept.Name, "get ") {
			if lost := lacking(decoded(w.T, kept.Data), decoded(w.T, answer), ""); lost != nil {
				w.Errorf("%s:\n%s", kept.Name, strings.Join(lost, "\n"))
			}
		} else if !bytes.Equal(answer, kept.Data) {
			w.Errorf("%s:\n%s", kept.Name, diff.Diff("then", kept.Data, "now", answer))
		}
	}
}

func decoded(t *testing.T, data []byte) (value any) {
	twintest.Must(t, json.Unmarshal(data, &value))
	return value
}

// modelled has the keys whose values are the physical model's, which may get better.
var modelled = []string{"gsnr_db", "margin_db", "out_of_reach"}

// lacking lists where JSON no longer says what it did. It may have more keys.
func lacking(then, now any, path string) (lost []string) {
	switch then := then.(type) {
	case object:
		present, _ := now.(object)
		for key, value := range then {
			if !slices.Contains(modelled, key) {
				lost = append(lost, lacking(value, present[key], path+"."+key)...)
			}
		}
		return lost
	case []any:
		if present, _ := now.([]any); len(present) == len(then) {
			for i := range then {
				lost = append(lost, lacking(then[i], present[i], fmt.Sprintf("%s[%d]", path, i))...)
			}
			return lost
		}
	}
	if !reflect.DeepEqual(then, now) {
		return []string{fmt.Sprintf("%s was %v, and is %v", path, then, now)}
	}
	return nil
}

// wantExports wants each file of then to be read as the same as today's export is.
func (w *witness) wantExports(r release) {
	read := func(name string, data []byte) any {
		if strings.Contains(name, "/network.") {
			file, err := networkfile.Read(name, data, networkfile.Options{})
			twintest.Must(w, err)
			return []any{file.Network, file.Warnings}
		}
		file, err := historyfile.Read(name, data, historyfile.Options{})
		twintest.Must(w, err)
		return file
	}
	for _, kept := range r.archive(w.T, exportsFile) {
		twintest.Same(w, kept.Name, read(kept.Name, kept.Data), read(kept.Name, w.export(kept.Name)))
	}
}

// wantSnapshot wants one of the present version to be what a replay gives.
func (w *witness) wantSnapshot(b *engine.Branch) {
	stored, err := w.Store.Snapshot(w.Context(), b, b.Seq)
	twintest.Must(w, err)
	if stored.Version < versions.Snapshot {
		return
	}
	what := "the kept snapshot of " + b.Name + " (if it is outdated, raise versions.Snapshot)"
	opened, err := stored.Open(w.head(b))
	if err != nil {
		w.Fatalf("%s: %v", what, err)
	}
	replayed, err := engine.Replay(w.Context(), w.Store, b)
	twintest.Must(w, err)
	twintest.Same(w, what, opened.Snapshot(), replayed.Snapshot())
}

// wantToGoOn adds to every branch, and to the list of them.
func (w *witness) wantToGoOn() {
	for _, b := range w.branches() {
		on := w.On(w.T, b.Name)
		on.Run(&events.AdvanceClock{Duration: events.Duration(48 * time.Hour)})
		on.Verify()
	}
	w.On(w.T, events.Main).Fork("later").Verify()
}
