package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func TestABackupRestoresTheSameStatesAndChains(t *testing.T) {
	t.Parallel()
	source, target := servertest.Start(t), servertest.Start(t)
	main := source.On(t, events.Main)
	main.Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("<ü> & \u2028x", 2))
	main.Fork("child").Run(twintest.Cut())
	source.On(t, "child").Fork("grandchild").Run(twintest.Add("s2", 1))
	const message = `{"id":"once","type":"service.add","wait":true,"data":{"from":"A","to":"B","slices":1}}`
	reply := source.Request(t, events.Main, message)
	file := filepath.Join(t.TempDir(), "backup.gz")
	onServer(t, source, 0, "backup", file)
	whole, err := os.ReadFile(file)
	twintest.Must(t, err)

	for wanted, damaged := range map[string][]byte{
		"no flextwin backup":      []byte("time,action\n"),
		"cut short":               whole[:len(whole)*2/3],
		"does not match its hash": rewritten(t, whole, `"id":"s2"`, `"id":"s3"`),
		"newer flextwin":          rewritten(t, whole, `backup","version":1`, `backup","version":99`),
	} {
		twintest.Must(t, os.WriteFile(file+".bad", damaged, 0o600))
		if said := onServer(t, target, exitUsage, "restore", file+".bad"); !strings.Contains(said, wanted) {
			t.Errorf("said %q, want %q", said, wanted)
		}
	}

	onServer(t, target, 0, "restore", file) // which also shows that the failed ones left nothing
	for _, branch := range []string{events.Main, "child", "grandchild"} {
		for _, query := range []string{"verify", "state", "audit"} {
			twintest.Same(t, query+" of "+branch,
				onServer(t, target, 0, query, "--json", "--branch", branch), onServer(t, source, 0, query, "--json", "--branch", branch))
		}
	}
	twintest.Same(t, "the reply to a repeated command", string(target.Request(t, events.Main, message)), string(reply))
	target.On(t, events.Main).Run(twintest.Cut())
	target.On(t, events.Main).Verify()
	onServer(t, target, exitRefused, "restore", file)

	source.SQL(t, `UPDATE events SET actor = 'forger' WHERE seq = 2`)
	if said := onServer(t, source, exitFailed, "backup", file); !strings.Contains(said, "damaged on main;") {
		t.Errorf("a backup of a damaged log said %q", said)
	}
}

func rewritten(t *testing.T, zipped []byte, old, replacement string) []byte {
	t.Helper()
	r, err := gzip.NewReader(bytes.NewReader(zipped))
	twintest.Must(t, err)
	text, err := io.ReadAll(r)
	twintest.Must(t, err)
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err = w.Write(bytes.Replace(text, []byte(old), []byte(replacement), 1))
	twintest.Must(t, err)
	twintest.Must(t, w.Close())
	return out.Bytes()
}

func TestReplayPublishesAStretchInOrder(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t)
	s.On(t, events.Main).Fork("lab").Run(&events.ImportTopology{Network: twintest.Triangle()},
		twintest.Add("s1", 1), twintest.Add("s2", 1), twintest.Add("s3", 1))
	heard, err := s.NATS.SubscribeSync("lab.replay")
	twintest.Must(t, err)
	twintest.Must(t, s.NATS.Flush())
	if said := onServer(t, s, 0, "replay", "--branch", "lab", "--since", "2", "--until", "3", "--subject", "lab.replay"); !strings.Contains(said, "2 events") {
		t.Errorf("said %q", said)
	}
	for seq := int64(2); seq <= 3; seq++ {
		msg, err := heard.NextMsg(servertest.Patience)
		twintest.Must(t, err)
		var r events.Record
		twintest.Must(t, json.Unmarshal(msg.Data, &r))
		if r.Seq != seq || r.Type != "service.added" {
			t.Errorf("heard %s, want event %d", msg.Data, seq)
		}
	}
}
