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
CREATE TABLE public.instances (
    id text NOT NULL COLLATE pg_catalog."C",
    created_at bigint NOT NULL,
    outline text NOT NULL,
    document text NOT NULL,
    warnings text DEFAULT '[]'::text NOT NULL,
    warning_details text DEFAULT '[]'::text NOT NULL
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
INSERT INTO public.instances VALUES ('01a2a985-c8d7-771d-93dd-d55d2211f56d', 1798140446935, '{"name":null,"shop":"job","jobs":2,"machines":3,"operations":3}', '{"jobs":[{"id":"A","metadata":{"Customer":"x"},"operations":[{"machine":"saw","duration":2},{"machine":"mill","duration":3}]},{"id":"B","metadata":{"Customer":"y"},"operations":[{"machine":"Mill","duration":1}]}]}', '["These columns do not bear on the plan, and were kept as metadata: Customer."]', '[{"code":"columns_ignored","message":"These columns do not bear on the plan, and were kept as metadata: Customer.","jobs":[],"machines":[]}]');
INSERT INTO public.requests VALUES ('01a2a985-c8da-7024-8a76-1962650d1819', '{"instance_id":"01a2a985-c8d7-771d-93dd-d55d2211f56d","stop":{"iterations":20},"seed":1,"threads":1,"instance":{"jobs":[{"id":"A","metadata":{"Customer":"x"},"operations":[{"machine":"saw","duration":2},{"machine":"mill","duration":3}]},{"id":"B","metadata":{"Customer":"y"},"operations":[{"machine":"Mill","duration":1}]}]},"file_warnings":["These columns do not bear on the plan, and were kept as metadata: Customer."],"file_warning_details":[{"code":"columns_ignored","message":"These columns do not bear on the plan, and were kept as metadata: Customer.","jobs":[],"machines":[]}]}');
INSERT INTO public.requests VALUES ('01a2a985-c8e6-7718-aad3-c463b43b350c', '{"instance":{"resources":[{"id":"setter"}],"machines":[{"id":"saw","default_setup":3,"initial_family":"a","needs":[{"resource":"setter","during":"setup"}]},{"id":"mill"}],"jobs":[{"id":"A","family":"b","due":9,"operations":[{"machine":"saw","duration":4},{"machine":"mill","duration":2}]},{"id":"B","family":"b","deadline":10,"operations":[{"machine":"saw","duration":2}]}]},"objectives":["total_tardiness"],"stop":{"iterations":20},"seed":1,"threads":1}');
INSERT INTO public.requests VALUES ('01a2a985-c8f7-7150-a8e5-0d9c8d079258', '{"objectives":["total_tardiness"],"stop":{"iterations":20},"seed":1,"threads":1,"warm_start":{"run_id":"01a2a985-c8e6-7718-aad3-c463b43b350c","solution":0,"operations":[{"job":"A","operation":0,"machine":"saw","start":3,"end":7,"resources":[{"id":"setter","unit":0,"during":"setup"}],"setup_start":0,"setup_end":3},{"job":"A","operation":1,"machine":"mill","start":7,"end":9,"setup_start":1},{"job":"B","operation":0,"machine":"saw","start":7,"end":9,"resources":[],"setup_start":1}]},"instance":{"now":1,"machines":[{"id":"saw","needs":[{"resource":"setter","during":"setup"}],"downtime":[{"start":4,"end":12}],"default_setup":3,"initial_family":"a","set_up_for":[{"unit":0,"family":"b","unfinished":true}]},{"id":"mill"}],"resources":[{"id":"setter"}],"jobs":[{"id":"A","due":9,"family":"b","operations":[{"machine":"saw","duration":4},{"machine":"mill","duration":2}]},{"id":"B","due":10,"family":"b","operations":[{"machine":"saw","duration":2}]}]},"replan":{"parent_values":{"total_tardiness":0},"warnings":["Deadlines were released, as no plan was found that keeps them: job \"B\". They count as due dates, unless the job has an earlier one."],"warning_details":[{"code":"deadline_released","message":"Deadlines were released, as no plan was found that keeps them: job \"B\". They count as due dates, unless the job has an earlier one.","jobs":["B"],"machines":[]}],"restarted":[],"head_start":[{"job":"B","operation":0,"machine":"saw","start":12,"end":14,"resources":[{"id":"setter","unit":0,"during":"setup"}],"setup_start":1,"setup_end":4},{"job":"A","operation":0,"machine":"saw","start":14,"end":18,"resources":[]},{"job":"A","operation":1,"machine":"mill","start":18,"end":20}],"departed":[],"just_departed":0,"keeps_plan":false}}');
INSERT INTO public.requests VALUES ('01a2a985-ca69-728a-92c2-e48f9c2b87db', '{"objectives":["total_tardiness"],"stop":{"iterations":20},"seed":1,"threads":1,"warm_start":{"run_id":"01a2a985-c8f7-7150-a8e5-0d9c8d079258","solution":0,"operations":[{"job":"A","operation":0,"machine":"saw","start":3,"end":15,"resources":[{"id":"setter","unit":0,"during":"setup"}],"setup_start":0,"setup_end":3},{"job":"A","operation":1,"machine":"mill","start":15,"end":17,"setup_start":2},{"job":"B","operation":0,"machine":"saw","start":15,"end":17,"resources":[],"setup_start":2}]},"instance":{"now":2,"machines":[{"id":"saw","needs":[{"resource":"setter","during":"setup"}],"downtime":[{"start":4,"end":12}],"default_setup":3,"initial_family":"a","set_up_for":[{"unit":0,"family":"b","unfinished":true}]},{"id":"mill"}],"resources":[{"id":"setter"}],"jobs":[{"id":"A","due":20,"family":"b","operations":[{"machine":"saw","duration":4},{"machine":"mill","duration":2}]},{"id":"B","due":10,"family":"b","operations":[{"machine":"saw","duration":2}]}]},"replan":{"parent_values":{"total_tardiness":15},"warnings":[],"warning_details":[],"restarted":[],"head_start":[],"departed":[],"just_departed":0,"keeps_plan":false}}');
INSERT INTO public.results VALUES ('01a2a985-c8da-7024-8a76-1962650d1819', 4, 0, '{"final":true,"objectives":["makespan"],"stop_reason":"optimal","lower_bounds":{"makespan":5},"optimal":true,"front":[{"index":0,"values":{"makespan":5}}],"solution":null,"statistics":{"seconds":0.001,"evaluations":5,"replications":0},"settings":{"instance_id":"01a2a985-c8d7-771d-93dd-d55d2211f56d","algorithm":{"name":"auto","front_size":100},"objectives":["makespan"],"tradeoff":"pareto","align":"early","stop":{"iterations":20},"seed":1,"threads":1,"insert_idle":true,"risk":{"measure":"mean"},"priority":0},"history":[{"seconds":0.0,"best":{"makespan":5}}],"warnings":["These columns do not bear on the plan, and were kept as metadata: Customer.","The machines \"mill\" and \"Mill\" look alike, but are planned as two. If they are one, spell them the same."],"warning_details":[{"code":"columns_ignored","message":"These columns do not bear on the plan, and were kept as metadata: Customer.","jobs":[],"machines":[]},{"code":"similar_names","message":"The machines \"mill\" and \"Mill\" look alike, but are planned as two. If they are one, spell them the same.","jobs":[],"machines":["mill","Mill"]}]}');
INSERT INTO public.results VALUES ('01a2a985-c8e6-7718-aad3-c463b43b350c', 4, 0, '{"final":true,"objectives":["total_tardiness"],"stop_reason":"optimal","lower_bounds":{"total_tardiness":0},"optimal":true,"front":[{"index":0,"values":{"total_tardiness":0}}],"solution":null,"statistics":{"seconds":0.001,"evaluations":5,"replications":0},"settings":{"algorithm":{"name":"auto","front_size":100},"objectives":["total_tardiness"],"tradeoff":"pareto","align":"early","stop":{"iterations":20},"seed":1,"threads":1,"insert_idle":true,"risk":{"measure":"mean"},"priority":0},"history":[{"seconds":0.001,"best":{"total_tardiness":0}}],"warnings":[],"warning_details":[]}');
INSERT INTO public.results VALUES ('01a2a985-c8f7-7150-a8e5-0d9c8d079258', 4, 0, '{"final":true,"objectives":["total_tardiness"],"stop_reason":"iteration_limit","lower_bounds":{"total_tardiness":6},"optimal":false,"front":[{"index":0,"values":{"total_tardiness":15}}],"solution":null,"statistics":{"seconds":0.001,"evaluations":310,"replications":0},"settings":{"algorithm":{"name":"auto","front_size":100},"objectives":["total_tardiness"],"tradeoff":"pareto","align":"early","stop":{"iterations":20},"seed":1,"threads":1,"insert_idle":true,"risk":{"measure":"mean"},"change_cost":2.7,"priority":0,"warm_start":{"run_id":"01a2a985-c8e6-7718-aad3-c463b43b350c","solution":0}},"history":[{"seconds":0.001,"best":{"total_tardiness":15}}],"warnings":["Deadlines were released, as no plan was found that keeps them: job \"B\". They count as due dates, unless the job has an earlier one."],"warning_details":[{"code":"deadline_released","message":"Deadlines were released, as no plan was found that keeps them: job \"B\". They count as due dates, unless the job has an earlier one.","jobs":["B"],"machines":[]}]}');
INSERT INTO public.runs VALUES ('01a2a985-c8da-7024-8a76-1962650d1819', 'succeeded', NULL, 0, '{"algorithm":"auto","objectives":["makespan"],"instance":{"name":null,"shop":"job","jobs":2,"machines":3,"operations":3},"parent_id":null}', '{"fraction":1.0,"phase":"succeeded","best":{"makespan":5}}', NULL, 1798140446938, 1798140446944, 1798140446948, 1798140446948, 1, 1, 1, 0, 0, NULL, NULL, NULL, NULL, 0);
INSERT INTO public.runs VALUES ('01a2a985-c8e6-7718-aad3-c463b43b350c', 'succeeded', NULL, 0, '{"algorithm":"auto","objectives":["total_tardiness"],"instance":{"name":null,"shop":"job","jobs":2,"machines":2,"operations":3},"parent_id":null}', '{"fraction":1.0,"phase":"succeeded","best":{"total_tardiness":0}}', NULL, 1798140446950, 1798140446953, 1798140446955, 1798140446955, 1, 1, 1, 0, 0, NULL, NULL, NULL, NULL, 0);
INSERT INTO public.runs VALUES ('01a2a985-c8f7-7150-a8e5-0d9c8d079258', 'succeeded', NULL, 0, '{"algorithm":"auto","objectives":["total_tardiness"],"instance":{"name":null,"shop":"job","jobs":2,"machines":2,"operations":3},"parent_id":"01a2a985-c8e6-7718-aad3-c463b43b350c","note":"The saw has failed."}', '{"fraction":1.0,"phase":"succeeded","best":{"total_tardiness":15}}', NULL, 1798140446967, 1798140446969, 1798140446972, 1798140446972, 1, 1, 1, 0, 0, NULL, NULL, NULL, '01a2a985-c8e6-7718-aad3-c463b43b350c', 0);
INSERT INTO public.runs VALUES ('01a2a985-ca69-728a-92c2-e48f9c2b87db', 'queued', NULL, 0, '{"algorithm":"auto","objectives":["total_tardiness"],"instance":{"name":null,"shop":"job","jobs":2,"machines":2,"operations":3},"parent_id":"01a2a985-c8f7-7150-a8e5-0d9c8d079258"}', NULL, NULL, 1798140447337, NULL, NULL, NULL, 0, 0, 0, 0, 0, NULL, NULL, NULL, '01a2a985-c8e6-7718-aad3-c463b43b350c', 0);
INSERT INTO public.shopwright_migrations VALUES (1, 'runs', '2026-12-24 19:27:26.846942+00', true, '\x7d91ca5f8e70e5e931edbb89b5b6617c2721917b013d566df601e9656cffc95e81ea9cd2702a8b2defb96f781d1902e7', 13349214);
INSERT INTO public.shopwright_migrations VALUES (2, 'instance warnings', '2026-12-24 19:27:26.860694+00', true, '\x9e4e9965fcbfec90a8b8f9c5bb645fc55f76076350a9040adc1b1528b61aef25022fdc762f7f004c0de3d51c80a68f39', 554191);
INSERT INTO public.shopwright_migrations VALUES (3, 'plans', '2026-12-24 19:27:26.861522+00', true, '\x1f79652a838f69e99cdc4842db807cac4142ec4415dc766f0f1e7a5e7c602c92dd0245323236da899961d57662cf903b', 1194862);
INSERT INTO public.shopwright_migrations VALUES (4, 'queue', '2026-12-24 19:27:26.862955+00', true, '\xec5546de8ef0690326bb2f794a135fd59945054bdddd3c76dcdd43873ccc94ce523007343f6562e399b6347fdc65332d', 1131778);
INSERT INTO public.shopwright_migrations VALUES (5, 'warning details', '2026-12-24 19:27:26.864336+00', true, '\x950ff7064824e5fcd4786f02b6d3d50fabc9b547769bc140ac2182d6ff19e24a01415e678cca92aa0f41e7db4f31e062', 513561);
INSERT INTO public.solutions VALUES ('01a2a985-c8da-7024-8a76-1962650d1819', 0, '{"values":{"makespan":5},"ticks_per_unit":1000,"pieces":[[0,0,0,2000,0,0],[2,2,0,1000,0,0],[1,1,2000,5000,0,0]],"estimates":null,"job_forecasts":null}');
INSERT INTO public.solutions VALUES ('01a2a985-c8e6-7718-aad3-c463b43b350c', 0, '{"values":{"total_tardiness":0},"ticks_per_unit":1000,"pieces":[[0,0,3000,7000,3000,0],[1,1,7000,9000,0,0],[2,0,7000,9000,0,0]],"seats":[[null,null,null,[0,3000],[[0,0,true,false]]],[null,null,null,null,null],[null,null,null,null,[]]],"estimates":null,"job_forecasts":null}');
INSERT INTO public.solutions VALUES ('01a2a985-c8f7-7150-a8e5-0d9c8d079258', 0, '{"values":{"total_tardiness":15},"ticks_per_unit":1000,"pieces":[[0,0,3000,15000,3000,0],[1,1,15000,17000,0,0],[2,0,15000,17000,0,0]],"seats":[[null,null,null,[0,3000],[[0,0,true,false]]],[null,null,null,null,null],[null,null,null,null,[]]],"estimates":null,"job_forecasts":null,"plan_changes":0}');
ALTER TABLE ONLY public.instances
    ADD CONSTRAINT instances_pkey PRIMARY KEY (id);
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
CREATE INDEX runs_by_end ON public.runs USING btree (finished_at) WHERE (finished_at IS NOT NULL);
CREATE INDEX runs_by_label ON public.runs USING btree (label, id) WHERE (label IS NOT NULL);
CREATE INDEX runs_by_plan ON public.runs USING btree (plan_id, id) WHERE (plan_id IS NOT NULL);
CREATE INDEX runs_by_status ON public.runs USING btree (status, id);
CREATE INDEX runs_in_line ON public.runs USING btree (priority DESC, id) WHERE (finished_at IS NULL);
CREATE INDEX webhooks_by_due ON public.webhooks USING btree (due_at);
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.results
    ADD CONSTRAINT results_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.solutions
    ADD CONSTRAINT solutions_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.results(run_id) ON DELETE CASCADE;
