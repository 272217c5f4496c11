PRAGMA foreign_keys = OFF;
BEGIN TRANSACTION;
CREATE TABLE exports (
    id TEXT PRIMARY KEY,
    plan_id TEXT NOT NULL REFERENCES plans (id) ON DELETE CASCADE,
    document TEXT NOT NULL
);
INSERT INTO "exports" VALUES('01a2abd4-856d-72df-a7d2-7bd8a5e69bb3','01a2abd4-8559-730c-adff-3ade9aa1affc','{"jobs":[{"id":"A","due":4,"operations":[{"machine":"saw","duration":3},{"machine":"mill","duration":2}]},{"id":"B","due":20,"operations":[{"machine":"saw","duration":4},{"machine":"mill","duration":2}]},{"id":"C","due":30,"operations":[{"machine":"saw","duration":5},{"machine":"mill","duration":2}]}]}');
INSERT INTO "exports" VALUES('01a2abd4-8704-76d3-80ad-e9018079ef83','01a2abd4-8559-730c-adff-3ade9aa1affc','{"jobs":[{"id":"B","due":20,"operations":[{"machine":"saw","duration":4},{"machine":"mill","duration":2}]},{"id":"C","due":30,"operations":[{"machine":"saw","duration":5},{"machine":"mill","duration":2}]},{"id":"D","due":40,"operations":[{"machine":"saw","duration":1},{"machine":"mill","duration":2}]}]}');
CREATE TABLE finished_jobs (
    plan_id TEXT NOT NULL REFERENCES plans (id) ON DELETE CASCADE,
    version BIGINT NOT NULL,
    place BIGINT NOT NULL,
    document TEXT NOT NULL,
    PRIMARY KEY (plan_id, version, place)
);
INSERT INTO "finished_jobs" VALUES('01a2abd4-8559-730c-adff-3ade9aa1affc',2,0,'{"id":"A","completion":5,"due":4,"tardiness":1}');
CREATE TABLE instances (
    id TEXT PRIMARY KEY,
    created_at BIGINT NOT NULL,
    outline TEXT NOT NULL,
    document TEXT NOT NULL
, warnings TEXT NOT NULL DEFAULT '[]', warning_details TEXT NOT NULL DEFAULT '[]', file_options TEXT NOT NULL DEFAULT '{}');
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
INSERT INTO "plan_runs" VALUES('01a2abd4-8559-730c-adff-3ade9aa1affc','01a2abd4-8559-730c-adff-3ade9aa1affc','version',NULL,1,0,NULL,NULL,1798179161453,NULL,0,'[]','01a2abd4-856d-72df-a7d2-7bd8a5e69bb3');
INSERT INTO "plan_runs" VALUES('01a2abd4-8576-7210-89fc-86c004002769','01a2abd4-8559-730c-adff-3ade9aa1affc','version',NULL,2,0,'first shift','MES',1798179161473,'01a2abd4-8559-730c-adff-3ade9aa1affc',0,'[{"id":"A","completion":5,"due":4,"tardiness":1}]','01a2abd4-856d-72df-a7d2-7bd8a5e69bb3');
INSERT INTO "plan_runs" VALUES('01a2abd4-8587-71c8-a2aa-709b63db714c','01a2abd4-8559-730c-adff-3ade9aa1affc','draft',NULL,NULL,NULL,NULL,NULL,1798179161480,'01a2abd4-8576-7210-89fc-86c004002769',0,'[]',NULL);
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
INSERT INTO "plans" VALUES('01a2abd4-8559-730c-adff-3ade9aa1affc','week',1798179161453,NULL,'{}','01a2abd4-8576-7210-89fc-86c004002769',2,NULL,'01a2abd4-8703-7528-987e-68d630c55c1b',0,1798179161472,3);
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
INSERT INTO "reports" VALUES('01a2abd4-8559-730c-adff-3ade9aa1affc',1,'01a2abd4-8576-7210-89fc-86c004002769','{"now":6,"freeze":5,"by":"MES","note":"first shift"}',NULL,'[]','k','8bc887fd22c6ad30131e523e727c3e2ade0f74bbdcf8fa66f953863c89a9ab47');
INSERT INTO "reports" VALUES('01a2abd4-8559-730c-adff-3ade9aa1affc',2,'01a2abd4-8587-71c8-a2aa-709b63db714c','{"events":[{"type":"down","machine":"mill","start":6,"end":9}]}',NULL,'[]',NULL,NULL);
INSERT INTO "reports" VALUES('01a2abd4-8559-730c-adff-3ade9aa1affc',3,'01a2abd4-8703-7528-987e-68d630c55c1b','{}','01a2abd4-8704-76d3-80ad-e9018079ef83','[]',NULL,NULL);
CREATE TABLE requests (
    run_id TEXT PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
    document TEXT NOT NULL
);
INSERT INTO "requests" VALUES('01a2abd4-8559-730c-adff-3ade9aa1affc','{"instance":{"jobs":[{"id":"A","due":4,"operations":[{"machine":"saw","duration":3},{"machine":"mill","duration":2}]},{"id":"B","due":20,"operations":[{"machine":"saw","duration":4},{"machine":"mill","duration":2}]},{"id":"C","due":30,"operations":[{"machine":"saw","duration":5},{"machine":"mill","duration":2}]}]},"objectives":["total_tardiness"],"stop":{"iterations":5},"seed":1}');
INSERT INTO "requests" VALUES('01a2abd4-8576-7210-89fc-86c004002769','{"objectives":["total_tardiness"],"stop":{"iterations":5},"seed":1,"freeze":5,"warm_start":{"run_id":"01a2abd4-8559-730c-adff-3ade9aa1affc","solution":0,"operations":[{"job":"B","operation":0,"machine":"saw","start":3,"end":7},{"job":"C","operation":0,"machine":"saw","start":7,"end":12},{"job":"B","operation":1,"machine":"mill","start":7,"end":9},{"job":"C","operation":1,"machine":"mill","start":12,"end":14}]},"instance":{"now":6,"jobs":[{"id":"B","due":20,"operations":[{"machine":"saw","duration":4,"fixed":{"machine":"saw","start":3,"running":true}},{"machine":"mill","duration":2}]},{"id":"C","due":30,"operations":[{"machine":"saw","duration":5},{"machine":"mill","duration":2}]}]},"replan":{"parent_values":{"total_tardiness":0},"warnings":[],"warning_details":[],"restarted":[],"head_start":[{"job":"B","operation":0,"machine":"saw","start":3,"end":7},{"job":"B","operation":1,"machine":"mill","start":7,"end":9},{"job":"C","operation":0,"machine":"saw","start":7,"end":12},{"job":"C","operation":1,"machine":"mill","start":12,"end":14}],"departed":["A"],"just_departed":1,"keeps_plan":true,"skips_search":true,"keeps_head_start":false,"cancelled":[],"frozen":[{"job":"B","operation":1,"machine":"mill","start":7,"end":9},{"job":"C","operation":0,"machine":"saw","start":7,"end":12}]}}');
INSERT INTO "requests" VALUES('01a2abd4-8587-71c8-a2aa-709b63db714c','{"objectives":["total_tardiness"],"stop":{"iterations":5},"seed":1,"freeze":5,"warm_start":{"run_id":"01a2abd4-8576-7210-89fc-86c004002769","solution":0,"operations":[{"job":"B","operation":0,"machine":"saw","start":3,"end":7},{"job":"B","operation":1,"machine":"mill","start":7,"end":9},{"job":"C","operation":0,"machine":"saw","start":7,"end":12},{"job":"C","operation":1,"machine":"mill","start":12,"end":14}]},"instance":{"now":6,"machines":[{"id":"saw"},{"id":"mill","downtime":[{"start":6,"end":9}]}],"jobs":[{"id":"B","due":20,"operations":[{"machine":"saw","duration":4,"fixed":{"machine":"saw","start":3,"running":true}},{"machine":"mill","duration":2}]},{"id":"C","due":30,"operations":[{"machine":"saw","duration":5},{"machine":"mill","duration":2}]}]},"replan":{"parent_values":{"total_tardiness":0},"warnings":[],"warning_details":[],"restarted":[],"head_start":[{"job":"B","operation":0,"machine":"saw","start":3,"end":7},{"job":"C","operation":0,"machine":"saw","start":7,"end":12},{"job":"B","operation":1,"machine":"mill","start":9,"end":11},{"job":"C","operation":1,"machine":"mill","start":12,"end":14}],"departed":["A"],"just_departed":0,"keeps_plan":false,"skips_search":false,"keeps_head_start":false,"cancelled":[],"frozen":[{"job":"B","operation":1,"machine":"mill","start":9,"end":11},{"job":"C","operation":0,"machine":"saw","start":7,"end":12}]}}');
CREATE TABLE results (
    run_id TEXT PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
    format_version BIGINT NOT NULL,
    recommended BIGINT NOT NULL,
    summary TEXT NOT NULL
);
INSERT INTO "results" VALUES('01a2abd4-8559-730c-adff-3ade9aa1affc',4,0,'{"final":true,"objectives":["total_tardiness"],"stop_reason":"optimal","lower_bounds":{"total_tardiness":1},"optimal":true,"front":[{"index":0,"values":{"total_tardiness":1}}],"solution":null,"statistics":{"seconds":0.005,"evaluations":5,"replications":0},"settings":{"algorithm":{"name":"auto","front_size":100},"objectives":["total_tardiness"],"tradeoff":"pareto","align":"early","stop":{"iterations":5},"seed":1,"threads":2,"insert_idle":true,"risk":{"measure":"mean"},"priority":0},"history":[{"seconds":0.003,"best":{"total_tardiness":1}}],"warnings":[],"warning_details":[]}');
INSERT INTO "results" VALUES('01a2abd4-8576-7210-89fc-86c004002769',4,0,'{"final":true,"objectives":["total_tardiness"],"stop_reason":"completed","lower_bounds":{"total_tardiness":0},"optimal":true,"front":[{"index":0,"values":{"total_tardiness":0}}],"solution":null,"statistics":{"seconds":0.001,"evaluations":0,"replications":0},"settings":{"algorithm":{"name":"auto","front_size":100},"objectives":["total_tardiness"],"tradeoff":"pareto","align":"early","stop":{"iterations":5},"seed":1,"threads":2,"insert_idle":true,"risk":{"measure":"mean"},"change_cost":2,"freeze":5,"priority":0,"warm_start":{"run_id":"01a2abd4-8559-730c-adff-3ade9aa1affc","solution":0}},"history":[{"seconds":0.001,"best":{"total_tardiness":0}}],"warnings":[],"warning_details":[]}');
INSERT INTO "results" VALUES('01a2abd4-8587-71c8-a2aa-709b63db714c',4,0,'{"final":true,"objectives":["total_tardiness"],"stop_reason":"optimal","lower_bounds":{"total_tardiness":0},"optimal":true,"front":[{"index":0,"values":{"total_tardiness":0}}],"solution":null,"statistics":{"seconds":0.001,"evaluations":0,"replications":0},"settings":{"algorithm":{"name":"auto","front_size":100},"objectives":["total_tardiness"],"tradeoff":"pareto","align":"early","stop":{"iterations":5},"seed":1,"threads":2,"insert_idle":true,"risk":{"measure":"mean"},"change_cost":2,"freeze":5,"priority":0,"warm_start":{"run_id":"01a2abd4-8576-7210-89fc-86c004002769","solution":0}},"history":[{"seconds":0.001,"best":{"total_tardiness":0}}],"warnings":[],"warning_details":[]}');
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
, plan_id TEXT, time_used BIGINT NOT NULL DEFAULT 0);
INSERT INTO "runs" VALUES('01a2abd4-8559-730c-adff-3ade9aa1affc','succeeded',NULL,0,'{"algorithm":"auto","objectives":["total_tardiness"],"instance":{"name":null,"shop":"job","jobs":3,"machines":2,"operations":6},"parent_id":null}','{"fraction":1.0,"phase":"succeeded","best":{"total_tardiness":1}}',NULL,1798179161433,1798179161437,1798179161447,1798179161446,1,1,1,0,0,NULL,NULL,NULL,NULL,5);
INSERT INTO "runs" VALUES('01a2abd4-8576-7210-89fc-86c004002769','succeeded',NULL,0,'{"algorithm":"auto","objectives":["total_tardiness"],"instance":{"name":null,"shop":"job","jobs":2,"machines":2,"operations":4},"parent_id":"01a2abd4-8559-730c-adff-3ade9aa1affc","note":"first shift"}','{"fraction":1.0,"phase":"succeeded","best":{"total_tardiness":0}}',NULL,1798179161462,1798179161465,1798179161472,1798179161472,1,1,1,0,0,NULL,NULL,NULL,'01a2abd4-8559-730c-adff-3ade9aa1affc',0);
INSERT INTO "runs" VALUES('01a2abd4-8587-71c8-a2aa-709b63db714c','succeeded',NULL,0,'{"algorithm":"auto","objectives":["total_tardiness"],"instance":{"name":null,"shop":"job","jobs":2,"machines":2,"operations":4},"parent_id":"01a2abd4-8576-7210-89fc-86c004002769"}','{"fraction":1.0,"phase":"succeeded","best":{"total_tardiness":0}}',NULL,1798179161479,1798179161482,1798179161485,1798179161485,1,1,1,0,0,NULL,NULL,NULL,'01a2abd4-8559-730c-adff-3ade9aa1affc',2);
INSERT INTO "runs" VALUES('01a2abd4-8703-7528-987e-68d630c55c1b','queued',NULL,0,'{"algorithm":"auto","objectives":["total_tardiness"],"instance":{"name":null,"shop":"job","jobs":2,"machines":2,"operations":4},"parent_id":"01a2abd4-8576-7210-89fc-86c004002769"}',NULL,NULL,1798179161859,NULL,NULL,NULL,0,0,0,0,0,NULL,NULL,NULL,'01a2abd4-8559-730c-adff-3ade9aa1affc',0);
CREATE TABLE shopwright_migrations (
    version BIGINT PRIMARY KEY,
    description TEXT NOT NULL,
    installed_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP,
    success BOOLEAN NOT NULL,
    checksum BLOB NOT NULL,
    execution_time BIGINT NOT NULL
);
INSERT INTO "shopwright_migrations" VALUES(1,'runs','2026-12-25 06:12:41',1,X'6A52EC8374481C709F377F2D69A902A56F2D4F02A8560986D0098259FB16E4B13403001785AFD52956E88B54BE594E50',1976439);
INSERT INTO "shopwright_migrations" VALUES(2,'instance warnings','2026-12-25 06:12:41',1,X'9E4E9965FCBFEC90A8B8F9C5BB645FC55F76076350A9040ADC1B1528B61AEF25022FDC762F7F004C0DE3D51C80A68F39',933837);
INSERT INTO "shopwright_migrations" VALUES(3,'plans','2026-12-25 06:12:41',1,X'1F79652A838F69E99CDC4842DB807CAC4142EC4415DC766F0F1E7A5E7C602C92DD0245323236DA899961D57662CF903B',952533);
INSERT INTO "shopwright_migrations" VALUES(4,'queue','2026-12-25 06:12:41',1,X'EC5546DE8EF0690326BB2F794A135FD59945054BDDDD3C76DCDD43873CCC94CE523007343F6562E399B6347FDC65332D',992237);
INSERT INTO "shopwright_migrations" VALUES(5,'warning details','2026-12-25 06:12:41',1,X'950FF7064824E5FCD4786F02B6D3D50FABC9B547769BC140AC2182D6FF19E24A01415E678CCA92AA0F41E7DB4F31E062',917357);
INSERT INTO "shopwright_migrations" VALUES(6,'plans in force','2026-12-25 06:12:41',1,X'41300205E1CD45BB8B4202585FAF832F5E6BE888AB823D1EA32155B81745D02E448C97C94A1A3B561FDCF87033984990',3113649);
CREATE TABLE solutions (
    run_id TEXT NOT NULL REFERENCES results (run_id) ON DELETE CASCADE,
    point BIGINT NOT NULL,
    document TEXT NOT NULL,
    PRIMARY KEY (run_id, point)
);
INSERT INTO "solutions" VALUES('01a2abd4-8559-730c-adff-3ade9aa1affc',0,'{"values":{"total_tardiness":1},"ticks_per_unit":1000,"pieces":[[0,0,0,3000,0,0],[2,0,3000,7000,0,0],[4,0,7000,12000,0,0],[1,1,3000,5000,0,0],[3,1,7000,9000,0,0],[5,1,12000,14000,0,0]],"estimates":null,"job_forecasts":null}');
INSERT INTO "solutions" VALUES('01a2abd4-8576-7210-89fc-86c004002769',0,'{"values":{"total_tardiness":0},"ticks_per_unit":1000,"pieces":[[0,0,3000,7000,0,0],[1,1,7000,9000,0,0],[2,0,7000,12000,0,0],[3,1,12000,14000,0,0]],"estimates":null,"job_forecasts":null,"plan_changes":0}');
INSERT INTO "solutions" VALUES('01a2abd4-8587-71c8-a2aa-709b63db714c',0,'{"values":{"total_tardiness":0},"ticks_per_unit":1000,"pieces":[[0,0,3000,7000,0,0],[2,0,7000,12000,0,0],[1,1,9000,11000,0,0],[3,1,12000,14000,0,0]],"estimates":null,"job_forecasts":null,"plan_changes":0}');
CREATE TABLE webhooks (
    run_id TEXT PRIMARY KEY,
    url TEXT NOT NULL,
    body TEXT NOT NULL,
    tries BIGINT NOT NULL DEFAULT 0,
    due_at BIGINT NOT NULL
);
CREATE INDEX runs_by_status ON runs (status, id);
CREATE INDEX runs_by_label ON runs (label, id) WHERE label IS NOT NULL;
CREATE INDEX runs_by_end ON runs (finished_at) WHERE finished_at IS NOT NULL;
CREATE INDEX webhooks_by_due ON webhooks (due_at);
CREATE INDEX runs_by_plan ON runs (plan_id, id) WHERE plan_id IS NOT NULL;
CREATE INDEX runs_in_line ON runs (priority DESC, id) WHERE finished_at IS NULL;
CREATE INDEX exports_by_plan ON exports (plan_id);
CREATE INDEX plan_runs_by_version ON plan_runs (plan_id, version) WHERE version IS NOT NULL;
CREATE INDEX plan_runs_by_standing ON plan_runs (plan_id, standing, run_id);
CREATE INDEX plan_runs_by_export ON plan_runs (export_id) WHERE export_id IS NOT NULL;
CREATE INDEX reports_by_run ON reports (run_id, number);
CREATE INDEX reports_by_export ON reports (export_id) WHERE export_id IS NOT NULL;
COMMIT;
