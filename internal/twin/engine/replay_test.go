package engine_test

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

// comingAndGoing returns rows a second apart that keep a few services in place.
func comingAndGoing(count int) (rows []events.Row) {
	next := func(action string, id, slices int) {
		rows = append(rows, row(time.Duration(len(rows))*time.Second, action, fmt.Sprint("s", id), slices))
	}
	for id := 0; len(rows) < count; id++ {
		if next(events.ActionAdd, id, 1+id%3); id >= 4 {
			next(events.ActionRemove, id-4, 0)
		}
	}
	return rows
}

// countingLog counts the records that are read.
type countingLog struct {
	engine.Log
	read *atomic.Int64
}

func (l countingLog) Read(ctx context.Context, b *engine.Branch, after, through int64) ([]events.Record, error) {
	records, err := l.Log.Read(ctx, b, after, through)
	l.read.Add(int64(len(records)))
	return records, err
}

func TestSnapshotsAreOnlyACache(t *testing.T) {
	r := newRig(t, manual)
	r.do(events.Main, &events.ImportHistory{Rows: comingAndGoing(10_100)})
	live := r.state(events.Main, "").View("")
	r.restart()
	var read atomic.Int64
	r.config.Log = countingLog{r.store, &read}
	restartReads := func() int64 {
		read.Store(0)
		r.restart()
		twintest.Same(t, "the state after a restart", r.state(events.Main, "").View(""), live)
		return read.Load()
	}
	for _, damage := range []string{
		`UPDATE snapshots SET data = convert_to(replace(convert_from(data, 'UTF8'), '"id":"s', '"id":"t'), 'UTF8')`,
		`UPDATE snapshots SET data = 'rubbish'`,
		`UPDATE snapshots SET version = version + 1`,
		`DELETE FROM snapshots`,
	} {
		if n := restartReads(); n > 1000 {
			t.Fatalf("before %s: a restart read %d events, so it used no snapshot", damage, n)
		}
		r.Close()
		r.sql(damage)
		if n := restartReads(); n < live.Seq {
			t.Fatalf("after %s: a restart read only %d events", damage, n)
		}
	}
	twintest.Same(t, "a point before the snapshot", r.state(events.Main, "9999").Seq, 9999)
}

func TestVerifyNamesTheDamage(t *testing.T) {
	r := newRig(t, manual)
	// history makes a branch of 8 events, and returns the SQL that picks its rows.
	history := func(name string) (rows string) {
		r.do(events.Main, &events.ImportHistory{Into: name, Rows: comingAndGoing(6)})
		return fmt.Sprint("branch_id = ", r.branch(name).ID)
	}
	wantFault := func(name string, noted *events.Hash, seq int64, text string) {
		t.Helper()
		if v := r.verify(name, noted); v.OK || v.Fault.Seq != seq || !strings.Contains(v.Fault.Detail, text) {
			t.Errorf("%s: got fault %v, want event %d and %q", name, v.Fault, seq, text)
		}
	}
	cases := map[string]struct {
		sql  string
		seq  int64
		want string
	}{
		"changed":   {`UPDATE events SET data = replace(data::text, 's1', 's9')::json WHERE %s AND seq = 4`, 4, "does not match its hash"},
		"blamed":    {`UPDATE events SET actor = 'another' WHERE %s AND seq = 5`, 5, "does not match its hash"},
		"removed":   {`DELETE FROM events WHERE %s AND seq = 4`, 4, "missing"},
		"cut-short": {`DELETE FROM events WHERE %s AND seq > 6`, 7, "missing"},
		"reordered": {`UPDATE events SET seq = -seq WHERE %[1]s AND seq IN (4, 5); UPDATE events SET seq = 9 + seq WHERE %[1]s AND seq < 0`, 4, "another's place"},
	}
	for name, c := range cases {
		rows := history(name)
		twintest.Same(t, "the fault before the damage", r.verify(name, nil).Fault, nil)
		r.sql(fmt.Sprintf(c.sql, rows))
		wantFault(name, nil, c.seq, c.want)
	}

	// With its head moved back as well, only a hash that was noted shows that a log was cut.
	rows := history("rewound")
	noted := r.verify("rewound", nil).Head
	r.sql(`DELETE FROM events WHERE ` + rows + ` AND seq > 6; UPDATE branches SET head_seq = 6 WHERE name = 'rewound'`)

	// A sound chain does not excuse an event that breaks a rule.
	history("forged")
	held := r.state("forged", "").View("").Lightpaths[0].Lightpath
	held.ID = "thief/1"
	head := r.verify("forged", nil).Head
	forged, err := engine.Seal(events.Event{Seq: 9, Time: epoch.Add(time.Hour), Data: &events.ServiceAdded{
		Request: twintest.Add("thief", held.Slices).Request, Lightpaths: []events.Lightpath{held},
	}}, engine.Origin{}, epoch, head)
	twintest.Must(t, err)
	twintest.Must(t, r.store.Append(t.Context(), r.branch("forged"), []events.Record{forged}, nil))

	r.restart()
	for name, c := range cases {
		wantFault(name, nil, c.seq, c.want)
	}
	wantFault("rewound", &noted, 6, "cut short")
	wantFault("forged", nil, 9, "breaks a rule")
	r.wantProblem(<-r.submit("removed", "", twintest.Add("", 1)), events.StatusFailed, "flextwin verify")

	noted = r.verify(events.Main, nil).Head
	r.do(events.Main, twintest.Add("", 1))
	twintest.Same(t, "the event of a noted hash", r.verify(events.Main, &noted).NotedSeq, 1)
}
