package bench

import (
	"bytes"
	"context"
	"math/rand/v2"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"sync"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/projections"
)

const (
	network = "nsfnet"
	// liveServices is how many a history keeps at a time, which blocks a few in a hundred.
	liveServices = 700
)

var historyStart = time.Date(2026, time.March, 1, 0, 0, 0, 0, time.UTC)

// requests draws one-way requests of 1 to 8 slices between any two nodes.
type requests struct {
	*rand.Rand
	nodes []events.Node
}

var networkNodes = sync.OnceValue(func() []events.Node {
	file, _ := networkfile.Builtin(network)
	return file.Network.Nodes
})

func newRequests(seed uint64) requests {
	return requests{rand.New(rand.NewPCG(seed, 0)), networkNodes()}
}

func (r requests) next(id string) events.Request {
	from := r.IntN(len(r.nodes))
	to := (from + 1 + r.IntN(len(r.nodes)-1)) % len(r.nodes)
	return events.Request{ID: id, From: r.nodes[from].Name, To: r.nodes[to].Name, Slices: 1 + r.IntN(8), Direction: events.OneWay}
}

// history returns a CSV file of arrivals and departures, one a second.
func history(rows int) ([]byte, error) {
	var file bytes.Buffer
	w, err := historyfile.NewWriter(&file, "csv")
	draw := newRequests(1)
	var live []string
	for n := 0; err == nil && n < rows; n++ {
		row := events.Row{Time: historyStart.Add(time.Duration(n) * time.Second), Action: events.ActionAdd}
		if len(live) < liveServices {
			row.Request = draw.next("s" + strconv.Itoa(n))
			live = append(live, row.ID)
		} else {
			i := draw.IntN(len(live))
			row.Action, row.ID = events.ActionRemove, live[i]
			live[i], live = live[len(live)-1], live[:len(live)-1]
		}
		err = w.Write(row)
	}
	if err == nil {
		err = w.Close()
	}
	return file.Bytes(), err
}

func (r *rig) importNetwork(ctx context.Context) ([]Figure, error) {
	return nil, r.client.Call(ctx, http.MethodPost, "topology", url.Values{"builtin": {network}, "slices": {"320"}}, nil, &events.TopologyResult{})
}

// importHistory plays a history into a new branch, from the file to the commit, and returns
// the seconds that took. Then it waits for the server to be idle again.
func (r *rig) importHistory(ctx context.Context, branch string, rows int) (float64, error) {
	file, err := history(rows)
	if err != nil {
		return 0, err
	}
	seconds, err := timed(func() error {
		return r.client.Call(ctx, http.MethodPost, "history", url.Values{"into": {branch}}, file, &events.HistoryResult{})
	})
	if err != nil {
		return 0, err
	}
	return seconds, r.settle(ctx)
}

// settle waits until the projections and JetStream have every event.
func (r *rig) settle(ctx context.Context) error {
	for ; ; time.Sleep(100 * time.Millisecond) {
		if idle, err := r.isIdle(ctx); idle || err != nil {
			return err
		}
	}
}

func (r *rig) isIdle(ctx context.Context) (bool, error) {
	branches, err := r.Store.Branches(ctx)
	if err != nil {
		return false, err
	}
	for _, b := range branches {
		if relayed, err := r.Bus.Relayed(ctx, b.Name); err != nil || max(relayed, b.ForkSeq) < b.Seq {
			return false, err
		}
	}
	lags, err := r.Store.Lags(ctx)
	return err == nil && !slices.ContainsFunc(lags, func(l projections.Lag) bool { return l.Lag > 0 }), err
}
