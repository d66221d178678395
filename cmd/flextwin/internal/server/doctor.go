package server

import (
	"context"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/doctor"
	"flextwin/internal/words"
)

// usualLag is more events than a follower is behind under full load.
const usualLag = 100_000

// examine is what `flextwin doctor` learns from inside the server.
func (s *Server) examine(ctx context.Context) (r doctor.Report) {
	ctx, cancel := context.WithTimeout(ctx, 20*time.Second)
	defer cancel()
	r.Postgres(ctx, s.PostgresURL)
	r.NATS(ctx, s.Bus)
	r.Solver(ctx)
	if s.config.Postgres == "" || s.config.NATS == "" {
		r.Folder(s.config.Data)
	}
	if certificate := s.config.Access.Certificate; certificate != nil {
		r.Certificate(certificate.Leaf, time.Now())
	} else if address := s.config.exposed(); address != "" {
		r.Warn("tls", "serve with --tls-cert and --tls-key, or behind a proxy that has TLS", "%s is served without TLS, so tokens cross the network in the clear", address)
	}
	if s.Store.Ping(ctx) == nil {
		s.examineTokens(ctx, &r)
		if s.examineActivity(ctx, &r) {
			s.examineLog(ctx, &r)
		}
	}
	return r
}

func (s *Server) examineTokens(ctx context.Context, r *doctor.Report) {
	const soon = 7 * 24 * time.Hour
	tokens, _ := s.Gate.List(ctx) // the database has a finding of its own
	for _, t := range tokens {
		if t.Status(time.Now()) == access.Valid && t.Status(time.Now().Add(soon)) != access.Valid {
			r.Warn("tokens", "make the next with `flextwin token create`", "the token %s of %s expires at %s", t.ID, t.Name, t.ExpiresAt.Format(time.RFC3339))
		}
	}
}

func (s *Server) controllers(ctx context.Context) map[string]bool {
	return s.Bus.Controllers(ctx, s.config.Domains)
}

func (s *Server) examineDomains(ctx context.Context, r *doctor.Report, names []string) {
	answers := s.controllers(ctx)
	for _, name := range s.config.Domains.Outside {
		switch {
		case !slices.Contains(names, name):
			r.Warn("domains", "check --outside-domain against `flextwin domain list`", "main has no domain %q", name)
		case !answers[name]:
			r.Warn("domains", "start it with `flextwin domain serve`, and then `flextwin plan run restoration`", "the controller of %s does not answer", name)
		default:
			r.Pass("domains", "the controller of %s answers", name)
		}
	}
}

// examineActivity reports whether main gets on, wherever it is held.
func (s *Server) examineActivity(ctx context.Context, r *doctor.Report) bool {
	activity := s.Engine.Activity(ctx)
	for _, stuck := range activity.Stuck {
		r.Fail("main", "see `flextwin job list`, the server's log, and who holds locks in Postgres's pg_stat_activity", "%s", stuck)
	}
	for _, server := range activity.Silent {
		r.Warn("servers", "see that it runs this release, and uses this NATS", "server %s has its lease, but does not answer over NATS", server)
	}
	if len(activity.Stuck) == 0 {
		r.Pass("main", "its writer and its triggers get on, beside %s", words.Count(len(activity.Jobs), "job"))
	}
	return len(activity.Stuck) == 0
}

func (s *Server) examineLog(ctx context.Context, r *doctor.Report) {
	const seeLog = "if it does not shrink, see the server's log"
	main, err := s.Engine.State(ctx, events.Main, "")
	switch {
	case err != nil && ctx.Err() != nil:
		r.Fail("log", "run `flextwin doctor` again, which then says what it is waiting for", "main's writer has not let go of its state: %v", err)
		return
	case err != nil:
		r.Fail("log", "run `flextwin verify`, and restore a backup if it finds damage", "main cannot be read: %v", err)
		return
	case len(main.Graph.Links) == 0:
		r.Warn("log", "`flextwin topology import FILE`", "main has no network yet")
	default:
		r.Pass("log", "main is at event %d", main.Seq)
	}
	s.examineDomains(ctx, r, main.Graph.Partition.Names())
	if relayed, err := s.Bus.Relayed(ctx, events.Main); err == nil && main.Seq-relayed > usualLag {
		r.Warn("relay", seeLog, "JetStream is %d events behind main, and its subscribers wait for it", main.Seq-relayed)
	}
	lags, _ := s.Store.Lags(ctx) // the database has a finding of its own
	for _, lag := range lags {
		if lag.Lag > usualLag {
			r.Warn("projections", seeLog, "those of %s are %d events behind, and its audit waits for them", lag.Branch, lag.Lag)
		}
	}
	if open := len(main.Proposals()); open > 0 {
		r.Warn("plans", "see `flextwin plan list`", "%s on main await approval", words.Count(open, "plan"))
	}
}
