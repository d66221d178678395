package natsbus

import (
	"context"
	"encoding/json"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/wait"
)

const (
	// plannerAckWait is how soon an event comes again after a server has died over it.
	plannerAckWait = 3 * time.Second
	plannerTimeout = 3 * time.Minute // above the engine's limits on all attempts at one trigger
	plannerRetry   = 500 * time.Millisecond
)

// triggerSubjects has a durable consumer for each kind of event that can be a trigger, since NATS 2.9
// gives a consumer one filter only.
var triggerSubjects = map[string]string{
	"planners":       eventPrefix + events.Main + ".link.>",
	"planners-timed": eventPrefix + events.Main + ".planner.>",
}

// planners answers triggers, one at a time.
type planners struct {
	*Bus
	engine *engine.Engine
	turn   sync.Mutex
}

// RunPlanners keeps the built-in planners subscribed to the events of main that can be triggers, until
// ctx ends.
func (b *Bus) RunPlanners(ctx context.Context, e *engine.Engine) {
	p := &planners{Bus: b, engine: e}
	var consuming sync.WaitGroup
	for name := range triggerSubjects {
		consuming.Go(func() {
			for err := p.consume(ctx, name); wait.Pause(ctx, plannerRetry); err = p.consume(ctx, name) {
				b.log.Warn().Err(err).Msg("the planners subscribe again")
			}
		})
	}
	for wait.Pause(ctx, relayCheck) {
		_ = p.makeUp(ctx) // what fails here fails for the consumers too, which say so
	}
	consuming.Wait()
}

// makeUp answers the triggers that a limit or a purge took from the stream before they were heard.
func (p *planners) makeUp(ctx context.Context) error {
	relayed, err := p.Relayed(ctx, events.Main)
	if err != nil {
		return err
	}
	for name := range triggerSubjects {
		consumer, err := p.js.Consumer(ctx, streamName, name)
		if err != nil || consumer.CachedInfo().NumPending > 0 {
			return err
		}
	}
	return p.react(ctx, relayed)
}

func (p *planners) consume(ctx context.Context, name string) error {
	if !p.claim.holds() {
		return errUnclaimed
	}
	consumer, err := p.js.CreateOrUpdateConsumer(ctx, streamName, jetstream.ConsumerConfig{
		Durable: name, FilterSubject: triggerSubjects[name],
		AckPolicy: jetstream.AckExplicitPolicy, AckWait: plannerAckWait, MaxAckPending: 1,
	})
	if err != nil {
		return err
	}
	messages, err := consumer.Messages(jetstream.PullMaxMessages(1), jetstream.PullExpiry(2*time.Second))
	if err != nil {
		return err
	}
	defer messages.Stop()
	for {
		msg, err := messages.Next(jetstream.NextContext(ctx))
		if err != nil {
			return err
		}
		var heard struct{ Seq int64 }
		_ = json.Unmarshal(msg.Data(), &heard) // a message that is no event is nobody's trigger
		if err := p.react(ctx, heard.Seq); err != nil {
			_ = msg.NakWithDelay(plannerRetry) // otherwise it comes again after plannerAckWait
			return err
		}
		if err := msg.Ack(); err != nil {
			return err
		}
	}
}

func (p *planners) react(ctx context.Context, heard int64) error {
	p.turn.Lock()
	defer p.turn.Unlock()
	ctx, cancel := context.WithTimeout(ctx, plannerTimeout)
	defer cancel()
	return p.engine.React(ctx, heard, p.engine)
}
