-- An outage lasts until the light is back, and a service that has light may have less than its rate.

TRUNCATE service_rows, link_rows, projection_cursors;

-- The plans that were open at the cursor, and the services that were dark or waiting for them.
ALTER TABLE projection_cursors ADD COLUMN open json NOT NULL DEFAULT '{}';

-- One row for each change of a service's status or rate, and for each correction of one that the
-- devices' reports bring. internal/twin/uptime says what the columns mean.
CREATE TABLE level_rows (
    branch_id   bigint           NOT NULL,
    written_seq bigint           NOT NULL,
    seq         bigint           NOT NULL,
    replaces    bigint           NOT NULL,
    started_at  timestamptz      NOT NULL,
    gbps        double precision NOT NULL,
    served_gbps double precision NOT NULL,
    nth         integer          NOT NULL, -- among the rows of written_seq
    ahead       boolean          NOT NULL,
    awaited     boolean          NOT NULL,
    service     text COLLATE "C" NOT NULL,
    status      text             NOT NULL,
    link        text             NOT NULL
);
CREATE INDEX ON level_rows (branch_id, service, written_seq);

-- The rows that held. All windows here and in the views on top run backwards, so one sort serves them.
CREATE VIEW service_levels AS
WITH written AS (
    SELECT b.name AS branch, r.*, min(nullif(r.replaces, 0)) OVER later AS withdrawn_from,
           -- A fork has no devices to wait for.
           CASE WHEN NOT r.awaited THEN r.started_at WHEN fork.id IS NOT NULL THEN greatest(fork.start_time, r.started_at) END AS holds_from
    FROM branches b JOIN segments s ON s.branch_id = b.id
    LEFT JOIN (segments next JOIN branches fork ON fork.id = next.source_id) ON next.branch_id = b.id AND next.after_seq = s.through_seq
    JOIN level_rows r ON r.branch_id = s.source_id AND r.written_seq <= s.through_seq
    WINDOW later AS (PARTITION BY b.name, r.service ORDER BY r.written_seq DESC, r.nth DESC ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
), standing AS (
    SELECT *, min(holds_from) OVER later AS holds_until
    FROM written WHERE holds_from IS NOT NULL AND (withdrawn_from IS NULL OR seq < withdrawn_from)
    WINDOW later AS (PARTITION BY branch, service ORDER BY written_seq DESC, nth DESC ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
)
SELECT branch, service, written_seq, nth, seq, holds_from AS started_at, status, gbps, served_gbps, nullif(link, '') AS link
FROM standing WHERE holds_until IS NULL OR holds_from < holds_until OR holds_from = holds_until AND NOT ahead
ORDER BY branch, service, written_seq DESC, nth DESC;

-- The stretches in which a service had one status and one rate. An outage is always one.
CREATE VIEW service_rates AS
WITH compared AS (
    SELECT *, status = lead(status) OVER back
              AND (status = 'down' OR gbps = lead(gbps) OVER back AND served_gbps = lead(served_gbps) OVER back) AS goes_on
    FROM service_levels WINDOW back AS (PARTITION BY branch, service ORDER BY written_seq DESC, nth DESC)
), periods AS (
    SELECT branch, service, status, seq, started_at, lag(started_at) OVER back AS ended_at, link, gbps, served_gbps
    FROM compared WHERE goes_on IS NOT TRUE WINDOW back AS (PARTITION BY branch, service ORDER BY written_seq DESC, nth DESC)
)
SELECT * FROM periods WHERE status <> 'gone';

CREATE OR REPLACE VIEW service_periods AS
WITH statuses AS (
    SELECT *, CASE status WHEN 'squeezed' THEN 'up' ELSE status END AS light FROM service_levels
), compared AS (
    SELECT *, light = lead(light) OVER back AS goes_on
    FROM statuses WINDOW back AS (PARTITION BY branch, service ORDER BY written_seq DESC, nth DESC)
), periods AS (
    SELECT branch, service, light AS status, seq, started_at, lag(started_at) OVER back AS ended_at, link
    FROM compared WHERE goes_on IS NOT TRUE WINDOW back AS (PARTITION BY branch, service ORDER BY written_seq DESC, nth DESC)
)
SELECT * FROM periods WHERE status <> 'gone';

-- Null where the service is not there after the event.
ALTER TABLE service_rows DROP COLUMN counts_from, ADD COLUMN served_gbps double precision;

CREATE OR REPLACE VIEW service_history AS
SELECT l.branch, r.service, r.seq, r.time, r.change, r.gbps, nullif(r.reason, '') AS reason, nullif(r.link, '') AS link, r.served_gbps
FROM lineage l JOIN service_rows r ON r.branch_id = l.source_id AND r.seq <= l.through_seq;

-- A stretch with no start is none, as where a LEFT JOIN has found no outage. A period with no
-- since or no until is open at that side.
CREATE OR REPLACE FUNCTION reaches_into(started_at timestamptz, ended_at timestamptz, since timestamptz, until timestamptz)
RETURNS boolean LANGUAGE sql IMMUTABLE
AS $$ SELECT started_at IS NOT NULL AND (until IS NULL OR started_at < until)
         AND (since IS NULL OR ended_at IS NULL OR ended_at > since OR started_at >= since) $$;

-- Null if neither the stretch nor the period has an end.
CREATE OR REPLACE FUNCTION seconds_within(started_at timestamptz, ended_at timestamptz, since timestamptz, until timestamptz)
RETURNS double precision LANGUAGE sql IMMUTABLE
AS $$ SELECT CASE WHEN started_at IS NULL THEN 0
                  WHEN coalesce(ended_at, until) IS NOT NULL
                  THEN greatest(0, date_part('epoch', least(ended_at, until) - greatest(started_at, since))) END $$;

UPDATE schema_migrations SET dirty = false;
