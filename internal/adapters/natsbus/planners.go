package natsbus

import (
	"context"
	"encoding/json"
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

// RunPlanners keeps the built-in planners subscribed to the events of main that can be triggers, until
// ctx ends. They share one durable JetStream consumer, since with one each they would race.
func (b *Bus) RunPlanners(ctx context.Context, e *engine.Engine) {
	for {
		err := b.consume(ctx, e)
		if !wait.Pause(ctx, plannerRetry) {
			return
		}
		b.log.Warn().Err(err).Msg("the planners subscribe again")
	}
}

func (b *Bus) consume(ctx context.Context, e *engine.Engine) error {
	consumer, err := b.js.CreateOrUpdateConsumer(ctx, streamName, jetstream.ConsumerConfig{
		Durable: "planners", FilterSubjects: []string{eventPrefix + events.Main + ".link.>", eventPrefix + events.Main + ".planner.>"},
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
