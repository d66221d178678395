package contract

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/adapters/formats/planfile"
	"flextwin/internal/adapters/formats/scenariofile"
	"flextwin/internal/adapters/formats/settingsfile"
	"flextwin/internal/adapters/formats/vnetfile"
	"flextwin/internal/adapters/natsbus"
	"flextwin/internal/twin/twintest"
)

// A newer schema has its test in adapters/postgres, and a newer snapshot in twin/engine.

func wantNewer(t *testing.T, err error, place string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), "use a newer flextwin") || !strings.Contains(err.Error(), place) {
		t.Errorf("got %v, want to be told of %q and of a newer flextwin", err, place)
	}
}

// startFails returns why a stopped server does not start again.
func startFails(t *testing.T, s *servertest.Server) error {
	started, err := server.Start(t.Context(), s.Config)
	if err == nil {
		started.Stop()
	}
	return err
}

func TestANewerEventOnAnyBranchIsRefused(t *testing.T) {
	t.Parallel()
	for change, place := range map[string]string{
		`version = 999`:               "branch side: event 3 (service.added) has version 999",
		`type = 'service.teleported'`: `branch side: event 3 has the type "service.teleported"`,
	} {
		s := servertest.Start(t, withoutDevices)
		s.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()})
		side := s.On(t, events.Main).Fork("side")
		side.Run(twintest.Add("s1", 1), twintest.Add("s2", 1))
		s.Restart() // so that it has to read the branch
		s.SQL(t, `UPDATE events SET `+change+` WHERE seq = 3`)
		side = s.On(t, "side")
		wantNewer(t, side.Call(t.Context(), http.MethodGet, "state", nil, nil, nil), place)
		wantNewer(t, side.Do(t.Context(), twintest.Add("s3", 1), &events.Ack{}), place)

		s.Stop()
		conn := connect(t, s.PostgresURL)
		before := dump(t, conn)
		wantNewer(t, startFails(t, s), place)
		twintest.Same(t, "the database", dump(t, conn), before)
	}
}

func TestANewerBackupIsRefused(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, withoutDevices)
	conn, kept := connect(t, s.PostgresURL), gunzipped(t, releases(t)[0].read(t, backupFile))
	for _, c := range []struct{ old, newer, place string }{
		{`backup","version":1`, `backup","version":999`, "the backup has version 999"},
		{`"mapping.set","version":1`, `"mapping.set","version":999`, "branch domains of the backup: event"},
		{`"type":"mapping.set"`, `"type":"mapping.dreamt"`, `"mapping.dreamt"`},
	} {
		wantNewer(t, restore(t, s, gzipped(t, bytes.Replace(kept, []byte(c.old), []byte(c.newer), 1))), c.place)
		twintest.Same(t, "events, receipts, tokens and branches", query(t, conn, `
			SELECT (SELECT count(*) FROM events), (SELECT count(*) FROM receipts), (SELECT count(*) FROM tokens), (SELECT count(*) FROM branches)`),
			[][]string{{"0", "0", "0", "1"}})
	}
}

func TestANewerDataFolderIsRefused(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, withoutDevices)
	s.Stop()
	file := filepath.Join(s.Config.Data, "format_version")
	twintest.Must(t, os.Remove(file))
	s.Restart()
	s.Stop()
	written, err := os.ReadFile(file)
	twintest.Must(t, err)
	twintest.Same(t, "the version of a folder that had none", string(written), "1\n")

	s.Config.Data, s.Config.Postgres = t.TempDir(), ""
	twintest.Must(t, os.WriteFile(filepath.Join(s.Config.Data, "format_version"), []byte("999\n"), 0o600))
	wantNewer(t, startFails(t, s), s.Config.Data)
	left, err := filepath.Glob(filepath.Join(s.Config.Data, "*"))
	twintest.Must(t, err)
	twintest.Same(t, "the folder", left, []string{filepath.Join(s.Config.Data, "format_version"), filepath.Join(s.Config.Data, "lock")})
}

// The version is raised only where it stands last, so a reader that went row by row would have begun.
func TestANewerExportIsRefused(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, withoutDevices)
	main := s.On(t, events.Main)
	main.Run(&events.ImportTopology{Network: twintest.Triangle()})
	lastVersion := regexp.MustCompile(`(?s)^(.*(?:version"?: ?|,))1\b`)
	for _, kept := range releases(t)[0].archive(t, exportsFile) {
		name, isMains := strings.CutPrefix(kept.Name, "main/")
		if !isMains {
			continue
		}
		route := map[string]string{"history": "history", "network": "topology"}[strings.TrimSuffix(name, filepath.Ext(name))]
		err := main.Call(t.Context(), http.MethodPost, route, url.Values{"name": {name}}, lastVersion.ReplaceAll(kept.Data, []byte("${1}999")), nil)
		wantNewer(t, err, name+":")
		twintest.Same(t, "the status for "+name, events.AsProblem(err).Status, events.StatusInvalid)
		twintest.Same(t, "the last event after "+name, main.View("").Seq, 1)
	}
}

func TestEveryFileOfOursMayHaveAVersion(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		body string
		read func(name string, data []byte) error
	}{
		"network": {"links: [{a: A, b: B, km: 1}]", func(name string, data []byte) error {
			_, err := networkfile.Read(name, data, networkfile.Options{})
			return err
		}},
		"plan": {"steps: [{op: remove, service: s1}]", func(name string, data []byte) error {
			_, err := planfile.Read(name, data, "mine")
			return err
		}},
		"scenario": {"topology: nsfnet\ntraffic: {erlangs: [1], slices: [1]}", func(name string, data []byte) error {
			_, err := scenariofile.Read(name, data, historyfile.Options{})
			return err
		}},
		"vnet": {"id: v1\nkind: opaque\nlinks: [{from: A, to: B, slices: 1}]", func(name string, data []byte) error {
			_, _, err := vnetfile.Read(name, data, "")
			return err
		}},
		"settings": {"branch: main", func(name string, data []byte) error {
			_, err := settingsfile.Read(name, data)
			return err
		}},
		"equipment": {"equipment: {amplifiers: [{name: a, model: gain-polynomial, gain_max_db: 30, max_dbm: 23, polynomial: [4]}]}", func(name string, data []byte) error {
			file := filepath.Join(t.TempDir(), name)
			twintest.Must(t, os.WriteFile(file, data, 0o600))
			_, _, err := networkfile.LoadEquipment(file, "")
			return err
		}},
	} {
		twintest.Must(t, c.read(name, []byte(c.body)))
		twintest.Must(t, c.read(name, []byte("version: 1\n"+c.body)))
		wantNewer(t, c.read(name, []byte("novelty: true\nversion: 999\n"+c.body)), name+":2: the file has version 999")
	}
}

func TestANewerTaskIsRefused(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, withoutDevices)
	queue, err := natsbus.OpenQueue(t.Context(), s.NATSURL, zerolog.Nop())
	twintest.Must(t, err)
	defer queue.Close()
	results, err := s.NATS.SubscribeSync("flextwin.work.result.job.1")
	twintest.Must(t, err)
	twintest.Must(t, s.NATS.PublishMsg(&nats.Msg{Subject: "flextwin.work.task.job.1", Header: nats.Header{"Flextwin-Version": {"999"}}}))

	ctx, stop := context.WithCancel(t.Context())
	var worker sync.WaitGroup
	defer worker.Wait()
	defer stop()
	worker.Go(func() {
		_ = queue.Work(ctx, 1, func(string, []byte) (natsbus.Task, error) { return nil, errors.New("the job was read") })
	})
	result, err := results.NextMsg(servertest.Patience)
	twintest.Must(t, err)
	wantNewer(t, events.ParseReply(result.Data, &events.Ack{}), "the task has version 999")
}
