-- Caches and read models. Their rows are only ever added, so a branch inherits its ancestors'
-- through the segments table, as it does their events.

CREATE TABLE snapshots (
    branch_id bigint  NOT NULL REFERENCES branches ON DELETE CASCADE,
    seq       bigint  NOT NULL,
    version   integer NOT NULL,
    checksum  bytea   NOT NULL,
    data      bytea   NOT NULL,
    PRIMARY KEY (branch_id, seq)
);

-- How far a branch's own events have been projected. With no row, none has.
CREATE TABLE projection_cursors (
    branch_id bigint PRIMARY KEY REFERENCES branches ON DELETE CASCADE,
    seq       bigint NOT NULL
) WITH (fillfactor = 50);

-- One row for each service that an event concerns.
CREATE TABLE service_rows (
    branch_id  bigint           NOT NULL,
    seq        bigint           NOT NULL,
    time       timestamptz      NOT NULL,
    gbps       double precision NOT NULL,
    service    text COLLATE "C" NOT NULL,
    change     text             NOT NULL,
    reason     text             NOT NULL,
    link       text             NOT NULL
);
CREATE INDEX ON service_rows (branch_id, service, seq);

-- One row for each slot that an event takes or frees on a link, and for each failure and repair.
CREATE TABLE link_rows (
    branch_id   bigint           NOT NULL,
    seq         bigint           NOT NULL,
    time        timestamptz      NOT NULL,
    first_slice integer          NOT NULL,
    slices      integer          NOT NULL,
    link        text COLLATE "C" NOT NULL,
    change      text             NOT NULL,
    toward      text             NOT NULL,
    service     text COLLATE "C" NOT NULL,
    lightpath   text COLLATE "C" NOT NULL
);
CREATE INDEX ON link_rows (branch_id, link, seq);

UPDATE schema_migrations SET dirty = false;
