-- What users query. Each view has a branch's whole history, inherited events included, and
-- flextwin's own reports are answered from these same views.

CREATE INDEX ON events (branch_id, seq) WHERE type = 'topology.imported';

CREATE VIEW lineage AS
SELECT b.name AS branch, s.source_id, s.after_seq, s.through_seq
FROM branches b JOIN segments s ON s.branch_id = b.id;

CREATE VIEW branch_events AS
SELECT l.branch, e.seq, e.time, e.recorded_at, e.type, e.actor, nullif(e.cause, 0) AS cause,
       nullif(e.command_id, '') AS command_id, e.data, encode(e.hash, 'hex') AS hash, nullif(e.request_id, '') AS request_id, e.version
FROM lineage l JOIN events e ON e.branch_id = l.source_id AND e.seq <= l.through_seq;

CREATE VIEW service_history AS
SELECT l.branch, r.service, r.seq, r.time, r.change, r.gbps, nullif(r.reason, '') AS reason, nullif(r.link, '') AS link
FROM lineage l JOIN service_rows r ON r.branch_id = l.source_id AND r.seq <= l.through_seq;

CREATE VIEW link_history AS
SELECT l.branch, r.link, r.seq, r.time, r.change, r.first_slice, r.slices, nullif(r.toward, '') AS toward,
       nullif(r.service, '') AS service, nullif(r.lightpath, '') AS lightpath
FROM lineage l JOIN link_rows r ON r.branch_id = l.source_id AND r.seq <= l.through_seq;

CREATE VIEW refusals AS
SELECT branch, seq, time, service, gbps, reason, link AS bottleneck FROM service_history WHERE change = 'refused';

-- The stretches in which a service was up, and those in which it was down.
CREATE VIEW service_periods AS
WITH statuses AS (
    SELECT branch, service, seq, time, link,
           CASE WHEN change IN ('added', 'up', 'moved') THEN 'up' WHEN change = 'down' THEN 'down' ELSE 'gone' END AS status
    FROM service_history WHERE change IN ('added', 'up', 'moved', 'down', 'removed', 'expired')
), compared AS (
    SELECT *, lag(status) OVER (PARTITION BY branch, service ORDER BY seq) AS previous FROM statuses
), periods AS (
    SELECT branch, service, status, seq, time AS started_at,
           lead(time) OVER (PARTITION BY branch, service ORDER BY seq) AS ended_at, link
    FROM compared WHERE status IS DISTINCT FROM previous
)
SELECT * FROM periods WHERE status <> 'gone';

CREATE VIEW service_outages AS
SELECT branch, service, link, seq, started_at, ended_at FROM service_periods WHERE status = 'down';

CREATE VIEW link_outages AS
SELECT branch, link, seq, started_at, ended_at FROM (
    SELECT branch, link, seq, change, time AS started_at, lead(time) OVER (PARTITION BY branch, link ORDER BY seq) AS ended_at
    FROM link_history WHERE change IN ('failed', 'repaired')
) changes WHERE change = 'failed';

CREATE VIEW grids AS
SELECT branch, seq, lead(seq) OVER (PARTITION BY branch ORDER BY seq) AS next_seq,
       (data #>> '{network,grid,start_thz}')::numeric AS start_thz, (data #>> '{network,grid,slice_ghz}')::numeric AS slice_ghz
FROM branch_events WHERE type = 'topology.imported';

-- Every hold on a slot of a link. Where one event frees and takes, 'freed' sorts first.
CREATE VIEW slots AS
SELECT h.branch, h.link, h.first_slice, h.slices,
       trim_scale(g.start_thz + h.first_slice * g.slice_ghz / 1000) AS low_thz,
       trim_scale(g.start_thz + (h.first_slice + h.slices) * g.slice_ghz / 1000) AS high_thz,
       h.toward, h.service, h.lightpath, h.seq AS taken_seq, h.time AS taken_at, h.freed_seq, h.freed_at
FROM (
    SELECT *, lead(seq) OVER hold AS freed_seq, lead(time) OVER hold AS freed_at
    FROM link_history WHERE change IN ('taken', 'freed')
    WINDOW hold AS (PARTITION BY branch, link, lightpath ORDER BY seq, change)
) h JOIN grids g ON g.branch = h.branch AND g.seq < h.seq AND (g.next_seq IS NULL OR h.seq < g.next_seq)
WHERE h.change = 'taken';

-- Whether a stretch, which may have no end yet or no length, lies at least partly in [since, until).
CREATE FUNCTION reaches_into(started_at timestamptz, ended_at timestamptz, since timestamptz, until timestamptz)
RETURNS boolean LANGUAGE sql IMMUTABLE
AS $$ SELECT started_at < until AND (ended_at IS NULL OR ended_at > since OR started_at >= since) $$;

CREATE FUNCTION seconds_within(started_at timestamptz, ended_at timestamptz, since timestamptz, until timestamptz)
RETURNS double precision LANGUAGE sql IMMUTABLE
AS $$ SELECT greatest(0, date_part('epoch', least(ended_at, until) - greatest(started_at, since))) $$;

UPDATE schema_migrations SET dirty = false;
