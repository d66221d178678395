package natsbus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"time"

	"flextwin/internal/versions"
	"flextwin/internal/wait"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// taskAckWait is how soon the task of a dead worker goes to another. A live one renews its claim.
	taskAckWait = 5 * time.Second
	// maxDeliveries keeps a task that kills its worker from going round for ever.
	maxDeliveries = 10
)

// Task carries out one task of a job. It may be called many times at once, and more than once
// for the same task.
type Task func(ctx context.Context, task []byte) (result []byte, err error)

// Prepare reads a job's input.
type Prepare func(kind string, input []byte) (Task, error)

// worker is the slots of one process, which share the job that was last prepared.
type worker struct {
	*Queue
	prepare Prepare

	mu   sync.Mutex
	job  string
	task Task
}

// Work carries out tasks, so many at a time, until ctx ends or NATS ends the connection for good.
func (q *Queue) Work(ctx context.Context, slots int, prepare Prepare) (err error) {
	ctx, stop := context.WithCancel(ctx)
	w := &worker{Queue: q, prepare: prepare}
	var running sync.WaitGroup
	for range slots {
		running.Go(func() {
			for told := false; ; told = true {
				if err := w.takeTasks(ctx); !told && ctx.Err() == nil {
					q.bus.log.Warn().Err(err).Msg("cannot take tasks; trying again")
				}
				if !wait.Pause(ctx, retryPause) {
					return
				}
			}
		})
	}
	select {
	case <-ctx.Done():
	case err = <-q.bus.Failed():
	}
	stop()
	running.Wait()
	return err
}

func (w *worker) takeTasks(ctx context.Context) error {
	stream, err := w.open(ctx)
	if err != nil {
		return err
	}
	consumer, err := stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable: "workers", FilterSubject: taskPrefix + "*.*", AckWait: taskAckWait, MaxAckPending: -1,
	})
	// One at a time, so that no task waits here while another worker is idle.
	for err == nil && ctx.Err() == nil {
		var msg jetstream.Msg
		if msg, err = consumer.Next(jetstream.FetchMaxWait(time.Second)); err == nil {
			w.carryOut(ctx, msg)
		} else if errors.Is(err, nats.ErrTimeout) {
			_, err = consumer.Info(ctx) // a queue that was lost is silent too
		}
	}
	return err
}

var (
	errWithdrawn = errors.New("the job has been withdrawn")
	errNoInput   = errors.New("the job's input cannot be fetched")
)

func (w *worker) carryOut(ctx context.Context, msg jetstream.Msg) {
	job, number := jobAndTask(msg.Subject())
	log := w.bus.log.With().Str("job", job).Str("task", number).Logger()
	log.Info().Msg("task taken")
	working, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go w.keepClaim(working, msg, job, stop)

	result, err := w.run(working, msg, job)
	switch {
	case errors.Is(err, errWithdrawn) || errors.Is(context.Cause(working), errWithdrawn):
		_ = msg.Term() // or else the next worker finds the same
		log.Info().Msg("task withdrawn")
		return
	case ctx.Err() != nil || errors.Is(err, errNoInput):
		_ = msg.Nak() // or else it comes again after taskAckWait
		return
	}
	reply := &nats.Msg{Subject: resultPrefix + job + "." + number, Data: compress(result)}
	if err == nil && !w.bus.fits(reply.Data) {
		err = fmt.Errorf("a result of %d bytes is too large for NATS", len(reply.Data))
	}
	if err != nil {
		reply.Data, reply.Header = problemReply(err), nats.Header{faultHeader: {"true"}}
	}
	// The result is stored before the task goes, so a death in between costs only a second run.
	if lost := w.put(working, reply); lost != nil {
		log.Warn().Err(lost).Msg("a result was not stored; the task will be given out again")
		return
	}
	_ = msg.Ack()
	log.Info().AnErr("error", err).Msg("task done")
}

// keepClaim tells the queue that the task is being worked on, and stops it if its job has gone.
func (w *worker) keepClaim(ctx context.Context, msg jetstream.Msg, job string, stop context.CancelCauseFunc) {
	ticker := time.NewTicker(taskAckWait / 5)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		_ = msg.InProgress() // at worst the task is run twice
		if _, err := w.bus.js.Consumer(ctx, workStream, "job-"+job); errors.Is(err, jetstream.ErrConsumerNotFound) {
			stop(errWithdrawn)
		}
	}
}

func (w *worker) run(ctx context.Context, msg jetstream.Msg, job string) (result []byte, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the task panicked: %v", cause)
		}
	}()
	if meta, err := msg.Metadata(); err == nil && meta.NumDelivered > maxDeliveries {
		return nil, fmt.Errorf("%d workers have ended over one task; see their logs and their memory", maxDeliveries)
	}
	if err := versions.CheckText("the task", cmp.Or(msg.Headers().Get(versionHeader), "1"), versions.Task); err != nil {
		return nil, fmt.Errorf("at a worker, %w", err)
	}
	task, err := w.prepared(ctx, job, msg.Headers())
	if err != nil {
		return nil, err
	}
	return task(ctx, msg.Data())
}

func (w *worker) prepared(ctx context.Context, job string, header nats.Header) (Task, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.job == job {
		return w.task, nil
	}
	var packed []byte
	pieces, _ := strconv.Atoi(header.Get(piecesHeader)) // with none, expand says that there is no input
	for i := range pieces {
		piece, err := w.stream.GetLastMsgForSubject(ctx, inputPrefix+job+"."+strconv.Itoa(i))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil, errWithdrawn
		} else if err != nil {
			return nil, errors.Join(errNoInput, err)
		}
		packed = append(packed, piece.Data...)
	}
	input, err := expand(packed)
	if err != nil {
		return nil, fmt.Errorf("read the job's input: %w", err)
	}
	task, err := w.prepare(header.Get(kindHeader), input)
	if err == nil {
		w.job, w.task = job, task
	}
	return task, err
}
