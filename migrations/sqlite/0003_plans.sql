-- Of a replan: the first run of its chain, which may have been deleted since.
ALTER TABLE runs ADD COLUMN plan_id TEXT;
CREATE INDEX runs_by_plan ON runs (plan_id, id) WHERE plan_id IS NOT NULL;
