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
INSERT INTO apalis._sqlx_migrations VALUES (20220530084123, 'jobs workers', '2026-12-20 03:23:59.899288+00', true, '\xd0839c6f57a379769dc27ccd581feb3d2709239c8f138e05271c9e3c760c4517a78a4d8912ab3d63b074b28d15ec74e9', 51056349);
INSERT INTO apalis._sqlx_migrations VALUES (20220709210445, 'add job fn', '2026-12-20 03:23:59.951219+00', true, '\x14f906e53a627f1b27996e74e8e69dbc29ee70519e7af4f0032a27c75ed706a34af8bafecc8f8572855f314cbc5a7ba9', 3053866);
INSERT INTO apalis._sqlx_migrations VALUES (20230330210841, 'replace add job fn', '2026-12-20 03:23:59.955997+00', true, '\xd9b6e57e6de60db1647e2447cf36bf0eafbec266f1d482bd196affc97617efbc4c07bad826706c7b3a0b3960cf9f727b', 7100487);
INSERT INTO apalis._sqlx_migrations VALUES (20230408110421, 'drop old push job', '2026-12-20 03:23:59.970315+00', true, '\x3656a91fe9c652ca23df775a601409a9252357f47088d6bcf2025fda2dd67e50c99ad94d1d2ca569c91c343189c58e33', 5502242);
INSERT INTO apalis._sqlx_migrations VALUES (20230408234928, 'add get jobs fn ', '2026-12-20 03:23:59.976201+00', true, '\x176c3acaf1097ff45da76d4c746af766640027b6721a056b3fc3fcc4ab8192344920b4415e8dae46f5136ee223ed5f6b', 923251);
INSERT INTO apalis._sqlx_migrations VALUES (20240225141841, 'replace add job fn remove jid', '2026-12-20 03:23:59.982357+00', true, '\xc53560b7a312915d696ed6c7e18bda478d9bf1278c4d59e3c53b47c45d8a903f089c728a5ff2e131cd5b629cdfe7d4cb', 3928375);
INSERT INTO apalis._sqlx_migrations VALUES (20250210092135, 'include failed in get jobs', '2026-12-20 03:23:59.988217+00', true, '\x810786bd8f1007bf523bec8ed9de0a9ae789e634e5434a1a5cc9c1b766bd758b4d37912ef390dcf95e8de23910eeef55', 2057606);
INSERT INTO apalis._sqlx_migrations VALUES (20250223193249, 'fix get jobs conditional', '2026-12-20 03:23:59.991034+00', true, '\xcfda3f3d62b4122b6321af0e45ba162fd3ad5d07f95e4eefe858600551167e31454ebd57d45b62e880336fcfef3ef2a7', 1580849);
INSERT INTO apalis._sqlx_migrations VALUES (20250307001101, 'add job priority', '2026-12-20 03:23:59.995078+00', true, '\xb5d318f2da5e909d66db190f58b76ae52f6808733d2a88d180555430d28518fee783fb0ff1e1c37ed1dc79627abd9694', 1724051);
INSERT INTO apalis._sqlx_migrations VALUES (20250404160441, 'cleanup old push jobs fn', '2026-12-20 03:24:00.002284+00', true, '\x962242ef0971de54905cafbdefe26a3c1f32c1c52ef13b6937c2920445b1ce97cd2dcf7db9c293becc95dc55412e7a15', 646320);
INSERT INTO apalis._sqlx_migrations VALUES (20250722071207, 'improve notify', '2026-12-20 03:24:00.003954+00', true, '\xb3a1f712f8fbdfe38004134d8f55e49857b764f3277f38dd9d13299d5e0afbc895005b62fa0355b8a0d8595a38be6db7', 783514);
INSERT INTO apalis._sqlx_migrations VALUES (20251018164839, 'update result', '2026-12-20 03:24:00.005193+00', true, '\xe4e3d1efc77746e4db164b49017c90785613b35520da84f9a5a3f8981d60420d9dec3c94af9e8632ab711ffac7c1e199', 33448892);
INSERT INTO apalis._sqlx_migrations VALUES (20251018164912, 'add metadata', '2026-12-20 03:24:00.042354+00', true, '\x803a4510201392a36e20ef81c9b05230ffa734a292c875f87ea65bc73944642b1d260a38741c4bdb88c0096338c152c0', 980176);
INSERT INTO apalis._sqlx_migrations VALUES (20251018165007, 'move to bytes', '2026-12-20 03:24:00.046343+00', true, '\xdcbb8181c56cc4b9511ddc940f81f5bb9420436d0f4edf1bc9978011324e6b8d5437c50830b8651e2168608d04977272', 21105539);
INSERT INTO apalis._sqlx_migrations VALUES (20251018165033, 'add started at', '2026-12-20 03:24:00.074348+00', true, '\x21b1264f3881a4cf4fb209ff2cc75c21946441691745d7cbc9ab1dd812a1e1c08648e47ea8b4de060784da581dab2246', 3972500);
INSERT INTO apalis._sqlx_migrations VALUES (20251018165056, 'queue jobs', '2026-12-20 03:24:00.079717+00', true, '\xdd02b7e9c23a7da0f71bff73b469c51b7305d1830e7f4bd6de083c11315e8492801e242755d9981381760a5ace6d8fe7', 6607084);
INSERT INTO apalis._sqlx_migrations VALUES (20251018165121, 'notify run at', '2026-12-20 03:24:00.086658+00', true, '\xa99e6c60687ec15c1bf8132763db63a0d9d18e1ee814527254fc95ee733e65bdf2f0ae64ca86cae0d1f232654d189fda', 3601319);
INSERT INTO apalis._sqlx_migrations VALUES (20251225090252, 'include primary keys', '2026-12-20 03:24:00.091437+00', true, '\xfd9f16bd772c5682ecb3f6b0a21efed5581a85316770ab8d620b38346e9319ae239ef784e8eb46735d6be735e7b3b5be', 7234586);
INSERT INTO apalis._sqlx_migrations VALUES (20260508093314, 'idempotency key', '2026-12-20 03:24:00.102268+00', true, '\xf2686534e1abbba2fcde715c1ca724e7937a4e1f49d6a9a462ed4f1c2e8b83518f4f78868a111d6451afba770207c2d0', 7826495);
INSERT INTO apalis._sqlx_migrations VALUES (20260605000000, 'confine generate ulid to apalis', '2026-12-20 03:24:00.110587+00', true, '\xc56dbd61156387934579af19b51ba95bd0cbe203f9528f0cd619c191730788858eca89044a7aa0622d308b9a3028e2c5', 7682951);
INSERT INTO apalis._sqlx_migrations VALUES (20260824233636, 'streamline indices', '2026-12-20 03:24:00.121265+00', true, '\x09c57f5bd9cce210564e8b12da0520289290ad729ef4205cdd55bd2a60ac85f889df8c23b20a4a01d959f0c8b5775a6d', 23356451);
INSERT INTO apalis._sqlx_migrations VALUES (20260826101335, 'metadata hstore', '2026-12-20 03:24:00.145182+00', true, '\xcc38c9e6fd38157b443f6dd584e322405d49dedfd3a60867604102078a99320f97279e6c244cb87f84152ab9be7d41be', 13139947);
INSERT INTO apalis._sqlx_migrations VALUES (20260902075949, 'remove pl in get jobs', '2026-12-20 03:24:00.162255+00', true, '\x0dc0483d69bf530508d451bec9346f7d14be68c37308b130910462d130cab0827eb2825d20072105c83ae3a66ed82c6b', 1248133);
INSERT INTO apalis.jobs VALUES ('\x7b2272756e5f6964223a2230316132393137612d343938612d373433322d626637312d383563353933373561373465222c227469636b6574223a307d', '01MA8QMJCCRTS9JTQHJ9PFF37Z', 'runs', 'Done', 1, 2147483647, '2026-12-20 03:24:00+00', '{"Ok": null}', '2026-12-20 03:24:00.276622+00', 'shopwright-01a2917a-4969-7414-a8f6-1b66492b246d', '2026-12-20 03:24:00.298904+00', 1000000, NULL, '');
INSERT INTO apalis.jobs VALUES ('\x7b2272756e5f6964223a2230316132393137612d343962302d373662302d393465352d653763353032376131646530222c227469636b6574223a307d', '01MA8QMJDH3C8H094XJJPQHK09', 'runs', 'Done', 1, 2147483647, '2026-12-20 03:24:00+00', '{"Ok": null}', '2026-12-20 03:24:00.310405+00', 'shopwright-01a2917a-4969-7414-a8f6-1b66492b246d', '2026-12-20 03:24:00.34949+00', 1000000, NULL, '');
INSERT INTO apalis.jobs VALUES ('\x7b2272756e5f6964223a2230316132393137612d343965342d373562382d613734312d346463366237336435653562222c227469636b6574223a307d', '01MA8QMJF53601YJVB2MTSRH4T', 'runs', 'Done', 1, 2147483647, '2026-12-20 03:24:00+00', '{"Ok": null}', '2026-12-20 03:24:00.360461+00', 'shopwright-01a2917a-4969-7414-a8f6-1b66492b246d', '2026-12-20 03:24:00.369121+00', 1000000, NULL, '');
INSERT INTO apalis.jobs VALUES ('\x7b2272756e5f6964223a2230316132393137612d346365322d373338382d393531362d316264366162333761323035222c227469636b6574223a307d', '01MA8QMK747PQJRMTVM4CNSPWZ', 'runs', 'Pending', 0, 2147483647, '2026-12-20 03:24:01+00', NULL, NULL, NULL, NULL, 1000000, NULL, '');
INSERT INTO apalis.jobs VALUES ('\x7b2272756e5f6964223a2230316132393137612d346365652d373536382d626566632d646462353539343666643330222c227469636b6574223a307d', '01MA8QMK7FK172A12V08YREFRZ', 'runs', 'Pending', 0, 2147483647, '2026-12-20 03:24:01+00', NULL, NULL, NULL, NULL, 1000003, NULL, '');
INSERT INTO apalis.workers VALUES ('shopwright-01a2917a-4969-7414-a8f6-1b66492b246d', 'runs', 'PgStorage', 'tower::limit::concurrency::service::ConcurrencyLimit<apalis_core::worker::lifecycle::LifecycleService<apalis_core::task::task_fn::TaskFn<shopwright::worker::Workers::consume::{{closure}}, shopwright::store::queue::Delivery, ()>>>', '2026-12-20 03:24:00+00', NULL);
INSERT INTO public.instances VALUES ('01a2917a-4977-7181-a9c6-fd208f1130fe', 1797737040247, '{"name":"Säge & Fräse","shop":"job","jobs":2,"machines":2,"operations":3}', '{"name":"Säge & Fräse","clock":{"start":"2027-03-26T08:00:00+01:00","unit":"minutes","time_zone":"Europe/Brussels"},"machines":[{"id":"saw","default_setup":10,"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"08:00","to":"17:00"}]},{"id":"mill"}],"jobs":[{"id":"007","family":"oak","due":700,"operations":[{"id":"cut","machine":"saw","duration":"PT10H"},{"machine":"mill","duration":30.5}]},{"id":"B","family":"ash","due":5000,"operations":[{"alternatives":[{"machine":"saw","duration":20},{"machine":"mill","duration":45}]}]}]}');
INSERT INTO public.requests VALUES ('01a2917a-498a-7432-bf71-85c59375a74e', '{"instance_id":"01a2917a-4977-7181-a9c6-fd208f1130fe","objectives":["total_flow_time","total_setup_time","machine_idle_time"],"label":"front","seed":1,"instance":{"name":"Säge & Fräse","clock":{"start":"2027-03-26T08:00:00+01:00","unit":"minutes","time_zone":"Europe/Brussels"},"machines":[{"id":"saw","default_setup":10,"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"08:00","to":"17:00"}]},{"id":"mill"}],"jobs":[{"id":"007","family":"oak","due":700,"operations":[{"id":"cut","machine":"saw","duration":"PT10H"},{"machine":"mill","duration":30.5}]},{"id":"B","family":"ash","due":5000,"operations":[{"alternatives":[{"machine":"saw","duration":20},{"machine":"mill","duration":45}]}]}]}}');
INSERT INTO public.requests VALUES ('01a2917a-49b0-76b0-94e5-e7c5027a1de0', '{"instance":{"jobs":[{"id":"A","due":20,"operations":[{"machine":"saw","duration":{"distribution":"exponential","mean":5}}]}]},"objectives":["earliness_tardiness"],"stop":{"iterations":20},"seed":1}');
INSERT INTO public.requests VALUES ('01a2917a-49e4-75b8-a741-4dc6b73d5e5b', '{"instance":{"name":"preemptive-3x3-1","shop":"open","jobs":[{"id":"J0","operations":[{"machine":"M0","duration":50},{"machine":"M1","duration":2},{"machine":"M2","duration":34}],"due":21,"weight":9},{"id":"J1","operations":[{"machine":"M0","duration":10},{"machine":"M1","duration":4},{"machine":"M2","duration":15}],"due":28,"weight":7},{"id":"J2","operations":[{"machine":"M0","duration":14},{"machine":"M1","duration":9},{"machine":"M2","duration":41}],"due":35,"weight":10}],"preemptive":true},"algorithm":{"name":"decrementing_set"},"seed":1}');
INSERT INTO public.requests VALUES ('01a2917a-4ce2-7388-9516-1bd6ab37a205', '{"instance_id":"01a2917a-4977-7181-a9c6-fd208f1130fe","instance":{"name":"Säge & Fräse","clock":{"start":"2027-03-26T08:00:00+01:00","unit":"minutes","time_zone":"Europe/Brussels"},"machines":[{"id":"saw","default_setup":10,"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"08:00","to":"17:00"}]},{"id":"mill"}],"jobs":[{"id":"007","family":"oak","due":700,"operations":[{"id":"cut","machine":"saw","duration":"PT10H"},{"machine":"mill","duration":30.5}]},{"id":"B","family":"ash","due":5000,"operations":[{"alternatives":[{"machine":"saw","duration":20},{"machine":"mill","duration":45}]}]}]},"seed":3294200370}');
INSERT INTO public.requests VALUES ('01a2917a-4cee-7568-befc-ddb55946fd30', '{"instance_id":"01a2917a-4977-7181-a9c6-fd208f1130fe","priority":3,"instance":{"name":"Säge & Fräse","clock":{"start":"2027-03-26T08:00:00+01:00","unit":"minutes","time_zone":"Europe/Brussels"},"machines":[{"id":"saw","default_setup":10,"shifts":[{"days":["mon","tue","wed","thu","fri"],"from":"08:00","to":"17:00"}]},{"id":"mill"}],"jobs":[{"id":"007","family":"oak","due":700,"operations":[{"id":"cut","machine":"saw","duration":"PT10H"},{"machine":"mill","duration":30.5}]},{"id":"B","family":"ash","due":5000,"operations":[{"alternatives":[{"machine":"saw","duration":20},{"machine":"mill","duration":45}]}]}]},"seed":2873689695}');
INSERT INTO public.results VALUES ('01a2917a-498a-7432-bf71-85c59375a74e', 1, 0, '{"final":true,"objectives":["total_flow_time","total_setup_time","machine_idle_time"],"stop_reason":"optimal","lower_bounds":{"total_flow_time":4370.5,"total_setup_time":0,"machine_idle_time":0},"optimal":true,"front":[{"index":0,"values":{"total_flow_time":4395.5,"total_setup_time":0,"machine_idle_time":4275}}],"solution":null,"statistics":{"seconds":0.001,"evaluations":14,"replications":0},"settings":{"instance_id":"01a2917a-4977-7181-a9c6-fd208f1130fe","algorithm":{"name":"auto","front_size":100},"objectives":["total_flow_time","total_setup_time","machine_idle_time"],"tradeoff":"pareto","stop":{"seconds":10,"unimproved_seconds":1},"seed":1,"threads":2,"insert_idle":true,"risk":{"measure":"mean"},"label":"front","priority":0},"history":[{"seconds":0.001,"best":{"total_flow_time":8700.5,"total_setup_time":10,"machine_idle_time":4320}},{"seconds":0.001,"best":{"total_flow_time":4395.5,"total_setup_time":0,"machine_idle_time":4275}}],"warnings":[]}');
INSERT INTO public.results VALUES ('01a2917a-49b0-76b0-94e5-e7c5027a1de0', 1, 0, '{"final":true,"objectives":["earliness_tardiness"],"stop_reason":"iteration_limit","lower_bounds":{"earliness_tardiness":0},"optimal":false,"front":[{"index":0,"values":{"earliness_tardiness":3.468066}}],"solution":null,"uncertainty_gain":{"plan_for_mean_durations":{"earliness_tardiness":3.687217},"saved":{"earliness_tardiness":0.219151}},"statistics":{"seconds":0.023,"evaluations":2685,"replications":2816896},"settings":{"algorithm":{"name":"auto","front_size":100},"objectives":["earliness_tardiness"],"tradeoff":"pareto","stop":{"iterations":20},"seed":1,"threads":2,"insert_idle":true,"risk":{"measure":"mean"},"priority":0},"history":[{"seconds":0.001,"best":{"earliness_tardiness":15.153049}},{"seconds":0.001,"best":{"earliness_tardiness":3.730842}},{"seconds":0.001,"best":{"earliness_tardiness":3.527704}},{"seconds":0.001,"best":{"earliness_tardiness":3.522157}},{"seconds":0.004,"best":{"earliness_tardiness":3.521991}},{"seconds":0.01,"best":{"earliness_tardiness":3.521976}}],"warnings":[]}');
INSERT INTO public.results VALUES ('01a2917a-49e4-75b8-a741-4dc6b73d5e5b', 1, 0, '{"final":true,"objectives":["makespan","total_completion_time"],"stop_reason":"completed","lower_bounds":{"makespan":90,"total_completion_time":183},"optimal":false,"front":[{"index":0,"values":{"makespan":90,"total_completion_time":197}}],"solution":null,"statistics":{"seconds":0.001,"evaluations":18,"replications":0,"preemptions":7},"settings":{"algorithm":{"name":"decrementing_set","selection":"both"},"objectives":["makespan","total_completion_time"],"tradeoff":"lexicographic","stop":{},"seed":1,"threads":2,"insert_idle":false,"risk":{"measure":"mean"},"priority":0},"history":[{"seconds":0.001,"best":{"makespan":90,"total_completion_time":197}}],"warnings":[]}');
INSERT INTO public.runs VALUES ('01a2917a-498a-7432-bf71-85c59375a74e', 'succeeded', 'front', 0, '{"algorithm":"auto","objectives":["total_flow_time","total_setup_time","machine_idle_time"],"instance":{"name":"Säge & Fräse","shop":"job","jobs":2,"machines":2,"operations":3}}', '{"fraction":1.0,"phase":"succeeded","best":{"total_flow_time":4395.5,"total_setup_time":0,"machine_idle_time":4275}}', NULL, 1797737040266, 1797737040286, 1797737040295, 1797737040286, 1, 1, 0, 0, 0, NULL, NULL, NULL);
INSERT INTO public.runs VALUES ('01a2917a-49b0-76b0-94e5-e7c5027a1de0', 'succeeded', NULL, 0, '{"algorithm":"auto","objectives":["earliness_tardiness"],"instance":{"name":null,"shop":"job","jobs":1,"machines":1,"operations":1}}', '{"fraction":1.0,"phase":"succeeded","best":{"earliness_tardiness":3.468066}}', NULL, 1797737040304, 1797737040315, 1797737040343, 1797737040315, 1, 1, 0, 0, 0, NULL, NULL, NULL);
INSERT INTO public.runs VALUES ('01a2917a-49e4-75b8-a741-4dc6b73d5e5b', 'succeeded', NULL, 0, '{"algorithm":"decrementing_set","objectives":["makespan","total_completion_time"],"instance":{"name":"preemptive-3x3-1","shop":"open","jobs":3,"machines":3,"operations":9}}', '{"fraction":1.0,"phase":"succeeded","best":{"makespan":90,"total_completion_time":197}}', NULL, 1797737040356, 1797737040362, 1797737040367, 1797737040362, 1, 1, 0, 0, 0, NULL, NULL, NULL);
INSERT INTO public.runs VALUES ('01a2917a-4ce2-7388-9516-1bd6ab37a205', 'cancelled', NULL, 0, '{"algorithm":"auto","objectives":["makespan"],"instance":{"name":"Säge & Fräse","shop":"job","jobs":2,"machines":2,"operations":3}}', NULL, NULL, 1797737041122, NULL, 1797737041131, NULL, 0, 0, 0, 0, 1, NULL, NULL, NULL);
INSERT INTO public.runs VALUES ('01a2917a-4cee-7568-befc-ddb55946fd30', 'queued', NULL, 3, '{"algorithm":"auto","objectives":["makespan"],"instance":{"name":"Säge & Fräse","shop":"job","jobs":2,"machines":2,"operations":3}}', NULL, NULL, 1797737041134, NULL, NULL, NULL, 0, 0, 0, 0, 0, NULL, NULL, NULL);
INSERT INTO public.shopwright_migrations VALUES (1, 'runs', '2026-12-20 03:24:00.175382+00', true, '\x7d91ca5f8e70e5e931edbb89b5b6617c2721917b013d566df601e9656cffc95e81ea9cd2702a8b2defb96f781d1902e7', 50593708);
INSERT INTO public.solutions VALUES ('01a2917a-498a-7432-bf71-85c59375a74e', 0, '{"values":{"total_flow_time":4395.5,"total_setup_time":0,"machine_idle_time":4275},"pieces":[[0,0,0,4320000,0,0],[2,1,0,45000,0,0],[1,1,4320000,4350500,0,0]],"estimates":null,"job_forecasts":null}');
INSERT INTO public.solutions VALUES ('01a2917a-49b0-76b0-94e5-e7c5027a1de0', 0, '{"values":{"earliness_tardiness":3.468066},"pieces":[[0,0,16566,21566,0,16566]],"estimates":{"earliness_tardiness":{"standard_error":0.012288,"replications":102400,"mean":3.468066,"std_dev":3.932191,"p50":2.395,"p90":8.072,"p95":11.589,"percentiles":[0.049,0.099,0.148,0.196,0.245,0.293,0.343,0.394,0.442,0.491,0.541,0.594,0.646,0.694,0.742,0.791,0.841,0.889,0.938,0.986,1.034,1.084,1.135,1.185,1.231,1.28,1.328,1.377,1.426,1.476,1.522,1.571,1.618,1.666,1.714,1.758,1.807,1.853,1.9,1.946,1.993,2.036,2.082,2.126,2.17,2.216,2.262,2.305,2.349,2.395,2.439,2.483,2.529,2.572,2.615,2.658,2.7,2.745,2.788,2.832,2.874,2.916,2.958,3.001,3.043,3.085,3.128,3.167,3.208,3.248,3.287,3.326,3.366,3.406,3.494,3.698,3.913,4.139,4.368,4.607,4.85,5.125,5.419,5.737,6.056,6.412,6.783,7.197,7.618,8.072,8.598,9.197,9.878,10.655,11.589,12.66,14.075,16.123,19.398]}},"job_forecasts":[[0.50005859375,21.55689841081621]]}');
INSERT INTO public.solutions VALUES ('01a2917a-49e4-75b8-a741-4dc6b73d5e5b', 0, '{"values":{"makespan":90,"total_completion_time":197},"pieces":[[6,0,0,6000,0,0],[1,1,0,2000,0,0],[5,2,0,2000,0,0],[4,1,2000,6000,0,0],[2,2,2000,15000,0,0],[3,0,6000,15000,0,0],[7,1,6000,15000,0,0],[5,2,15000,19000,0,0],[6,0,15000,19000,0,0],[2,2,19000,24000,0,0],[3,0,19000,20000,0,0],[6,0,20000,24000,0,0],[0,0,24000,74000,0,0],[5,2,24000,33000,0,0],[8,2,33000,74000,0,0],[2,2,74000,90000,0,0]],"estimates":null,"job_forecasts":null}');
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
