PRAGMA foreign_keys = OFF;
BEGIN TRANSACTION;
CREATE TABLE instances (
    id TEXT PRIMARY KEY,
    created_at BIGINT NOT NULL,
    outline TEXT NOT NULL,
    document TEXT NOT NULL
, warnings TEXT NOT NULL DEFAULT '[]', warning_details TEXT NOT NULL DEFAULT '[]');
INSERT INTO "instances" VALUES('01a2a985-c3e8-7347-95f2-fb8baca66b12',1798140445672,'{"name":null,"shop":"job","jobs":2,"machines":3,"operations":3}','{"jobs":[{"id":"A","metadata":{"Customer":"x"},"operations":[{"machine":"saw","duration":2},{"machine":"mill","duration":3}]},{"id":"B","metadata":{"Customer":"y"},"operations":[{"machine":"Mill","duration":1}]}]}','["These columns do not bear on the plan, and were kept as metadata: Customer."]','[{"code":"columns_ignored","message":"These columns do not bear on the plan, and were kept as metadata: Customer.","jobs":[],"machines":[]}]');
CREATE TABLE requests (
    run_id TEXT PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
    document TEXT NOT NULL
);
INSERT INTO "requests" VALUES('01a2a985-c3eb-7387-900e-49ba27382474','{"instance_id":"01a2a985-c3e8-7347-95f2-fb8baca66b12","stop":{"iterations":20},"seed":1,"threads":1,"instance":{"jobs":[{"id":"A","metadata":{"Customer":"x"},"operations":[{"machine":"saw","duration":2},{"machine":"mill","duration":3}]},{"id":"B","metadata":{"Customer":"y"},"operations":[{"machine":"Mill","duration":1}]}]},"file_warnings":["These columns do not bear on the plan, and were kept as metadata: Customer."],"file_warning_details":[{"code":"columns_ignored","message":"These columns do not bear on the plan, and were kept as metadata: Customer.","jobs":[],"machines":[]}]}');
INSERT INTO "requests" VALUES('01a2a985-c3f2-72d5-92ce-77ca87442f27','{"instance":{"resources":[{"id":"setter"}],"machines":[{"id":"saw","default_setup":3,"initial_family":"a","needs":[{"resource":"setter","during":"setup"}]},{"id":"mill"}],"jobs":[{"id":"A","family":"b","due":9,"operations":[{"machine":"saw","duration":4},{"machine":"mill","duration":2}]},{"id":"B","family":"b","deadline":10,"operations":[{"machine":"saw","duration":2}]}]},"objectives":["total_tardiness"],"stop":{"iterations":20},"seed":1,"threads":1}');
INSERT INTO "requests" VALUES('01a2a985-c3fe-70e9-a7db-0e7edf20cd10','{"objectives":["total_tardiness"],"stop":{"iterations":20},"seed":1,"threads":1,"warm_start":{"run_id":"01a2a985-c3f2-72d5-92ce-77ca87442f27","solution":0,"operations":[{"job":"A","operation":0,"machine":"saw","start":3,"end":7,"resources":[{"id":"setter","unit":0,"during":"setup"}],"setup_start":0,"setup_end":3},{"job":"A","operation":1,"machine":"mill","start":7,"end":9,"setup_start":1},{"job":"B","operation":0,"machine":"saw","start":7,"end":9,"resources":[],"setup_start":1}]},"instance":{"now":1,"machines":[{"id":"saw","needs":[{"resource":"setter","during":"setup"}],"downtime":[{"start":4,"end":12}],"default_setup":3,"initial_family":"a","set_up_for":[{"unit":0,"family":"b","unfinished":true}]},{"id":"mill"}],"resources":[{"id":"setter"}],"jobs":[{"id":"A","due":9,"family":"b","operations":[{"machine":"saw","duration":4},{"machine":"mill","duration":2}]},{"id":"B","due":10,"family":"b","operations":[{"machine":"saw","duration":2}]}]},"replan":{"parent_values":{"total_tardiness":0},"warnings":["Deadlines were released, as no plan was found that keeps them: job \"B\". They count as due dates, unless the job has an earlier one."],"warning_details":[{"code":"deadline_released","message":"Deadlines were released, as no plan was found that keeps them: job \"B\". They count as due dates, unless the job has an earlier one.","jobs":["B"],"machines":[]}],"restarted":[],"head_start":[{"job":"B","operation":0,"machine":"saw","start":12,"end":14,"resources":[{"id":"setter","unit":0,"during":"setup"}],"setup_start":1,"setup_end":4},{"job":"A","operation":0,"machine":"saw","start":14,"end":18,"resources":[]},{"job":"A","operation":1,"machine":"mill","start":18,"end":20}],"departed":[],"just_departed":0,"keeps_plan":false}}');
INSERT INTO "requests" VALUES('01a2a985-c56c-75c5-88ca-79d1968a0404','{"objectives":["total_tardiness"],"stop":{"iterations":20},"seed":1,"threads":1,"warm_start":{"run_id":"01a2a985-c3fe-70e9-a7db-0e7edf20cd10","solution":0,"operations":[{"job":"A","operation":0,"machine":"saw","start":3,"end":15,"resources":[{"id":"setter","unit":0,"during":"setup"}],"setup_start":0,"setup_end":3},{"job":"A","operation":1,"machine":"mill","start":15,"end":17,"setup_start":2},{"job":"B","operation":0,"machine":"saw","start":15,"end":17,"resources":[],"setup_start":2}]},"instance":{"now":2,"machines":[{"id":"saw","needs":[{"resource":"setter","during":"setup"}],"downtime":[{"start":4,"end":12}],"default_setup":3,"initial_family":"a","set_up_for":[{"unit":0,"family":"b","unfinished":true}]},{"id":"mill"}],"resources":[{"id":"setter"}],"jobs":[{"id":"A","due":20,"family":"b","operations":[{"machine":"saw","duration":4},{"machine":"mill","duration":2}]},{"id":"B","due":10,"family":"b","operations":[{"machine":"saw","duration":2}]}]},"replan":{"parent_values":{"total_tardiness":15},"warnings":[],"warning_details":[],"restarted":[],"head_start":[],"departed":[],"just_departed":0,"keeps_plan":false}}');
CREATE TABLE results (
    run_id TEXT PRIMARY KEY REFERENCES runs (id) ON DELETE CASCADE,
    format_version BIGINT NOT NULL,
    recommended BIGINT NOT NULL,
    summary TEXT NOT NULL
);
INSERT INTO "results" VALUES('01a2a985-c3eb-7387-900e-49ba27382474',4,0,'{"final":true,"objectives":["makespan"],"stop_reason":"optimal","lower_bounds":{"makespan":5},"optimal":true,"front":[{"index":0,"values":{"makespan":5}}],"solution":null,"statistics":{"seconds":0.001,"evaluations":5,"replications":0},"settings":{"instance_id":"01a2a985-c3e8-7347-95f2-fb8baca66b12","algorithm":{"name":"auto","front_size":100},"objectives":["makespan"],"tradeoff":"pareto","align":"early","stop":{"iterations":20},"seed":1,"threads":1,"insert_idle":true,"risk":{"measure":"mean"},"priority":0},"history":[{"seconds":0.0,"best":{"makespan":5}}],"warnings":["These columns do not bear on the plan, and were kept as metadata: Customer.","The machines \"mill\" and \"Mill\" look alike, but are planned as two. If they are one, spell them the same."],"warning_details":[{"code":"columns_ignored","message":"These columns do not bear on the plan, and were kept as metadata: Customer.","jobs":[],"machines":[]},{"code":"similar_names","message":"The machines \"mill\" and \"Mill\" look alike, but are planned as two. If they are one, spell them the same.","jobs":[],"machines":["mill","Mill"]}]}');
INSERT INTO "results" VALUES('01a2a985-c3f2-72d5-92ce-77ca87442f27',4,0,'{"final":true,"objectives":["total_tardiness"],"stop_reason":"optimal","lower_bounds":{"total_tardiness":0},"optimal":true,"front":[{"index":0,"values":{"total_tardiness":0}}],"solution":null,"statistics":{"seconds":0.0,"evaluations":5,"replications":0},"settings":{"algorithm":{"name":"auto","front_size":100},"objectives":["total_tardiness"],"tradeoff":"pareto","align":"early","stop":{"iterations":20},"seed":1,"threads":1,"insert_idle":true,"risk":{"measure":"mean"},"priority":0},"history":[{"seconds":0.0,"best":{"total_tardiness":0}}],"warnings":[],"warning_details":[]}');
INSERT INTO "results" VALUES('01a2a985-c3fe-70e9-a7db-0e7edf20cd10',4,0,'{"final":true,"objectives":["total_tardiness"],"stop_reason":"iteration_limit","lower_bounds":{"total_tardiness":6},"optimal":false,"front":[{"index":0,"values":{"total_tardiness":15}}],"solution":null,"statistics":{"seconds":0.001,"evaluations":310,"replications":0},"settings":{"algorithm":{"name":"auto","front_size":100},"objectives":["total_tardiness"],"tradeoff":"pareto","align":"early","stop":{"iterations":20},"seed":1,"threads":1,"insert_idle":true,"risk":{"measure":"mean"},"change_cost":2.7,"priority":0,"warm_start":{"run_id":"01a2a985-c3f2-72d5-92ce-77ca87442f27","solution":0}},"history":[{"seconds":0.0,"best":{"total_tardiness":15}}],"warnings":["Deadlines were released, as no plan was found that keeps them: job \"B\". They count as due dates, unless the job has an earlier one."],"warning_details":[{"code":"deadline_released","message":"Deadlines were released, as no plan was found that keeps them: job \"B\". They count as due dates, unless the job has an earlier one.","jobs":["B"],"machines":[]}]}');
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
INSERT INTO "runs" VALUES('01a2a985-c3eb-7387-900e-49ba27382474','succeeded',NULL,0,'{"algorithm":"auto","objectives":["makespan"],"instance":{"name":null,"shop":"job","jobs":2,"machines":3,"operations":3},"parent_id":null}','{"fraction":1.0,"phase":"succeeded","best":{"makespan":5}}',NULL,1798140445675,1798140445677,1798140445680,1798140445680,1,1,1,0,0,NULL,NULL,NULL,NULL,0);
INSERT INTO "runs" VALUES('01a2a985-c3f2-72d5-92ce-77ca87442f27','succeeded',NULL,0,'{"algorithm":"auto","objectives":["total_tardiness"],"instance":{"name":null,"shop":"job","jobs":2,"machines":2,"operations":3},"parent_id":null}','{"fraction":1.0,"phase":"succeeded","best":{"total_tardiness":0}}',NULL,1798140445682,1798140445683,1798140445685,1798140445685,1,1,1,0,0,NULL,NULL,NULL,NULL,0);
INSERT INTO "runs" VALUES('01a2a985-c3fe-70e9-a7db-0e7edf20cd10','succeeded',NULL,0,'{"algorithm":"auto","objectives":["total_tardiness"],"instance":{"name":null,"shop":"job","jobs":2,"machines":2,"operations":3},"parent_id":"01a2a985-c3f2-72d5-92ce-77ca87442f27","note":"The saw has failed."}','{"fraction":1.0,"phase":"succeeded","best":{"total_tardiness":15}}',NULL,1798140445694,1798140445695,1798140445698,1798140445698,1,1,1,0,0,NULL,NULL,NULL,'01a2a985-c3f2-72d5-92ce-77ca87442f27',0);
INSERT INTO "runs" VALUES('01a2a985-c56c-75c5-88ca-79d1968a0404','queued',NULL,0,'{"algorithm":"auto","objectives":["total_tardiness"],"instance":{"name":null,"shop":"job","jobs":2,"machines":2,"operations":3},"parent_id":"01a2a985-c3fe-70e9-a7db-0e7edf20cd10"}',NULL,NULL,1798140446060,NULL,NULL,NULL,0,0,0,0,0,NULL,NULL,NULL,'01a2a985-c3f2-72d5-92ce-77ca87442f27',0);
CREATE TABLE shopwright_migrations (
    version BIGINT PRIMARY KEY,
    description TEXT NOT NULL,
    installed_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP,
    success BOOLEAN NOT NULL,
    checksum BLOB NOT NULL,
    execution_time BIGINT NOT NULL
);
INSERT INTO "shopwright_migrations" VALUES(1,'runs','2026-12-24 19:27:25',1,X'6A52EC8374481C709F377F2D69A902A56F2D4F02A8560986D0098259FB16E4B13403001785AFD52956E88B54BE594E50',1028182);
INSERT INTO "shopwright_migrations" VALUES(2,'instance warnings','2026-12-24 19:27:25',1,X'9E4E9965FCBFEC90A8B8F9C5BB645FC55F76076350A9040ADC1B1528B61AEF25022FDC762F7F004C0DE3D51C80A68F39',589975);
INSERT INTO "shopwright_migrations" VALUES(3,'plans','2026-12-24 19:27:25',1,X'1F79652A838F69E99CDC4842DB807CAC4142EC4415DC766F0F1E7A5E7C602C92DD0245323236DA899961D57662CF903B',1139209);
INSERT INTO "shopwright_migrations" VALUES(4,'queue','2026-12-24 19:27:25',1,X'EC5546DE8EF0690326BB2F794A135FD59945054BDDDD3C76DCDD43873CCC94CE523007343F6562E399B6347FDC65332D',610526);
INSERT INTO "shopwright_migrations" VALUES(5,'warning details','2026-12-24 19:27:25',1,X'950FF7064824E5FCD4786F02B6D3D50FABC9B547769BC140AC2182D6FF19E24A01415E678CCA92AA0F41E7DB4F31E062',604246);
CREATE TABLE solutions (
    run_id TEXT NOT NULL REFERENCES results (run_id) ON DELETE CASCADE,
    point BIGINT NOT NULL,
    document TEXT NOT NULL,
    PRIMARY KEY (run_id, point)
);
INSERT INTO "solutions" VALUES('01a2a985-c3eb-7387-900e-49ba27382474',0,'{"values":{"makespan":5},"ticks_per_unit":1000,"pieces":[[0,0,0,2000,0,0],[2,2,0,1000,0,0],[1,1,2000,5000,0,0]],"estimates":null,"job_forecasts":null}');
INSERT INTO "solutions" VALUES('01a2a985-c3f2-72d5-92ce-77ca87442f27',0,'{"values":{"total_tardiness":0},"ticks_per_unit":1000,"pieces":[[0,0,3000,7000,3000,0],[1,1,7000,9000,0,0],[2,0,7000,9000,0,0]],"seats":[[null,null,null,[0,3000],[[0,0,true,false]]],[null,null,null,null,null],[null,null,null,null,[]]],"estimates":null,"job_forecasts":null}');
INSERT INTO "solutions" VALUES('01a2a985-c3fe-70e9-a7db-0e7edf20cd10',0,'{"values":{"total_tardiness":15},"ticks_per_unit":1000,"pieces":[[0,0,3000,15000,3000,0],[1,1,15000,17000,0,0],[2,0,15000,17000,0,0]],"seats":[[null,null,null,[0,3000],[[0,0,true,false]]],[null,null,null,null,null],[null,null,null,null,[]]],"estimates":null,"job_forecasts":null,"plan_changes":0}');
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
COMMIT;
