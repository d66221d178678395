-- A booking is audited over its booked time: not in its lead time, and as down while it is overdue.

TRUNCATE service_rows, link_rows, projection_cursors;

-- Set in the rows of a booking's start. Neither that row nor a later one takes effect before it.
ALTER TABLE service_rows ADD COLUMN counts_from timestamptz;

CREATE OR REPLACE VIEW service_periods AS
WITH statuses AS (
    SELECT l.branch, r.service, r.seq, r.time, r.counts_from, nullif(r.link, '') AS link,
           CASE WHEN change IN ('added', 'up', 'moved') THEN 'up' WHEN change IN ('down', 'overdue') THEN 'down' ELSE 'gone' END AS status
    FROM lineage l JOIN service_rows r ON r.branch_id = l.source_id AND r.seq <= l.through_seq
    WHERE change IN ('added', 'up', 'moved', 'down', 'overdue', 'removed', 'expired')
), lives AS (
    -- An id may be used again, and one service's start must not hold up the next.
    SELECT *, count(*) FILTER (WHERE status = 'gone') OVER (
               PARTITION BY branch, service ORDER BY seq, counts_from ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS life
    FROM statuses
), bounded AS (
    SELECT *, CASE WHEN status <> 'gone' THEN max(counts_from) OVER same_life END AS not_before,
           lead(greatest(time, counts_from)) OVER same_life AS replaced_at
    FROM lives WINDOW same_life AS (PARTITION BY branch, service, life ORDER BY seq, counts_from)
), compared AS (
    -- A status that is replaced before it takes effect never held.
    SELECT *, greatest(time, not_before) AS started_at,
           lag(status) OVER (PARTITION BY branch, service, life ORDER BY seq, counts_from) AS previous
    FROM bounded WHERE (time < not_before AND replaced_at <= not_before) IS NOT TRUE
), periods AS (
    SELECT branch, service, status, seq, started_at,
           lead(started_at) OVER (PARTITION BY branch, service, life ORDER BY seq, counts_from) AS ended_at, link
    FROM compared WHERE status IS DISTINCT FROM previous
)
SELECT * FROM periods WHERE status <> 'gone';

UPDATE schema_migrations SET dirty = false;
