package natsbus

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"flextwin/events"
	"flextwin/internal/versions"
	"flextwin/internal/wait"
)

// A job is one input and any number of tasks on it. All of it lies in one work-queue stream.
const (
	workStream    = "FLEXTWIN_WORK"
	workPrefix    = "flextwin.work."
	inputPrefix   = workPrefix + "input."  // + job.piece
	taskPrefix    = workPrefix + "task."   // + job.task
	resultPrefix  = workPrefix + "result." // + job.task
	kindHeader    = "Flextwin-Kind"
	piecesHeader  = "Flextwin-Pieces"
	versionHeader = "Flextwin-Version"
	faultHeader   = "Flextwin-Fault"
	// pieceBytes fits into a message of NATS's default size.
	pieceBytes = 512 << 10
	// jobLife is how long the job of a client that was killed stays in the queue.
	jobLife = 7 * 24 * time.Hour
	// queuePatience is how long a call is tried again, as while a cluster chooses a leader.
	queuePatience = time.Minute
)

// Queue is a connection to the queue from which workers take tasks.
type Queue struct {
	bus    *Bus
	stream jetstream.Stream
}

// OpenQueue connects to a NATS server that has JetStream, and creates the queue if need be.
func OpenQueue(ctx context.Context, url string, log zerolog.Logger, options ...nats.Option) (*Queue, error) {
	b, err := dial(url, log, append(options, nats.Name(workerConnection), nats.CustomInboxPrefix(workerInbox)))
	if err != nil {
		return nil, err
	}
	q := &Queue{bus: b}
	if q.stream, err = q.open(ctx); err != nil {
		b.Close()
		return nil, fmt.Errorf("open the work queue: %w", explain(err))
	}
	return q, nil
}

func (q *Queue) open(ctx context.Context) (jetstream.Stream, error) {
	return q.bus.openStream(ctx, workShare, jetstream.StreamConfig{
		Name: workStream, Subjects: []string{workPrefix + ">"}, Description: "flextwin's runs and what-ifs",
		// Under a limit of size, to drop the oldest would lose tasks that somebody waits for.
		Retention: jetstream.WorkQueuePolicy, MaxAge: jobLife, Discard: jetstream.DiscardNew,
	})
}

// Close disconnects.
func (q *Queue) Close() { q.bus.Close() }

// Job is an input that lies in the queue, for tasks to work on.
type Job struct {
	*Queue
	id, kind string
	pieces   int
	results  jetstream.MessagesContext
	reading  sync.WaitGroup

	mu      sync.Mutex
	count   int
	waiting map[string]chan jetstream.Msg // by task
	// broken ends, with its cause, when results can no longer come.
	broken context.Context
}

// Post puts an input into the queue. The job must be closed.
func (q *Queue) Post(ctx context.Context, kind string, input []byte) (*Job, error) {
	j := &Job{Queue: q, id: rand.Text(), kind: kind, waiting: map[string]chan jetstream.Msg{}}
	if err := j.post(ctx, input); err != nil {
		j.purge()
		return nil, fmt.Errorf("post the job: %w", err)
	}
	var fail context.CancelCauseFunc
	j.broken, fail = context.WithCancelCause(context.Background())
	j.reading.Go(func() { fail(j.readResults()) })
	return j, nil
}

func (j *Job) post(ctx context.Context, input []byte) error {
	for piece := range slices.Chunk(compress(input), pieceBytes) {
		if err := j.put(ctx, &nats.Msg{Subject: inputPrefix + j.id + "." + strconv.Itoa(j.pieces), Data: piece}); err != nil {
			return err
		}
		j.pieces++
	}
	consumer, err := j.stream.CreateConsumer(ctx, jetstream.ConsumerConfig{
		Durable: "job-" + j.id, FilterSubject: resultPrefix + j.id + ".*", AckWait: taskAckWait, InactiveThreshold: time.Hour,
	})
	if err == nil {
		j.results, err = consumer.Messages(jetstream.PullExpiry(2*time.Second), jetstream.WithMessagesErrOnMissingHeartbeat(false))
	}
	return err
}

// put stores a message. Its subject is its id, so a repeat does not count twice.
func (q *Queue) put(ctx context.Context, msg *nats.Msg) error {
	for deadline := time.Now().Add(queuePatience); ; {
		_, err := q.bus.js.PublishMsg(ctx, msg, jetstream.WithMsgID(msg.Subject))
		if err == nil || errors.Is(err, nats.ErrMaxPayload) || time.Now().After(deadline) || !wait.Pause(ctx, retryPause) {
			return err
		}
	}
}

func (j *Job) readResults() error {
	for {
		msg, err := j.results.Next()
		if err != nil {
			return fmt.Errorf("read the workers' results: %w", err)
		}
		_, task := jobAndTask(msg.Subject())
		j.mu.Lock()
		if result, wanted := j.waiting[task]; wanted {
			result <- msg
			delete(j.waiting, task) // a worker that was taken for dead may answer too
		}
		j.mu.Unlock()
		_ = msg.Ack() // or else it comes again, and is passed over
	}
}

func jobAndTask(subject string) (job, task string) {
	words := strings.Split(subject, ".")
	return words[len(words)-2], words[len(words)-1]
}

// Do has some worker carry out a task, and waits for its result. Many calls may wait at once.
func (j *Job) Do(ctx context.Context, task []byte) ([]byte, error) {
	result := make(chan jetstream.Msg, 1)
	j.mu.Lock()
	j.count++
	number := strconv.Itoa(j.count)
	j.waiting[number] = result
	j.mu.Unlock()
	if err := j.put(ctx, &nats.Msg{
		Subject: taskPrefix + j.id + "." + number, Data: task,
		Header: nats.Header{kindHeader: {j.kind}, piecesHeader: {strconv.Itoa(j.pieces)}, versionHeader: {strconv.Itoa(versions.Task)}},
	}); err != nil {
		return nil, fmt.Errorf("queue a task: %w", err)
	}
	select {
	case msg := <-result:
		if msg.Headers().Get(faultHeader) != "" {
			return nil, events.ParseReply(msg.Data(), &events.Ack{})
		}
		return expand(msg.Data())
	case <-j.broken.Done():
		return nil, context.Cause(j.broken)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Close takes the job out of the queue, which also stops the workers that are still on it.
func (j *Job) Close() {
	j.results.Stop()
	j.reading.Wait()
	j.purge()
}

// purge leaves what it cannot remove to expire.
func (j *Job) purge() {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	for _, prefix := range []string{taskPrefix, inputPrefix, resultPrefix} {
		_ = j.stream.Purge(ctx, jetstream.WithPurgeSubject(prefix+j.id+".*"))
	}
	_ = j.stream.DeleteConsumer(ctx, "job-"+j.id)
}

func compress(data []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(data) // a Buffer takes everything
	_ = w.Close()
	return packed.Bytes()
}

func expand(packed []byte) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}
