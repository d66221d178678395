package contract

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"flextwin/cmd/flextwin/internal/promises"
	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
	"flextwin/migrations"
)

var (
	keep      = flag.String("keep", "", "write a kept log under the name of this `release`")
	overwrite = flag.Bool("overwrite", false, "let -keep replace a kept log, whose release must not be out yet")
)

// A release's folder under keptFolder has these files.
const (
	keptFolder     = "testdata/kept"
	backupFile     = "backup.jsonl.gz"
	databaseFile   = "database.txtar.gz"
	answersFile    = "answers.txtar.gz"
	exportsFile    = "exports.txtar"
	migrationsFile = "migrations.txt"
)

// adminToken is that of the server which wrote the kept logs.
const adminToken = "the-admin-of-the-kept-logs-and-of-nothing-else"

// TestKeep plays the scenario on a server, and with -keep writes down what that leaves behind.
// Without the flag it shows that the next release's log can be made.
func TestKeep(t *testing.T) {
	folder := t.TempDir()
	if *keep == "" {
		t.Parallel()
	} else {
		folder = filepath.Join(keptFolder, *keep)
		if _, err := os.Stat(folder); !errors.Is(err, os.ErrNotExist) && !*overwrite {
			t.Fatalf("%s is there, and a released log never changes; name the new release, or add -overwrite if this one is not out yet", folder)
		}
	}
	s := servertest.Start(t, func(c *server.Config) { c.Access.AdminToken = adminToken })
	w := newWitness(t, s)
	answers := w.play("testdata/scenario.txt")
	if missing := missingTypes(t, w.backup()); missing != nil {
		t.Errorf("testdata/scenario.txt leads to no event of the types %v", missing)
	}
	if t.Failed() {
		return
	}
	var exports []txtar.File
	for _, b := range w.branches() {
		w.saveSnapshot(b)
		for _, question := range w.questionsAbout(b) {
			answers = append(answers, txtar.File{Name: question, Data: w.answer(question)})
		}
		for _, name := range []string{"history.csv", "history.jsonl", "network.yaml", "network.json", "network.csv"} {
			exports = append(exports, txtar.File{Name: b.Name + "/" + name, Data: w.export(b.Name + "/" + name)})
		}
	}
	for _, question := range w.generalQuestions() {
		answers = append(answers, txtar.File{Name: question, Data: w.answer(question)})
	}
	files := map[string][]byte{
		backupFile: w.backup(), answersFile: zip(t, answers), exportsFile: txtar.Format(&txtar.Archive{Files: exports}),
		databaseFile: zip(t, dump(t, w.conn)), migrationsFile: []byte(migrationSums(t).String()),
	}
	twintest.Must(t, os.MkdirAll(folder, 0o755))
	for name, data := range files {
		twintest.Must(t, os.WriteFile(filepath.Join(folder, name), data, 0o644))
	}
}

// play returns each command as a question, with its reply.
func (w *witness) play(scenario string) (answers []txtar.File) {
	text, err := os.ReadFile(scenario)
	twintest.Must(w, err)
	for i, line := range strings.Split(string(text), "\n") {
		if line == "" || line[0] == '#' {
			continue
		}
		first, rest, _ := strings.Cut(line, " ")
		second, data, _ := strings.Cut(rest, " ")
		if strings.HasPrefix(second, "/") {
			w.call(first, second, []byte(data))
			continue
		}
		branch, toRefuse := strings.CutSuffix(first, "!")
		if strings.Contains(data, "PROPOSAL") {
			proposed := w.On(w.T, branch).Events(url.Values{"type": {"plan.proposed"}})
			if proposed == nil {
				w.Fatalf("%s:%d: no plan has been proposed", scenario, i+1)
			}
			data = strings.ReplaceAll(data, "PROPOSAL", fmt.Sprint(proposed[len(proposed)-1].Seq))
		}
		message := fmt.Sprintf(`{"id":"line-%d","request_id":"r%[1]d","type":%q,"wait":true,"data":%s}`, i+1, second, data)
		outcome := w.send(branch, message)
		if want := map[bool]events.Status{false: events.StatusOK, true: events.StatusRefused}[toRefuse]; outcome.Status != want {
			w.Errorf("%s:%d: %s, not %s: %s", scenario, i+1, outcome.Status, want, outcome.Detail)
		}
		answers = append(answers, txtar.File{Name: "send " + branch + " " + message, Data: gist(outcome)})
	}
	twintest.Must(w, w.Engine.AwaitSettled(w.Context()))
	return answers
}

// saveSnapshot does at a branch's head what a server does only after thousands of events.
func (w *witness) saveSnapshot(b *engine.Branch) {
	s, err := engine.Replay(w.Context(), w.Store, b)
	twintest.Must(w, err)
	snapshot, err := engine.NewSnapshot(s.Reader, w.head(b))
	twintest.Must(w, err)
	twintest.Must(w, w.Store.SaveSnapshot(w.Context(), b, snapshot))
}

func migrationSums(t *testing.T) promises.Facts {
	names, err := fs.Glob(migrations.Files, "*.sql")
	twintest.Must(t, err)
	sums := promises.Facts{}
	for _, name := range names {
		sql, err := migrations.Files.ReadFile(name)
		twintest.Must(t, err)
		sums[name] = fmt.Sprintf("sha256 %x", sha256.Sum256(sql))
	}
	return sums
}

func zip(t *testing.T, files []txtar.File) []byte {
	return gzipped(t, txtar.Format(&txtar.Archive{Files: files}))
}

func gzipped(t *testing.T, data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write(data)
	twintest.Must(t, errors.Join(err, w.Close()))
	return out.Bytes()
}

func gunzipped(t *testing.T, data []byte) []byte {
	r, err := gzip.NewReader(bytes.NewReader(data))
	twintest.Must(t, err)
	data, err = io.ReadAll(r)
	twintest.Must(t, err)
	return data
}
