SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.exports (
    id text NOT NULL COLLATE pg_catalog."C",
    plan_id text NOT NULL COLLATE pg_catalog."C",
    document text NOT NULL
);
CREATE TABLE public.finished_jobs (
    plan_id text NOT NULL COLLATE pg_catalog."C",
    version bigint NOT NULL,
    place bigint NOT NULL,
    document text NOT NULL
);
CREATE TABLE public.instances (
    id text NOT NULL COLLATE pg_catalog."C",
    created_at bigint NOT NULL,
    outline text NOT NULL,
    document text NOT NULL,
    warnings text DEFAULT '[]'::text NOT NULL,
    warning_details text DEFAULT '[]'::text NOT NULL,
    file_options text DEFAULT '{}'::text NOT NULL
);
CREATE TABLE public.plan_runs (
    run_id text NOT NULL COLLATE pg_catalog."C",
    plan_id text NOT NULL COLLATE pg_catalog."C",
    standing text NOT NULL,
    published_as bigint,
    version bigint,
    point bigint,
    note text,
    author text,
    created_at bigint NOT NULL,
    parent_id text COLLATE pg_catalog."C",
    is_on_draft bigint DEFAULT 0 NOT NULL,
    finished text DEFAULT '[]'::text NOT NULL,
    export_id text COLLATE pg_catalog."C"
);
CREATE TABLE public.plans (
    id text NOT NULL COLLATE pg_catalog."C",
    name text,
    created_at bigint NOT NULL,
    webhook_url text,
    file_options text NOT NULL,
    current_run text NOT NULL COLLATE pg_catalog."C",
    version bigint NOT NULL,
    intake_run text COLLATE pg_catalog."C",
    next_run text COLLATE pg_catalog."C",
    failures bigint DEFAULT 0 NOT NULL,
    paused_until bigint DEFAULT 0 NOT NULL,
    last_report bigint DEFAULT 0 NOT NULL
);
CREATE TABLE public.reports (
    plan_id text NOT NULL COLLATE pg_catalog."C",
    number bigint NOT NULL,
    run_id text NOT NULL COLLATE pg_catalog."C",
    body text NOT NULL,
    export_id text COLLATE pg_catalog."C",
    warnings text NOT NULL,
    idempotency_key text,
    fingerprint text
);
CREATE TABLE public.requests (
    run_id text NOT NULL COLLATE pg_catalog."C",
    document text NOT NULL
);
CREATE TABLE public.results (
    run_id text NOT NULL COLLATE pg_catalog."C",
    format_version bigint NOT NULL,
    recommended bigint NOT NULL,
    summary text NOT NULL
);
CREATE TABLE public.runs (
    id text NOT NULL COLLATE pg_catalog."C",
    status text NOT NULL,
    label text,
    priority bigint NOT NULL,
    outline text NOT NULL,
    progress text,
    error text,
    created_at bigint NOT NULL,
    started_at bigint,
    finished_at bigint,
    reported_at bigint,
    attempt bigint DEFAULT 0 NOT NULL,
    lease bigint DEFAULT 0 NOT NULL,
    ticket bigint DEFAULT 0 NOT NULL,
    strikes bigint DEFAULT 0 NOT NULL,
    cancel_requested bigint DEFAULT 0 NOT NULL,
    idempotency_key text,
    fingerprint text,
    webhook_url text,
    plan_id text,
    time_used bigint DEFAULT 0 NOT NULL
);
CREATE TABLE public.shopwright_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE public.solutions (
    run_id text NOT NULL COLLATE pg_catalog."C",
    point bigint NOT NULL,
    document text NOT NULL
);
CREATE TABLE public.webhooks (
    run_id text NOT NULL COLLATE pg_catalog."C",
    url text NOT NULL,
    body text NOT NULL,
    tries bigint DEFAULT 0 NOT NULL,
    due_at bigint NOT NULL
);
INSERT INTO public.exports VALUES ('01a2abd4-8b1d-703c-8b93-c9c7c10625ab', '01a2abd4-8afe-7192-b811-efd61e460c85', '{"jobs":[{"id":"A","due":4,"operations":[{"machine":"saw","duration":3},{"machine":"mill","duration":2}]},{"id":"B","due":20,"operations":[{"machine":"saw","duration":4},{"machine":"mill","duration":2}]},{"id":"C","due":30,"operations":[{"machine":"saw","duration":5},{"machine":"mill","duration":2}]}]}');
INSERT INTO public.exports VALUES ('01a2abd4-8cd5-7495-9ad7-229f4caeb9f9', '01a2abd4-8afe-7192-b811-efd61e460c85', '{"jobs":[{"id":"B","due":20,"operations":[{"machine":"saw","duration":4},{"machine":"mill","duration":2}]},{"id":"C","due":30,"operations":[{"machine":"saw","duration":5},{"machine":"mill","duration":2}]},{"id":"D","due":40,"operations":[{"machine":"saw","duration":1},{"machine":"mill","duration":2}]}]}');
INSERT INTO public.finished_jobs VALUES ('01a2abd4-8afe-7192-b811-efd61e460c85', 2, 0, '{"id":"A","completion":5,"due":4,"tardiness":1}');
INSERT INTO public.plan_runs VALUES ('01a2abd4-8afe-7192-b811-efd61e460c85', '01a2abd4-8afe-7192-b811-efd61e460c85', 'version', NULL, 1, 0, NULL, NULL, 1798179162909, NULL, 0, '[]', '01a2abd4-8b1d-703c-8b93-c9c7c10625ab');
INSERT INTO public.plan_runs VALUES ('01a2abd4-8b28-7457-9e01-f3e7268d57ba', '01a2abd4-8afe-7192-b811-efd61e460c85', 'version', NULL, 2, 0, 'first shift', 'MES', 1798179162942, '01a2abd4-8afe-7192-b811-efd61e460c85', 0, '[{"id":"A","completion":5,"due":4,"tardiness":1}]', '01a2abd4-8b1d-703c-8b93-c9c7c10625ab');
INSERT INTO public.plan_runs VALUES ('01a2abd4-8b48-7643-8294-dc2d84358d1d', '01a2abd4-8afe-7192-b811-efd61e460c85', 'draft', NULL, NULL, NULL, NULL, NULL, 1798179162954, '01a2abd4-8b28-7457-9e01-f3e7268d57ba', 0, '[]', NULL);
INSERT INTO public.plans VALUES ('01a2abd4-8afe-7192-b811-efd61e460c85', 'week', 1798179162908, NULL, '{}', '01a2abd4-8b28-7457-9e01-f3e7268d57ba', 2, NULL, '01a2abd4-8cd3-701b-b9fd-ad9c205b697f', 0, 1798179162941, 3);
INSERT INTO public.reports VALUES ('01a2abd4-8afe-7192-b811-efd61e460c85', 1, '01a2abd4-8b28-7457-9e01-f3e7268d57ba', '{"now":6,"freeze":5,"by":"MES","note":"first shift"}', NULL, '[]', 'k', '864ee69725f01ab7aaa45605364e161782dce680bf358d7d83d8d9f95f9dbf4c');
INSERT INTO public.reports VALUES ('01a2abd4-8afe-7192-b811-efd61e460c85', 2, '01a2abd4-8b48-7643-8294-dc2d84358d1d', '{"events":[{"type":"down","machine":"mill","start":6,"end":9}]}', NULL, '[]', NULL, NULL);
INSERT INTO public.reports VALUES ('01a2abd4-8afe-7192-b811-efd61e460c85', 3, '01a2abd4-8cd3-701b-b9fd-ad9c205b697f', '{}', '01a2abd4-8cd5-7495-9ad7-229f4caeb9f9', '[]', NULL, NULL);
INSERT INTO public.requests VALUES ('01a2abd4-8afe-7192-b811-efd61e460c85', '{"instance":{"jobs":[{"id":"A","due":4,"operations":[{"machine":"saw","duration":3},{"machine":"mill","duration":2}]},{"id":"B","due":20,"operations":[{"machine":"saw","duration":4},{"machine":"mill","duration":2}]},{"id":"C","due":30,"operations":[{"machine":"saw","duration":5},{"machine":"mill","duration":2}]}]},"objectives":["total_tardiness"],"stop":{"iterations":5},"seed":1}');
INSERT INTO public.requests VALUES ('01a2abd4-8b28-7457-9e01-f3e7268d57ba', '{"objectives":["total_tardiness"],"stop":{"iterations":5},"seed":1,"freeze":5,"warm_start":{"run_id":"01a2abd4-8afe-7192-b811-efd61e460c85","solution":0,"operations":[{"job":"B","operation":0,"machine":"saw","start":3,"end":7},{"job":"C","operation":0,"machine":"saw","start":7,"end":12},{"job":"B","operation":1,"machine":"mill","start":7,"end":9},{"job":"C","operation":1,"machine":"mill","start":12,"end":14}]},"instance":{"now":6,"jobs":[{"id":"B","due":20,"operations":[{"machine":"saw","duration":4,"fixed":{"machine":"saw","start":3,"running":true}},{"machine":"mill","duration":2}]},{"id":"C","due":30,"operations":[{"machine":"saw","duration":5},{"machine":"mill","duration":2}]}]},"replan":{"parent_values":{"total_tardiness":0},"warnings":[],"warning_details":[],"restarted":[],"head_start":[{"job":"B","operation":0,"machine":"saw","start":3,"end":7},{"job":"B","operation":1,"machine":"mill","start":7,"end":9},{"job":"C","operation":0,"machine":"saw","start":7,"end":12},{"job":"C","operation":1,"machine":"mill","start":12,"end":14}],"departed":["A"],"just_departed":1,"keeps_plan":true,"skips_search":true,"keeps_head_start":false,"cancelled":[],"frozen":[{"job":"B","operation":1,"machine":"mill","start":7,"end":9},{"job":"C","operation":0,"machine":"saw","start":7,"end":12}]}}');
INSERT INTO public.requests VALUES ('01a2abd4-8b48-7643-8294-dc2d84358d1d', '{"objectives":["total_tardiness"],"stop":{"iterations":5},"seed":1,"freeze":5,"warm_start":{"run_id":"01a2abd4-8b28-7457-9e01-f3e7268d57ba","solution":0,"operations":[{"job":"B","operation":0,"machine":"saw","start":3,"end":7},{"job":"B","operation":1,"machine":"mill","start":7,"end":9},{"job":"C","operation":0,"machine":"saw","start":7,"end":12},{"job":"C","operation":1,"machine":"mill","start":12,"end":14}]},"instance":{"now":6,"machines":[{"id":"saw"},{"id":"mill","downtime":[{"start":6,"end":9}]}],"jobs":[{"id":"B","due":20,"operations":[{"machine":"saw","duration":4,"fixed":{"machine":"saw","start":3,"running":true}},{"machine":"mill","duration":2}]},{"id":"C","due":30,"operations":[{"machine":"saw","duration":5},{"machine":"mill","duration":2}]}]},"replan":{"parent_values":{"total_tardiness":0},"warnings":[],"warning_details":[],"restarted":[],"head_start":[{"job":"B","operation":0,"machine":"saw","start":3,"end":7},{"job":"C","operation":0,"machine":"saw","start":7,"end":12},{"job":"B","operation":1,"machine":"mill","start":9,"end":11},{"job":"C","operation":1,"machine":"mill","start":12,"end":14}],"departed":["A"],"just_departed":0,"keeps_plan":false,"skips_search":false,"keeps_head_start":false,"cancelled":[],"frozen":[{"job":"B","operation":1,"machine":"mill","start":9,"end":11},{"job":"C","operation":0,"machine":"saw","start":7,"end":12}]}}');
INSERT INTO public.results VALUES ('01a2abd4-8afe-7192-b811-efd61e460c85', 4, 0, '{"final":true,"objectives":["total_tardiness"],"stop_reason":"optimal","lower_bounds":{"total_tardiness":1},"optimal":true,"front":[{"index":0,"values":{"total_tardiness":1}}],"solution":null,"statistics":{"seconds":0.001,"evaluations":5,"replications":0},"settings":{"algorithm":{"name":"auto","front_size":100},"objectives":["total_tardiness"],"tradeoff":"pareto","align":"early","stop":{"iterations":5},"seed":1,"threads":2,"insert_idle":true,"risk":{"measure":"mean"},"priority":0},"history":[{"seconds":0.001,"best":{"total_tardiness":1}}],"warnings":[],"warning_details":[]}');
INSERT INTO public.results VALUES ('01a2abd4-8b28-7457-9e01-f3e7268d57ba', 4, 0, '{"final":true,"objectives":["total_tardiness"],"stop_reason":"completed","lower_bounds":{"total_tardiness":0},"optimal":true,"front":[{"index":0,"values":{"total_tardiness":0}}],"solution":null,"statistics":{"seconds":0.001,"evaluations":0,"replications":0},"settings":{"algorithm":{"name":"auto","front_size":100},"objectives":["total_tardiness"],"tradeoff":"pareto","align":"early","stop":{"iterations":5},"seed":1,"threads":2,"insert_idle":true,"risk":{"measure":"mean"},"change_cost":2,"freeze":5,"priority":0,"warm_start":{"run_id":"01a2abd4-8afe-7192-b811-efd61e460c85","solution":0}},"history":[{"seconds":0.001,"best":{"total_tardiness":0}}],"warnings":[],"warning_details":[]}');
INSERT INTO public.results VALUES ('01a2abd4-8b48-7643-8294-dc2d84358d1d', 4, 0, '{"final":true,"objectives":["total_tardiness"],"stop_reason":"optimal","lower_bounds":{"total_tardiness":0},"optimal":true,"front":[{"index":0,"values":{"total_tardiness":0}}],"solution":null,"statistics":{"seconds":0.001,"evaluations":0,"replications":0},"settings":{"algorithm":{"name":"auto","front_size":100},"objectives":["total_tardiness"],"tradeoff":"pareto","align":"early","stop":{"iterations":5},"seed":1,"threads":2,"insert_idle":true,"risk":{"measure":"mean"},"change_cost":2,"freeze":5,"priority":0,"warm_start":{"run_id":"01a2abd4-8b28-7457-9e01-f3e7268d57ba","solution":0}},"history":[{"seconds":0.001,"best":{"total_tardiness":0}}],"warnings":[],"warning_details":[]}');
INSERT INTO public.runs VALUES ('01a2abd4-8afe-7192-b811-efd61e460c85', 'succeeded', NULL, 0, '{"algorithm":"auto","objectives":["total_tardiness"],"instance":{"name":null,"shop":"job","jobs":3,"machines":2,"operations":6},"parent_id":null}', '{"fraction":1.0,"phase":"succeeded","best":{"total_tardiness":1}}', NULL, 1798179162878, 1798179162885, 1798179162900, 1798179162899, 1, 1, 1, 0, 0, NULL, NULL, NULL, NULL, 0);
INSERT INTO public.runs VALUES ('01a2abd4-8b28-7457-9e01-f3e7268d57ba', 'succeeded', NULL, 0, '{"algorithm":"auto","objectives":["total_tardiness"],"instance":{"name":null,"shop":"job","jobs":2,"machines":2,"operations":4},"parent_id":"01a2abd4-8afe-7192-b811-efd61e460c85","note":"first shift"}', '{"fraction":1.0,"phase":"succeeded","best":{"total_tardiness":0}}', NULL, 1798179162920, 1798179162926, 1798179162940, 1798179162939, 1, 1, 1, 0, 0, NULL, NULL, NULL, '01a2abd4-8afe-7192-b811-efd61e460c85', 0);
INSERT INTO public.runs VALUES ('01a2abd4-8b48-7643-8294-dc2d84358d1d', 'succeeded', NULL, 0, '{"algorithm":"auto","objectives":["total_tardiness"],"instance":{"name":null,"shop":"job","jobs":2,"machines":2,"operations":4},"parent_id":"01a2abd4-8b28-7457-9e01-f3e7268d57ba"}', '{"fraction":1.0,"phase":"succeeded","best":{"total_tardiness":0}}', NULL, 1798179162952, 1798179162957, 1798179162961, 1798179162961, 1, 1, 1, 0, 0, NULL, NULL, NULL, '01a2abd4-8afe-7192-b811-efd61e460c85', 5);
INSERT INTO public.runs VALUES ('01a2abd4-8cd3-701b-b9fd-ad9c205b697f', 'queued', NULL, 0, '{"algorithm":"auto","objectives":["total_tardiness"],"instance":{"name":null,"shop":"job","jobs":2,"machines":2,"operations":4},"parent_id":"01a2abd4-8b28-7457-9e01-f3e7268d57ba"}', NULL, NULL, 1798179163347, NULL, NULL, NULL, 0, 0, 0, 0, 0, NULL, NULL, NULL, '01a2abd4-8afe-7192-b811-efd61e460c85', 0);
INSERT INTO public.shopwright_migrations VALUES (1, 'runs', '2026-12-25 06:12:42.804036+00', true, '\x7d91ca5f8e70e5e931edbb89b5b6617c2721917b013d566df601e9656cffc95e81ea9cd2702a8b2defb96f781d1902e7', 18716824);
INSERT INTO public.shopwright_migrations VALUES (2, 'instance warnings', '2026-12-25 06:12:42.823868+00', true, '\x9e4e9965fcbfec90a8b8f9c5bb645fc55f76076350a9040adc1b1528b61aef25022fdc762f7f004c0de3d51c80a68f39', 1220083);
INSERT INTO public.shopwright_migrations VALUES (3, 'plans', '2026-12-25 06:12:42.825662+00', true, '\x1f79652a838f69e99cdc4842db807cac4142ec4415dc766f0f1e7a5e7c602c92dd0245323236da899961d57662cf903b', 2100061);
INSERT INTO public.shopwright_migrations VALUES (4, 'queue', '2026-12-25 06:12:42.82819+00', true, '\xec5546de8ef0690326bb2f794a135fd59945054bdddd3c76dcdd43873ccc94ce523007343f6562e399b6347fdc65332d', 1837009);
INSERT INTO public.shopwright_migrations VALUES (5, 'warning details', '2026-12-25 06:12:42.830493+00', true, '\x950ff7064824e5fcd4786f02b6d3d50fabc9b547769bc140ac2182d6ff19e24a01415e678cca92aa0f41e7db4f31e062', 940039);
INSERT INTO public.shopwright_migrations VALUES (6, 'plans in force', '2026-12-25 06:12:42.831927+00', true, '\xded77fa2410dd6518e96dff3946ad686e4c2d00836affbe7670c3edc97bbfb6a243d1a67e9d14c3315725ef8841c8666', 21364149);
INSERT INTO public.solutions VALUES ('01a2abd4-8afe-7192-b811-efd61e460c85', 0, '{"values":{"total_tardiness":1},"ticks_per_unit":1000,"pieces":[[0,0,0,3000,0,0],[2,0,3000,7000,0,0],[4,0,7000,12000,0,0],[1,1,3000,5000,0,0],[3,1,7000,9000,0,0],[5,1,12000,14000,0,0]],"estimates":null,"job_forecasts":null}');
INSERT INTO public.solutions VALUES ('01a2abd4-8b28-7457-9e01-f3e7268d57ba', 0, '{"values":{"total_tardiness":0},"ticks_per_unit":1000,"pieces":[[0,0,3000,7000,0,0],[1,1,7000,9000,0,0],[2,0,7000,12000,0,0],[3,1,12000,14000,0,0]],"estimates":null,"job_forecasts":null,"plan_changes":0}');
INSERT INTO public.solutions VALUES ('01a2abd4-8b48-7643-8294-dc2d84358d1d', 0, '{"values":{"total_tardiness":0},"ticks_per_unit":1000,"pieces":[[0,0,3000,7000,0,0],[2,0,7000,12000,0,0],[1,1,9000,11000,0,0],[3,1,12000,14000,0,0]],"estimates":null,"job_forecasts":null,"plan_changes":0}');
ALTER TABLE ONLY public.exports
    ADD CONSTRAINT exports_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.finished_jobs
    ADD CONSTRAINT finished_jobs_pkey PRIMARY KEY (plan_id, version, place);
ALTER TABLE ONLY public.instances
    ADD CONSTRAINT instances_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.plan_runs
    ADD CONSTRAINT plan_runs_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plans_current_run_key UNIQUE (current_run);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plans_next_run_key UNIQUE (next_run);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plans_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.reports
    ADD CONSTRAINT reports_idempotency_key_key UNIQUE (idempotency_key);
ALTER TABLE ONLY public.reports
    ADD CONSTRAINT reports_pkey PRIMARY KEY (plan_id, number);
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY public.results
    ADD CONSTRAINT results_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_idempotency_key_key UNIQUE (idempotency_key);
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.shopwright_migrations
    ADD CONSTRAINT shopwright_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.solutions
    ADD CONSTRAINT solutions_pkey PRIMARY KEY (run_id, point);
ALTER TABLE ONLY public.webhooks
    ADD CONSTRAINT webhooks_pkey PRIMARY KEY (run_id);
CREATE INDEX exports_by_plan ON public.exports USING btree (plan_id);
CREATE INDEX plan_runs_by_export ON public.plan_runs USING btree (export_id) WHERE (export_id IS NOT NULL);
CREATE INDEX plan_runs_by_standing ON public.plan_runs USING btree (plan_id, standing, run_id);
CREATE INDEX plan_runs_by_version ON public.plan_runs USING btree (plan_id, version) WHERE (version IS NOT NULL);
CREATE INDEX reports_by_export ON public.reports USING btree (export_id) WHERE (export_id IS NOT NULL);
CREATE INDEX reports_by_run ON public.reports USING btree (run_id, number);
CREATE INDEX runs_by_end ON public.runs USING btree (finished_at) WHERE (finished_at IS NOT NULL);
CREATE INDEX runs_by_label ON public.runs USING btree (label, id) WHERE (label IS NOT NULL);
CREATE INDEX runs_by_plan ON public.runs USING btree (plan_id, id) WHERE (plan_id IS NOT NULL);
CREATE INDEX runs_by_status ON public.runs USING btree (status, id);
CREATE INDEX runs_in_line ON public.runs USING btree (priority DESC, id) WHERE (finished_at IS NULL);
CREATE INDEX webhooks_by_due ON public.webhooks USING btree (due_at);
ALTER TABLE ONLY public.exports
    ADD CONSTRAINT exports_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES public.plans(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.finished_jobs
    ADD CONSTRAINT finished_jobs_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES public.plans(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.plan_runs
    ADD CONSTRAINT plan_runs_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES public.plans(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.plan_runs
    ADD CONSTRAINT plan_runs_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plans_current_run_fkey FOREIGN KEY (current_run) REFERENCES public.runs(id);
ALTER TABLE ONLY public.reports
    ADD CONSTRAINT reports_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES public.plans(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.reports
    ADD CONSTRAINT reports_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.results
    ADD CONSTRAINT results_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.solutions
    ADD CONSTRAINT solutions_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.results(run_id) ON DELETE CASCADE;
