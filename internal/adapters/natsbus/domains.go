package natsbus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"flextwin/events"
	"flextwin/internal/adapters/wire"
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

var echo = wire.Handle(func(nothing *struct{}) (*struct{}, error) { return nothing, nil })

// answerAll answers the questions about a domain, one at a time, until ctx ends. It keeps quiet where
// the answer is domains.ErrNoNegotiation, since the question is then for another server.
func (b *Bus) answerAll(ctx context.Context, prefix, domain, queue string, handlers map[string]wire.Handler) error {
	start := domainSubject(prefix, domain, "")
	return b.subscribe(ctx, start+"*", queue, func(msg *nats.Msg) {
		answer := handlers[strings.TrimPrefix(msg.Subject, start)]
		body, err := b.unpack(ctx, msg)
		if answer == nil || err != nil || isOwnSubject(msg.Reply) {
			return
		}
		if reply, err := answer(body); !errors.Is(err, domains.ErrNoNegotiation) {
			b.respond(msg.Reply, reply)
		}
	})
}

// answerBroker puts a controller on NATS. Those that share a queue take turns.
func (b *Bus) answerBroker(ctx context.Context, domain, queue string, d broker.Domain) error {
	return b.answerAll(ctx, BrokerPrefix, domain, queue, map[string]wire.Handler{
		"ping":      echo,
		"advertise": wire.Handle(func(q *sinceQuestion) (*broker.Advert, error) { return d.Advertise(q.Since) }),
		"connect": wire.Handle(func(q *endQuestion) (*linksAnswer, error) {
			links, err := d.Connect(q.End)
			return &linksAnswer{links}, err
		}),
		"test": wire.Handle(func(t *broker.Test) (*slotAnswer, error) {
			first, err := d.Test(t)
			return &slotAnswer{first}, err
		}),
		"prepare": wire.Handle(func(s *broker.Segment) (*keyAnswer, error) {
			key, err := d.Prepare(s)
			return &keyAnswer{key}, err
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
	coordinator := &domains.Coordinator{}
	// A controller that wakes from a freeze works through old questions, and must not wait for each in vain.
	late := func(err error) error {
		if errors.Is(err, domains.ErrNoNegotiation) && leads() {
			return events.Unavailablef("%v", err)
		}
		return err
	}
	for _, name := range c.Outside {
		if err := b.answerAll(ctx, interiorPrefix, name, "", map[string]wire.Handler{
			"hello": echo,
			"read": wire.Handle(func(q *versionQuestion) (*domains.Interior, error) {
				interior, err := coordinator.Interior(name, q.Version)
				return interior, late(err)
			}),
			"deposit": wire.Handle(func(d *domains.Deposit) (*keyAnswer, error) {
				key, err := coordinator.AccessFor(name).Deposit(d)
				return &keyAnswer{key}, late(err)
			}),
		}); err != nil {
			return nil, err
		}
	}
	lines := map[string]*controllerLine{}
	return domains.NewFederation(coordinator, func(name string) broker.Domain {
		if lines[name] == nil {
			lines[name] = &controllerLine{line: line{ctx, b, BrokerPrefix, name, cmp.Or(c.Timeout, DomainTimeout)}}
			if !slices.Contains(c.Outside, name) {
				lines[name].timeout = nearTimeout
				if err := b.answerBroker(ctx, name, "", domains.NewController(name, coordinator.AccessFor(name), epoch())); err != nil {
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
