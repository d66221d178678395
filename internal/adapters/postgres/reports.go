package postgres

import (
	"context"
	"math"

	"github.com/jackc/pgx/v5"

	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
)

// report runs a query on the users' views, which takes the question's parts by name.
func report[Row any](ctx context.Context, s *Store, b *engine.Branch, q projections.Question, links []string, sql string) ([]Row, error) {
	if err := s.catchUp(ctx, b, b.Seq); err != nil {
		return nil, err
	}
	var found []Row
	err := s.transactLong(ctx, func(t transaction) error {
		// Unlike the engine's queries, these read much, and are best planned for their values.
		_, err := t.Exec(ctx, `SET LOCAL plan_cache_mode = force_custom_plan; SET LOCAL enable_seqscan = on;
			SET LOCAL enable_bitmapscan = on; SET LOCAL work_mem = '64MB'`)
		if err != nil {
			return err
		}
		rows, _ := t.Query(ctx, sql+` OFFSET @offset LIMIT @limit`, pgx.NamedArgs{
			"branch": b.Name, "since": q.Since, "until": q.Until, "now": q.Now,
			"service": q.Service, "link": q.Link, "links": links, "offset": q.Offset, "limit": q.Limit,
		})
		found, err = pgx.CollectRows(rows, pgx.RowToStructByPos[Row])
		return err
	})
	return found, err
}

const (
	ofService = ` (@service = '' OR service = @service) `
	ofLink    = ` (@link = '' OR link = @link) `
	// periodEnd keeps time that has not come yet out of the sums.
	periodEnd = ` least(@until::timestamptz, @now::timestamptz) `
	// inPeriod leaves out a booking that is still in its lead time, too.
	inPeriod = ` started_at <= @now AND reaches_into(started_at, ended_at, @since, @until) `
	shareUp  = ` CASE WHEN seconds > 0 THEN 1 - seconds_down / seconds ELSE 1 END `
)

// ServiceAvailability lists the services that existed in a period, the longest down first.
func (s *Store) ServiceAvailability(ctx context.Context, b *engine.Branch, q projections.Question) ([]projections.Availability, error) {
	// What happened at the present instant belongs to the period, but takes none of its time.
	return report[projections.Availability](ctx, s, b, q, nil, `
		SELECT service, '', seconds, seconds_down, outages,`+shareUp+`, seconds_squeezed FROM (
			SELECT service, sum(part) AS seconds, coalesce(sum(part) FILTER (WHERE status = 'down'), 0) AS seconds_down,
			       count(*) FILTER (WHERE status = 'down') AS outages, coalesce(sum(part) FILTER (WHERE status = 'squeezed'), 0) AS seconds_squeezed
			FROM service_rates, seconds_within(started_at, ended_at, @since,`+periodEnd+`) part
			WHERE branch = @branch AND`+ofService+`AND`+inPeriod+`GROUP BY service
		) totals ORDER BY seconds_down DESC, outages DESC, seconds_squeezed DESC, service`)
}

// LinkAvailability lists the given links, and any other that was down, the longest down first.
func (s *Store) LinkAvailability(ctx context.Context, b *engine.Branch, q projections.Question, links []string) ([]projections.Availability, error) {
	return report[projections.Availability](ctx, s, b, q, links, `
		SELECT '', link, seconds, seconds_down, outages,`+shareUp+`, 0::float8 FROM (
			SELECT link, seconds_within(@since, NULL, @since,`+periodEnd+`) AS seconds,
			       sum(seconds_within(started_at, ended_at, @since,`+periodEnd+`)) AS seconds_down,
			       count(seq) AS outages
			FROM (SELECT * FROM link_outages WHERE branch = @branch AND`+inPeriod+`) o
			FULL JOIN unnest(@links::text[]) link USING (link) WHERE`+ofLink+`GROUP BY link
		) totals ORDER BY seconds_down DESC, outages DESC, link`)
}

// ServiceOutages lists the outages of services that reach into a period, the oldest first.
func (s *Store) ServiceOutages(ctx context.Context, b *engine.Branch, q projections.Question) ([]projections.Outage, error) {
	return s.outages(ctx, b, q, `service, coalesce(link, '')`, `service_outages WHERE`+ofService+`AND`)
}

// LinkOutages is ServiceOutages for links.
func (s *Store) LinkOutages(ctx context.Context, b *engine.Branch, q projections.Question) ([]projections.Outage, error) {
	return s.outages(ctx, b, q, `'', link`, `link_outages WHERE`)
}

func (s *Store) outages(ctx context.Context, b *engine.Branch, q projections.Question, columns, from string) ([]projections.Outage, error) {
	return report[projections.Outage](ctx, s, b, q, nil, `
		SELECT `+columns+`, seq, started_at, ended_at, seconds_within(started_at, ended_at, @since,`+periodEnd+`)
		FROM `+from+` branch = @branch AND`+ofLink+`AND`+inPeriod+`ORDER BY seq, 1`)
}

// Periods lists all the stretches in which a service was up or down, the oldest first.
func (s *Store) Periods(ctx context.Context, b *engine.Branch, service string) ([]projections.Period, error) {
	return report[projections.Period](ctx, s, b, projections.Question{Service: service, Limit: math.MaxInt}, nil, `
		SELECT status, seq, started_at, ended_at FROM service_periods WHERE branch = @branch AND service = @service ORDER BY seq, status`)
}

// Refusals counts a period's refused requests by reason and bottleneck, the most first.
func (s *Store) Refusals(ctx context.Context, b *engine.Branch, q projections.Question) ([]projections.Refusals, error) {
	return report[projections.Refusals](ctx, s, b, q, nil, `
		SELECT reason, coalesce(bottleneck, ''), count(*), sum(gbps) FROM refusals
		WHERE branch = @branch AND time >= @since AND time < @until AND`+ofService+`AND (@link = '' OR bottleneck = @link)
		GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2`)
}
