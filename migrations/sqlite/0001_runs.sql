-- Times are milliseconds since 1970. Ids are UUIDs of version 7, so their order is that of creation.

-- Small rows only: this table is what clients poll and list.
CREATE TABLE runs (
    id TEXT PRIMARY KEY,
    status TEXT NOT NULL,
    label TEXT,
    priority BIGINT NOT NULL,
    -- JSON: the algorithm, the objectives and the instance's size.
    outline TEXT NOT NULL,
    progress TEXT,
    error TEXT,
    created_at BIGINT NOT NULL,
    started_at BIGINT,
    finished_at BIGINT,
    reported_at BIGINT,
    -- Starts, less those that were handed back.
    attempt BIGINT NOT NULL DEFAULT 0,
    -- Raised by every start. A worker's writes name its lease, so a stale worker changes nothing.
    lease BIGINT NOT NULL DEFAULT 0,
    -- Names the one queue entry that may start the run.
    ticket BIGINT NOT NULL DEFAULT 0,
    -- How often a worker has vanished with it.
    strikes BIGINT NOT NULL DEFAULT 0,
    cancel_requested BIGINT NOT NULL DEFAULT 0,
    idempotency_key TEXT UNIQUE,
    fingerprint TEXT,
    webhook_url TEXT
);
CREATE INDEX runs_by_status ON runs (status, id);
CREATE INDEX runs_by_label ON runs (label, id) WHERE label IS NOT NULL;
CREATE INDEX runs_by_end ON runs (finished_at) WHERE finished_at IS NOT NULL;

-- The request in JSON, with its seed, and with the instance and the warm start that it refers to copied in.
CREATE TABLE requests (
    run_id TEXT PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
    document TEXT NOT NULL
);

CREATE TABLE results (
    run_id TEXT PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
    format_version BIGINT NOT NULL,
    recommended BIGINT NOT NULL,
    summary TEXT NOT NULL
);

CREATE TABLE solutions (
    run_id TEXT NOT NULL REFERENCES results (run_id) ON DELETE CASCADE,
    point BIGINT NOT NULL,
    document TEXT NOT NULL,
    PRIMARY KEY (run_id, point)
);

CREATE TABLE instances (
    id TEXT PRIMARY KEY,
    created_at BIGINT NOT NULL,
    outline TEXT NOT NULL,
    document TEXT NOT NULL
);

-- Announcements still to be delivered. They outlive a deleted run.
CREATE TABLE webhooks (
    run_id TEXT PRIMARY KEY,
    url TEXT NOT NULL,
    body TEXT NOT NULL,
    tries BIGINT NOT NULL DEFAULT 0,
    due_at BIGINT NOT NULL
);
CREATE INDEX webhooks_by_due ON webhooks (due_at);
