PRAGMA foreign_keys = OFF;
BEGIN TRANSACTION;
CREATE TABLE Jobs (
    job BLOB NOT NULL,
    id TEXT NOT NULL UNIQUE,
    job_type TEXT NOT NULL,
    status TEXT NOT NULL DEFAULT 'Pending',
    attempts INTEGER NOT NULL DEFAULT 0,
    max_attempts INTEGER NOT NULL DEFAULT 25,
    run_at INTEGER NOT NULL DEFAULT (strftime('%s', 'now')),
    last_result TEXT,
    lock_at INTEGER,
    lock_by TEXT,
    done_at INTEGER,
    priority INTEGER NOT NULL DEFAULT 0,
    metadata TEXT, idempotency_key TEXT,
    PRIMARY KEY(id),
    FOREIGN KEY(lock_by) REFERENCES Workers(id)
);
INSERT INTO "Jobs" VALUES(X'7B2272756E5F6964223A2230316132393137612D343164642D373230652D396237622D386664653137613437646532222C227469636B6574223A307D','01MA8QMGEXSFWXNJHA08A471F9','runs','Done',1,2147483647,1797737038,'{"Ok":null}',1797737038,'shopwright-01a2917a-41c6-730f-9054-43bf7aec937c',1797737038,1000000,'{}',NULL);
INSERT INTO "Jobs" VALUES(X'7B2272756E5F6964223A2230316132393137612D343166312D373632382D396234362D313464346164653064616665222C227469636B6574223A307D','01MA8QMGFHW4DFVEDM9XF9AWN6','runs','Done',1,2147483647,1797737038,'{"Ok":null}',1797737038,'shopwright-01a2917a-41c6-730f-9054-43bf7aec937c',1797737038,1000000,'{}',NULL);
INSERT INTO "Jobs" VALUES(X'7B2272756E5F6964223A2230316132393137612D343231332D373335302D613736612D363261303436663338393735222C227469636B6574223A307D','01MA8QMGGK0K3CN3VT0ZMGPSPJ','runs','Done',1,2147483647,1797737038,'{"Ok":null}',1797737038,'shopwright-01a2917a-41c6-730f-9054-43bf7aec937c',1797737038,1000000,'{}',NULL);
INSERT INTO "Jobs" VALUES(X'7B2272756E5F6964223A2230316132393137612D343466382D373661332D393265652D386265653066333937663437222C227469636B6574223A307D','01MA8QMH7RGKXVN8Z5PM7G2FZQ','runs','Pending',0,2147483647,1797737039,NULL,NULL,NULL,NULL,1000000,'{}',NULL);
INSERT INTO "Jobs" VALUES(X'7B2272756E5F6964223A2230316132393137612D343466642D373766612D386662322D363962623732393534393130222C227469636B6574223A307D','01MA8QMH7X5N13RHNQ0NWNJAPQ','runs','Pending',0,2147483647,1797737039,NULL,NULL,NULL,NULL,1000003,'{}',NULL);
CREATE TABLE Workers (
    id TEXT NOT NULL UNIQUE,
    worker_type TEXT NOT NULL,
    storage_name TEXT NOT NULL,
    layers TEXT,
    last_seen INTEGER NOT NULL DEFAULT (strftime('%s', 'now'))
, started_at INTEGER);
INSERT INTO "Workers" VALUES('shopwright-01a2917a-41c6-730f-9054-43bf7aec937c','runs','SqliteStorage','tower::limit::concurrency::service::ConcurrencyLimit<apalis_core::worker::lifecycle::LifecycleService<apalis_core::task::task_fn::TaskFn<shopwright::worker::Workers::consume::{{closure}}, shopwright::store::queue::Delivery, ()>>>',1797737038,1797737038);
CREATE TABLE _sqlx_migrations (
    version BIGINT PRIMARY KEY,
    description TEXT NOT NULL,
    installed_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP,
    success BOOLEAN NOT NULL,
    checksum BLOB NOT NULL,
    execution_time BIGINT NOT NULL
);
INSERT INTO "_sqlx_migrations" VALUES(20220530084123,'jobs workers','2026-12-20 03:23:58',1,X'B19EC23F8B3CC6BF58CF007DE25CAF8E1DC56C4D2F859EB16E5705A3D7DAF7C7617488FEBCA4176711315AF15DB30CC6',810013);
INSERT INTO "_sqlx_migrations" VALUES(20250313213411,'add job priority','2026-12-20 03:23:58',1,X'9835686824B5D2C0D731251DB2ABE438385F4B0C9B1394D80E232CB3C07E9FE9C968E3907312BC96847431907870F583',648283);
INSERT INTO "_sqlx_migrations" VALUES(20251013233016,'stats indexes','2026-12-20 03:23:58',1,X'F35935A093CBA646F77D20A11FC49F5DDFC513747E33AE7BD17B6312536E4BA685A6196E1D7CBA5EC19AF540ADA41B06',1003931);
INSERT INTO "_sqlx_migrations" VALUES(20251017150712,'rename last error','2026-12-20 03:23:58',1,X'A7330EDF1C6D2E41491A2D60E0CC23482E1DB8DD26F490937BA1C73059205A1FF285B9044E1B7FC8B5ABD1E0CDD6E4A0',1241314);
INSERT INTO "_sqlx_migrations" VALUES(20251017162501,'worker started at','2026-12-20 03:23:58',1,X'5A7728698FE2E0D252B2C5D463F94A19BB1732DFAC113E5119DFB91EE71A7DE208BD56D535418C9E6A59E58CAECABC4F',616386);
INSERT INTO "_sqlx_migrations" VALUES(20251018162501,'metadata','2026-12-20 03:23:58',1,X'93D306BA6E3197EE989F8055331770E9124DD89E0550D57227FF3F1A721D0AECE2E961A61A288F7BDDF665F819A85D4D',619720);
INSERT INTO "_sqlx_migrations" VALUES(20251018164941,'move to bytes','2026-12-20 03:23:58',1,X'F8A0946BC4DEAEC4AF175CD2D8E797C93E56024D6C09D4878D30270601E161DC2C36C171F4F4895E2A43B63672596FB3',2495807);
INSERT INTO "_sqlx_migrations" VALUES(20260506101935,'idempotency key','2026-12-20 03:23:58',1,X'6952899955188AD49C73728E3A38673701E6865D4701CF5646D54E6B89E668C63DC2B3C032060557D1682688BB582890',616896);
INSERT INTO "_sqlx_migrations" VALUES(20260726081359,'add fetch next indices','2026-12-20 03:23:58',1,X'FBC86BE95FCB5041F9282274BC2A4C69BB07315271D7389EFC508EBA5F14ED7079FF2D08F62423AA70BF0BCEC30EC4CF',598669);
INSERT INTO "_sqlx_migrations" VALUES(20260803223031,'add lock indices','2026-12-20 03:23:58',1,X'828C9C27B34A398F2C45A91F4B0C04E56956A36FFC2EF57156D1B9D07441C899C510BC62AC046149674A23CA99155A10',403840);
INSERT INTO "_sqlx_migrations" VALUES(20260804103122,'drop unneeded indices','2026-12-20 03:23:58',1,X'9148867E3E96AD9DC30083C465AE061AC20E05B20303DD7585FAE574FA27A5199B52D178A26314449E562B1CF26CEEB8',499652);
CREATE TABLE instances (
    id TEXT PRIMARY KEY,
    created_at BIGINT NOT NULL,
    outline TEXT NOT NULL,
    document TEXT NOT NULL
);
INSERT INTO "instances" VALUES('01a2917a-41d6-771b-b48d-7ede6d67c5f1',1797737038294,'{"name":"Säge & Fräse","shop":"job","jobs":2,"machines":2,"operations":3}','{"name":"Säge & Fräse","clock":{"start":"2027-03-26T08:00:00+01:00","unit":"minutes","time_zone":"Europe/Brussels"},"machines":[{"id":"saw","default_setup":10,"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"08:00","to":"17:00"}]},{"id":"mill"}],"jobs":[{"id":"007","family":"oak","due":700,"operations":[{"id":"cut","machine":"saw","duration":"PT10H"},{"machine":"mill","duration":30.5}]},{"id":"B","family":"ash","due":5000,"operations":[{"alternatives":[{"machine":"saw","duration":20},{"machine":"mill","duration":45}]}]}]}');
CREATE TABLE requests (
    run_id TEXT PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
    document TEXT NOT NULL
);
INSERT INTO "requests" VALUES('01a2917a-41dd-720e-9b7b-8fde17a47de2','{"instance_id":"01a2917a-41d6-771b-b48d-7ede6d67c5f1","objectives":["total_flow_time","total_setup_time","machine_idle_time"],"label":"front","seed":1,"instance":{"name":"Säge & Fräse","clock":{"start":"2027-03-26T08:00:00+01:00","unit":"minutes","time_zone":"Europe/Brussels"},"machines":[{"id":"saw","default_setup":10,"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"08:00","to":"17:00"}]},{"id":"mill"}],"jobs":[{"id":"007","family":"oak","due":700,"operations":[{"id":"cut","machine":"saw","duration":"PT10H"},{"machine":"mill","duration":30.5}]},{"id":"B","family":"ash","due":5000,"operations":[{"alternatives":[{"machine":"saw","duration":20},{"machine":"mill","duration":45}]}]}]}}');
INSERT INTO "requests" VALUES('01a2917a-41f1-7628-9b46-14d4ade0dafe','{"instance":{"jobs":[{"id":"A","due":20,"operations":[{"machine":"saw","duration":{"distribution":"exponential","mean":5}}]}]},"objectives":["earliness_tardiness"],"stop":{"iterations":20},"seed":1}');
INSERT INTO "requests" VALUES('01a2917a-4213-7350-a76a-62a046f38975','{"instance":{"name":"preemptive-3x3-1","shop":"open","jobs":[{"id":"J0","operations":[{"machine":"M0","duration":50},{"machine":"M1","duration":2},{"machine":"M2","duration":34}],"due":21,"weight":9},{"id":"J1","operations":[{"machine":"M0","duration":10},{"machine":"M1","duration":4},{"machine":"M2","duration":15}],"due":28,"weight":7},{"id":"J2","operations":[{"machine":"M0","duration":14},{"machine":"M1","duration":9},{"machine":"M2","duration":41}],"due":35,"weight":10}],"preemptive":true},"algorithm":{"name":"decrementing_set"},"seed":1}');
INSERT INTO "requests" VALUES('01a2917a-44f8-76a3-92ee-8bee0f397f47','{"instance_id":"01a2917a-41d6-771b-b48d-7ede6d67c5f1","instance":{"name":"Säge & Fräse","clock":{"start":"2027-03-26T08:00:00+01:00","unit":"minutes","time_zone":"Europe/Brussels"},"machines":[{"id":"saw","default_setup":10,"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"08:00","to":"17:00"}]},{"id":"mill"}],"jobs":[{"id":"007","family":"oak","due":700,"operations":[{"id":"cut","machine":"saw","duration":"PT10H"},{"machine":"mill","duration":30.5}]},{"id":"B","family":"ash","due":5000,"operations":[{"alternatives":[{"machine":"saw","duration":20},{"machine":"mill","duration":45}]}]}]},"seed":2535492786}');
INSERT INTO "requests" VALUES('01a2917a-44fd-77fa-8fb2-69bb72954910','{"instance_id":"01a2917a-41d6-771b-b48d-7ede6d67c5f1","priority":3,"instance":{"name":"Säge & Fräse","clock":{"start":"2027-03-26T08:00:00+01:00","unit":"minutes","time_zone":"Europe/Brussels"},"machines":[{"id":"saw","default_setup":10,"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"08:00","to":"17:00"}]},{"id":"mill"}],"jobs":[{"id":"007","family":"oak","due":700,"operations":[{"id":"cut","machine":"saw","duration":"PT10H"},{"machine":"mill","duration":30.5}]},{"id":"B","family":"ash","due":5000,"operations":[{"alternatives":[{"machine":"saw","duration":20},{"machine":"mill","duration":45}]}]}]},"seed":3902665927}');
CREATE TABLE results (
    run_id TEXT PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
    format_version BIGINT NOT NULL,
    recommended BIGINT NOT NULL,
    summary TEXT NOT NULL
);
INSERT INTO "results" VALUES('01a2917a-41dd-720e-9b7b-8fde17a47de2',1,0,'{"final":true,"objectives":["total_flow_time","total_setup_time","machine_idle_time"],"stop_reason":"optimal","lower_bounds":{"total_flow_time":4370.5,"total_setup_time":0,"machine_idle_time":0},"optimal":true,"front":[{"index":0,"values":{"total_flow_time":4395.5,"total_setup_time":0,"machine_idle_time":4275}}],"solution":null,"statistics":{"seconds":0.006,"evaluations":14,"replications":0},"settings":{"instance_id":"01a2917a-41d6-771b-b48d-7ede6d67c5f1","algorithm":{"name":"auto","front_size":100},"objectives":["total_flow_time","total_setup_time","machine_idle_time"],"tradeoff":"pareto","stop":{"seconds":10,"unimproved_seconds":1},"seed":1,"threads":2,"insert_idle":true,"risk":{"measure":"mean"},"label":"front","priority":0},"history":[{"seconds":0.006,"best":{"total_flow_time":8700.5,"total_setup_time":10,"machine_idle_time":4320}},{"seconds":0.006,"best":{"total_flow_time":4395.5,"total_setup_time":0,"machine_idle_time":4275}}],"warnings":[]}');
INSERT INTO "results" VALUES('01a2917a-41f1-7628-9b46-14d4ade0dafe',1,0,'{"final":true,"objectives":["earliness_tardiness"],"stop_reason":"iteration_limit","lower_bounds":{"earliness_tardiness":0},"optimal":false,"front":[{"index":0,"values":{"earliness_tardiness":3.468066}}],"solution":null,"uncertainty_gain":{"plan_for_mean_durations":{"earliness_tardiness":3.687217},"saved":{"earliness_tardiness":0.219151}},"statistics":{"seconds":0.021,"evaluations":2685,"replications":2816896},"settings":{"algorithm":{"name":"auto","front_size":100},"objectives":["earliness_tardiness"],"tradeoff":"pareto","stop":{"iterations":20},"seed":1,"threads":2,"insert_idle":true,"risk":{"measure":"mean"},"priority":0},"history":[{"seconds":0.001,"best":{"earliness_tardiness":15.153049}},{"seconds":0.001,"best":{"earliness_tardiness":3.730842}},{"seconds":0.001,"best":{"earliness_tardiness":3.522157}},{"seconds":0.005,"best":{"earliness_tardiness":3.521991}},{"seconds":0.011,"best":{"earliness_tardiness":3.521976}}],"warnings":[]}');
INSERT INTO "results" VALUES('01a2917a-4213-7350-a76a-62a046f38975',1,0,'{"final":true,"objectives":["makespan","total_completion_time"],"stop_reason":"completed","lower_bounds":{"makespan":90,"total_completion_time":183},"optimal":false,"front":[{"index":0,"values":{"makespan":90,"total_completion_time":197}}],"solution":null,"statistics":{"seconds":0.0,"evaluations":18,"replications":0,"preemptions":7},"settings":{"algorithm":{"name":"decrementing_set","selection":"both"},"objectives":["makespan","total_completion_time"],"tradeoff":"lexicographic","stop":{},"seed":1,"threads":2,"insert_idle":false,"risk":{"measure":"mean"},"priority":0},"history":[{"seconds":0.0,"best":{"makespan":90,"total_completion_time":197}}],"warnings":[]}');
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
INSERT INTO "runs" VALUES('01a2917a-41dd-720e-9b7b-8fde17a47de2','succeeded','front',0,'{"algorithm":"auto","objectives":["total_flow_time","total_setup_time","machine_idle_time"],"instance":{"name":"Säge & Fräse","shop":"job","jobs":2,"machines":2,"operations":3}}','{"fraction":1.0,"phase":"succeeded","best":{"total_flow_time":4395.5,"total_setup_time":0,"machine_idle_time":4275}}',NULL,1797737038301,1797737038308,1797737038316,1797737038308,1,1,0,0,0,NULL,NULL,NULL);
INSERT INTO "runs" VALUES('01a2917a-41f1-7628-9b46-14d4ade0dafe','succeeded',NULL,0,'{"algorithm":"auto","objectives":["earliness_tardiness"],"instance":{"name":null,"shop":"job","jobs":1,"machines":1,"operations":1}}','{"fraction":1.0,"phase":"succeeded","best":{"earliness_tardiness":3.468066}}',NULL,1797737038321,1797737038328,1797737038350,1797737038328,1,1,0,0,0,NULL,NULL,NULL);
INSERT INTO "runs" VALUES('01a2917a-4213-7350-a76a-62a046f38975','succeeded',NULL,0,'{"algorithm":"decrementing_set","objectives":["makespan","total_completion_time"],"instance":{"name":"preemptive-3x3-1","shop":"open","jobs":3,"machines":3,"operations":9}}','{"fraction":1.0,"phase":"succeeded","best":{"makespan":90,"total_completion_time":197}}',NULL,1797737038355,1797737038357,1797737038358,1797737038357,1,1,0,0,0,NULL,NULL,NULL);
INSERT INTO "runs" VALUES('01a2917a-44f8-76a3-92ee-8bee0f397f47','cancelled',NULL,0,'{"algorithm":"auto","objectives":["makespan"],"instance":{"name":"Säge & Fräse","shop":"job","jobs":2,"machines":2,"operations":3}}',NULL,NULL,1797737039096,NULL,1797737039099,NULL,0,0,0,0,1,NULL,NULL,NULL);
INSERT INTO "runs" VALUES('01a2917a-44fd-77fa-8fb2-69bb72954910','queued',NULL,3,'{"algorithm":"auto","objectives":["makespan"],"instance":{"name":"Säge & Fräse","shop":"job","jobs":2,"machines":2,"operations":3}}',NULL,NULL,1797737039101,NULL,NULL,NULL,0,0,0,0,0,NULL,NULL,NULL);
CREATE TABLE shopwright_migrations (
    version BIGINT PRIMARY KEY,
    description TEXT NOT NULL,
    installed_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP,
    success BOOLEAN NOT NULL,
    checksum BLOB NOT NULL,
    execution_time BIGINT NOT NULL
);
INSERT INTO "shopwright_migrations" VALUES(1,'runs','2026-12-20 03:23:58',1,X'6A52EC8374481C709F377F2D69A902A56F2D4F02A8560986D0098259FB16E4B13403001785AFD52956E88B54BE594E50',1248405);
CREATE TABLE solutions (
    run_id TEXT NOT NULL REFERENCES results (run_id) ON DELETE CASCADE,
    point BIGINT NOT NULL,
    document TEXT NOT NULL,
    PRIMARY KEY (run_id, point)
);
INSERT INTO "solutions" VALUES('01a2917a-41dd-720e-9b7b-8fde17a47de2',0,'{"values":{"total_flow_time":4395.5,"total_setup_time":0,"machine_idle_time":4275},"pieces":[[0,0,0,4320000,0,0],[2,1,0,45000,0,0],[1,1,4320000,4350500,0,0]],"estimates":null,"job_forecasts":null}');
INSERT INTO "solutions" VALUES('01a2917a-41f1-7628-9b46-14d4ade0dafe',0,'{"values":{"earliness_tardiness":3.468066},"pieces":[[0,0,16566,21566,0,16566]],"estimates":{"earliness_tardiness":{"standard_error":0.012288,"replications":102400,"mean":3.468066,"std_dev":3.932191,"p50":2.395,"p90":8.072,"p95":11.589,"percentiles":[0.049,0.099,0.148,0.196,0.245,0.293,0.343,0.394,0.442,0.491,0.541,0.594,0.646,0.694,0.742,0.791,0.841,0.889,0.938,0.986,1.034,1.084,1.135,1.185,1.231,1.28,1.328,1.377,1.426,1.476,1.522,1.571,1.618,1.666,1.714,1.758,1.807,1.853,1.9,1.946,1.993,2.036,2.082,2.126,2.17,2.216,2.262,2.305,2.349,2.395,2.439,2.483,2.529,2.572,2.615,2.658,2.7,2.745,2.788,2.832,2.874,2.916,2.958,3.001,3.043,3.085,3.128,3.167,3.208,3.248,3.287,3.326,3.366,3.406,3.494,3.698,3.913,4.139,4.368,4.607,4.85,5.125,5.419,5.737,6.056,6.412,6.783,7.197,7.618,8.072,8.598,9.197,9.878,10.655,11.589,12.66,14.075,16.123,19.398]}},"job_forecasts":[[0.50005859375,21.55689841081621]]}');
INSERT INTO "solutions" VALUES('01a2917a-4213-7350-a76a-62a046f38975',0,'{"values":{"makespan":90,"total_completion_time":197},"pieces":[[6,0,0,6000,0,0],[1,1,0,2000,0,0],[5,2,0,2000,0,0],[4,1,2000,6000,0,0],[2,2,2000,15000,0,0],[3,0,6000,15000,0,0],[7,1,6000,15000,0,0],[5,2,15000,19000,0,0],[6,0,15000,19000,0,0],[2,2,19000,24000,0,0],[3,0,19000,20000,0,0],[6,0,20000,24000,0,0],[0,0,24000,74000,0,0],[5,2,24000,33000,0,0],[8,2,33000,74000,0,0],[2,2,74000,90000,0,0]],"estimates":null,"job_forecasts":null}');
CREATE TABLE webhooks (
    run_id TEXT PRIMARY KEY,
    url TEXT NOT NULL,
    body TEXT NOT NULL,
    tries BIGINT NOT NULL DEFAULT 0,
    due_at BIGINT NOT NULL
);
CREATE INDEX Idx ON Workers(id);
CREATE INDEX WTIdx ON Workers(worker_type);
CREATE INDEX LSIdx ON Workers(last_seen);
CREATE INDEX LIdx ON Jobs(lock_by);
CREATE INDEX idx_jobs_job_type_status_run_at ON Jobs(job_type, status, run_at);
CREATE INDEX idx_jobs_status_run_at ON Jobs(status, run_at);
CREATE INDEX idx_jobs_completed_done_at ON Jobs(status, done_at, run_at)
WHERE
    status IN ('Done', 'Failed', 'Killed')
    AND done_at IS NOT NULL;
CREATE INDEX idx_jobs_running ON Jobs(run_at)
WHERE
    status = 'Running';
CREATE UNIQUE INDEX idx_jobs_idempotency_key ON Jobs(job_type, idempotency_key);
CREATE INDEX idx_jobs_pending ON Jobs (job_type, priority DESC, run_at ASC, id ASC)
WHERE
    status = 'Pending'
    AND lock_by IS NULL;
CREATE INDEX idx_jobs_failed ON Jobs (job_type, priority DESC, run_at ASC, id ASC)
WHERE
    status = 'Failed'
    AND attempts < max_attempts;
CREATE INDEX idx_jobs_claimable ON Jobs(status, attempts)
WHERE
    status IN ('Queued', 'Pending', 'Failed');
CREATE INDEX runs_by_status ON runs (status, id);
CREATE INDEX runs_by_label ON runs (label, id) WHERE label IS NOT NULL;
CREATE INDEX runs_by_end ON runs (finished_at) WHERE finished_at IS NOT NULL;
CREATE INDEX webhooks_by_due ON webhooks (due_at);
COMMIT;
