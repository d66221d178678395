package server_test

import (
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/twin/twintest"
	"flextwin/projections/audit"
)

// withTriangle starts a server whose main has twintest.Triangle.
func withTriangle(t *testing.T) *servertest.Server {
	t.Parallel()
	s := servertest.Start(t)
	s.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()})
	return s
}

func stream(t *testing.T, s *servertest.Server) jetstream.Stream {
	js, err := jetstream.New(s.NATS)
	twintest.Must(t, err)
	stream, err := js.Stream(t.Context(), "FLEXTWIN")
	twintest.Must(t, err)
	return stream
}

// wantFeed waits for a branch's last event, and then wants JetStream to hold the branch's own
// events once each, in order, and nothing else. It returns them as they were published.
func wantFeed(t *testing.T, s *servertest.Server, branch string) (feed []events.Record) {
	t.Helper()
	own := slices.DeleteFunc(s.On(t, branch).Events(nil), func(e audit.Entry) bool { return e.Branch != branch })
	subjects, stored := "flextwin.evt."+branch+".", stream(t, s)
	servertest.Eventually(t, "the relay has reached the head of "+branch, func() bool {
		last, err := stored.GetLastMsgForSubject(t.Context(), subjects+">")
		return err == nil && strings.Contains(string(last.Data), own[len(own)-1].Hash.String())
	})
	consumer, err := stored.CreateConsumer(t.Context(), jetstream.ConsumerConfig{FilterSubject: subjects + ">", AckPolicy: jetstream.AckNonePolicy})
	twintest.Must(t, err)
	twintest.Same(t, "the number of messages of "+branch, consumer.CachedInfo().NumPending, len(own))
	batch, err := consumer.Fetch(len(own), jetstream.FetchMaxWait(servertest.Patience))
	twintest.Must(t, err)
	for msg := range batch.Messages() {
		var got events.Record
		twintest.Must(t, json.Unmarshal(msg.Data(), &got))
		want := own[len(feed)].Record
		if len(want.Data) > 1<<20 {
			want.Data = nil // a subscriber fetches it over HTTP
		}
		twintest.Same(t, "a message", []any{msg.Subject(), got}, []any{subjects + want.Type, want})
		feed = append(feed, got)
	}
	twintest.Same(t, "the messages fetched", len(feed), len(own))
	return feed
}

func requests(count int, idPrefix string) *events.ImportHistory {
	history := &events.ImportHistory{}
	for i := range count {
		history.Rows = append(history.Rows, events.Row{Time: servertest.Epoch, Action: events.ActionAdd, Request: twintest.Add(fmt.Sprint(idPrefix, i), 1).Request})
	}
	return history
}

func TestJetStreamHasEveryEventOnceAndInOrder(t *testing.T) {
	s := withTriangle(t)
	s.On(t, events.Main).Fork("März").Run(requests(1100, "old"), twintest.Cut())
	s.On(t, events.Main).Run(twintest.Add("s", 1), twintest.Cut())
	check := func() {
		t.Helper()
		wantFeed(t, s, events.Main)
		wantFeed(t, s, "März")
	}
	check()

	t.Log("a branch's name is used again")
	s.On(t, events.Main).Run(&events.DeleteBranch{Name: "März"}, &events.CreateBranch{Name: "März", At: "1"})
	s.On(t, "März").Run(requests(3, "new"))
	check()

	t.Log("the server restarts")
	s.Restart()
	s.On(t, "März").Run(twintest.Add("later", 1))
	check()

	t.Log("JetStream's folder is lost")
	s.Stop()
	twintest.Must(t, os.RemoveAll(filepath.Join(s.Config.Data, "nats")))
	s.Restart()
	check()

	t.Log("the stream is deleted while the server runs")
	js, err := jetstream.New(s.NATS)
	twintest.Must(t, err)
	twintest.Must(t, js.DeleteStream(t.Context(), "FLEXTWIN"))
	s.On(t, "März").Run(twintest.Add("last", 1))
	servertest.Eventually(t, "the stream is back", func() bool {
		_, err := js.Stream(t.Context(), "FLEXTWIN")
		return err == nil
	})
	check()

	// The planner has heard of the cut up to three times.
	twintest.Same(t, "the plans on main", len(s.On(t, events.Main).Events(url.Values{"type": {"plan.started"}})), 1)
}

func TestThePlannersSubscribeButDoNotWaitForTheStream(t *testing.T) {
	s := withTriangle(t)
	main := s.On(t, events.Main)
	main.Run(twintest.Add("s", 2), twintest.Cut())
	servertest.Eventually(t, "the planners have acknowledged the cut", func() bool {
		consumer, err := stream(t, s).Consumer(t.Context(), "planners")
		return err == nil && consumer.CachedInfo().AckFloor.Consumer > 0
	})

	main.Run(&events.RemoveService{ID: "s"}, &events.RepairLink{LinkRef: twintest.Cut().LinkRef}, twintest.Add("s", 2))
	_, err := stream(t, s).PauseConsumer(t.Context(), "planners", time.Now().Add(time.Hour))
	twintest.Must(t, err)
	var cut events.LinkResult
	twintest.Must(t, main.Do(t.Context(), twintest.Cut(), &cut))
	twintest.Same(t, "the route while the consumer is paused", main.View("").Lightpaths[0].Route, []string{"A", "C", "B"})
	plans := main.Events(url.Values{"type": {"plan.started"}})
	twintest.Same(t, "the last plan's actor and cause", []any{plans[len(plans)-1].Actor, plans[len(plans)-1].Cause}, []any{"planner:restoration", cut.Seq})
	main.Verify()
}

func TestCommandsEventsAndRepliesLargerThanANATSMessage(t *testing.T) {
	s := withTriangle(t)
	const count = 6000
	big := s.On(t, events.Main).Fork("big")
	long := strings.Repeat("x", 190)
	network := events.Network{Grid: events.Grid{Slices: count}, Links: []events.Link{{A: "A", B: "B", KM: 1}}}
	big.Run(&events.ImportTopology{Network: network}, &events.SetPolicy{Policy: events.Settings{"restoration": "off"}}, requests(count, long))

	var cut events.LinkResult
	twintest.Must(t, big.Do(t.Context(), twintest.Cut(), &cut))
	twintest.Same(t, "the services in the reply", []int{len(cut.Affected), len(cut.Down)}, []int{count, count})
	feed := wantFeed(t, s, "big")
	twintest.Same(t, "the data of an event too large to publish", feed[len(feed)-1].Data, nil)
}

func TestPlannersWokenTogetherGoInTheSameOrderOnMain(t *testing.T) {
	s := withTriangle(t)
	main := s.On(t, events.Main)
	booking := twintest.Add("b", 2)
	booking.Start, booking.Duration = main.View("").Time.Add(24*time.Hour), events.Duration(time.Hour)
	main.Run(&events.SetPolicy{Policy: events.Settings{"reprovision": "rs-rf-rr"}}, booking, twintest.Add("s", 2))
	trial := main.Fork("trial")
	planners := func(b servertest.Branch) (actors []string) {
		// Cuts and repairs of both ways to B keep the service and the booking moving.
		for range 3 {
			for _, link := range []events.LinkRef{{A: "A", B: "B"}, {A: "A", B: "C"}} {
				b.Run(&events.FailLink{LinkRef: link}, &events.RepairLink{LinkRef: link})
			}
		}
		for _, e := range b.Events(url.Values{"type": {"plan.started"}}) {
			actors = append(actors, e.Actor)
		}
		return actors
	}
	want := planners(trial)
	twintest.Same(t, "the first planners on a branch", want[:2], []string{"planner:restoration", "planner:reprovision"})
	twintest.Same(t, "the planners on main", planners(main), want)
}
