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
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.batches (
    id bigint NOT NULL,
    job_id text NOT NULL,
    model text NOT NULL,
    start integer NOT NULL,
    size integer NOT NULL,
    rank bigint NOT NULL,
    attempts integer NOT NULL,
    leased_until double precision,
    sentences bytea NOT NULL
);
CREATE SEQUENCE public.batches_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.batches_id_seq OWNED BY public.batches.id;
CREATE TABLE public.counters (
    name text NOT NULL,
    labels text NOT NULL,
    shard integer NOT NULL,
    value double precision NOT NULL
);
CREATE TABLE public.documents (
    seq bigint NOT NULL,
    document bytea NOT NULL
);
CREATE TABLE public.findings (
    seq bigint NOT NULL,
    code text NOT NULL,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.jobs (
    number bigint NOT NULL,
    id text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    label text,
    model text NOT NULL,
    options json NOT NULL,
    total integer NOT NULL,
    abandoned integer NOT NULL,
    idempotency_key text,
    fingerprint text NOT NULL
);
CREATE SEQUENCE public.jobs_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.jobs_number_seq OWNED BY public.jobs.number;
CREATE TABLE public.results (
    seq bigint NOT NULL,
    id text NOT NULL,
    job_id text NOT NULL,
    label text,
    created_at timestamp with time zone NOT NULL,
    day integer NOT NULL,
    source text,
    verdict text NOT NULL,
    grade double precision NOT NULL,
    findings text NOT NULL,
    search text NOT NULL
);
CREATE TABLE public.workers (
    id text NOT NULL,
    models json NOT NULL,
    alive_until double precision NOT NULL
);
ALTER TABLE ONLY public.batches ALTER COLUMN id SET DEFAULT nextval('public.batches_id_seq'::regclass);
ALTER TABLE ONLY public.jobs ALTER COLUMN number SET DEFAULT nextval('public.jobs_number_seq'::regclass);
INSERT INTO public.alembic_version VALUES ('0001');
INSERT INTO public.batches VALUES (2, '300e0dae5df64a1e96ee50b8', 'en-1', 0, 1, 6, 0, NULL, '\x78014d8f410b83300c85ff4bce1ee676f328ecaaa2ccc3ac88b6019d5b236d1c1be27f5f5727ec12f2e53d1e2fd5024f3476200d5118c0a020d2f3fd1e00e38bf75db65a0daa65b410550b4cadb1081184828b1e053782b33c4dbe33f37414aceddcdd3c34423b36d82aebb93ce7b1e032be7a3a38898877e7497047346ece24bdb8d02429bcea42688f8400c641bbaea07042ad50cbb7bba13164f6d29666235dcded1d2bc9fc418f8f1fadf55a7f00a1b15dad');
INSERT INTO public.counters VALUES ('batch_latency_seconds_bucket', '{"le": "0.05"}', 7, 1);
INSERT INTO public.counters VALUES ('batch_latency_seconds_sum', '{}', 7, 0.039906);
INSERT INTO public.counters VALUES ('batch_seconds_bucket', '{"le": "0.05"}', 7, 1);
INSERT INTO public.counters VALUES ('batch_seconds_sum', '{}', 7, 0.0264510680000285);
INSERT INTO public.counters VALUES ('results', '{"model": "en-1", "verdict": "accept"}', 7, 1);
INSERT INTO public.counters VALUES ('results', '{"model": "en-1", "verdict": "invalid"}', 7, 1);
INSERT INTO public.counters VALUES ('results', '{"model": "en-1", "verdict": "reject"}', 7, 1);
INSERT INTO public.documents VALUES (16777216, '\x78017555d16edb3810fc158240e1a4900d498e1d5905eea1c0bdba41dbcb43ebc2a044da6622910249250d0cfffbcd52b69acbb52f89482e87b3b3b3eb23f7ca04656ab5d592975caa4e1989f50b4f78503f03f6be1c14734a48cf2a6b1f3d0e5a2b55831365a6199695f2884b135e0b23b51441795e7e3f726f7b572bc4d94622ec519bff3dd109e72922db043cb309db4db8fbfc694d7fefe26abe095285f8b9dd987c132293b8befffbf3c74db8fff82dae521c593b46e25e641bcfd69ffe01e47afd25ae0062ab87f809c88d01b5bd131234968bd922e1ddb6b6cea99a729aa57986ad27e5a4a60deed4039d24dc2388f23c4205afdaaaa1fbcbd972798b33d50a1374cdcb229bcdb1218c6d45f3c2cbc57c5610a0d8edb4d1013bb7ab59baca4f097fb64e0eba5125b284efac6bf12274c17341ecf14dda6071403578394fa85c2e56021a61bfdb2ae7ac23deab22bb3925474e58f98815c51bd148c0110de51bd148c8ffc2a5d0e1028777cfd42e7e18c891ca231cde1ce1a0f65bb45576fa01bf58e3830e3d2c489963c7413338c788965c31d27de968892a5400126e4fd17c8bef81012e3e09a7058a104feeefc89674bec6174e77ba090aba444bbbde182cce25843cd96286ecbb46f45ec73a06d72b62d7475e477ef53e193a20195ae09a97377378e344929cb98e5a0c5c03fdfbc5f5f73cdfb0337dd38cac86c52b52c3c648ea44023e5b2b9f85a3b61275ad3aaa1a8c25b589121d9103f93a2a378542301c1e08c20dfd8a568f4e7be31b34b8f25eece9e604f69b30ed990841d4072559b06c12d3997c609358a178dee847d5e8a8ab7ad2344270fd3b4f99ddb1825d7a84c5867780db3b157d8de1528398aed95e3f29cf746082d50781fb74b5c734722c7b07de01a168d4b6158e1d846746c110cc2b6518ec5f526f306c6bc3603836fdebd7eed999af01d0373b051ef41ca07c8f2b78ee92d095efbbcebac06e92bc5880add0b02a4bafc1e312b3d30123510538ab64848d89d0f53e729bf8cbd09cb05b1634046557e75c58f5724ef01a7eea038bc183a448a791b665d60de991797dbfdf63c26a6b68dad09888451b86c0eb3e8b59f0135c176bd59edb2afd4156f1288f0a84f19b81ee51d9d8713d0d6a38ca9c1d848be79142f6239cf833a1563253d56d2dd3629ed3885cca6a9ea5f934c5f5075b0d3f267f8a424c23aa616e59432ea8e1a3a0e456d08805e0729ae5d33cfb9aa5e53c2f17e9ac288a6c557ce3a77f01665a21f2');
INSERT INTO public.documents VALUES (16777217, '\x78019555db6eea3814fd15cb2f078ed2280e0d04e66d3e00a161d48741a872e2dd36d36023db69a742fdf7597642a03dad4683548af7c5fbb6d6f6893bd29e744df78de22b5e1bed7ce33b48de78c23dfde321dd3e11b32495639531cf0e8a8351d44243fa46e05891839d48782db56a94f4e4f86a77e2ce74b626d89956c1ecb9d108a2bbb64df8515a1734932d9bac37503e5aa92018b4f7b5b1966adcda0b5ec8aa261c79a35f648b6413ee6013029d9086a343d58eee3849ed9bfaec2db539c8f66d3c3e3c34baf1c3f93de1afc6aa90f11e158c1df083c4e29aa0793546bd4a3b56803b54a31f072bf74c2d79a3cf315cfd44873121f8e98b2d596b6cc8bb461b5152a72bd94a0c41dd5456d6cf84d0e83139271f83fe3c23b713fb848d3d6662c5da461313109ab63b6876bb62fea9c19cfa6b187e6a42ef58dd1a47ea376889794bc45ac4712c673fa63ff8fb7bf2cdacaeda1101f1716a6cb2f963c3808ee9944dee36f8fbfdaf1e2838af715eafb73d64a6f85c66bc2cd31910709971962ec5224ff865cab2aee9e8bf19b2c8b234c3fcc7292fb3f4b658247c9c73394fcb7c09c138e9c5229d67b3ab599f78403c30fb60ec014d461908e7e5237ea32c1e7a122c90d660112930daa0d6d106d50c366782f4f7a07efefe2ba84ebc9555e4cf3654e8a505b05110057ac4ce0c0841995981a42f0e912a9f3c50c3f1feca4314d71e77815c83072cbf8a218a0f1ed73150fd571ed97c19ea8ad438712d03d2cf1d7c3b86830fff30001b091275707891b691206a200d5f6f0487eca1693d810e3dd123a9cf87632b3bd75c11bb369d0ebc3c45c80e71c7b9f49101a2ea53646ca8b8b83e6770870c929847f8ceafb389bbcf765a23b561d56036f32c2dd0ed4b5ade761496c690169fb8274a7a0e24ece714f0298a80d5c9cf511a5381e6761651fcc1e3ac13659a5d9738c2eacbe67e5ddca782fe677bd1aacbc2e3231dbf5b7a7cb7653b501e2cdab31d7641ff5e0451cc6ebfdfc736fee7520c690668c5e788964a50b5a85556cef22c17c55c553391e5f1d1f9db54fda3f59d15029e79a68c0e68ac919527752fc343820be73722bfc9c59f225bcdf25591a565598a650962ff0bbcae3a78');
INSERT INTO public.documents VALUES (16777218, '\x780175525d4fc3300cfc2b515e18d2869a8e8f52fe03428227109ad2c48cb0d44149ba81a6fd772ed0155e78b37d97f3d9ce5e26e24c6c68e5ac6ca5e3adf688e632d3474601511f2c7984c40b85b4a3048007efe7d268b6ceea4c49b64f7b99c2100d811a7c91d83886e60ff35dc75490d9bd98ddde015c476d5118d1950931929984b714ad2be91f47099cd2680f2789face4fcf9169cece1ce534875efbcf297d7971ecf2981fe67217a22d8e9f3141e0945d1eb085b1122153905d0876a7e3340134ace3f5c84a1bf294031f7b24f34afd6408eff8974b3186587c1b6c12230ddc69afb173bbe8a2361b426bac9952d2eb821f4f929eeae7b998762c542bbc63120ac5e0879ec5792bf2ab4b6294110899b03b617c48646f8092c8914878f449a21627a727f270c078dfe7a66baba8bb32b66a967555ab8b4bdb2d55552f6a187a0bddcfa7f88f058ed7ddf7dfb08109a98984cf6057ba5c0e82970b052df5a0aa7659b717d559d334eaba7994872fb99bcc50');
INSERT INTO public.findings VALUES (16777216, 'verb-arity', '2026-12-21 10:32:50.888198+00');
INSERT INTO public.jobs VALUES (1, 'e9d1eb7cd083202156db3102', '2026-12-21 10:32:50.888198+00', 'done', 'en-1', '{}', 3, 0, NULL, '39741d56d794bb7e7eeec6a1f5ca656c6daba4f26f9eaf44589e5d5f109f41d1');
INSERT INTO public.jobs VALUES (2, '300e0dae5df64a1e96ee50b8', '2026-12-21 10:32:50.986435+00', 'queued', 'en-1', '{"repair": true}', 1, 0, 'key', '52336949c4a3da75e02778509ed488efcaa288a1dd80b9c5789f8afb30a4b051');
INSERT INTO public.results VALUES (16777216, 'e9d1eb7cd083202156db3102-0', 'e9d1eb7cd083202156db3102', 'done', '2026-12-21 10:32:50.888198+00', 20808, 'old', 'reject', 65.5, 'verb-arity', 'she reads books');
INSERT INTO public.results VALUES (16777217, 'e9d1eb7cd083202156db3102-1', 'e9d1eb7cd083202156db3102', 'done', '2026-12-21 10:32:50.888198+00', 20808, 'old', 'accept', 98.3, '', 'she reads books');
INSERT INTO public.results VALUES (16777218, 'e9d1eb7cd083202156db3102-2', 'e9d1eb7cd083202156db3102', 'done', '2026-12-21 10:32:50.888198+00', 20808, 'old', 'invalid', -1, '', '');
INSERT INTO public.workers VALUES ('vm/4ba77437', '["en-1"]', 1797849190.813458);
SELECT pg_catalog.setval('public.batches_id_seq', 2, true);
SELECT pg_catalog.setval('public.jobs_number_seq', 2, true);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.batches
    ADD CONSTRAINT pk_batches PRIMARY KEY (id);
ALTER TABLE ONLY public.counters
    ADD CONSTRAINT pk_counters PRIMARY KEY (name, labels, shard);
ALTER TABLE ONLY public.documents
    ADD CONSTRAINT pk_documents PRIMARY KEY (seq);
ALTER TABLE ONLY public.findings
    ADD CONSTRAINT pk_findings PRIMARY KEY (seq, code);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT pk_jobs PRIMARY KEY (number);
ALTER TABLE ONLY public.results
    ADD CONSTRAINT pk_results PRIMARY KEY (seq);
ALTER TABLE ONLY public.workers
    ADD CONSTRAINT pk_workers PRIMARY KEY (id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT uq_jobs_id UNIQUE (id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT uq_jobs_idempotency_key UNIQUE (idempotency_key);
ALTER TABLE ONLY public.results
    ADD CONSTRAINT uq_results_id UNIQUE (id);
CREATE INDEX ix_batches_job_id ON public.batches USING btree (job_id);
CREATE INDEX ix_batches_rank ON public.batches USING btree (rank, id);
CREATE INDEX ix_findings_code ON public.findings USING btree (code, created_at, seq);
CREATE INDEX ix_jobs_created_at ON public.jobs USING btree (created_at);
CREATE INDEX ix_results_created_at ON public.results USING btree (created_at, seq);
CREATE INDEX ix_results_grade ON public.results USING btree (grade, seq);
CREATE INDEX ix_results_job_id ON public.results USING btree (job_id, created_at, seq);
CREATE INDEX ix_results_label ON public.results USING btree (label, created_at, seq);
CREATE INDEX ix_results_source ON public.results USING btree (source, created_at, seq);
CREATE INDEX ix_results_verdict ON public.results USING btree (verdict, created_at, seq);
CREATE INDEX ix_results_verdict_grade ON public.results USING btree (verdict, grade, seq);
ALTER TABLE ONLY public.batches
    ADD CONSTRAINT fk_batches_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.documents
    ADD CONSTRAINT fk_documents_seq FOREIGN KEY (seq) REFERENCES public.results(seq) ON DELETE CASCADE;
ALTER TABLE ONLY public.findings
    ADD CONSTRAINT fk_findings_seq FOREIGN KEY (seq) REFERENCES public.results(seq) ON DELETE CASCADE;
ALTER TABLE ONLY public.results
    ADD CONSTRAINT fk_results_job_id FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
