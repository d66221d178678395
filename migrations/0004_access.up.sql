-- Who may do what, and which call an event came from.

CREATE TABLE tokens (
    -- The SHA-256 of the secret, which is random and so needs no salt or slow hash.
    hash       bytea       PRIMARY KEY,
    name       text        NOT NULL,
    role       text        NOT NULL,
    created_at timestamptz NOT NULL,
    created_by text        NOT NULL,
    expires_at timestamptz,
    -- A revoked token stays, so that a server which has had one never opens up again.
    revoked_at timestamptz,
    domain     text        NOT NULL DEFAULT '' -- '': the whole network
);

ALTER TABLE events ADD COLUMN request_id text NOT NULL DEFAULT ''; -- '': none

CREATE OR REPLACE VIEW branch_events AS
SELECT l.branch, e.seq, e.time, e.recorded_at, e.type, e.actor, nullif(e.cause, 0) AS cause,
       nullif(e.command_id, '') AS command_id, e.data, encode(e.hash, 'hex') AS hash, nullif(e.request_id, '') AS request_id
FROM lineage l JOIN events e ON e.branch_id = l.source_id AND e.seq <= l.through_seq;

UPDATE schema_migrations SET dirty = false;
