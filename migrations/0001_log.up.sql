-- The log: the only truth about the networks. Projections and snapshots are rebuilt from it.

CREATE TABLE branches (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    uid        uuid        NOT NULL DEFAULT gen_random_uuid(),
    name       text        NOT NULL UNIQUE,
    parent_id  bigint      REFERENCES branches,
    fork_seq   bigint      NOT NULL,
    -- The parent's event that a promotion starts from: the fork, or the last that a what-if decided again.
    base_seq   bigint      NOT NULL DEFAULT 0,
    -- Every append moves this on from the value that its writer knows, or fails.
    head_seq   bigint      NOT NULL,
    start_time timestamptz NOT NULL,
    created_at timestamptz NOT NULL,
    -- The server that may append, and the token that its appends must show. Both are null while
    -- the branch is free.
    holder     text,
    fence      bigint
) WITH (fillfactor = 50);

CREATE SEQUENCE fences;

-- The servers that are alive. After a crash of Postgres they enter themselves again, so a
-- renewal need not wait for the disk.
CREATE UNLOGGED TABLE servers (
    id         text        PRIMARY KEY,
    host       text        NOT NULL,
    backend    integer     NOT NULL, -- the pid of the connection that renews
    reachable  boolean     NOT NULL, -- over NATS
    renewed_at timestamptz NOT NULL
) WITH (fillfactor = 10);

-- A branch's history is the events of each source with seq in (after_seq, through_seq].
CREATE TABLE segments (
    branch_id   bigint NOT NULL REFERENCES branches ON DELETE CASCADE,
    source_id   bigint NOT NULL,
    after_seq   bigint NOT NULL,
    through_seq bigint NOT NULL,
    PRIMARY KEY (branch_id, source_id)
);

-- The large tables have no foreign keys, which would cost a look-up for every row.
CREATE TABLE events (
    branch_id   bigint      NOT NULL,
    seq         bigint      NOT NULL,
    time        timestamptz NOT NULL,
    recorded_at timestamptz NOT NULL,
    cause       bigint      NOT NULL, -- 0: none
    version     integer     NOT NULL,
    type        text        NOT NULL,
    actor       text        NOT NULL,
    command_id  text        NOT NULL, -- '': none
    hash        bytea       NOT NULL,
    data        json        NOT NULL, -- not jsonb, which rewrites the bytes that the hash covers
    request_id  text        NOT NULL DEFAULT '', -- '': none
    PRIMARY KEY (branch_id, seq)
);

-- The events that the first release did not write. A server looks here when it starts, so that it
-- need not read the whole log to know that it can.
CREATE INDEX later_events ON events (type, version) WHERE version <> 1 OR type NOT IN (
    'service.added', 'service.removed', 'service.refused', 'command.ignored', 'hardware.confirmed',
    'booking.cancelled', 'booking.changed', 'booking.moved', 'booking.unchanged', 'clock.advanced',
    'destinations.changed', 'destinations.refused', 'drift.mended', 'hardware.faulted', 'ip.changed',
    'ip.configured', 'lightpath.lit', 'lightpath.moved', 'lightpath.released', 'link.degraded',
    'link.failed', 'link.mended', 'link.repaired', 'mapping.set', 'plan.completed', 'plan.proposed',
    'plan.rejected', 'plan.started', 'planner.triggered', 'policy.set', 'reserve.advised',
    'resize.refused', 'service.booked', 'service.rearranged', 'service.resized', 'service.started',
    'topology.imported', 'traffic.changed', 'traffic.hit', 'transponder.switched', 'vnet.batched'
);

-- The reply that each command id got, and a digest of its command.
CREATE TABLE receipts (
    branch_id  bigint           NOT NULL,
    command_id text COLLATE "C" NOT NULL,
    digest     bytea            NOT NULL,
    reply      bytea            NOT NULL,
    PRIMARY KEY (branch_id, command_id)
);

UPDATE schema_migrations SET dirty = false;
