package natsbus

import (
	"context"
	"encoding/json"
	"errors"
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

// RunPlanners keeps the built-in planners subscribed to the events of main that can be triggers, until
// ctx ends.
func (b *Bus) RunPlanners(ctx context.Context, e *engine.Engine) {
	var consuming sync.WaitGroup
	for name := range triggerSubjects {
		consuming.Go(func() {
			for err := b.consume(ctx, e, name); wait.Pause(ctx, plannerRetry); err = b.consume(ctx, e, name) {
				b.log.Warn().Err(err).Msg("the planners subscribe again")
			}
		})
	}
	consuming.Wait()
}

// triggerConsumer makes a consumer anew if an earlier release has left it with other filters: NATS 2.9 takes
// a change of them, and then delivers nothing. What came before it is left to Engine.ReactToOverdue.
func (b *Bus) triggerConsumer(ctx context.Context, name string) (jetstream.Consumer, error) {
	if !b.claim.holds() {
		return nil, errUnclaimed
	}
	consumer, err := b.js.Consumer(ctx, streamName, name)
	if err == nil {
		if consumer.CachedInfo().Config.FilterSubject == triggerSubjects[name] {
			return consumer, nil
		}
		err = b.js.DeleteConsumer(ctx, streamName, name)
	}
	if err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return nil, err
	}
	return b.js.CreateOrUpdateConsumer(ctx, streamName, jetstream.ConsumerConfig{
		Durable: name, FilterSubject: triggerSubjects[name], DeliverPolicy: jetstream.DeliverNewPolicy,
		AckPolicy: jetstream.AckExplicitPolicy, AckWait: plannerAckWait, MaxAckPending: 1,
	})
}

func (b *Bus) consume(ctx context.Context, e *engine.Engine, name string) error {
	consumer, err := b.triggerConsumer(ctx, name)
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
		if err := b.react(ctx, e, msg.Data()); err != nil {
			_ = msg.NakWithDelay(plannerRetry) // otherwise it comes again after plannerAckWait
			return err
		}
		if err := msg.Ack(); err != nil {
			return err
		}
	}
}

func (b *Bus) react(ctx context.Context, e *engine.Engine, body []byte) error {
	var heard struct{ Seq int64 }
	_ = json.Unmarshal(body, &heard) // a message that is no event is nobody's trigger
	ctx, cancel := context.WithTimeout(ctx, plannerTimeout)
	defer cancel()
	return e.React(ctx, heard.Seq, e)
}
