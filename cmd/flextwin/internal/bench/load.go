package bench

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"flextwin/internal/adapters/access"
)

// loadSpells is how many parts a load has. Between them the baseline and the heap are measured.
const loadSpells = 6

// Load holds NATS clients on a server with tokens and emulated devices. Each adds and removes one
// service after another, so the state is steady while the log grows.
func Load(ctx context.Context, o Options, clients int, duration time.Duration) ([]Figure, error) {
	o.load = &load{clients: clients, spell: duration / loadSpells}
	return withRig(ctx, o, (*rig).importNetwork, (*rig).connectClients, (*rig).holdLoad)
}

type load struct {
	clients int
	spell   time.Duration
	conns   []*nats.Conn
	taken   histogram
}

// connectClients gives each client a token of its own, which is the most work for NATS.
func (r *rig) connectClients(ctx context.Context) ([]Figure, error) {
	l := r.load
	r.Progress(fmt.Sprintf("tokens for %d clients", l.clients))
	create := func(name string, role access.Role) (string, error) {
		order, _ := json.Marshal(access.Order{Name: name, Role: role}) // it is only text
		var issued access.Issued
		err := r.client.Call(ctx, http.MethodPost, "/v1/tokens", nil, order, &issued)
		return issued.Secret, err
	}
	var err error
	if r.client.Token, err = create("bench", access.Admin); err != nil {
		return nil, err
	}
	for n := range l.clients {
		token, err := create(fmt.Sprint("client-", n), access.Operator)
		if err != nil {
			return nil, err
		}
		conn, err := nats.Connect(r.NATSURL, nats.Token(token), nats.Timeout(time.Minute), nats.NoReconnect()) // so it ends with the server
		if err != nil {
			return nil, err
		}
		l.conns = append(l.conns, conn)
	}
	return nil, nil
}

func (r *rig) holdLoad(ctx context.Context) ([]Figure, error) {
	l := r.load
	var rates, baselines, heaps, catchUps []float64
	for spell := range loadSpells {
		r.Progress(fmt.Sprintf("load, part %d of %d", spell+1, loadSpells))
		before := l.taken.count()
		seconds, err := timed(func() error { return l.press(ctx, r, spell) })
		if err != nil {
			return nil, err
		}
		catchUp, err := timed(func() error { return r.Engine.AwaitSettled(ctx) })
		if err == nil {
			err = r.settle(ctx)
		}
		if err != nil {
			return nil, err
		}
		done := l.taken.count() - before
		baseline, err := r.singleInserts(ctx, int(min(done, 2000)))
		if err != nil {
			return nil, err
		}
		rates, baselines = append(rates, float64(done)/seconds), append(baselines, baseline)
		heaps, catchUps = append(heaps, liveHeapMB()), append(catchUps, catchUp)
	}
	main, devices, err := r.Engine.MainHead(ctx)
	if err == nil && devices.Confirmed == 0 {
		err = fmt.Errorf("the devices have confirmed none of %d events", main.Seq)
	}
	const half = loadSpells / 2
	return []Figure{
		figure(fmt.Sprintf("commands, %d clients", l.clients), quantile(rates, 0.5), "/s").
			beside("one insert a transaction", quantile(baselines, 0.5)).atLeast(commandTarget / 2),
		figure("their p99", 1000*l.taken.quantile(0.99), "ms"),
		figure("the devices' longest catching up", 1000*slices.Max(catchUps), "ms").atMost(1000),
		figure("live heap, second half", quantile(heaps[half:], 0.5), "MB").beside("first half", quantile(heaps[:half], 0.5)).atMost(1.2),
		figure("the log's length", float64(main.Seq), "events"),
	}, err
}

// press has every client send for one spell, and then remove the service that it holds.
func (l *load) press(ctx context.Context, r *rig, spell int) error {
	end := time.Now().Add(l.spell)
	all, ctx := errgroup.WithContext(ctx)
	for n, conn := range l.conns {
		all.Go(func() error {
			more := func(sent int, holding bool) bool { return sent == 0 || holding || time.Now().Before(end) }
			return sendCommands(ctx, conn, spell*l.clients+n, more, l.taken.add)
		})
	}
	return all.Wait()
}

// histogram counts seconds in buckets 1% wide from a microsecond up. A list of samples would be
// memory that grows with the load.
type histogram [2048]atomic.Int64

const bucketRatio = 1.01

func (h *histogram) add(seconds float64) {
	h[int(min(max(math.Log(seconds*1e6)/math.Log(bucketRatio), 0), float64(len(h)-1)))].Add(1)
}

func (h *histogram) count() (n int64) {
	for i := range h {
		n += h[i].Load()
	}
	return n
}

// quantile returns the upper edge of the quantile's bucket.
func (h *histogram) quantile(q float64) float64 {
	left, bucket := int64(math.Ceil(q*float64(h.count()))), 0
	for ; left > 0; bucket++ {
		left -= h[bucket].Load()
	}
	return math.Pow(bucketRatio, float64(bucket)) / 1e6
}
