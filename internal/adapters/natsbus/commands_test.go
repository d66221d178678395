package natsbus

import (
	"context"
	"strings"
	"sync"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/twin/twintest"
)

// serving is withTriangle for a member that takes clients' commands.
func serving(t *testing.T) *member {
	m := withTriangle(t)
	gate, err := access.NewGate(t.Context(), m.store, 0)
	twintest.Must(t, err)
	listening := make(chan error, 1)
	var leading sync.WaitGroup
	leading.Go(func() {
		m.engine.Lead(t.Context(), func(term context.Context) {
			select {
			case listening <- m.Serve(term, m.engine, Door{Gate: gate, Submit: m.engine.Submit, TurnedAway: func(*events.Problem) {}}):
			default: // only the first term is waited for
			}
			<-term.Done()
		})
	})
	t.Cleanup(leading.Wait)
	twintest.Must(t, receive(t, "the subscription", listening))
	return m
}

func TestCommandsAsAnyNATSClientWritesThem(t *testing.T) {
	m := serving(t)
	m.run(events.Main, &events.CreateBranch{Name: "b"})
	const add = `{"id":"c1","type":"service.add","data":{"id":"s1","from":"A","to":"B","gbps":100}}`
	for _, c := range []struct{ branch, message, want string }{
		{"b", add, `{"status":"ok","seq":2,`},
		{"b", `{"data": {"gbps": 1e2, "to": "B", "from": "A", "id": "s1"}, "type": "service.add", "id": "c1"}`, `{"status":"ok","seq":2,`},
		{"b", `{"type":"service.add","data":{"from":"A","to":"B","slices":9}}`, `{"status":"refused","reason":"spectrum",`},
		{"b", `{"type":"service.add","data":{"from":"A","to":"B","slices":0}}`, `{"status":"invalid",`},
		{"b", `{"type":"service.add"}`, `{"status":"invalid",`},
		{"b", `{"type":"service.add","data":null}`, `{"status":"invalid",`},
		{"b", `{"id":"\u0000","type":"service.remove","data":{"id":"s1"}}`, `{"status":"invalid",`},
		{"b", add + add, `{"status":"invalid",`},
		{"b", `not JSON`, `{"status":"invalid",`},
		{"b", ``, `{"status":"invalid",`},
		{"b.c", add, `{"status":"invalid",`},
		{"absent", add, `{"status":"invalid","reason":"not-found",`},
	} {
		msg, err := m.conn.Request("flextwin.cmd."+c.branch, []byte(c.message), patience)
		twintest.Must(t, err)
		if reply := string(msg.Data); !strings.HasPrefix(reply, c.want) {
			t.Errorf("%s on %s:\n got %s\nwant %s…", c.message, c.branch, reply, c.want)
		}
	}
	twintest.Same(t, "the branch's last event", m.own("b")[len(m.own("b"))-1].Seq, 3)
}
