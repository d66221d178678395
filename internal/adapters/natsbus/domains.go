package natsbus

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/planners/broker"
)

// Each prefix is followed by a domain and a question.
const (
	// BrokerPrefix begins all that the broker asks of the controllers.
	BrokerPrefix = "flextwin.broker."
	// interiorPrefix begins what a controller of its own process asks of the twin. The broker has no part in it.
	interiorPrefix = "flextwin.interior."
)

const (
	// DomainTimeout is how long a controller of its own process may take to answer, unless told otherwise.
	DomainTimeout = 2 * time.Second
	// nearTimeout is that of a question which this process answers, and which only a fault leaves open.
	nearTimeout = 10 * time.Second
)

// domainSubject writes a domain's name as one token: any byte but an ASCII letter, a digit, '_' and '-'
// is percent-encoded.
func domainSubject(prefix, domain, question string) string {
	var token strings.Builder
	for _, c := range []byte(domain) {
		if letter := c | 0x20; 'a' <= letter && letter <= 'z' || '0' <= c && c <= '9' || c == '_' || c == '-' {
			token.WriteByte(c)
		} else {
			fmt.Fprintf(&token, "%%%02X", c)
		}
	}
	return prefix + token.String() + "." + question
}

// The questions and answers that package broker has no type for.
type (
	sinceQuestion struct {
		Since uint64 `json:"since"`
	}
	endQuestion struct {
		End string `json:"end"`
	}
	linksAnswer struct {
		Links []broker.Link `json:"links"`
	}
	slotAnswer struct {
		First int `json:"first_slice"`
	}
	keyAnswer struct {
		Key string `json:"key"`
	}
	versionQuestion struct {
		Version string `json:"version"`
	}
)

// handler answers one question.
type handler func(body []byte) (any, error)

func handle[In any](answer func(*In) (any, error)) handler {
	return func(body []byte) (any, error) {
		in := new(In)
		if err := json.Unmarshal(body, in); err != nil {
			return nil, events.Invalidf("the question cannot be read: %v", err)
		}
		return answer(in)
	}
}

// answerAll answers the questions about a domain, one at a time, until ctx ends. It keeps quiet where
// the answer is domains.ErrDeskClosed, since the question is then for another server.
func (b *Bus) answerAll(ctx context.Context, prefix, domain, queue string, handlers map[string]handler) error {
	start := domainSubject(prefix, domain, "")
	return b.subscribe(ctx, start+"*", queue, func(msg *nats.Msg) {
		answer := handlers[strings.TrimPrefix(msg.Subject, start)]
		body, err := b.unpack(ctx, msg)
		if answer == nil || err != nil || isOwnSubject(msg.Reply) {
			return
		}
		result, err := answer(body)
		reply := map[string]any{"result": result}
		if errors.Is(err, domains.ErrDeskClosed) {
			return
		} else if err != nil {
			reply = map[string]any{"error": events.AsProblem(err)}
		}
		encoded, _ := json.Marshal(reply) // it has only text and finite numbers
		b.respond(msg.Reply, encoded)
	})
}

// answerBroker puts a controller on NATS. Those that share a queue take turns.
func (b *Bus) answerBroker(ctx context.Context, domain, queue string, d broker.Domain) error {
	return b.answerAll(ctx, BrokerPrefix, domain, queue, map[string]handler{
		"ping":      handle(func(*struct{}) (any, error) { return struct{}{}, nil }),
		"advertise": handle(func(q *sinceQuestion) (any, error) { return d.Advertise(q.Since) }),
		"connect": handle(func(q *endQuestion) (any, error) {
			links, err := d.Connect(q.End)
			return linksAnswer{links}, err
		}),
		"test": handle(func(t *broker.Test) (any, error) {
			first, err := d.Test(t)
			return slotAnswer{first}, err
		}),
		"prepare": handle(func(s *broker.Segment) (any, error) {
			key, err := d.Prepare(s)
			return keyAnswer{key}, err
		}),
	})
}

// epoch leaves a revision room to grow within the whole numbers that any JSON reader keeps exact.
func epoch() uint64 { return rand.Uint64N(1 << 52) }

// Domains says where the controllers of main's domains run.
type Domains struct {
	// Outside lists those whose controllers are processes of their own. The others run in the server.
	Outside []string
	// Timeout is how long one of those may take to answer.
	Timeout time.Duration
}

// Federation returns a broker that talks to the controllers over NATS until ctx ends. It starts those
// that run in the server as it comes to need them. leads reports whether this server holds main.
func (b *Bus) Federation(ctx context.Context, c Domains, leads func() bool) (*domains.Federation, error) {
	desk := &domains.Desk{}
	// A controller that wakes from a freeze works through old questions, and must not wait for each in vain.
	late := func(answer any, err error) (any, error) {
		if errors.Is(err, domains.ErrDeskClosed) && leads() {
			return nil, events.Unavailablef("%v", err)
		}
		return answer, err
	}
	for _, name := range c.Outside {
		if err := b.answerAll(ctx, interiorPrefix, name, "", map[string]handler{
			"hello": handle(func(*struct{}) (any, error) { return struct{}{}, nil }),
			"read":  handle(func(q *versionQuestion) (any, error) { return late(desk.Interior(name, q.Version)) }),
			"deposit": handle(func(d *domains.Deposit) (any, error) {
				key, err := desk.Books(name).Deposit(d)
				return late(keyAnswer{key}, err)
			}),
		}); err != nil {
			return nil, err
		}
	}
	lines := map[string]*controllerLine{}
	return domains.NewFederation(desk, func(name string) broker.Domain {
		if lines[name] == nil {
			lines[name] = &controllerLine{line: line{ctx, b, BrokerPrefix, name, cmp.Or(c.Timeout, DomainTimeout)}}
			if !slices.Contains(c.Outside, name) {
				lines[name].timeout = nearTimeout
				if err := b.answerBroker(ctx, name, "", domains.NewController(name, desk.Books(name), epoch())); err != nil {
					b.log.Error().Err(err).Str("domain", name).Msg("a controller cannot listen on NATS")
				}
			}
		}
		return lines[name]
	}), nil
}

// ServeDomain runs a domain's controller in a process of its own, until ctx ends. It returns once the
// controller listens.
func (b *Bus) ServeDomain(ctx context.Context, name string, noTransit bool) error {
	twin := &line{ctx: ctx, bus: b, prefix: interiorPrefix, domain: name, timeout: DomainTimeout}
	if _, err := askOver[struct{}](twin, "hello", struct{}{}); err != nil {
		return events.Refusedf(events.ReasonConflict, "no server waits for a controller of domain %s; serve with --outside-domain, "+
			"and where there are tokens give this process an operator's that is bound to the domain", name)
	}
	controller := domains.NewController(name, &domains.Replica{Twin: twinLine{twin}}, epoch())
	controller.NoTransit = noTransit
	if err := b.answerBroker(ctx, name, "controllers", controller); err != nil {
		return err
	}
	return b.conn.Flush()
}

// Controllers says of each outside controller whether it answers.
func (b *Bus) Controllers(ctx context.Context, c Domains) map[string]bool {
	answers := make([]bool, len(c.Outside))
	var asking sync.WaitGroup
	for i, name := range c.Outside {
		asking.Go(func() {
			_, err := askOver[struct{}](&line{ctx, b, BrokerPrefix, name, cmp.Or(c.Timeout, DomainTimeout)}, "ping", struct{}{})
			answers[i] = err == nil
		})
	}
	asking.Wait()
	byName := map[string]bool{}
	for i, name := range c.Outside {
		byName[name] = answers[i]
	}
	return byName
}

// line is the way to one domain's controller, or from it to the twin.
type line struct {
	ctx            context.Context
	bus            *Bus
	prefix, domain string
	timeout        time.Duration
}

func askOver[Out any](l *line, question string, in any) (Out, error) {
	ctx, cancel := context.WithTimeout(l.ctx, l.timeout)
	defer cancel()
	out, err := hardware.Ask[Out](ctx, l.bus, domainSubject(l.prefix, l.domain, question), in)
	if err != nil {
		return *new(Out), err
	}
	return *out, nil
}

// twinLine implements domains.Twin.
type twinLine struct{ *line }

func (l twinLine) Interior(version string) (*domains.Interior, error) {
	in, err := askOver[domains.Interior](l.line, "read", versionQuestion{version})
	return &in, err
}

func (l twinLine) Deposit(d *domains.Deposit) (string, error) {
	answer, err := askOver[keyAnswer](l.line, "deposit", d)
	return answer.Key, err
}

// controllerLine implements broker.Domain.
type controllerLine struct {
	line
	// frozen is set from a question that has timed out until the controller answers a ping, so that
	// only the first request waits for it.
	frozen atomic.Bool
}

var errFrozen = errors.New("the controller has not answered since it timed out")

func askController[Out any](l *controllerLine, question string, in any) (Out, error) {
	if l.frozen.Load() {
		return *new(Out), errFrozen
	}
	out, err := askOver[Out](&l.line, question, in)
	if errors.Is(err, context.DeadlineExceeded) {
		l.bus.log.Warn().Str("domain", l.domain).Msg("a controller is silent")
		l.frozen.Store(true)
		go l.awaitThaw()
	}
	return out, err
}

func (l *controllerLine) awaitThaw() {
	defer l.frozen.Store(false)
	for {
		if _, err := askOver[struct{}](&l.line, "ping", struct{}{}); !errors.Is(err, context.DeadlineExceeded) {
			return
		}
	}
}

func (l *controllerLine) Advertise(since uint64) (*broker.Advert, error) {
	advert, err := askController[broker.Advert](l, "advertise", sinceQuestion{since})
	return &advert, err
}

func (l *controllerLine) Connect(end string) ([]broker.Link, error) {
	answer, err := askController[linksAnswer](l, "connect", endQuestion{end})
	return answer.Links, err
}

func (l *controllerLine) Test(t *broker.Test) (int, error) {
	answer, err := askController[slotAnswer](l, "test", t)
	return answer.First, err
}

func (l *controllerLine) Prepare(s *broker.Segment) (string, error) {
	answer, err := askController[keyAnswer](l, "prepare", s)
	return answer.Key, err
}
