-- Who may do what.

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

UPDATE schema_migrations SET dirty = false;
