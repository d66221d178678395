package server

import (
	"context"
	"time"

	"github.com/rs/zerolog"

	"flextwin/events"
	"flextwin/internal/wait"
)

// openPlansEvery is how often a server without devices looks for open plans, which a backup may bring.
const openPlansEvery = 2 * time.Second

// standInForDriver ends the plans that a server with devices has left open on main. No driver will,
// and their services would stay down in the audit for good.
func (s *Server) standInForDriver(ctx context.Context, log zerolog.Logger) {
	for first := true; first || wait.Pause(ctx, openPlansEvery); first = false {
		if err := s.endOpenPlans(ctx); err != nil && ctx.Err() == nil {
			log.Warn().Err(err).Msg("the plans that wait for devices were not ended; trying again")
		}
	}
}

func (s *Server) endOpenPlans(ctx context.Context) error {
	main, err := s.Store.Branch(ctx, events.Main)
	if err != nil {
		return err
	}
	open, err := s.Store.OpenPlans(ctx, main)
	if err != nil || len(open) == 0 {
		return err
	}
	var report events.ReportHardware
	for _, seq := range open {
		e, err := s.Engine.Event(ctx, main, seq)
		if err != nil {
			return err
		}
		if started, ok := e.Data.(*events.PlanStarted); ok {
			report.Plans = append(report.Plans, events.Caused[events.PlanCompleted]{Cause: seq, Data: events.PlanCompleted{
				Planner: started.Planner, Proposal: started.Proposal, Outcome: events.Done, Detail: "the server drives no devices",
			}})
		}
	}
	m, err := events.NewMessage("", "driver", &report)
	if err != nil {
		return err
	}
	replied := make(chan []byte, 1)
	s.Engine.Submit(events.Main, m, func(reply []byte) { replied <- reply })
	return events.ParseReply(<-replied, &events.Ack{})
}
