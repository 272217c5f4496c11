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
CREATE SCHEMA apalis;
CREATE EXTENSION IF NOT EXISTS hstore WITH SCHEMA public;
CREATE EXTENSION IF NOT EXISTS pgcrypto WITH SCHEMA public;
CREATE FUNCTION apalis.generate_ulid() RETURNS text
    LANGUAGE plpgsql
    AS $$
DECLARE
  -- Crockford's Base32
  encoding   BYTEA = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
  timestamp  BYTEA = E'\\000\\000\\000\\000\\000\\000';
  output     TEXT = '';
  unix_time  BIGINT;
  ulid       BYTEA;
  rand       BYTEA;
BEGIN
  -- 6 timestamp bytes
  unix_time = (EXTRACT(EPOCH FROM CLOCK_TIMESTAMP()) * 1000)::BIGINT;
  timestamp = SET_BYTE(timestamp, 0, (unix_time >> 40)::BIT(8)::INTEGER);
  timestamp = SET_BYTE(timestamp, 1, (unix_time >> 32)::BIT(8)::INTEGER);
  timestamp = SET_BYTE(timestamp, 2, (unix_time >> 24)::BIT(8)::INTEGER);
  timestamp = SET_BYTE(timestamp, 3, (unix_time >> 16)::BIT(8)::INTEGER);
  timestamp = SET_BYTE(timestamp, 4, (unix_time >> 8)::BIT(8)::INTEGER);
  timestamp = SET_BYTE(timestamp, 5, unix_time::BIT(8)::INTEGER);
  -- 10 entropy bytes, taken from a core gen_random_uuid(). Bytes 1-6 and 11-14
  -- of the UUID are fully random (we skip the version/variant bytes at offsets
  -- 7 and 9), preserving the full 80 bits of ULID entropy.
  rand = uuid_send(gen_random_uuid());
  ulid = timestamp || substr(rand, 1, 6) || substr(rand, 11, 4);
  -- Encode the timestamp
  output = output || CHR(GET_BYTE(encoding, (GET_BYTE(ulid, 0) & 224) >> 5));
  output = output || CHR(GET_BYTE(encoding, (GET_BYTE(ulid, 0) & 31)));
  output = output || CHR(GET_BYTE(encoding, (GET_BYTE(ulid, 1) & 248) >> 3));
  output = output || CHR(GET_BYTE(encoding, ((GET_BYTE(ulid, 1) & 7) << 2) | ((GET_BYTE(ulid, 2) & 192) >> 6)));
  output = output || CHR(GET_BYTE(encoding, (GET_BYTE(ulid, 2) & 62) >> 1));
  output = output || CHR(GET_BYTE(encoding, ((GET_BYTE(ulid, 2) & 1) << 4) | ((GET_BYTE(ulid, 3) & 240) >> 4)));
  output = output || CHR(GET_BYTE(encoding, ((GET_BYTE(ulid, 3) & 15) << 1) | ((GET_BYTE(ulid, 4) & 128) >> 7)));
  output = output || CHR(GET_BYTE(encoding, (GET_BYTE(ulid, 4) & 124) >> 2));
  output = output || CHR(GET_BYTE(encoding, ((GET_BYTE(ulid, 4) & 3) << 3) | ((GET_BYTE(ulid, 5) & 224) >> 5)));
  output = output || CHR(GET_BYTE(encoding, (GET_BYTE(ulid, 5) & 31)));
  -- Encode the entropy
  output = output || CHR(GET_BYTE(encoding, (GET_BYTE(ulid, 6) & 248) >> 3));
  output = output || CHR(GET_BYTE(encoding, ((GET_BYTE(ulid, 6) & 7) << 2) | ((GET_BYTE(ulid, 7) & 192) >> 6)));
  output = output || CHR(GET_BYTE(encoding, (GET_BYTE(ulid, 7) & 62) >> 1));
  output = output || CHR(GET_BYTE(encoding, ((GET_BYTE(ulid, 7) & 1) << 4) | ((GET_BYTE(ulid, 8) & 240) >> 4)));
  output = output || CHR(GET_BYTE(encoding, ((GET_BYTE(ulid, 8) & 15) << 1) | ((GET_BYTE(ulid, 9) & 128) >> 7)));
  output = output || CHR(GET_BYTE(encoding, (GET_BYTE(ulid, 9) & 124) >> 2));
  output = output || CHR(GET_BYTE(encoding, ((GET_BYTE(ulid, 9) & 3) << 3) | ((GET_BYTE(ulid, 10) & 224) >> 5)));
  output = output || CHR(GET_BYTE(encoding, (GET_BYTE(ulid, 10) & 31)));
  output = output || CHR(GET_BYTE(encoding, (GET_BYTE(ulid, 11) & 248) >> 3));
  output = output || CHR(GET_BYTE(encoding, ((GET_BYTE(ulid, 11) & 7) << 2) | ((GET_BYTE(ulid, 12) & 192) >> 6)));
  output = output || CHR(GET_BYTE(encoding, (GET_BYTE(ulid, 12) & 62) >> 1));
  output = output || CHR(GET_BYTE(encoding, ((GET_BYTE(ulid, 12) & 1) << 4) | ((GET_BYTE(ulid, 13) & 240) >> 4)));
  output = output || CHR(GET_BYTE(encoding, ((GET_BYTE(ulid, 13) & 15) << 1) | ((GET_BYTE(ulid, 14) & 128) >> 7)));
  output = output || CHR(GET_BYTE(encoding, (GET_BYTE(ulid, 14) & 124) >> 2));
  output = output || CHR(GET_BYTE(encoding, ((GET_BYTE(ulid, 14) & 3) << 3) | ((GET_BYTE(ulid, 15) & 224) >> 5)));
  output = output || CHR(GET_BYTE(encoding, (GET_BYTE(ulid, 15) & 31)));
  RETURN output;
END
$$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE apalis.jobs (
    job bytea NOT NULL,
    id text NOT NULL,
    job_type text NOT NULL,
    status text DEFAULT 'Pending'::text NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    max_attempts integer DEFAULT 25 NOT NULL,
    run_at timestamp with time zone DEFAULT now() NOT NULL,
    last_result jsonb,
    lock_at timestamp with time zone,
    lock_by text,
    done_at timestamp with time zone,
    priority integer DEFAULT 0,
    idempotency_key text,
    metadata public.hstore
);
CREATE FUNCTION apalis.get_jobs(worker_id text, v_job_type text, v_job_count integer DEFAULT 5) RETURNS SETOF apalis.jobs
    LANGUAGE sql
    AS $$
    WITH jobs AS (
        SELECT id
        FROM apalis.jobs
        WHERE
            (
                status = 'Pending'
                OR (
                    status = 'Failed'
                    AND attempts < max_attempts
                )
            )
            AND run_at < now()
            AND job_type = v_job_type
        ORDER BY priority DESC, run_at ASC
        LIMIT v_job_count
        FOR UPDATE SKIP LOCKED
    )
    UPDATE apalis.jobs j
    SET
        status = 'Queued',
        lock_by = worker_id,
        lock_at = now()
    FROM jobs
    WHERE j.id = jobs.id
    RETURNING j.*;
$$;
CREATE FUNCTION apalis.notify_new_jobs() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    IF NEW.run_at <= now() THEN
        PERFORM pg_notify(
            'apalis::job::insert',
            json_build_object(
                'job_type', NEW.job_type,
                'id', NEW.id,
                'run_at', NEW.run_at
            )::text
        );
    END IF;
    RETURN NEW;
END;
$$;
CREATE FUNCTION apalis.push_job(job_type text, job json DEFAULT NULL::json, status text DEFAULT 'Pending'::text, run_at timestamp with time zone DEFAULT now(), max_attempts integer DEFAULT 25, priority integer DEFAULT 0) RETURNS apalis.jobs
    LANGUAGE plpgsql
    AS $$
        DECLARE
            v_job_row apalis.jobs;
            v_job_id text;
        BEGIN
        IF job_type is not NULL and length(job_type) > 512 THEN raise exception 'Job_type is too long (max length: 512).' USING errcode = 'APAJT';
        END IF;
        IF max_attempts < 1 THEN raise exception 'Job maximum attempts must be at least 1.' USING errcode = 'APAMA';
        end IF;
        SELECT
            apalis.generate_ulid() INTO v_job_id;
        INSERT INTO
            apalis.jobs
        VALUES
            (
                job,
                v_job_id,
                job_type,
                status,
                0,
                max_attempts,
                run_at,
                NULL,
                NULL,
                NULL,
                NULL,
                priority
            )
            returning * INTO v_job_row;
            RETURN v_job_row;
END;
$$;
CREATE TABLE apalis._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE apalis.workers (
    id text NOT NULL,
    worker_type text NOT NULL,
    storage_name text NOT NULL,
    layers text DEFAULT ''::text NOT NULL,
    last_seen timestamp with time zone DEFAULT now() NOT NULL,
    started_at timestamp with time zone
);
CREATE TABLE public.instances (
    id text NOT NULL COLLATE pg_catalog."C",
    created_at bigint NOT NULL,
    outline text NOT NULL,
    document text NOT NULL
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
    webhook_url text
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
INSERT INTO apalis._sqlx_migrations VALUES (20220530084123, 'jobs workers', '2026-12-20 21:25:28.087899+00', true, '\xd0839c6f57a379769dc27ccd581feb3d2709239c8f138e05271c9e3c760c4517a78a4d8912ab3d63b074b28d15ec74e9', 14189873);
INSERT INTO apalis._sqlx_migrations VALUES (20220709210445, 'add job fn', '2026-12-20 21:25:28.10301+00', true, '\x14f906e53a627f1b27996e74e8e69dbc29ee70519e7af4f0032a27c75ed706a34af8bafecc8f8572855f314cbc5a7ba9', 1058502);
INSERT INTO apalis._sqlx_migrations VALUES (20230330210841, 'replace add job fn', '2026-12-20 21:25:28.104554+00', true, '\xd9b6e57e6de60db1647e2447cf36bf0eafbec266f1d482bd196affc97617efbc4c07bad826706c7b3a0b3960cf9f727b', 7635259);
INSERT INTO apalis._sqlx_migrations VALUES (20230408110421, 'drop old push job', '2026-12-20 21:25:28.112581+00', true, '\x3656a91fe9c652ca23df775a601409a9252357f47088d6bcf2025fda2dd67e50c99ad94d1d2ca569c91c343189c58e33', 921616);
INSERT INTO apalis._sqlx_migrations VALUES (20230408234928, 'add get jobs fn ', '2026-12-20 21:25:28.113863+00', true, '\x176c3acaf1097ff45da76d4c746af766640027b6721a056b3fc3fcc4ab8192344920b4415e8dae46f5136ee223ed5f6b', 864429);
INSERT INTO apalis._sqlx_migrations VALUES (20240225141841, 'replace add job fn remove jid', '2026-12-20 21:25:28.115094+00', true, '\xc53560b7a312915d696ed6c7e18bda478d9bf1278c4d59e3c53b47c45d8a903f089c728a5ff2e131cd5b629cdfe7d4cb', 1350148);
INSERT INTO apalis._sqlx_migrations VALUES (20250210092135, 'include failed in get jobs', '2026-12-20 21:25:28.116769+00', true, '\x810786bd8f1007bf523bec8ed9de0a9ae789e634e5434a1a5cc9c1b766bd758b4d37912ef390dcf95e8de23910eeef55', 6732518);
INSERT INTO apalis._sqlx_migrations VALUES (20250223193249, 'fix get jobs conditional', '2026-12-20 21:25:28.124194+00', true, '\xcfda3f3d62b4122b6321af0e45ba162fd3ad5d07f95e4eefe858600551167e31454ebd57d45b62e880336fcfef3ef2a7', 1012957);
INSERT INTO apalis._sqlx_migrations VALUES (20250307001101, 'add job priority', '2026-12-20 21:25:28.125535+00', true, '\xb5d318f2da5e909d66db190f58b76ae52f6808733d2a88d180555430d28518fee783fb0ff1e1c37ed1dc79627abd9694', 1363704);
INSERT INTO apalis._sqlx_migrations VALUES (20250404160441, 'cleanup old push jobs fn', '2026-12-20 21:25:28.127234+00', true, '\x962242ef0971de54905cafbdefe26a3c1f32c1c52ef13b6937c2920445b1ce97cd2dcf7db9c293becc95dc55412e7a15', 646681);
INSERT INTO apalis._sqlx_migrations VALUES (20250722071207, 'improve notify', '2026-12-20 21:25:28.12826+00', true, '\xb3a1f712f8fbdfe38004134d8f55e49857b764f3277f38dd9d13299d5e0afbc895005b62fa0355b8a0d8595a38be6db7', 852517);
INSERT INTO apalis._sqlx_migrations VALUES (20251018164839, 'update result', '2026-12-20 21:25:28.129411+00', true, '\xe4e3d1efc77746e4db164b49017c90785613b35520da84f9a5a3f8981d60420d9dec3c94af9e8632ab711ffac7c1e199', 8047460);
INSERT INTO apalis._sqlx_migrations VALUES (20251018164912, 'add metadata', '2026-12-20 21:25:28.137936+00', true, '\x803a4510201392a36e20ef81c9b05230ffa734a292c875f87ea65bc73944642b1d260a38741c4bdb88c0096338c152c0', 1371839);
INSERT INTO apalis._sqlx_migrations VALUES (20251018165007, 'move to bytes', '2026-12-20 21:25:28.139685+00', true, '\xdcbb8181c56cc4b9511ddc940f81f5bb9420436d0f4edf1bc9978011324e6b8d5437c50830b8651e2168608d04977272', 8217018);
INSERT INTO apalis._sqlx_migrations VALUES (20251018165033, 'add started at', '2026-12-20 21:25:28.148343+00', true, '\x21b1264f3881a4cf4fb209ff2cc75c21946441691745d7cbc9ab1dd812a1e1c08648e47ea8b4de060784da581dab2246', 742150);
INSERT INTO apalis._sqlx_migrations VALUES (20251018165056, 'queue jobs', '2026-12-20 21:25:28.149447+00', true, '\xdd02b7e9c23a7da0f71bff73b469c51b7305d1830e7f4bd6de083c11315e8492801e242755d9981381760a5ace6d8fe7', 1451689);
INSERT INTO apalis._sqlx_migrations VALUES (20251018165121, 'notify run at', '2026-12-20 21:25:28.151879+00', true, '\xa99e6c60687ec15c1bf8132763db63a0d9d18e1ee814527254fc95ee733e65bdf2f0ae64ca86cae0d1f232654d189fda', 1274837);
INSERT INTO apalis._sqlx_migrations VALUES (20251225090252, 'include primary keys', '2026-12-20 21:25:28.15353+00', true, '\xfd9f16bd772c5682ecb3f6b0a21efed5581a85316770ab8d620b38346e9319ae239ef784e8eb46735d6be735e7b3b5be', 2594439);
INSERT INTO apalis._sqlx_migrations VALUES (20260508093314, 'idempotency key', '2026-12-20 21:25:28.156472+00', true, '\xf2686534e1abbba2fcde715c1ca724e7937a4e1f49d6a9a462ed4f1c2e8b83518f4f78868a111d6451afba770207c2d0', 1633619);
INSERT INTO apalis._sqlx_migrations VALUES (20260605000000, 'confine generate ulid to apalis', '2026-12-20 21:25:28.158444+00', true, '\xc56dbd61156387934579af19b51ba95bd0cbe203f9528f0cd619c191730788858eca89044a7aa0622d308b9a3028e2c5', 1709792);
INSERT INTO apalis._sqlx_migrations VALUES (20260824233636, 'streamline indices', '2026-12-20 21:25:28.160511+00', true, '\x09c57f5bd9cce210564e8b12da0520289290ad729ef4205cdd55bd2a60ac85f889df8c23b20a4a01d959f0c8b5775a6d', 6149346);
INSERT INTO apalis._sqlx_migrations VALUES (20260826101335, 'metadata hstore', '2026-12-20 21:25:28.167064+00', true, '\xcc38c9e6fd38157b443f6dd584e322405d49dedfd3a60867604102078a99320f97279e6c244cb87f84152ab9be7d41be', 14591715);
INSERT INTO apalis._sqlx_migrations VALUES (20260902075949, 'remove pl in get jobs', '2026-12-20 21:25:28.182282+00', true, '\x0dc0483d69bf530508d451bec9346f7d14be68c37308b130910462d130cab0827eb2825d20072105c83ae3a66ed82c6b', 1178907);
INSERT INTO apalis.jobs VALUES ('\x7b2272756e5f6964223a2230316132393535382d363633372d373765362d613637362d393064373232353732373263222c227469636b6574223a307d', '01MAANGSHTTZAM2H0QXKWKNPZR', 'runs', 'Done', 1, 2147483647, '2026-12-20 21:25:28+00', '{"Ok": null}', '2026-12-20 21:25:28.259925+00', 'shopwright-01a29558-6619-707a-839e-949e2e8127ba', '2026-12-20 21:25:28.323344+00', 1000000, NULL, '');
INSERT INTO apalis.jobs VALUES ('\x7b2272756e5f6964223a2230316132393535382d363638652d373431372d396639312d613034396562366366643430222c227469636b6574223a307d', '01MAANGSMGGB3VW457GEAHF6YZ', 'runs', 'Queued', 0, 2147483647, '2026-12-20 21:25:28+00', NULL, '2026-12-20 21:25:28.341994+00', 'shopwright-01a29558-6619-707a-839e-949e2e8127ba', NULL, 1000000, NULL, '');
INSERT INTO apalis.jobs VALUES ('\x7b2272756e5f6964223a2230316132393535382d363738632d373762352d383363342d353165626163333133666661222c227469636b6574223a307d', '01MAANGSWER0ACP7FXWTGJ9Q1E', 'runs', 'Pending', 0, 2147483647, '2026-12-20 21:25:28+00', NULL, NULL, NULL, NULL, 1000000, NULL, '');
INSERT INTO apalis.workers VALUES ('shopwright-01a29558-6619-707a-839e-949e2e8127ba', 'runs', 'PgStorage', 'tower::limit::concurrency::service::ConcurrencyLimit<apalis_core::worker::lifecycle::LifecycleService<apalis_core::task::task_fn::TaskFn<shopwright::worker::Workers::consume::{{closure}}, shopwright::store::queue::Delivery, ()>>>', '2026-12-20 21:25:28+00', NULL);
INSERT INTO public.instances VALUES ('01a29558-6628-7462-80b7-ff1b276dfee5', 1797801928232, '{"name":"gear-works-4-2","shop":"job","jobs":4,"machines":11,"operations":24}', '{"name":"gear-works-4-2","clock":{"start":"2027-03-01T06:00:00+01:00","unit":"minutes","time_zone":"Europe/Berlin"},"machines":[{"id":"saw","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}]},{"id":"lathe-1","groups":["lathe"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}],"default_setup":15,"cost_rate":1.1},{"id":"lathe-2","groups":["lathe"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}],"default_setup":15,"cost_rate":1.1},{"id":"lathe-3","groups":["lathe"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}],"default_setup":15,"cost_rate":1.6},{"id":"hobber","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}]},{"id":"press","capacity":2,"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}]},{"id":"furnace","batch_size":300,"cost_rate":0.8},{"id":"tempering","capacity":2,"batch_size":300},{"id":"plater","capacity":"unlimited"},{"id":"bench","capacity":3,"needs":[{"resource":"fitters","during":"work"}]},{"id":"test-rig","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"interruptible":false}],"resources":[{"id":"setter-early","skills":["setting"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"14:00"}]},{"id":"setter-day","skills":["setting"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"08:00","to":"16:00"}]},{"id":"setter-late","skills":["setting"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"14:00","to":"22:00"}]},{"id":"fitters","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"14:00","capacity":3},{"days":["mon","tue","wed","thu","fri"],"from":"14:00","to":"22:00","capacity":1}]},{"id":"mould-small"},{"id":"mould-large"}],"materials":[{"id":"bar","stock":250,"receipts":[{"at":240,"quantity":270}]}],"jobs":[{"id":"WO-1001","quantity":50,"release":0,"due":3360,"metadata":{"part":"gear-24"},"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":50}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":4.3,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":50,"family":"860C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":50,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}],"deadline":100000},{"id":"WO-1002","quantity":50,"release":0,"due":3360,"metadata":{"part":"gear-13"},"deadline":11520,"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":50}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":3.2,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":50,"family":"930C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":50,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}]},{"id":"WO-1003","quantity":90,"release":0,"due":3360,"metadata":{"part":"gear-25"},"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":90}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":2.4,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":90,"family":"860C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":90,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}]},{"id":"WO-1004","quantity":80,"release":0,"due":4800,"metadata":{"part":"gear-11"},"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":80}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":2.8,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":80,"family":"930C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":80,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}]}]}');
INSERT INTO public.requests VALUES ('01a29558-6637-77e6-a676-90d72257272c', '{"instance_id":"01a29558-6628-7462-80b7-ff1b276dfee5","objectives":["makespan","total_cost"],"algorithm":{"name":"auto","front_size":2},"seed":1,"stop":{"iterations":200},"instance":{"name":"gear-works-4-2","clock":{"start":"2027-03-01T06:00:00+01:00","unit":"minutes","time_zone":"Europe/Berlin"},"machines":[{"id":"saw","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}]},{"id":"lathe-1","groups":["lathe"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}],"default_setup":15,"cost_rate":1.1},{"id":"lathe-2","groups":["lathe"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}],"default_setup":15,"cost_rate":1.1},{"id":"lathe-3","groups":["lathe"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}],"default_setup":15,"cost_rate":1.6},{"id":"hobber","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}]},{"id":"press","capacity":2,"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}]},{"id":"furnace","batch_size":300,"cost_rate":0.8},{"id":"tempering","capacity":2,"batch_size":300},{"id":"plater","capacity":"unlimited"},{"id":"bench","capacity":3,"needs":[{"resource":"fitters","during":"work"}]},{"id":"test-rig","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"interruptible":false}],"resources":[{"id":"setter-early","skills":["setting"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"14:00"}]},{"id":"setter-day","skills":["setting"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"08:00","to":"16:00"}]},{"id":"setter-late","skills":["setting"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"14:00","to":"22:00"}]},{"id":"fitters","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"14:00","capacity":3},{"days":["mon","tue","wed","thu","fri"],"from":"14:00","to":"22:00","capacity":1}]},{"id":"mould-small"},{"id":"mould-large"}],"materials":[{"id":"bar","stock":250,"receipts":[{"at":240,"quantity":270}]}],"jobs":[{"id":"WO-1001","quantity":50,"release":0,"due":3360,"metadata":{"part":"gear-24"},"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":50}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":4.3,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":50,"family":"860C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":50,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}],"deadline":100000},{"id":"WO-1002","quantity":50,"release":0,"due":3360,"metadata":{"part":"gear-13"},"deadline":11520,"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":50}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":3.2,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":50,"family":"930C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":50,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}]},{"id":"WO-1003","quantity":90,"release":0,"due":3360,"metadata":{"part":"gear-25"},"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":90}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":2.4,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":90,"family":"860C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":90,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}]},{"id":"WO-1004","quantity":80,"release":0,"due":4800,"metadata":{"part":"gear-11"},"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":80}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":2.8,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":80,"family":"930C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":80,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}]}]}}');
INSERT INTO public.requests VALUES ('01a29558-668e-7417-9f91-a049eb6cfd40', '{"instance":{"name":"gear-works-4-2","clock":{"start":"2027-03-01T06:00:00+01:00","unit":"minutes","time_zone":"Europe/Berlin"},"machines":[{"id":"saw","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}]},{"id":"lathe-1","groups":["lathe"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}],"default_setup":15,"cost_rate":1.1},{"id":"lathe-2","groups":["lathe"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}],"default_setup":15,"cost_rate":1.1},{"id":"lathe-3","groups":["lathe"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}],"default_setup":15,"cost_rate":1.6},{"id":"hobber","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}]},{"id":"press","capacity":2,"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}]},{"id":"furnace","batch_size":300,"cost_rate":0.8},{"id":"tempering","capacity":2,"batch_size":300},{"id":"plater","capacity":"unlimited"},{"id":"bench","capacity":3,"needs":[{"resource":"fitters","during":"work"}]},{"id":"test-rig","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"interruptible":false}],"resources":[{"id":"setter-early","skills":["setting"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"14:00"}]},{"id":"setter-day","skills":["setting"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"08:00","to":"16:00"}]},{"id":"setter-late","skills":["setting"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"14:00","to":"22:00"}]},{"id":"fitters","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"14:00","capacity":3},{"days":["mon","tue","wed","thu","fri"],"from":"14:00","to":"22:00","capacity":1}]},{"id":"mould-small"},{"id":"mould-large"}],"materials":[{"id":"bar","stock":250,"receipts":[{"at":240,"quantity":270}]}],"jobs":[{"id":"WO-1001","quantity":50,"release":0,"due":3360,"metadata":{"part":"gear-24"},"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":50}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":4.3,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":50,"family":"860C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":50,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}],"deadline":100000},{"id":"WO-1002","quantity":50,"release":0,"due":3360,"metadata":{"part":"gear-13"},"deadline":11520,"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":50}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":3.2,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":50,"family":"930C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":50,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}]},{"id":"WO-1003","quantity":90,"release":0,"due":3360,"metadata":{"part":"gear-25"},"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":90}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":2.4,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":90,"family":"860C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":90,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}]},{"id":"WO-1004","quantity":80,"release":0,"due":4800,"metadata":{"part":"gear-11"},"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":80}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":2.8,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":80,"family":"930C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":80,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}]}],"uncertainty":{"distribution":"normal","cv":0.1}},"objectives":["total_flow_time"],"align":"late","seed":1,"stop":{"iterations":200}}');
INSERT INTO public.requests VALUES ('01a29558-678c-77b5-83c4-51ebac313ffa', '{"instance_id":"01a29558-6628-7462-80b7-ff1b276dfee5","seed":1,"stop":{"iterations":50},"instance":{"name":"gear-works-4-2","clock":{"start":"2027-03-01T06:00:00+01:00","unit":"minutes","time_zone":"Europe/Berlin"},"machines":[{"id":"saw","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}]},{"id":"lathe-1","groups":["lathe"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}],"default_setup":15,"cost_rate":1.1},{"id":"lathe-2","groups":["lathe"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}],"default_setup":15,"cost_rate":1.1},{"id":"lathe-3","groups":["lathe"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}],"default_setup":15,"cost_rate":1.6},{"id":"hobber","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}]},{"id":"press","capacity":2,"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"needs":[{"skill":"setting","during":"setup"}]},{"id":"furnace","batch_size":300,"cost_rate":0.8},{"id":"tempering","capacity":2,"batch_size":300},{"id":"plater","capacity":"unlimited"},{"id":"bench","capacity":3,"needs":[{"resource":"fitters","during":"work"}]},{"id":"test-rig","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"22:00"}],"interruptible":false}],"resources":[{"id":"setter-early","skills":["setting"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"14:00"}]},{"id":"setter-day","skills":["setting"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"08:00","to":"16:00"}]},{"id":"setter-late","skills":["setting"],"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"14:00","to":"22:00"}]},{"id":"fitters","shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"06:00","to":"14:00","capacity":3},{"days":["mon","tue","wed","thu","fri"],"from":"14:00","to":"22:00","capacity":1}]},{"id":"mould-small"},{"id":"mould-large"}],"materials":[{"id":"bar","stock":250,"receipts":[{"at":240,"quantity":270}]}],"jobs":[{"id":"WO-1001","quantity":50,"release":0,"due":3360,"metadata":{"part":"gear-24"},"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":50}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":4.3,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":50,"family":"860C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":50,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}],"deadline":100000},{"id":"WO-1002","quantity":50,"release":0,"due":3360,"metadata":{"part":"gear-13"},"deadline":11520,"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":50}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":3.2,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":50,"family":"930C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":50,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}]},{"id":"WO-1003","quantity":90,"release":0,"due":3360,"metadata":{"part":"gear-25"},"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":90}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":2.4,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":90,"family":"860C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":90,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}]},{"id":"WO-1004","quantity":80,"release":0,"due":4800,"metadata":{"part":"gear-11"},"operations":[{"id":"saw","machine":"saw","setup":10,"per_piece":0.5,"consumes":[{"material":"bar","quantity":80}]},{"id":"turn","machine":"lathe","setup":30,"per_piece":2.8,"family":"16MnCr5","transfer_batch":10},{"id":"hob","machine":"hobber","setup":40,"per_piece":1.5},{"id":"harden","machine":"furnace","duration":"PT5H","size":80,"family":"930C"},{"id":"temper","machine":"tempering","duration":"PT3H","size":80,"max_wait":"PT1H"},{"id":"deburr","machine":"bench","per_piece":1.2}]}]}}');
INSERT INTO public.results VALUES ('01a29558-6637-77e6-a676-90d72257272c', 2, 0, '{"final":true,"objectives":["makespan","total_cost"],"stop_reason":"iteration_limit","lower_bounds":{"makespan":1135,"total_cost":1244.5},"optimal":false,"front":[{"index":0,"values":{"makespan":1536,"total_cost":1748.5}},{"index":1,"values":{"makespan":1560,"total_cost":1508.5}}],"solution":null,"statistics":{"seconds":0.046,"evaluations":2019,"replications":0},"settings":{"instance_id":"01a29558-6628-7462-80b7-ff1b276dfee5","algorithm":{"name":"auto","front_size":2},"objectives":["makespan","total_cost"],"tradeoff":"pareto","align":"early","stop":{"iterations":200},"seed":1,"threads":2,"insert_idle":true,"risk":{"measure":"mean"},"priority":0},"history":[{"seconds":0.009,"best":{"makespan":2111,"total_cost":1988.5}},{"seconds":0.009,"best":{"makespan":1608,"total_cost":1843.5}},{"seconds":0.009,"best":{"makespan":1557,"total_cost":1843.5}},{"seconds":0.01,"best":{"makespan":1536,"total_cost":1843.5}},{"seconds":0.014,"best":{"makespan":1536,"total_cost":1603.5}},{"seconds":0.026,"best":{"makespan":1536,"total_cost":1508.5}}],"warnings":[]}');
INSERT INTO public.results VALUES ('01a29558-668e-7417-9f91-a049eb6cfd40', 2, 0, '{"final":true,"objectives":["total_flow_time"],"stop_reason":"iteration_limit","lower_bounds":{},"optimal":false,"front":[{"index":0,"values":{"total_flow_time":17079.239173}}],"solution":null,"uncertainty_gain":{"plan_for_mean_durations":{"total_flow_time":6042.06654},"saved":{"total_flow_time":-11037.172633}},"statistics":{"seconds":0.114,"evaluations":1699,"replications":293696},"settings":{"algorithm":{"name":"auto","front_size":100},"objectives":["total_flow_time"],"tradeoff":"pareto","align":"late","stop":{"iterations":200},"seed":1,"threads":2,"insert_idle":true,"risk":{"measure":"mean"},"priority":0},"history":[{"seconds":0.019,"best":{"total_flow_time":7420.511363}},{"seconds":0.019,"best":{"total_flow_time":5667.74013}},{"seconds":0.038,"best":{"total_flow_time":5519.029944}},{"seconds":0.054,"best":{"total_flow_time":5476.325703}},{"seconds":0.055,"best":{"total_flow_time":5401.816418}},{"seconds":0.06,"best":{"total_flow_time":5399.272211}}],"warnings":[]}');
INSERT INTO public.runs VALUES ('01a29558-6637-77e6-a676-90d72257272c', 'succeeded', NULL, 0, '{"algorithm":"auto","objectives":["makespan","total_cost"],"instance":{"name":"gear-works-4-2","shop":"job","jobs":4,"machines":11,"operations":24}}', '{"fraction":1.0,"phase":"succeeded","best":{"makespan":1536,"total_cost":1748.5}}', NULL, 1797801928247, 1797801928271, 1797801928322, 1797801928271, 1, 1, 0, 0, 0, NULL, NULL, NULL);
INSERT INTO public.runs VALUES ('01a29558-668e-7417-9f91-a049eb6cfd40', 'succeeded', NULL, 0, '{"algorithm":"auto","objectives":["total_flow_time"],"instance":{"name":"gear-works-4-2","shop":"job","jobs":4,"machines":11,"operations":24}}', '{"fraction":1.0,"phase":"succeeded","best":{"total_flow_time":17079.239173}}', NULL, 1797801928334, 1797801928344, 1797801928461, 1797801928344, 1, 1, 0, 0, 0, NULL, NULL, NULL);
INSERT INTO public.runs VALUES ('01a29558-678c-77b5-83c4-51ebac313ffa', 'queued', NULL, 0, '{"algorithm":"auto","objectives":["makespan"],"instance":{"name":"gear-works-4-2","shop":"job","jobs":4,"machines":11,"operations":24}}', NULL, NULL, 1797801928588, NULL, NULL, NULL, 0, 0, 0, 0, 0, NULL, NULL, NULL);
INSERT INTO public.shopwright_migrations VALUES (1, 'runs', '2026-12-20 21:25:28.187728+00', true, '\x7d91ca5f8e70e5e931edbb89b5b6617c2721917b013d566df601e9656cffc95e81ea9cd2702a8b2defb96f781d1902e7', 18444470);
INSERT INTO public.solutions VALUES ('01a29558-6637-77e6-a676-90d72257272c', 0, '{"values":{"makespan":1536,"total_cost":1748.5},"ticks_per_unit":3000,"pieces":[[12,0,30000,165000,30000,0],[13,1,90000,738000,90000,0],[18,0,195000,315000,30000,0],[19,2,210000,882000,90000,0],[6,0,345000,420000,30000,0],[0,0,720000,795000,30000,0],[14,4,738000,1143000,120000,0],[1,1,828000,1473000,90000,0],[7,2,972000,1452000,90000,0],[15,6,1143000,2043000,0,0],[20,4,1263000,1623000,120000,0],[8,4,1743000,1968000,120000,0],[16,7,2043000,2583000,0,0],[21,6,2043000,2943000,0,0],[9,6,2043000,2943000,0,0],[2,4,2088000,2313000,120000,0],[17,9,2583000,4347000,0,0],[3,6,2943000,3843000,0,0],[10,7,2943000,3483000,0,0],[22,7,2943000,3483000,0,0],[4,7,3843000,4383000,0,0],[11,9,4320000,4500000,0,0],[23,9,4320000,4608000,0,0],[5,9,4383000,4563000,0,0]],"seats":[[null,null,null,null,null],[null,null,null,[0,90000],[[0,0,true,false]]],[null,null,null,null,null],[null,null,null,[90000,180000],[[0,0,true,false]]],[null,null,null,null,null],[null,null,null,null,null],[null,null,null,[360000,480000],[[1,0,true,false]]],[null,null,null,[738000,828000],[[0,0,true,false]]],[null,null,null,[882000,972000],[[1,0,true,false]]],[null,null,0,null,null],[null,null,null,[1143000,1263000],[[1,0,true,false]]],[null,null,null,[1623000,1743000],[[1,0,true,false]]],[null,0,1,null,null],[null,null,2,null,null],[null,null,2,null,null],[null,null,null,[1968000,2088000],[[2,0,true,false]]],[null,0,null,null,[[3,0,false,true]]],[null,null,3,null,null],[null,1,4,null,null],[null,1,4,null,null],[null,0,5,null,null],[null,1,null,null,[[3,1,false,true]]],[null,2,null,null,[[3,2,false,true]]],[null,0,null,null,[[3,0,false,true]]]],"estimates":null,"job_forecasts":null}');
INSERT INTO public.solutions VALUES ('01a29558-6637-77e6-a676-90d72257272c', 1, '{"values":{"makespan":1560,"total_cost":1508.5},"ticks_per_unit":3000,"pieces":[[18,0,30000,150000,30000,0],[19,2,90000,762000,90000,0],[12,0,180000,315000,30000,0],[13,1,195000,843000,90000,0],[0,0,345000,420000,30000,0],[6,0,720000,795000,30000,0],[20,4,762000,1122000,120000,0],[7,2,852000,1332000,90000,0],[1,1,933000,1578000,90000,0],[8,4,1332000,1557000,120000,0],[14,4,1677000,2082000,120000,0],[21,6,1842000,2742000,0,1842000],[9,6,1842000,2742000,0,1842000],[2,4,2202000,2427000,120000,0],[3,6,2742000,3642000,0,0],[15,6,2742000,3642000,0,0],[10,7,2742000,3282000,0,0],[22,7,2742000,3282000,0,0],[4,7,3642000,4182000,0,0],[16,7,3642000,4182000,0,0],[11,9,4320000,4500000,0,0],[17,9,4320000,4644000,0,0],[23,9,4320000,4608000,0,0],[5,9,4500000,4680000,0,0]],"seats":[[null,null,null,null,null],[null,null,null,[0,90000],[[0,0,true,false]]],[null,null,null,null,null],[null,null,null,[90000,180000],[[0,0,true,false]]],[null,null,null,null,null],[null,null,null,null,null],[null,null,null,[360000,480000],[[1,0,true,false]]],[null,null,null,[762000,852000],[[1,0,true,false]]],[null,null,null,[843000,933000],[[0,0,true,false]]],[null,null,null,[1122000,1242000],[[1,0,true,false]]],[null,null,null,[1557000,1677000],[[2,0,true,false]]],[null,null,0,null,null],[null,null,0,null,null],[null,null,null,[2082000,2202000],[[2,0,true,false]]],[null,null,1,null,null],[null,null,1,null,null],[null,1,2,null,null],[null,1,2,null,null],[null,0,3,null,null],[null,0,3,null,null],[null,1,null,null,[[3,1,false,true]]],[null,0,null,null,[[3,0,false,true]]],[null,2,null,null,[[3,2,false,true]]],[null,1,null,null,[[3,1,false,true]]]],"estimates":null,"job_forecasts":null}');
INSERT INTO public.solutions VALUES ('01a29558-668e-7417-9f91-a049eb6cfd40', 0, '{"values":{"total_flow_time":17079.239173},"ticks_per_unit":3000,"pieces":[[6,0,4755000,4830000,30000,4755000],[7,1,4770000,5250000,90000,4770000],[12,0,4932000,5067000,30000,4932000],[13,3,4947000,5595000,90000,4947000],[18,0,6165000,6285000,30000,6165000],[8,4,5250000,5475000,120000,5250000],[19,1,10488000,11160000,90000,10488000],[0,0,6315000,6390000,30000,6315000],[1,2,6330000,6975000,90000,6330000],[9,6,7416000,8316000,0,7416000],[14,4,5595000,6000000,120000,5595000],[2,4,6975000,7200000,120000,6975000],[3,6,8316000,9216000,0,8316000],[15,6,8316000,9216000,0,8316000],[10,7,8496000,9036000,0,8496000],[20,4,11160000,11520000,120000,11160000],[11,9,9720000,9900000,0,9720000],[4,7,9216000,9756000,0,9216000],[16,7,9216000,9756000,0,9216000],[21,6,12672000,13572000,0,12672000],[22,7,13572000,14112000,0,13572000],[5,9,9900000,10080000,0,9900000],[17,9,9756000,10080000,0,9756000],[23,9,14112000,14400000,0,14112000]],"seats":[[null,null,null,null,null],[null,null,null,[0,90000],[[0,0,true,false]]],[null,null,null,null,null],[null,null,null,[90000,180000],[[0,0,true,false]]],[null,null,null,null,null],[null,null,null,[360000,480000],[[1,0,true,false]]],[null,null,null,[5250000,5340000],[[0,0,true,false]]],[null,null,null,null,null],[null,null,null,[180000,270000],[[0,0,true,false]]],[null,null,0,null,null],[null,null,null,[5475000,5595000],[[0,0,true,false]]],[null,null,null,[6000000,6120000],[[1,0,true,false]]],[null,null,1,null,null],[null,null,1,null,null],[null,1,2,null,null],[null,null,null,[10080000,10200000],[[2,0,true,false]]],[null,1,null,null,[[3,0,false,true]]],[null,0,3,null,null],[null,0,3,null,null],[null,null,4,null,null],[null,0,5,null,null],[null,2,null,null,[[3,0,false,true]]],[null,0,null,null,[[3,2,false,true]]],[null,1,null,null,[[3,1,false,true]]]],"estimates":{"total_flow_time":{"standard_error":0.986052,"replications":102400,"mean":17079.239173,"std_dev":315.536544,"p50":17196.348,"p90":17273.137,"p95":17289.859,"percentiles":[15917.496,16016.617,16142.916,16164.191,16179.894,16194.914,16212.062,16244.521,16802.697,16841.846,16862.793,16883.699,16909.816,16933.973,16952.975,16968.377,16982.332,16994.027,17005.129,17014.186,17022.57,17030.719,17038.904,17046.826,17055.17,17064.828,17076.115,17089.828,17104.338,17116.879,17126.254,17133.566,17139.559,17144.936,17149.758,17154.32,17158.27,17162.207,17165.74,17169.07,17172.207,17175.33,17178.395,17181.182,17183.906,17186.465,17189.152,17191.584,17193.967,17196.348,17198.525,17200.678,17202.771,17204.756,17206.859,17208.85,17210.734,17212.641,17214.504,17216.352,17218.129,17219.943,17221.709,17223.611,17225.367,17227.189,17228.967,17230.727,17232.373,17234.012,17235.738,17237.416,17239.107,17240.805,17242.594,17244.379,17246.188,17247.938,17249.66,17251.473,17253.432,17255.34,17257.309,17259.449,17261.465,17263.592,17265.719,17268.004,17270.455,17273.137,17275.82,17278.865,17282.189,17285.799,17289.859,17294.523,17300.375,17307.623,17319.391]}},"job_forecasts":[[0.016357421875,3610.9502548605205],[1.0,3299.991205441952],[0.005263671875,4418.414842957258],[0.077841796875,5749.882864022255]],"rule_forecasts":[[1.0,0.999990234375],[1.0,0.5005859375],[null,0.999990234375],[null,0.9928125]]}');
ALTER TABLE ONLY apalis._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY apalis.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY apalis.workers
    ADD CONSTRAINT workers_pkey PRIMARY KEY (id);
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
CREATE INDEX idx_apalis_jobs_fetch_partial ON apalis.jobs USING btree (job_type, priority DESC, run_at) WHERE ((status = 'Pending'::text) OR ((status = 'Failed'::text) AND (attempts < max_attempts)));
CREATE INDEX idx_apalis_jobs_lock_by ON apalis.jobs USING btree (lock_by);
CREATE INDEX idx_apalis_workers_last_seen ON apalis.workers USING btree (last_seen);
CREATE INDEX idx_apalis_workers_worker_type ON apalis.workers USING btree (worker_type);
CREATE UNIQUE INDEX idx_jobs_idempotency_key ON apalis.jobs USING btree (job_type, idempotency_key);
CREATE INDEX lidx ON apalis.jobs USING btree (lock_by);
CREATE INDEX lsidx ON apalis.workers USING btree (last_seen);
CREATE UNIQUE INDEX unique_job_id ON apalis.jobs USING btree (id);
CREATE UNIQUE INDEX unique_worker_id ON apalis.workers USING btree (id);
CREATE INDEX wtidx ON apalis.workers USING btree (worker_type);
CREATE INDEX runs_by_end ON public.runs USING btree (finished_at) WHERE (finished_at IS NOT NULL);
CREATE INDEX runs_by_label ON public.runs USING btree (label, id) WHERE (label IS NOT NULL);
CREATE INDEX runs_by_status ON public.runs USING btree (status, id);
CREATE INDEX webhooks_by_due ON public.webhooks USING btree (due_at);
CREATE TRIGGER notify_workers AFTER INSERT ON apalis.jobs FOR EACH ROW EXECUTE FUNCTION apalis.notify_new_jobs();
ALTER TABLE ONLY apalis.jobs
    ADD CONSTRAINT fk_worker_lock_by FOREIGN KEY (lock_by) REFERENCES apalis.workers(id);
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.results
    ADD CONSTRAINT results_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.solutions
    ADD CONSTRAINT solutions_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.results(run_id) ON DELETE CASCADE;
