package faults

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/postgres"
	"flextwin/internal/twin/twintest"
)

// site is one or more servers, as their clients and their operator see them.
type site struct {
	t        *testing.T
	random   *rand.Rand
	servers  []*process
	urls     []string
	database string
	nats     *nats.Conn
	branches []string

	clientCount uint64
	// subscriber, if a fault has left one, is the one that the next check reads on with.
	subscriber *subscriber
}

func newSite(t *testing.T) *site {
	t.Parallel()
	return seededSite(t)
}

func seededSite(t *testing.T) *site {
	return &site{t: t, random: rand.New(rand.NewPCG(*seed, 0))}
}

func (s *site) addServer(args ...string) {
	address := freeAddress()
	s.urls = append(s.urls, "http://"+address)
	s.servers = append(s.servers, launch(s.t, fmt.Sprint("server", len(s.servers)), append([]string{flextwin, "serve", "--http", address, "--device-timeout", "5s"}, args...)...))
}

// awaitReadiness waits until every server's /readyz gives a status.
func (s *site) awaitReadiness(want int) {
	s.t.Helper()
	for _, url := range s.urls {
		eventually(s.t, fmt.Sprint(url, "/readyz gives ", want), func() bool {
			status, _ := call(s.t.Context(), http.MethodGet, url+"/readyz", nil)
			return status == want
		})
	}
}

func (s *site) on(branch string) servertest.Branch {
	return servertest.On(s.t, s.urls[s.random.IntN(len(s.urls))], branch)
}

// furnish gives main the clients' link, and a ring beside it to cut, and forks it.
func (s *site) furnish(natsURL string, forks int) {
	s.awaitReadiness(http.StatusOK)
	var err error
	s.nats, err = nats.Connect(natsURL, nats.MaxReconnects(-1), nats.ReconnectWait(100*time.Millisecond), nats.ReconnectBufSize(-1))
	twintest.Must(s.t, err)
	s.t.Cleanup(s.nats.Close)
	network := events.Network{Grid: events.Grid{Slices: slots}}
	for _, ends := range []string{"AB", "BC", "CD", "DE", "EC"} {
		network.Links = append(network.Links, events.Link{A: ends[:1], B: ends[1:], KM: 100})
	}
	s.on(events.Main).Run(&events.ImportTopology{Network: network})
	s.branches = []string{events.Main}
	for i := range forks {
		s.branches = append(s.branches, s.on(events.Main).Fork(fmt.Sprint("b", i)).Branch)
	}
}

// query returns the one value that a statement gives.
func query[T any](s *site, sql string, args ...any) (value T) {
	s.t.Helper()
	conn, err := pgx.Connect(s.t.Context(), s.database)
	twintest.Must(s.t, err)
	defer conn.Close(context.Background())
	twintest.Must(s.t, conn.QueryRow(s.t.Context(), sql, args...).Scan(&value))
	return value
}

// fault does harm, sees that the site copes, and undoes the harm.
type fault struct {
	name string
	do   func(*load)
}

// suffer has each fault happen under load, and checks the site after each.
func (s *site) suffer(faults []fault) {
	wanted := regexp.MustCompile(*only)
	if faults = slices.DeleteFunc(faults, func(f fault) bool { return !wanted.MatchString(f.name) }); len(faults) == 0 {
		s.t.Skip("-faults matches none of this test's")
	}
	for i, end := 0, time.Now().Add(*soak); i < len(faults) || time.Now().Before(end); i++ {
		f := faults[i%len(faults)]
		if i >= len(faults) {
			f = faults[s.random.IntN(len(faults))]
		}
		began := time.Now()
		s.t.Log(f.name)
		l := s.startLoad()
		l.awaitProgress()
		time.Sleep(time.Duration(s.random.IntN(100+int(min(*soak, time.Second).Milliseconds()))) * time.Millisecond)
		f.do(l)
		s.awaitReadiness(http.StatusOK)
		if l.stopping.Load() { // the fault has had these clients checked while it lasted
			l = s.startLoad()
		}
		l.awaitProgress()
		l.stop()
		s.check(l)
		s.t.Logf("  %d commands, %v", len(l.acknowledged), time.Since(began).Round(100*time.Millisecond))
	}
}

func (s *site) check(l *load) {
	for branch, history := range l.histories {
		if verdict := porcupine.CheckOperationsTimeout(firstFit, history, patience); verdict != porcupine.Ok {
			s.t.Fatalf("the history of %s is %s: %v", branch, verdict, history)
		}
	}
	s.checkPlannersAndDevices()
	store, err := postgres.Open(s.t.Context(), s.database)
	twintest.Must(s.t, err)
	defer store.Close()
	branches, err := store.Branches(s.t.Context())
	twintest.Must(s.t, err)

	logged, own := map[[2]string][]int64{}, map[string][]events.Record{}
	for _, b := range branches {
		s.on(b.Name).Verify()
		own[b.Name], err = store.Read(s.t.Context(), b, b.ForkSeq, b.Seq)
		twintest.Must(s.t, err)
		for _, r := range own[b.Name] {
			key := [2]string{b.Name, r.CommandID}
			logged[key] = append(logged[key], r.Seq)
		}

		eventually(s.t, "the projections have caught up", func() bool {
			return query[bool](s, `SELECT EXISTS (SELECT FROM projection_cursors WHERE branch_id = $1 AND seq >= $2)`, b.ID, b.Seq)
		})
		const rows = `SELECT md5(string_agg(r, '' ORDER BY r)) FROM (
			SELECT s::text r FROM service_rows s WHERE branch_id = $1 AND seq <= $2 UNION ALL
			SELECT v::text FROM level_rows v WHERE branch_id = $1 AND written_seq <= $2 UNION ALL
			SELECT l::text FROM link_rows l WHERE branch_id = $1 AND seq <= $2) rows`
		projected := query[string](s, rows, b.ID, b.Seq)
		twintest.Must(s.t, store.Rebuild(s.t.Context(), b))
		twintest.Same(s.t, "the projections of "+b.Name+" after a rebuild", query[string](s, rows, b.ID, b.Seq), projected)
	}
	for command, seq := range l.acknowledged {
		twintest.Same(s.t, fmt.Sprint("the events of ", command), logged[command], []int64{seq})
	}
	if s.subscriber == nil {
		s.subscriber = s.subscribe()
	}
	s.subscriber.want(own)
	s.subscriber = nil
}

// checkPlannersAndDevices sees that, wherever main is now, a cut is restored and lit.
func (s *site) checkPlannersAndDevices() {
	main, link := s.on(events.Main), events.LinkRef{A: "C", B: "D"}
	id := fmt.Sprint("ring", s.clientCount)
	main.NoWait = true
	main.Run(&events.AddService{Request: events.Request{ID: id, From: "C", To: "D", Slices: 1}})
	s.awaitRing(main, 2)
	main.Run(&events.FailLink{LinkRef: link})
	s.awaitRing(main, 3)
	main.Run(&events.RemoveService{ID: id}, &events.RepairLink{LinkRef: link})
}

func (s *site) awaitRing(main servertest.Branch, nodes int) {
	eventually(s.t, "the service on the ring is up", func() bool {
		lit := main.View("").Lightpaths
		return len(lit) == 1 && len(lit[0].Route) == nodes && lit[0].Status == events.Up
	})
}

// subscriber reads the stream from its start.
type subscriber struct {
	*site
	messages jetstream.MessagesContext
}

func (s *site) subscribe() *subscriber {
	js, err := jetstream.New(s.nats)
	twintest.Must(s.t, err)
	sub := &subscriber{site: s}
	eventually(s.t, "the stream can be read", func() bool {
		consumer, err := js.OrderedConsumer(s.t.Context(), "FLEXTWIN", jetstream.OrderedConsumerConfig{MaxResetAttempts: 3})
		if err == nil {
			sub.messages, err = consumer.Messages(jetstream.PullMaxMessages(32), jetstream.PullExpiry(2*time.Second))
		}
		return err == nil
	})
	return sub
}

// want reads on until it has had these events of each branch, each once and in order.
func (sub *subscriber) want(owed map[string][]events.Record) {
	defer sub.messages.Stop()
	ctx, cancel := context.WithTimeout(sub.t.Context(), patience)
	defer cancel()
	for len(owed) > 0 {
		msg, err := sub.messages.Next(jetstream.NextContext(ctx))
		if err != nil {
			sub.t.Fatalf("%d branches are owed events: %v", len(owed), err)
		}
		var got events.Record
		twintest.Must(sub.t, json.Unmarshal(msg.Data(), &got))
		if next := owed[got.Branch]; len(next) > 0 {
			twintest.Same(sub.t, "the next event of "+got.Branch, []any{got.Seq, got.Hash}, []any{next[0].Seq, next[0].Hash})
			owed[got.Branch] = next[1:]
			if len(next) == 1 {
				delete(owed, got.Branch)
			}
		}
	}
}

// wantRefusal waits until every server says that it cannot commit.
func (s *site) wantRefusal() {
	s.t.Helper()
	s.awaitReadiness(http.StatusServiceUnavailable)
	for _, url := range s.urls {
		eventually(s.t, "a command gets 503", func() bool {
			status, _ := call(s.t.Context(), http.MethodPatch, url+"/v1/branches/main/policy?wait=false", []byte(`{"policy":{"k":3}}`))
			return status == http.StatusServiceUnavailable
		})
	}
}
