-- Milliseconds that its starts so far have taken.
ALTER TABLE runs ADD COLUMN time_used BIGINT NOT NULL DEFAULT 0;
-- The queue is the runs that have not ended, in this order.
CREATE INDEX runs_in_line ON runs (priority DESC, id) WHERE finished_at IS NULL;
