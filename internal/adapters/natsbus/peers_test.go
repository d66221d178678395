package natsbus

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"flextwin/events"
	"flextwin/internal/adapters/localpg/pgtest"
	"flextwin/internal/twin/twintest"
)

func TestCommandsReachTheBranchsHolderInOrder(t *testing.T) {
	server, database := embed(t), pgtest.NewDatabase(t)
	holder := startMember(t, server, database)
	holder.run(events.Main, &events.ImportTopology{Network: twintest.Triangle()})
	other := startMember(t, server, database)
	twintest.Same(t, "who leads", []bool{holder.engine.Leads(), other.engine.Leads()}, []bool{true, false})

	// Each removal succeeds only after its addition, and each addition takes the whole grid.
	const count = 50
	replies := make(chan []byte, 2*count)
	for i := range count {
		id := fmt.Sprint("s", i)
		for _, c := range []events.Command{twintest.Add(id, 8), &events.RemoveService{ID: id}} {
			other.engine.Submit(events.Main, message(t, c), func(reply []byte) { replies <- reply })
		}
	}
	for range 2 * count {
		twintest.Must(t, events.ParseReply(receive(t, "a reply", replies), &events.Ack{}))
	}
	logged := holder.own(events.Main)
	for i, r := range logged[len(logged)-2*count:] {
		twintest.Same(t, fmt.Sprint("the type of event ", r.Seq), r.Type, []string{"service.added", "service.removed"}[i%2])
	}
}

// forwardTo sends a command to a server called "far", which the test plays. It returns the command as
// it arrives there, and where its reply will come.
func forwardTo(client context.Context, t *testing.T, m *member) (*nats.Msg, <-chan []byte) {
	arrived, replies := make(chan *nats.Msg, 1), make(chan []byte, 1)
	_, err := m.conn.ChanSubscribe(forwardPrefix+"far.*", arrived)
	twintest.Must(t, err)
	m.engine.Peers.Forward(client, "far", "b", message(t, twintest.Cut()), func(reply []byte) { replies <- reply })
	return receive(t, "the command", arrived), replies
}

func wantUnavailable(t *testing.T, replies <-chan []byte, why string) {
	t.Helper()
	reply := receive(t, "the reply", replies)
	if !strings.HasPrefix(string(reply), `{"status":"unavailable"`) || !strings.Contains(string(reply), why) {
		t.Errorf("got %s; want it unavailable, as the server %s", reply, why)
	}
}

func TestAServerThatIsGoneIsNotWaitedFor(t *testing.T) {
	replies := make(chan []byte, 1)
	withTriangle(t).engine.Peers.Forward(t.Context(), "gone", "b", message(t, twintest.Cut()), func(reply []byte) { replies <- reply })
	wantUnavailable(t, replies, "has stopped")
}

func TestOnlyAServerThatShowsNoLifeIsGivenUpOn(t *testing.T) {
	m := withTriangle(t)
	busy, busyReplies := forwardTo(t.Context(), t, m)
	// The silent one is asked later, so the busy one has waited longer when that is given up on.
	silentReplies := make(chan []byte, 1)
	_, err := m.conn.SubscribeSync(forwardPrefix + "silent.*")
	twintest.Must(t, err)
	m.engine.Peers.Forward(t.Context(), "silent", "b", message(t, twintest.Cut()), func(reply []byte) { silentReplies <- reply })
	eventually(t, "the silent server is given up on", func() bool {
		twintest.Must(t, busy.Respond(nil))
		return len(silentReplies) > 0
	})
	wantUnavailable(t, silentReplies, "has not answered")
	twintest.Must(t, busy.Respond([]byte("done")))
	twintest.Same(t, "the busy server's reply", string(receive(t, "the reply", busyReplies)), "done")
}

func TestTheHolderLearnsThatTheClientHasLeft(t *testing.T) {
	m := withTriangle(t)
	client, leave := context.WithCancel(t.Context())
	command, replies := forwardTo(client, t, m)
	leave()
	_, err := m.conn.Request(command.Reply, nil, patience) // the sign of life comes back
	twintest.Must(t, err)
	wantUnavailable(t, replies, "when the client left")
}
