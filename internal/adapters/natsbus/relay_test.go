package natsbus

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

// catchUp runs a relay until it has nothing more to publish, and returns the number of its rounds.
func catchUp(t *testing.T, relay engine.Round) (rounds int) {
	t.Helper()
	for more := true; more; rounds++ {
		var err error
		more, err = relay(patient(t))
		twintest.Must(t, err)
	}
	return rounds
}

func (m *member) eventStream() jetstream.Stream {
	stream, err := m.js.Stream(m.t.Context(), streamName)
	twintest.Must(m.t, err)
	return stream
}

// wantFeed wants the stream to hold a branch's own events once each, in order, and no others of it.
func (m *member) wantFeed(branch string) {
	t := m.t
	t.Helper()
	own := m.own(branch)
	consumer, err := m.eventStream().CreateConsumer(t.Context(), jetstream.ConsumerConfig{FilterSubject: branchSubjects(branch), AckPolicy: jetstream.AckNonePolicy})
	twintest.Must(t, err)
	twintest.Same(t, "the number of messages of "+branch, consumer.CachedInfo().NumPending, len(own))
	batch, err := consumer.Fetch(len(own), jetstream.FetchMaxWait(patience))
	twintest.Must(t, err)
	for _, want := range own {
		msg := receive(t, "a message", batch.Messages())
		twintest.Same(t, "a message", []any{msg.Subject(), decodeRecord(t, msg.Data())}, []any{"flextwin.evt." + branch + "." + want.Type, want})
	}
}

func decodeRecord(t *testing.T, body []byte) (r events.Record) {
	twintest.Must(t, json.Unmarshal(body, &r))
	return r
}

func TestALongBranchIsRelayedInTurns(t *testing.T) {
	m := withTriangle(t)
	m.run(events.Main, &events.CreateBranch{Name: "long"}, &events.CreateBranch{Name: "short"})
	m.run("long", requests(relayBatch+10, "s"))
	m.run("short", twintest.Add("s", 1))
	relay := m.Relay(m.store)
	more, err := relay(patient(t))
	twintest.Must(t, err)
	twintest.Same(t, "whether more is to come", more, true)
	m.wantFeed("short")
	twintest.Same(t, "the further rounds", catchUp(t, relay), 1)
	m.wantFeed("long")
	m.wantFeed(events.Main)
}

func TestARelayThatWasOvertakenPublishesNothingTwice(t *testing.T) {
	m := withTriangle(t)
	old := m.Relay(m.store)
	catchUp(t, old)
	m.run(events.Main, twintest.Add("a", 1))
	catchUp(t, m.Relay(m.store))
	m.run(events.Main, twintest.Add("b", 1))
	_, _ = old(patient(t)) // the stream refuses it, unless it has looked in time
	catchUp(t, old)
	m.wantFeed(events.Main)
}

func TestALostStreamFillsUpAgain(t *testing.T) {
	m := withTriangle(t)
	m.run(events.Main, twintest.Add("a", 1))
	catchUp(t, m.Relay(m.store))
	twintest.Must(t, m.js.DeleteStream(t.Context(), streamName))
	catchUp(t, m.Relay(m.store))
	m.wantFeed(events.Main)
}

func TestABranchDoesNotGetTheMessagesOfAnEarlierOneOfItsName(t *testing.T) {
	m := withTriangle(t)
	relay := m.Relay(m.store)
	m.run(events.Main, &events.CreateBranch{Name: "b"})
	m.run("b", requests(3, "old"))
	catchUp(t, relay)
	m.run(events.Main, &events.DeleteBranch{Name: "b"}, &events.CreateBranch{Name: "b"})
	m.run("b", requests(5, "new"))
	catchUp(t, relay)
	m.wantFeed("b")
}

func TestWhatHasLeftTheStreamIsNotPublishedAgain(t *testing.T) {
	t.Parallel()
	for name, limit := range map[string]func(*jetstream.StreamConfig){
		"by age":     func(c *jetstream.StreamConfig) { c.MaxAge, c.Duplicates = 200*time.Millisecond, 100*time.Millisecond },
		"by count":   func(c *jetstream.StreamConfig) { c.MaxMsgs = 1 },
		"by size":    func(c *jetstream.StreamConfig) { c.MaxBytes = 1200 },
		"by a purge": nil,
	} {
		t.Run(name, func(t *testing.T) {
			m := withTriangle(t)
			relay := m.Relay(m.store)
			m.run(events.Main, &events.CreateBranch{Name: "quiet"})
			m.run("quiet", twintest.Add("q", 1))
			catchUp(t, relay)
			m.run(events.Main, twintest.Add("a", 1), twintest.Add("b", 1), twintest.Add("c", 1))
			catchUp(t, relay)
			before := m.eventStream().CachedInfo()
			if config := before.Config; limit == nil {
				twintest.Must(t, m.eventStream().Purge(t.Context()))
			} else {
				limit(&config)
				_, err := m.js.UpdateStream(t.Context(), config)
				twintest.Must(t, err)
			}
			eventually(t, "the messages have gone", func() bool { return m.eventStream().CachedInfo().State.Msgs < 3 })
			relayed, err := m.Relayed(t.Context(), events.Main)
			twintest.Must(t, err)
			twintest.Same(t, "main's last relayed event", relayed, len(m.own(events.Main)))

			m.run("quiet", twintest.Add("later", 1))
			catchUp(t, m.Relay(m.store))
			twintest.Same(t, "the messages so far", m.eventStream().CachedInfo().State.LastSeq, before.State.LastSeq+1)
		})
	}
}

func TestAnEventTooLargeToPublishGoesWithoutItsData(t *testing.T) {
	record := events.Record{Seq: 7, Type: "link.failed", Data: json.RawMessage(`"` + strings.Repeat("x", maxEventBytes) + `"`)}
	body, err := connectTo(t, embed(t)).eventBody(&record)
	twintest.Must(t, err)
	twintest.Same(t, "the message", decodeRecord(t, body), events.Record{Seq: 7, Type: "link.failed"})
}
