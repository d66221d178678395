package natsbus

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"flextwin/internal/adapters/wire"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/planners/broker"
)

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
	out, err := wire.Ask[Out](ctx, l.bus, domainSubject(l.prefix, l.domain, question), in)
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
