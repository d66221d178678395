package postgres

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
)

// Audit returns the first records of a branch's history that pass a filter.
func (s *Store) Audit(ctx context.Context, b *engine.Branch, f projections.Filter) (records []events.Record, err error) {
	if f.Service != "" || f.Link != "" {
		if err := s.catchUp(ctx, b, f.Through); err != nil {
			return nil, err
		}
	}
	var where string
	var args []any
	and := func(clause string, arg any) {
		args = append(args, arg)
		where += " AND " + fmt.Sprintf(clause, len(args)+3)
	}
	// An array makes Postgres start from the projection's index, however long the log is.
	const inSegment = `branch_id = $1 AND seq > $2 AND seq <= $3`
	if f.Service != "" {
		and(`seq = ANY (ARRAY (SELECT seq FROM service_rows WHERE `+inSegment+` AND service = $%d))`, f.Service)
	}
	if f.Link != "" {
		and(`seq = ANY (ARRAY (SELECT seq FROM link_rows WHERE `+inSegment+` AND link = $%d))`, f.Link)
	}
	if f.Actor != "" {
		and(`actor = $%d`, f.Actor)
	}
	if f.Types != nil {
		and(`type = ANY ($%d)`, f.Types)
	}
	rest := fmt.Sprintf(`%s ORDER BY seq LIMIT $%d`, where, len(args)+4)
	for _, part := range b.Within(f.After, f.Through) {
		if records, err = queryRecords(ctx, s.pool(ctx), records, part, rest, append(args, f.Limit-len(records))...); err != nil {
			return nil, err
		}
	}
	return records, nil
}

// Slots returns the slots that are held on a link as of an event, the lowest first.
func (s *Store) Slots(ctx context.Context, b *engine.Branch, link string, through int64) ([]projections.Slot, error) {
	if err := s.catchUp(ctx, b, through); err != nil {
		return nil, err
	}
	// Where one event frees a lightpath's slot and takes another, the taking counts as the later.
	rows, _ := s.pool(ctx).Query(ctx, `
		SELECT first_slice, slices, toward, service, lightpath, time, seq FROM (
			SELECT DISTINCT ON (r.lightpath) r.* FROM segments s
			JOIN link_rows r ON r.branch_id = s.source_id AND r.link = $2 AND r.seq <= least(s.through_seq, $3)
			WHERE s.branch_id = $1 AND r.change IN ('taken', 'freed')
			ORDER BY r.lightpath, r.seq DESC, r.change DESC
		) last WHERE change = 'taken' ORDER BY first_slice, toward`, b.ID, link, through)
	slots, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (slot projections.Slot, err error) {
		err = row.Scan(&slot.FirstSlice, &slot.Slices, &slot.Toward, &slot.Service, &slot.Lightpath, &slot.Since, &slot.SinceSeq)
		slot.Since = slot.Since.UTC()
		return slot, err
	})
	return slots, classify(err)
}

// OpenPlans lists the plans of a branch, up to b.Seq, whose ends the audit still waits for.
func (s *Store) OpenPlans(ctx context.Context, b *engine.Branch) ([]int64, error) {
	if err := s.catchUp(ctx, b, b.Seq); err != nil {
		return nil, err
	}
	rows, _ := s.pool(ctx).Query(ctx, `
		SELECT plan::bigint FROM projection_cursors, json_object_keys(open -> 'plans') plan
		WHERE branch_id = $1 AND plan::bigint <= $2 ORDER BY 1`, b.ID, b.Seq)
	plans, err := pgx.CollectRows(rows, pgx.RowTo[int64])
	return plans, classify(err)
}

// AwaitingRemoval implements engine.Log.
func (s *Store) AwaitingRemoval(ctx context.Context, b *engine.Branch, services []string) ([]string, error) {
	b, err := s.Branch(ctx, b.Name) // for its present head
	if err == nil {
		err = s.catchUp(ctx, b, b.Seq)
	}
	if err != nil {
		return nil, err
	}
	return queryStrings(ctx, s.pool(ctx), `
		SELECT id FROM unnest($2::text[]) id WHERE (
			SELECT r.change FROM segments s
			JOIN service_rows r ON r.branch_id = s.source_id AND r.service = id AND r.seq <= s.through_seq
			WHERE s.branch_id = $1 AND r.change IN ('added', 'refused', 'removed', 'expired', 'ignored') ORDER BY r.seq DESC LIMIT 1
		) IN ('refused', 'expired')`, b.ID, services)
}
