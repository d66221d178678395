package server_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/httpapi"
	"flextwin/internal/adapters/natsbus"
	"flextwin/internal/twin/twintest"
)

func withOperators(t *testing.T, changes ...func(*server.Config)) (*servertest.Server, servertest.Branch) {
	t.Helper()
	s := servertest.Start(t, changes...)
	main := s.On(t, events.Main)
	main.Run(&events.ImportTopology{Network: twintest.Operators("defrag", "conversion")})
	return s, main
}

func middleOutside(c *server.Config) {
	c.Domains = natsbus.Domains{Outside: []string{"middle"}, Timeout: servertest.Patience}
}

// serveMiddle runs the controller as `domain serve` does, until the function that it returns is called.
func serveMiddle(t *testing.T, s *servertest.Server, token string, noTransit bool) (stop func()) {
	t.Helper()
	bus, err := natsbus.Join(s.NATSURL, "flextwin domain", zerolog.Nop(), nats.Token(token))
	twintest.Must(t, err)
	t.Cleanup(bus.Close)
	twintest.Must(t, bus.ServeDomain(t.Context(), "middle", noTransit))
	return bus.Close
}

func across(id string, slices int) *events.AddService {
	return &events.AddService{Request: events.Request{ID: id, From: "alder", To: "cedar", Slices: slices}}
}

func held(id, from, to string, first, slices int, pinned bool) *events.AddService {
	return &events.AddService{Request: events.Request{ID: id, From: from, To: to, Route: []string{from, to}, FirstSlice: &first, Slices: slices, Pinned: pinned}}
}

// crowd leaves only slices 0 and 1 on the one way out of the north, and has the middle use them.
func crowd() []events.Command {
	return []events.Command{
		held("wall", "alder", "N1", 2, 6, true), held("gate", "alder", "aspen", 0, 8, true),
		held("local", "M1", "birch", 0, 1, false), held("ditch", "M1", "M2", 0, 8, true),
	}
}

func wantRefused(t *testing.T, b servertest.Branch, c events.Command, reason events.Reason, detail string) {
	t.Helper()
	before := b.View("").Hash
	err := b.Do(t.Context(), c, &events.Ack{})
	if err == nil || events.AsProblem(err).Reason != reason || !strings.Contains(err.Error(), detail) {
		t.Fatalf("got %v, want a refusal for %s: %s", err, reason, detail)
	}
	twintest.Same(t, "the state's hash", b.View("").Hash, before)
}

func TestTheBrokerHearsNoInteriorNameButTheEnds(t *testing.T) {
	t.Parallel()
	s, main := withOperators(t)
	main.Run(crowd()...)
	everything := subscribe(t, s.NATS, ">")
	main.Run(across("wide", 2), &events.FailLink{LinkRef: events.LinkRef{A: "birch", B: "M3"}})
	twintest.Same(t, "the status after the cut", main.View("").Services[4].Status, events.Up)

	twintest.Must(t, s.NATS.Publish("end", nil))
	replies, questions := map[string]bool{}, map[string]int{}
	for msg := next(t, everything); msg.Subject != "end"; msg = next(t, everything) {
		if strings.HasPrefix(msg.Subject, natsbus.BrokerPrefix) {
			replies[msg.Reply] = true
			questions[msg.Subject[strings.LastIndex(msg.Subject, ".")+1:]]++
		} else if !replies[msg.Subject] {
			continue
		}
		text := strings.NewReplacer(`"alder"`, "", `"cedar"`, "").Replace(msg.Subject + string(msg.Data))
		if name := twintest.Leak(text, ""); name != "" || strings.Contains(text, "local") {
			t.Errorf("%s tells of %q: %s", msg.Subject, name, msg.Data)
		}
		delete(replies, msg.Subject)
	}
	twintest.Same(t, "the questions", questions, map[string]int{"advertise": 6, "connect": 4, "test": 1, "prepare": 6})
	twintest.Same(t, "the questions left open", len(replies), 0)
}

func TestAControllerOfItsOwnProcessDecidesForItsDomain(t *testing.T) {
	t.Parallel()
	s, main := withOperators(t, middleOutside, servertest.WithTokens)
	token := s.BoundToken(t, "middle-noc", "middle")
	main.Run(crowd()...)
	wantRefused(t, main, across("wide", 2), events.ReasonDomain, "domain middle is silent")
	wantControllers := func(want map[string][2]bool) {
		t.Helper()
		var list httpapi.DomainList
		twintest.Must(t, main.Call(t.Context(), http.MethodGet, "domains", nil, nil, &list))
		got := map[string][2]bool{}
		for _, d := range list.Domains {
			got[d.Name] = [2]bool{d.Outside, d.Silent}
		}
		twintest.Same(t, "which are outside, and silent", got, want)
	}
	wantControllers(map[string][2]bool{"north": {}, "middle": {true, true}, "south": {}})

	stop := serveMiddle(t, s, token, true)
	wantControllers(map[string][2]bool{"north": {}, "middle": {true, false}, "south": {}})
	wantRefused(t, main, across("wide", 2), events.ReasonDomain, "domain middle refuses")
	stop()

	stop = serveMiddle(t, s, token, false)
	trial := main.Fork("trial")
	main.Run(across("wide", 2))
	trial.Run(across("wide", 2))
	twintest.Same(t, "main beside a branch whose controllers run in process", main.View("").Hash, trial.View("").Hash)

	// Restoration goes through the controllers too.
	stop()
	main.Run(&events.FailLink{LinkRef: events.LinkRef{A: "M3", B: "S1"}})
	twintest.Same(t, "the status without the controller", main.View("").Services[4].Status, events.Down)
	serveMiddle(t, s, token, false)
	main.Run(&events.RunPlanner{Planner: "restoration"})
	twintest.Same(t, "the status with it", main.View("").Services[4].Status, events.Up)
	main.Verify()
}

// standIn runs the middle's controller behind a NATS server of its own, and calls a function before it
// passes on each of the broker's questions.
func standIn(t *testing.T, s *servertest.Server, before func(question string)) {
	t.Helper()
	apart := servertest.Start(t)
	pass := func(from, to *nats.Conn, subject string, before func(string)) {
		_, err := from.Subscribe(subject, func(msg *nats.Msg) {
			before(msg.Subject[strings.LastIndex(msg.Subject, ".")+1:])
			if reply, err := to.Request(msg.Subject, msg.Data, servertest.Patience); err == nil {
				_ = msg.Respond(reply.Data) // the server may have been stopped meanwhile
			}
		})
		twintest.Must(t, errors.Join(err, from.Flush()))
	}
	pass(s.NATS, apart.NATS, natsbus.BrokerPrefix+"middle.*", before)
	pass(apart.NATS, s.NATS, "flextwin.interior.middle.*", func(string) {})
	serveMiddle(t, apart, "", false)
}

func TestADomainThatChangesBeforeTheCommitIsAskedAgain(t *testing.T) {
	t.Parallel()
	s, main := withOperators(t, middleOutside)
	var once sync.Once
	standIn(t, s, func(question string) {
		if question == "prepare" {
			once.Do(func() { _ = s.Send(t, events.Main, held("rival", "alder", "N1", 0, 1, false)) })
		}
	})
	main.Run(across("late", 1))
	slots := map[string]int{}
	for _, lp := range main.View("").Lightpaths {
		slots[lp.Service] = lp.FirstSlice
	}
	twintest.Same(t, "the slots", slots, map[string]int{"rival": 0, "late": 1})
	main.Verify()
}

func TestARestartInTheMiddleOfASetUpLeavesNothingHeld(t *testing.T) {
	t.Parallel()
	s, main := withOperators(t, middleOutside)
	main.Run(crowd()...)
	before := main.View("").Hash
	asked, stopped := make(chan struct{}), make(chan struct{})
	standIn(t, s, func(question string) {
		if question == "prepare" { // the north has prepared already
			close(asked)
			<-stopped
		}
	})
	m, err := events.NewMessage("", "test", across("wide", 2))
	twintest.Must(t, err)
	twintest.Must(t, s.NATS.Publish("flextwin.cmd.main", m.Encode()))
	<-asked
	s.Restart()
	close(stopped)
	main = s.On(t, events.Main)
	twintest.Same(t, "the state's hash", main.View("").Hash, before)
	serveMiddle(t, s, "", false)
	main.Run(across("wide", 2))
}

func TestAFrozenControllerHoldsUpOneRequestAndNoOtherCommand(t *testing.T) {
	t.Parallel()
	s, main := withOperators(t, middleOutside, func(c *server.Config) { c.Domains.Timeout = time.Second })
	frozen := subscribe(t, s.NATS, natsbus.BrokerPrefix+"middle.*")
	refused := make(chan error)
	go func() { refused <- main.Do(context.Background(), across("waiting", 1), &events.Ack{}) }()
	next(t, frozen)
	main.Run(held("local", "M1", "birch", 0, 1, false))
	twintest.Same(t, "the reason", events.AsProblem(<-refused).Reason, events.ReasonDomain)
	wantRefused(t, main, across("next", 1), events.ReasonDomain, "middle is silent")
	twintest.Same(t, "the next question", next(t, frozen).Subject, natsbus.BrokerPrefix+"middle.ping")

	// When it wakes, it hears at once that the question is old, and is soon asked again.
	reply, err := s.NATS.Request("flextwin.interior.middle.read", []byte("{}"), servertest.Patience)
	twintest.Must(t, err)
	if !strings.Contains(string(reply.Data), "no request is being negotiated") {
		t.Errorf("a late question got %s", reply.Data)
	}
	twintest.Must(t, frozen.Unsubscribe())
	serveMiddle(t, s, "", false)
	servertest.Eventually(t, "the middle carries a request", func() bool { return main.Do(t.Context(), across("next", 1), &events.Ack{}) == nil })
}

func TestARemovalDoesNotOvertakeItsRequestAtTheBroker(t *testing.T) {
	t.Parallel()
	s, main := withOperators(t)
	replies := subscribe(t, s.NATS, "replies")
	const pairs = 10
	for i := range 2 * pairs {
		var c events.Command = across("again", 8)
		if i%2 == 1 {
			c = &events.RemoveService{ID: "again"}
		}
		m, err := events.NewMessage("", "test", c)
		twintest.Must(t, err)
		twintest.Must(t, s.NATS.PublishRequest("flextwin.cmd.main", "replies", m.Encode()))
	}
	for range 2 * pairs {
		twintest.Must(t, events.ParseReply(next(t, replies).Data, new(json.RawMessage)))
	}
	twintest.Same(t, "the services", len(main.View("").Services), 0)
}
