package natsbus

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/rs/zerolog"

	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func openQueue(t *testing.T, server *Embedded) *Queue {
	q, err := OpenQueue(t.Context(), server.URL(), zerolog.Nop())
	twintest.Must(t, err)
	t.Cleanup(q.Close)
	return q
}

// startWorker runs one until the test ends, or the function that it returns is called.
func startWorker(t *testing.T, server *Embedded, slots int, prepare Prepare) (stop func()) {
	q := openQueue(t, server)
	ctx, cancel := context.WithCancel(t.Context())
	var working sync.WaitGroup
	working.Go(func() {
		if err := q.Work(ctx, slots, prepare); err != nil {
			t.Error(err)
		}
	})
	stop = func() {
		cancel()
		working.Wait()
	}
	t.Cleanup(stop)
	return stop
}

func always(task Task) Prepare { return func(string, []byte) (Task, error) { return task, nil } }

func postJob(t *testing.T, server *Embedded, input []byte) *Job {
	job, err := openQueue(t, server).Post(t.Context(), "test", input)
	twintest.Must(t, err)
	t.Cleanup(job.Close)
	return job
}

func TestEachTaskGetsItsOwnResultFromAnInputThatIsReadOnce(t *testing.T) {
	server, input := embed(t), noise(3*pieceBytes)
	var prepared atomic.Int64
	startWorker(t, server, 3, func(kind string, got []byte) (Task, error) {
		prepared.Add(1)
		if kind != "test" || !bytes.Equal(got, input) {
			return nil, fmt.Errorf("got %d bytes of kind %q", len(got), kind)
		}
		return func(_ context.Context, task []byte) ([]byte, error) { return bytes.ToUpper(task), nil }, nil
	})
	job, ctx := postJob(t, server, input), patient(t)
	var tasks sync.WaitGroup
	for i := range 30 {
		tasks.Go(func() {
			if got, err := job.Do(ctx, fmt.Append(nil, "task ", i)); err != nil || string(got) != fmt.Sprint("TASK ", i) {
				t.Errorf("task %d gave %q, %v", i, got, err)
			}
		})
	}
	tasks.Wait()
	twintest.Same(t, "how often the input was read", prepared.Load(), 1)
}

func TestATasksFaultComesBackAndTheWorkerGoesOn(t *testing.T) {
	server := embed(t)
	startWorker(t, server, 1, always(func(_ context.Context, task []byte) ([]byte, error) {
		switch string(task) {
		case "refuse":
			return nil, events.Invalidf("no such load")
		case "panic":
			panic("out of range")
		}
		return noise(2 << 20), nil
	}))
	job := postJob(t, server, nil)
	for _, c := range [][2]string{{"panic", "panicked: out of range"}, {"refuse", "no such load"}, {"overflow", "too large for NATS"}} {
		if _, err := job.Do(patient(t), []byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%s: got %v, want %s", c[0], err, c[1])
		}
	}
}

// stall returns a task that lasts until it is stopped, and the channel on which it tells of its start and its end.
func stall() (Task, <-chan string) {
	news := make(chan string, 2*maxDeliveries)
	return func(ctx context.Context, _ []byte) ([]byte, error) {
		news <- "started"
		<-ctx.Done()
		news <- "stopped"
		return nil, ctx.Err()
	}, news
}

func TestTheTaskOfAWorkerThatStopsGoesToAnother(t *testing.T) {
	server := embed(t)
	task, news := stall()
	stop := startWorker(t, server, 1, always(task))
	job, ctx, results := postJob(t, server, nil), patient(t), make(chan string, 1)
	go func() {
		result, err := job.Do(ctx, nil)
		results <- fmt.Sprintf("%s, %v", result, err)
	}()
	receive(t, "the task's start", news)
	stop()
	startWorker(t, server, 1, always(func(context.Context, []byte) ([]byte, error) { return []byte("second"), nil }))
	twintest.Same(t, "the result", receive(t, "the result", results), "second, <nil>")
}

func TestClosingAJobStopsItsTasksAndEmptiesTheQueue(t *testing.T) {
	server := embed(t)
	task, news := stall()
	startWorker(t, server, 1, always(task))
	job, ctx, failed := postJob(t, server, []byte("input")), patient(t), make(chan error, 1)
	go func() {
		_, err := job.Do(ctx, nil)
		failed <- err
	}()
	receive(t, "the task's start", news)
	job.Close()
	twintest.Same(t, "what became of the task", receive(t, "the task's end", news), "stopped")
	if receive(t, "the call's end", failed) == nil {
		t.Error("a task that was withdrawn has a result")
	}
	info, err := job.stream.Info(t.Context())
	twintest.Must(t, err)
	twintest.Same(t, "the messages left", info.State.Msgs, 0)
}
