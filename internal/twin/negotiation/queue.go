package negotiation

import (
	"context"
	"sync"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
)

// maxAttempts is how often the broker is asked for one command. Its last answers are final.
const maxAttempts = kernel.PlanAttempts + 2

var errNeverFits = events.Refusedf(events.ReasonConflict, "the network changed each time that the broker was asked; try again")

// Queue holds the commands that wait for the broker.
type Queue struct {
	// A planner's run is urgent: services may be down until it is done.
	urgent, ordinary chan *Ticket

	mu       sync.Mutex
	subjects map[subject]int // of the tickets that are out
}

// NewQueue returns one in which so many commands may wait.
func NewQueue(size int) *Queue {
	return &Queue{urgent: make(chan *Ticket, size), ordinary: make(chan *Ticket, size), subjects: map[subject]int{}}
}

// Writer is what the queue needs of the writer, for one command.
type Writer interface {
	// Negotiate returns the answers to the command's questions on the present state.
	Negotiate() ([]kernel.Answer, error)
	// Resume has the command decided again. That must lead to its ticket's Retry or Done.
	Resume()
	// Fail ends the command.
	Fail(error)
}

// Ticket is a command's place in the queue. The queue and the writer take turns with it.
type Ticket struct {
	// Answers are the broker's latest.
	Answers []kernel.Answer

	queue   *Queue
	writer  Writer
	subject subject
	urgent  bool
	// asks says that the command has a question. Otherwise it only waits for its turn.
	asks     bool
	attempts int
	again    chan bool
}

// Enter puts the ticket into the queue, or cancels it if that is full.
func (t *Ticket) Enter(w Writer) error {
	line := t.queue.ordinary
	if t.writer = w; t.urgent {
		line = t.queue.urgent
	}
	select {
	case line <- t:
		return nil
	default:
		t.release()
		return events.Overloadedf("%d commands are waiting for the broker", cap(line))
	}
}

// Retry has the broker asked again. It reports whether other commands have overtaken this one so often that
// the writer should hold them back for a moment.
func (t *Ticket) Retry() (starved bool) {
	starved, t.asks = t.attempts >= kernel.PlanAttempts, true
	t.tell(true)
	return starved
}

// Done lets the queue go on to the next command.
func (t *Ticket) Done() { t.tell(false) }

func (t *Ticket) tell(again bool) {
	select {
	case t.again <- again:
	default:
	}
}

// Run works through the queue until ctx ends. It then fails the commands that are left with an error.
func (q *Queue) Run(ctx context.Context, closed error) {
	for ctx.Err() == nil {
		if len(q.urgent) > 0 {
			(<-q.urgent).serve()
			continue
		}
		select {
		case t := <-q.urgent:
			t.serve()
		case t := <-q.ordinary:
			t.serve()
		case <-ctx.Done():
		}
	}
	for _, line := range []chan *Ticket{q.urgent, q.ordinary} {
		for len(line) > 0 {
			(<-line).writer.Fail(closed)
		}
	}
}

func (t *Ticket) serve() {
	defer t.release()
	for again := true; again; again = <-t.again {
		if err := t.negotiate(); err != nil {
			t.writer.Fail(err)
			return
		}
		t.writer.Resume()
	}
}

func (t *Ticket) negotiate() (err error) {
	if !t.asks {
		return nil
	}
	if t.attempts++; t.attempts > maxAttempts {
		return errNeverFits // even final answers leave a question open if it is a new one
	}
	if t.Answers, err = t.writer.Negotiate(); t.attempts == maxAttempts {
		Final(t.Answers)
	}
	return err
}
