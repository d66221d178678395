package faults

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/backup"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/twintest"
)

var longLog = flag.Int("events", 1_000_000, "how many events TestALongLog has")

// TestALongLog has the work that is long only on a long log. It runs before the other tests and
// not beside them, since it takes the whole machine.
func TestALongLog(t *testing.T) {
	first := loneSite(t)
	main := first.on(events.Main)
	main.Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("s", 1))
	first.timed("the import", func() {
		twintest.Must(t, main.Call(t.Context(), http.MethodPost, "history", url.Values{"into": {"long"}}, longHistory(*longLog), nil))
	})
	var file []byte
	first.timed("the backup", func() {
		twintest.Must(t, main.Call(t.Context(), http.MethodGet, "/v1/backup", nil, nil, func(r io.Reader) (err error) {
			file, err = io.ReadAll(r)
			return err
		}))
	})
	head := query[[]byte](first, headOfLong)

	t.Run("main comes first", func(t *testing.T) { first.in(t).crowdMain() })
	t.Run("restored on one server", func(t *testing.T) {
		s := loneSite(t)
		s.keepingLeases("the restore", func() { s.restore(s.urls[0], bytes.NewReader(file)) })
		twintest.Same(t, "the last hash", query[[]byte](s, headOfLong), head)
		s.checkRestoredMain()
	})
	t.Run("restored on three servers", func(t *testing.T) {
		c, _ := startCluster(seededSite(t))
		c.awaitReadiness(http.StatusOK)
		c.keepingLeases("the restore", func() { c.restoreSlowly(file) })
		twintest.Same(t, "the last hash", query[[]byte](c.site, headOfLong), head)
		c.checkRestoredMain()
		c.shareAJob()
		c.keepingLeases("the deletion", func() { c.on(events.Main).Run(&events.DeleteBranch{Name: "long"}) })
	})
}

const headOfLong = `SELECT hash FROM branches b JOIN events ON branch_id = b.id AND seq = head_seq WHERE name = 'long'`

func loneSite(t *testing.T) *site {
	s := &lone{site: seededSite(t)}
	s.addServer("--data", t.TempDir(), "--nats-listen", freeAddress())
	s.findDatabase()
	return s.site
}

// in returns the site for a subtest.
func (s site) in(t *testing.T) *site {
	s.t = t
	return &s
}

// longHistory has requests that each last until the next.
func longHistory(rows int) []byte {
	text := []byte("time,action,id,from,to,slices\n")
	for i := range rows {
		text = servertest.Epoch.Add(time.Duration(i)*time.Second).AppendFormat(text, time.RFC3339)
		text = fmt.Appendf(text, []string{",add,r%d,A,B,1\n", ",remove,r%d,,,\n"}[i%2], i/2)
	}
	return text
}

func (s *site) timed(what string, work func()) time.Duration {
	began := time.Now()
	work()
	took := time.Since(began)
	s.t.Logf("%s took %v", what, took.Round(10*time.Millisecond))
	return took
}

// keepingLeases sees that no server loses its lease, or main, over some work.
func (s *site) keepingLeases(what string, work func()) {
	const fence = `SELECT coalesce(fence, 0) FROM branches WHERE name = 'main'`
	before := query[int64](s, fence)
	s.timed(what, work)
	twintest.Same(s.t, "main's fence after "+what, query[int64](s, fence), before)
	for _, server := range s.servers {
		if strings.Contains(server.printed(), "the leases cannot be renewed") {
			s.t.Fatalf("a lease lapsed during %s", what)
		}
	}
}

func (s *site) jobs() []jobs.Status {
	var activity engine.Activity
	twintest.Must(s.t, s.on(events.Main).Call(s.t.Context(), http.MethodGet, "/v1/jobs", nil, nil, &activity))
	return activity.Jobs
}

func (s *site) countJobs() map[string]int {
	counts := map[string]int{}
	for _, job := range s.jobs() {
		counts[job.Kind]++
	}
	return counts
}

// crowd starts eight what-ifs, thirty reports and twenty downloads that are never read. Their clients leave with ctx.
func (s *site) crowd(ctx context.Context, clients *sync.WaitGroup) {
	long := s.on("long")
	long.NoRetry = true
	for i := range 8 {
		clients.Go(func() {
			_ = long.Do(ctx, &events.ReplayWhatIf{Name: fmt.Sprint("w", i), Set: events.Settings{"k": "2"}}, nil)
		})
	}
	for range 30 {
		clients.Go(func() { _ = long.Call(ctx, http.MethodGet, "audit/availability", nil, nil, nil) })
	}
	for range 20 {
		conn, err := net.Dial("tcp", strings.TrimPrefix(long.Server, "http://"))
		twintest.Must(s.t, err)
		context.AfterFunc(ctx, func() { _ = conn.Close() })
		_, err = io.WriteString(conn, "GET /v1/backup HTTP/1.1\r\nHost: localhost\r\n\r\n")
		twintest.Must(s.t, err)
	}
	eventually(s.t, "the crowd has arrived", func() bool { return len(s.jobs()) >= 50 })
}

func (s *site) crowdMain() {
	var clients sync.WaitGroup
	defer clients.Wait()
	ctx, leave := context.WithCancel(s.t.Context())
	defer leave()
	s.crowd(ctx, &clients)
	main, cut := s.on(events.Main), twintest.Cut()
	for i := range 3 {
		took := s.timed("an edit and a restoration", func() {
			main.Run(&events.EditTopology{AddNodes: []events.Node{{Name: fmt.Sprint("N", i)}}}, cut)
		})
		if *soak > 0 && took > 3*time.Second {
			s.t.Errorf("main waited for %v", took)
		}
		lit := main.View("").Lightpaths[0]
		twintest.Same(s.t, "the restored lightpath", []any{lit.Status, lit.Route}, []any{events.Up, []string{"A", "C", "B"}})
		main.Run(&events.RepairLink{LinkRef: cut.LinkRef}, &events.RemoveService{ID: "s"}, twintest.Add("s", 1))
	}
	if left := s.countJobs(); left["whatif.replay"] == 0 || left["audit.availability"] == 0 || left["backup.create"] == 0 {
		s.t.Fatalf("main was served only when the crowd had thinned to %v", left)
	}
	s.awaitReadiness(http.StatusOK)

	leave()
	s.timed("ending the jobs of the clients that left", func() {
		eventually(s.t, "the jobs have ended", func() bool { return len(s.jobs()) == 0 })
	})
	whatIfs := query[int](s, `SELECT count(*) FROM branches WHERE parent_id IS NOT NULL`)
	if whatIfs == 8 {
		s.t.Fatal("the what-ifs went on after their clients had left")
	}

	ctx, leave = context.WithCancel(s.t.Context())
	defer leave()
	s.crowd(ctx, &clients)
	s.timed("stopping the server", func() { s.servers[0].end(syscall.SIGTERM) })
	twintest.Same(s.t, "the exit code", s.servers[0].cmd.ProcessState.ExitCode(), 0)
}

func (s *site) restore(server string, file io.Reader) {
	reply, err := http.Post(server+"/v1/restore", "application/gzip", file)
	twintest.Must(s.t, err)
	defer reply.Body.Close()
	var totals backup.Totals
	if body, _ := io.ReadAll(reply.Body); reply.StatusCode != http.StatusOK || json.Unmarshal(body, &totals) != nil || totals.Events < int64(*longLog) {
		s.t.Fatalf("the restore gave %s: %s", reply.Status, body)
	}
}

// restoreSlowly uploads to a server that does not hold main, and stalls for longer than a lease lasts.
func (c *cluster) restoreSlowly(file []byte) {
	body, upload := io.Pipe()
	var refusals []error
	go func() {
		_, err := upload.Write(file[:len(file)/2])
		time.Sleep(engine.LeaseLife + time.Second)
		for _, server := range c.urls {
			main := servertest.On(c.t, server, events.Main)
			main.NoRetry = true
			refusals = append(refusals, main.Do(c.t.Context(), &events.SetPolicy{Policy: events.Settings{"k": "2"}}, nil))
		}
		if err == nil {
			_, err = upload.Write(file[len(file)/2:])
		}
		upload.CloseWithError(err)
	}()
	c.restore(c.urls[slices.Index(c.servers, c.follower())], body)
	for _, err := range refusals {
		if !strings.Contains(fmt.Sprint(err), "a backup is being restored") {
			c.t.Errorf("a command during the restore gave %v", err)
		}
	}
}

// checkRestoredMain sees that a cut is restored while the relay and the projections are still far behind.
func (s *site) checkRestoredMain() {
	main := s.on(events.Main)
	s.timed("a restoration after it", func() { main.Run(twintest.Cut()) })
	twintest.Same(s.t, "the restored route", main.View("").Lightpaths[0].Route, []string{"A", "C", "B"})
	main.Verify()
}

// shareAJob starts a what-if on one server, joins it on the second, and cancels it on the third.
func (c *cluster) shareAJob() {
	const whatIf = `{"id":"shared","type":"whatif.replay","data":{"name":"w"}}`
	c.lock(`LOCK segments IN SHARE MODE`, func() { // which keeps the job from finishing
		replies := make(chan string, 2)
		for i, server := range c.urls[:2] {
			go func() {
				_, reply := call(c.t.Context(), http.MethodPost, server+"/v1/branches/long/commands", []byte(whatIf))
				replies <- string(reply)
			}()
			eventually(c.t, "one job has the clients", func() bool {
				list := c.jobs()
				return len(list) == 1 && list[0].Clients == i+1
			})
		}
		job := c.jobs()[0]
		servertest.On(c.t, c.urls[2], events.Main).Run(&events.CancelJob{ID: job.ID})
		for range 2 {
			if reply := <-replies; !strings.Contains(reply, "cancelled job "+job.ID) {
				c.t.Fatalf("a client of the job got %s", reply)
			}
		}
	})
}

// lock holds one in Postgres during some work.
func (s *site) lock(statement string, work func()) {
	conn, err := pgx.Connect(s.t.Context(), s.database)
	twintest.Must(s.t, err)
	defer conn.Close(context.Background())
	_, err = conn.Exec(s.t.Context(), "BEGIN; "+statement)
	twintest.Must(s.t, err)
	work()
}
