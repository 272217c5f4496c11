-- How the instance's file was read, in JSON.
ALTER TABLE instances ADD COLUMN file_options TEXT NOT NULL DEFAULT '{}';

-- A plan in force. Its id is that of the first run of its chain.
CREATE TABLE plans (
    id TEXT PRIMARY KEY,
    name TEXT,
    created_at BIGINT NOT NULL,
    webhook_url TEXT,
    -- How its last export's file was read, in JSON.
    file_options TEXT NOT NULL,
    -- The version in force, and its number.
    current_run TEXT NOT NULL UNIQUE REFERENCES runs (id),
    version BIGINT NOT NULL,
    -- The run that is taking reports in, and the one that gathers those which come meanwhile.
    intake_run TEXT,
    next_run TEXT UNIQUE,
    -- How many such runs have failed in a row, and when the next may start.
    failures BIGINT NOT NULL DEFAULT 0,
    paused_until BIGINT NOT NULL DEFAULT 0,
    -- The number of its last report.
    last_report BIGINT NOT NULL DEFAULT 0
);

-- The instances that plans were made from or updated with, in JSON.
CREATE TABLE exports (
    id TEXT PRIMARY KEY,
    plan_id TEXT NOT NULL REFERENCES plans (id) ON DELETE CASCADE,
    document TEXT NOT NULL
);
CREATE INDEX exports_by_plan ON exports (plan_id);

-- What a run is to its plan.
CREATE TABLE plan_runs (
    run_id TEXT PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
    plan_id TEXT NOT NULL REFERENCES plans (id) ON DELETE CASCADE,
    -- `pending` until it ends, if it is to come into force; then `version` or `draft`. An `undone` version counts as a
    -- draft. A `published` draft has had its reports queued again, the last of them as `published_as`.
    standing TEXT NOT NULL,
    published_as BIGINT,
    -- Of a version: its number, and the point of its front that is in force.
    version BIGINT,
    point BIGINT,
    note TEXT,
    author TEXT,
    created_at BIGINT NOT NULL,
    -- The run that it was made from, and whether that was a draft then.
    parent_id TEXT,
    is_on_draft BIGINT NOT NULL DEFAULT 0,
    -- The jobs that it has found finished, as a list in JSON.
    finished TEXT NOT NULL DEFAULT '[]',
    -- Of a version: the last export that it has taken in. Of another run: its own, if it has one.
    export_id TEXT
);
CREATE INDEX plan_runs_by_version ON plan_runs (plan_id, version) WHERE version IS NOT NULL;
CREATE INDEX plan_runs_by_standing ON plan_runs (plan_id, standing, run_id);
CREATE INDEX plan_runs_by_export ON plan_runs (export_id) WHERE export_id IS NOT NULL;

-- Requests to a plan, in their order of arrival. Each belongs to the run that will take it in, or has done so.
CREATE TABLE reports (
    plan_id TEXT NOT NULL REFERENCES plans (id) ON DELETE CASCADE,
    number BIGINT NOT NULL,
    run_id TEXT NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
    body TEXT NOT NULL,
    export_id TEXT,
    -- What the reader of its export warned of, as a list in JSON.
    warnings TEXT NOT NULL,
    idempotency_key TEXT UNIQUE,
    fingerprint TEXT,
    PRIMARY KEY (plan_id, number)
);
CREATE INDEX reports_by_run ON reports (run_id, number);
CREATE INDEX reports_by_export ON reports (export_id) WHERE export_id IS NOT NULL;

-- The jobs that have left the shop, in JSON, by the version that they left with. They outlive that version's run.
CREATE TABLE finished_jobs (
    plan_id TEXT NOT NULL REFERENCES plans (id) ON DELETE CASCADE,
    version BIGINT NOT NULL,
    place BIGINT NOT NULL,
    document TEXT NOT NULL,
    PRIMARY KEY (plan_id, version, place)
);
