package faults

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"flextwin/events"
	"flextwin/internal/twin/twintest"
	"flextwin/twin"
)

// The clients compete for the slices of the link from A to B, one slice a service.
const slots = 6

// fibre says which service holds each slice.
type fibre [slots]string

type (
	add    string // its output is the slice, or -1 for a refusal
	remove string
	read   struct{} // its output is the fibre
)

// firstFit is what one branch must look like from outside, whatever happens to its servers.
var firstFit = porcupine.Model{
	Init: func() any { return fibre{} },
	Step: func(before, input, output any) (bool, any) {
		f, _ := before.(fibre)
		switch id := input.(type) {
		case add:
			free := slices.Index(f[:], "")
			if free >= 0 {
				f[free] = string(id)
			}
			return output == free, f
		case remove:
			held := slices.Index(f[:], string(id))
			if held >= 0 {
				f[held] = ""
			}
			return held >= 0, f
		}
		return output == f, f
	},
}

func TestTheModelRejectsWhatFaultsCouldCause(t *testing.T) {
	for name, then := range map[string]porcupine.Operation{
		"a stale read":      {Input: read{}, Output: fibre{}},
		"a lost command":    {Input: add("b"), Output: 0},
		"a doubled command": {Input: read{}, Output: fibre{"a", "a"}},
	} {
		then.Call, then.Return = 3, 4
		if porcupine.CheckOperations(firstFit, []porcupine.Operation{{Input: add("a"), Output: 0, Call: 1, Return: 2}, then}) {
			t.Errorf("%s passes", name)
		}
	}
}

// load is clients at work on every branch, with all that they have seen.
type load struct {
	*site
	began    time.Time
	stopping atomic.Bool
	clients  sync.WaitGroup

	mu        sync.Mutex
	histories map[string][]porcupine.Operation
	// acknowledged has the event of each command, by branch and command id.
	acknowledged map[[2]string]int64
	// latest is when each client began its last command that has been answered.
	latest map[string]time.Time
}

// startLoad gives each branch two clients over HTTP, and one over NATS.
func (s *site) startLoad() *load {
	l := &load{
		site: s, began: time.Now(),
		histories: map[string][]porcupine.Operation{}, acknowledged: map[[2]string]int64{}, latest: map[string]time.Time{},
	}
	for _, branch := range s.branches {
		for i := range 3 {
			s.clientCount++
			c := &client{l, fmt.Sprint("c", s.clientCount), branch, i == 0, rand.New(rand.NewPCG(*seed, s.clientCount))}
			l.mu.Lock()
			l.latest[c.name] = time.Time{}
			l.mu.Unlock()
			l.clients.Go(c.run)
		}
	}
	s.t.Cleanup(l.stop)
	return l
}

func (l *load) stop() {
	l.stopping.Store(true)
	l.clients.Wait()
}

// awaitProgress returns once every client has had a new command answered.
func (l *load) awaitProgress() time.Duration {
	l.t.Helper()
	from := time.Now()
	eventually(l.t, "every client gets answers", func() bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		for _, began := range l.latest {
			if began.Before(from) {
				return l.t.Failed()
			}
		}
		return true
	})
	if l.t.Failed() {
		l.t.FailNow()
	}
	return time.Since(from)
}

type client struct {
	*load
	name, branch string
	overNATS     bool
	random       *rand.Rand
}

// run leaves none of its services behind, so that the next load finds the fibre empty.
func (c *client) run() {
	var mine []string
	for n := 0; (!c.stopping.Load() || len(mine) > 0) && c.t.Context().Err() == nil && !c.t.Failed(); n++ {
		id := fmt.Sprint(c.name, "-", n)
		switch choice := c.random.IntN(5); {
		case len(mine) > 0 && (choice < 2 || c.stopping.Load()):
			c.record(remove(mine[0]), func() any { return c.command(id, &events.RemoveService{ID: mine[0]}) })
			mine = mine[1:]
		case choice == 2:
			c.record(read{}, c.read)
		default:
			if c.record(add(id), func() any { return c.command(id, twintest.Add(id, 1)) }) != -1 {
				mine = append(mine, id)
			}
		}
		time.Sleep(time.Duration(c.random.IntN(40)) * time.Millisecond) // the pace of the load
	}
}

func (c *client) record(input any, do func() any) any {
	began := time.Now()
	output := do()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.histories[c.branch] = append(c.histories[c.branch], porcupine.Operation{
		Input: input, Output: output, Call: int64(began.Sub(c.began)), Return: int64(time.Since(c.began)),
	})
	if input != (read{}) {
		c.latest[c.name] = began
	}
	return output
}

// retry repeats a call, each time at a server that is drawn anew, until it has an answer.
func (c *client) retry(call func(ctx context.Context, server string) (answered bool)) {
	// A client that gives up too soon on a slow machine would never get an answer.
	for limit := 500 * time.Millisecond; c.t.Context().Err() == nil && !c.t.Failed(); limit += 100 * time.Millisecond {
		ctx, cancel := context.WithTimeout(c.t.Context(), min(limit, 5*time.Second))
		answered := call(ctx, c.urls[c.random.IntN(len(c.urls))])
		cancel()
		if answered {
			return
		}
		time.Sleep(100 * time.Millisecond)
	}
}

// command returns the slice that a new service got, or -1.
func (c *client) command(id string, command events.Command) int {
	m, err := events.NewMessage(id, c.name, command)
	if err != nil {
		panic(err)
	}
	var reply struct {
		Status     any
		Reason     events.Reason
		Seq        int64
		Lightpaths []events.Lightpath
	}
	c.retry(func(ctx context.Context, server string) bool {
		var body []byte
		if !c.overNATS {
			_, body = call(ctx, http.MethodPost, server+"/v1/branches/"+c.branch+"/commands?wait=false", m.Encode())
		} else if msg, err := c.nats.RequestWithContext(ctx, "flextwin.cmd."+c.branch, m.Encode()); err == nil {
			body = msg.Data
		}
		reply.Reason = ""
		if json.Unmarshal(body, &reply) != nil || reply.Status == "unavailable" || reply.Status == 503.0 {
			return false
		}
		if reply.Status != "ok" && reply.Reason != events.ReasonSpectrum {
			c.t.Errorf("%s on %s: %s", id, c.branch, body)
		}
		return true
	})
	c.mu.Lock()
	defer c.mu.Unlock()
	c.acknowledged[[2]string{c.branch, id}] = reply.Seq
	if len(reply.Lightpaths) == 0 {
		return -1
	}
	return reply.Lightpaths[0].FirstSlice
}

func (c *client) read() any {
	var view twin.View
	c.retry(func(ctx context.Context, server string) bool {
		status, body := call(ctx, http.MethodGet, server+"/v1/branches/"+c.branch+"/state", nil)
		if status != 0 && status != http.StatusOK && status != http.StatusServiceUnavailable {
			c.t.Errorf("the state of %s: %s", c.branch, body)
		}
		return status == http.StatusOK && json.Unmarshal(body, &view) == nil
	})
	var f fibre
	for _, lp := range view.Lightpaths {
		if lp.Route[0] == "A" {
			f[lp.FirstSlice] = lp.Service
		}
	}
	return f
}

// call makes one HTTP request. Its status is 0 if no whole answer came.
func call(ctx context.Context, method, url string, body []byte) (status int, reply []byte) {
	request, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(body))
	if err != nil {
		panic(err)
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, nil
	}
	defer response.Body.Close()
	if reply, err = io.ReadAll(response.Body); err != nil {
		return 0, nil
	}
	return response.StatusCode, reply
}
