-- Release 0.2.0, from scripts/freeze-release. Never edit it.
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
CREATE SCHEMA gamemaster;
CREATE SCHEMA rtmanager;
CREATE FUNCTION gamemaster.add_to_tally(of_queue text, of_state text, change bigint) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'gamemaster'
    AS $$
DECLARE
    free tid;
BEGIN
    SELECT ctid INTO free FROM job_tallies WHERE queue = of_queue AND state = of_state
    LIMIT 1 FOR UPDATE SKIP LOCKED;
    IF FOUND THEN
        UPDATE job_tallies SET count = count + change WHERE ctid = free;
    ELSE
        INSERT INTO job_tallies VALUES (of_queue, of_state, change);
    END IF;
END $$;
CREATE FUNCTION gamemaster.keep_activity() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'gamemaster'
    AS $$
BEGIN
    INSERT INTO past_activity AS kept
    SELECT date_trunc('minute', at), sum(succeeded), sum(failed), sum(turns), sum(late_sum), max(late_max)
    FROM old_activity GROUP BY 1 ORDER BY 1
    ON CONFLICT (at) DO UPDATE
    SET succeeded = kept.succeeded + excluded.succeeded, failed = kept.failed + excluded.failed,
        turns = kept.turns + excluded.turns, late_sum = kept.late_sum + excluded.late_sum,
        late_max = greatest(kept.late_max, excluded.late_max);
    RETURN NULL;
END $$;
CREATE FUNCTION gamemaster.keep_pruned_nonces() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'gamemaster'
    AS $$
BEGIN
    INSERT INTO pruned_events
    SELECT game_id, position, nonce
    FROM (SELECT game_id, position, nonce, max(position) OVER (PARTITION BY game_id) AS last FROM old_events) AS gone
    WHERE nonce IS NOT NULL AND (position = last OR EXISTS (
        SELECT FROM player_mappings WHERE game_id = gone.game_id AND banished_position = gone.position OFFSET 0))
    ON CONFLICT (game_id, position) DO UPDATE SET nonce = excluded.nonce;
    DELETE FROM pruned_events WHERE ctid = ANY(ARRAY(
        SELECT place FROM (SELECT game_id, max(position) AS last FROM old_events GROUP BY game_id) AS gone, LATERAL (
            SELECT ctid AS place FROM pruned_events AS kept
            WHERE game_id = gone.game_id AND position < last AND NOT EXISTS (
                SELECT FROM player_mappings WHERE game_id = kept.game_id AND banished_position = kept.position OFFSET 0)
            OFFSET 0) AS superseded));
    RETURN NULL;
END $$;
CREATE FUNCTION gamemaster.reset_engine_address() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'gamemaster'
    AS $$
BEGIN
    IF TG_OP = 'DELETE' THEN
        DELETE FROM engine_addresses WHERE game_id = OLD.game_id;
    ELSE
        INSERT INTO engine_addresses VALUES (NEW.game_id) ON CONFLICT (game_id) DO UPDATE SET address = NULL;
    END IF;
    RETURN NULL;
END $$;
CREATE FUNCTION gamemaster.sum_activity() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'gamemaster'
    AS $$
DECLARE
    more record;
BEGIN
    FOR more IN
        SELECT date_trunc('second', finished_at) AS at, count(*) FILTER (WHERE outcome = 'success') AS succeeded,
               count(*) FILTER (WHERE outcome = 'failure') AS failed, count(late) AS turns,
               coalesce(sum(late), 0) AS late_sum, max(late) AS late_max
        FROM new_operations, LATERAL (
            SELECT CASE WHEN op_kind = 'turn_generation' AND outcome = 'success'
                        THEN date_part('epoch', finished_at - due_at) END AS late) AS turn
        WHERE due_at IS NOT NULL AND finished_at > now() - interval '1 hour' GROUP BY 1
    LOOP
        UPDATE activity
        SET succeeded = succeeded + more.succeeded, failed = failed + more.failed, turns = turns + more.turns,
            late_sum = late_sum + more.late_sum, late_max = greatest(late_max, more.late_max)
        WHERE at = more.at AND ctid = (SELECT ctid FROM activity WHERE at = more.at LIMIT 1 FOR UPDATE SKIP LOCKED);
        IF NOT FOUND THEN
            INSERT INTO activity VALUES (more.at, more.succeeded, more.failed, more.turns, more.late_sum, more.late_max);
        END IF;
    END LOOP;
    RETURN NULL;
END $$;
CREATE FUNCTION gamemaster.tally_jobs() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'gamemaster'
    AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        DELETE FROM job_tallies;
    END IF;
    IF TG_OP IN ('UPDATE', 'DELETE') THEN
        PERFORM add_to_tally(queue, state, -count(*)) FROM old_jobs WHERE finished_at IS NOT NULL GROUP BY queue, state;
    END IF;
    IF TG_OP IN ('UPDATE', 'INSERT') THEN
        PERFORM add_to_tally(queue, state, count(*)) FROM new_jobs WHERE finished_at IS NOT NULL GROUP BY queue, state;
    END IF;
    RETURN NULL;
END $$;
CREATE FUNCTION rtmanager.follow_older_manager() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'rtmanager'
    AS $$
BEGIN
    IF is_start_or_stop_on_request(NEW) THEN
        UPDATE runtime_records
        SET desired_status = CASE NEW.op_kind WHEN 'start' THEN 'running' ELSE 'stopped' END,
            stop_reason = NEW.stop_reason,
            stop_requested_at = CASE NEW.op_kind WHEN 'stop' THEN NEW.finished_at END
        WHERE game_id = NEW.game_id;
    END IF;
    RETURN NULL;
END
$$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE rtmanager.operation_log (
    id bigint NOT NULL,
    game_id text NOT NULL COLLATE pg_catalog."C",
    op_kind text NOT NULL,
    op_source text NOT NULL,
    source_ref text,
    image_ref text,
    container_id text,
    stop_reason text,
    outcome text NOT NULL,
    error_code text,
    error_message text,
    started_at timestamp with time zone NOT NULL,
    finished_at timestamp with time zone NOT NULL,
    desired_status text,
    request_key text,
    actor text,
    CONSTRAINT operation_log_outcome_check CHECK ((outcome = ANY (ARRAY['success'::text, 'failure'::text])))
);
CREATE FUNCTION rtmanager.is_start_or_stop_on_request(logged rtmanager.operation_log) RETURNS boolean
    LANGUAGE sql STABLE
    SET search_path TO 'rtmanager'
    AS $$
    SELECT logged.outcome = 'success'
       AND (logged.op_kind = 'start' OR logged.stop_reason IS NOT NULL)
       AND NOT (logged.op_source = 'lobby_stream' AND EXISTS (
           SELECT 1 FROM operation_log AS earlier
           WHERE earlier.game_id = logged.game_id AND earlier.id < logged.id
             AND (earlier.op_kind, earlier.op_source, earlier.source_ref)
                 = (logged.op_kind, logged.op_source, logged.source_ref)))
$$;
CREATE TABLE gamemaster.activity (
    at timestamp with time zone NOT NULL,
    succeeded integer NOT NULL,
    failed integer NOT NULL,
    turns integer NOT NULL,
    late_sum double precision NOT NULL,
    late_max double precision
);
ALTER TABLE ONLY gamemaster.activity REPLICA IDENTITY FULL;
CREATE TABLE gamemaster.additive_migrations (
    version character varying NOT NULL,
    applied_at bigint NOT NULL
);
CREATE TABLE gamemaster.duty_leases (
    duty text NOT NULL,
    holder text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE gamemaster.engine_addresses (
    game_id text NOT NULL COLLATE pg_catalog."C",
    address text COLLATE pg_catalog."C"
);
CREATE TABLE gamemaster.engine_versions (
    version text NOT NULL COLLATE pg_catalog."C",
    image_ref text NOT NULL,
    options jsonb DEFAULT '{}'::jsonb NOT NULL,
    status text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    CONSTRAINT engine_versions_image_ref_check CHECK ((image_ref <> ''::text)),
    CONSTRAINT engine_versions_status_check CHECK ((status = ANY (ARRAY['active'::text, 'deprecated'::text])))
);
CREATE TABLE gamemaster.game_events (
    id bigint NOT NULL,
    game_id text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    body text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    published_at timestamp with time zone,
    nonce bigint,
    next_generation_at timestamp with time zone
);
ALTER TABLE gamemaster.game_events ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME gamemaster.game_events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE gamemaster.idempotency_keys (
    game_id text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL COLLATE pg_catalog."C",
    idempotency_key text NOT NULL COLLATE pg_catalog."C",
    request jsonb NOT NULL,
    job_id bigint NOT NULL
);
CREATE TABLE gamemaster.installation (
    is_only_row boolean DEFAULT true NOT NULL,
    name text NOT NULL,
    named_at timestamp with time zone DEFAULT now() NOT NULL,
    CONSTRAINT installation_is_only_row_check CHECK (is_only_row)
);
CREATE TABLE gamemaster.job_tallies (
    queue text NOT NULL COLLATE pg_catalog."C",
    state text NOT NULL,
    count bigint NOT NULL
);
ALTER TABLE ONLY gamemaster.job_tallies REPLICA IDENTITY FULL;
CREATE TABLE gamemaster.jobs (
    id bigint NOT NULL,
    kind text NOT NULL COLLATE pg_catalog."C",
    queue text NOT NULL COLLATE pg_catalog."C",
    game_id text NOT NULL COLLATE pg_catalog."C",
    engine_version text NOT NULL,
    args jsonb NOT NULL,
    op_source text NOT NULL,
    source_ref text,
    traceparent text,
    state text DEFAULT 'queued'::text NOT NULL,
    max_attempts integer NOT NULL,
    quick_retries boolean DEFAULT false NOT NULL,
    failed_attempts integer DEFAULT 0 NOT NULL,
    run_at timestamp with time zone NOT NULL,
    offered_at timestamp with time zone,
    fence bigint DEFAULT 0 NOT NULL,
    lease_until timestamp with time zone,
    worker text,
    attempt_started_at timestamp with time zone,
    history jsonb DEFAULT '[]'::jsonb NOT NULL,
    progress jsonb,
    result jsonb,
    error_code text,
    error_message text,
    created_at timestamp with time zone NOT NULL,
    retried_at timestamp with time zone,
    finished_at timestamp with time zone,
    ending text GENERATED ALWAYS AS (
CASE
    WHEN (finished_at IS NOT NULL) THEN ((((((((state || ' '::text) || queue) || ' '::text) || kind) || ' '::text) || engine_version) || ' '::text) || COALESCE(error_code, ''::text))
    ELSE NULL::text
END) STORED COLLATE pg_catalog."C",
    actor text,
    due_at timestamp with time zone
)
WITH (fillfactor='50');
ALTER TABLE gamemaster.jobs ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME gamemaster.jobs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE gamemaster.notifications (
    game_id text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    body text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    run_at timestamp with time zone NOT NULL,
    published_at timestamp with time zone,
    nonce bigint,
    lobby_refusals integer DEFAULT 0 NOT NULL,
    game_name text
);
CREATE TABLE gamemaster.operation_log (
    id bigint NOT NULL,
    game_id text NOT NULL COLLATE pg_catalog."C",
    op_kind text NOT NULL,
    op_source text NOT NULL,
    source_ref text,
    outcome text NOT NULL,
    error_code text,
    error_message text,
    started_at timestamp with time zone NOT NULL,
    finished_at timestamp with time zone NOT NULL,
    due_at timestamp with time zone,
    details jsonb,
    actor text,
    CONSTRAINT operation_log_outcome_check CHECK ((outcome = ANY (ARRAY['success'::text, 'failure'::text])))
);
ALTER TABLE gamemaster.operation_log ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME gamemaster.operation_log_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE gamemaster.past_activity (
    at timestamp with time zone NOT NULL,
    succeeded bigint NOT NULL,
    failed bigint NOT NULL,
    turns bigint NOT NULL,
    late_sum double precision NOT NULL,
    late_max double precision
);
CREATE TABLE gamemaster.past_players (
    user_key text NOT NULL COLLATE pg_catalog."C",
    last_span bigint NOT NULL,
    spans jsonb NOT NULL,
    joined_after bigint NOT NULL,
    head bigint NOT NULL,
    head_digest bigint NOT NULL,
    has_nonce boolean NOT NULL,
    game_id text COLLATE pg_catalog."C",
    user_id text COLLATE pg_catalog."C"
);
CREATE TABLE gamemaster.paused_queues (
    queue text NOT NULL,
    paused_at timestamp with time zone NOT NULL,
    holds_all boolean DEFAULT false NOT NULL
);
CREATE TABLE gamemaster.player_mappings (
    game_id text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C",
    race_name text NOT NULL COLLATE pg_catalog."C",
    engine_player_uuid uuid NOT NULL,
    created_at timestamp with time zone NOT NULL,
    banished_at timestamp with time zone,
    banished_position bigint,
    joined_after bigint,
    CONSTRAINT player_mappings_race_name_check CHECK ((race_name <> ''::text))
);
CREATE TABLE gamemaster.player_spans (
    game_id text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C",
    number bigint NOT NULL,
    through bigint
);
CREATE TABLE gamemaster.pruned_events (
    game_id text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    nonce bigint NOT NULL
);
CREATE TABLE gamemaster.rollout_games (
    rollout_id bigint NOT NULL,
    game_id text NOT NULL COLLATE pg_catalog."C",
    state text NOT NULL,
    is_canary boolean NOT NULL,
    old_image_ref text NOT NULL,
    job_id bigint NOT NULL,
    is_busy boolean NOT NULL,
    is_moved boolean NOT NULL,
    is_watched boolean NOT NULL,
    had_failed boolean NOT NULL,
    turn integer NOT NULL,
    error_code text,
    error_message text
);
CREATE TABLE gamemaster.rollouts (
    id bigint NOT NULL,
    from_version text NOT NULL,
    to_version text NOT NULL,
    image_ref text NOT NULL,
    canary integer NOT NULL,
    batch_size integer NOT NULL,
    max_failures integer NOT NULL,
    retry_failed boolean NOT NULL,
    state text NOT NULL,
    is_past_canaries boolean NOT NULL,
    accepted_failures bigint NOT NULL,
    halt_reason text,
    games_left bigint,
    advance_at timestamp with time zone,
    taken_through text NOT NULL,
    watched_through text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    finished_at timestamp with time zone
);
ALTER TABLE gamemaster.rollouts ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME gamemaster.rollouts_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE gamemaster.runtime_records (
    game_id text NOT NULL COLLATE pg_catalog."C",
    status text NOT NULL,
    engine_endpoint text NOT NULL,
    current_image_ref text NOT NULL,
    current_engine_version text NOT NULL,
    turn_schedule text NOT NULL,
    current_turn integer DEFAULT 0 NOT NULL,
    next_generation_at timestamp with time zone,
    skip_next_tick boolean DEFAULT false NOT NULL,
    engine_health text DEFAULT ''::text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    started_at timestamp with time zone,
    stopped_at timestamp with time zone,
    finished_at timestamp with time zone,
    standings text DEFAULT '[]'::text NOT NULL,
    container_id text,
    roster_epoch bigint DEFAULT 0 NOT NULL,
    event_position bigint DEFAULT 0 NOT NULL,
    call_sent_at timestamp with time zone,
    call_state text DEFAULT 'none'::text NOT NULL,
    debug_clock jsonb,
    chosen_deadline timestamp with time zone,
    call_container jsonb,
    recovery jsonb,
    examine_at timestamp with time zone,
    restart_at timestamp with time zone,
    reported_schedule text,
    hold jsonb,
    timing jsonb,
    review_at timestamp with time zone,
    early_turns boolean DEFAULT false NOT NULL,
    deadline_set_at timestamp with time zone,
    save_history jsonb,
    CONSTRAINT runtime_records_status_check CHECK ((status = ANY (ARRAY['starting'::text, 'running'::text, 'generation_in_progress'::text, 'generation_failed'::text, 'stopped'::text, 'engine_unreachable'::text, 'finished'::text])))
);
CREATE TABLE gamemaster.seaql_migrations (
    version character varying NOT NULL,
    applied_at bigint NOT NULL
);
CREATE TABLE gamemaster.stream_offsets (
    label text NOT NULL,
    entry_id text NOT NULL
);
CREATE TABLE gamemaster.uptime (
    is_only_row boolean NOT NULL,
    served_at timestamp with time zone NOT NULL,
    down_from timestamp with time zone,
    down_until timestamp with time zone,
    graced_through text,
    CONSTRAINT uptime_is_only_row_check CHECK (is_only_row)
);
CREATE TABLE gamemaster.workers (
    name text NOT NULL,
    queue text NOT NULL,
    concurrency integer NOT NULL,
    running integer NOT NULL,
    started_at timestamp with time zone NOT NULL,
    seen_at timestamp with time zone NOT NULL,
    release text
);
CREATE TABLE rtmanager.additive_migrations (
    version character varying NOT NULL,
    applied_at bigint NOT NULL
);
CREATE TABLE rtmanager.engine_exits (
    game_id text NOT NULL COLLATE pg_catalog."C",
    container_id text NOT NULL,
    image_ref text NOT NULL,
    cause text NOT NULL,
    exit_code bigint,
    ended_at timestamp with time zone NOT NULL,
    output text NOT NULL
);
CREATE TABLE rtmanager.engine_ports (
    port integer NOT NULL,
    game_id text NOT NULL COLLATE pg_catalog."C",
    reserved_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE rtmanager.installation (
    is_only_row boolean DEFAULT true NOT NULL,
    name text NOT NULL,
    named_at timestamp with time zone DEFAULT now() NOT NULL,
    CONSTRAINT installation_is_only_row_check CHECK (is_only_row)
);
ALTER TABLE rtmanager.operation_log ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME rtmanager.operation_log_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE rtmanager.outbox (
    id bigint NOT NULL,
    entry jsonb NOT NULL
);
ALTER TABLE rtmanager.outbox ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME rtmanager.outbox_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE rtmanager.runtime_records (
    game_id text NOT NULL COLLATE pg_catalog."C",
    status text NOT NULL,
    container_id text,
    image_ref text NOT NULL,
    engine_endpoint text NOT NULL,
    state_path text NOT NULL,
    unhealthy boolean NOT NULL,
    replacing boolean NOT NULL,
    created_at timestamp with time zone NOT NULL,
    started_at timestamp with time zone NOT NULL,
    stopped_at timestamp with time zone,
    removed_at timestamp with time zone,
    last_op_at timestamp with time zone NOT NULL,
    desired_status text DEFAULT 'running'::text NOT NULL,
    stop_reason text,
    stop_requested_at timestamp with time zone,
    removed_container_id text,
    CONSTRAINT runtime_records_check CHECK (((container_id IS NULL) = (status = 'removed'::text))),
    CONSTRAINT runtime_records_status_check CHECK ((status = ANY (ARRAY['running'::text, 'stopped'::text, 'removed'::text])))
);
CREATE TABLE rtmanager.seaql_migrations (
    version character varying NOT NULL,
    applied_at bigint NOT NULL
);
INSERT INTO gamemaster.activity (at, succeeded, failed, turns, late_sum, late_max) VALUES
	('2027-01-02 15:30:56+00', 10, 0, 6, 0.237126, 0.047086),
	('2027-01-02 15:30:57+00', 9, 1, 4, 0.212283, 0.061225),
	('2027-01-02 15:30:58+00', 8, 0, 4, 0.15383999999999998, 0.062359),
	('2027-01-02 15:30:59+00', 9, 0, 5, 0.25712500000000005, 0.078085);
INSERT INTO gamemaster.additive_migrations (version, applied_at) VALUES
	('m0002_worker_release_additive', 1798903856),
	('m0002_chosen_deadline_additive', 1798903856),
	('m0003_engine_addresses_additive', 1798903856),
	('m0004_event_nonces_additive', 1798903856),
	('m0005_recovery_additive', 1798903856),
	('m0006_installation_additive', 1798903856),
	('m0007_replica_identity_additive', 1798903856),
	('m0008_isolation_additive', 1798903856),
	('m0009_rollouts_additive', 1798903856),
	('m0010_deadlines_additive', 1798903856),
	('m0011_repairs_additive', 1798903856),
	('m0012_actors_additive', 1798903856),
	('m0013_alarms_additive', 1798903856);
INSERT INTO gamemaster.duty_leases (duty, holder, expires_at) VALUES
	('game_events', 'vm-15013-6ce7e7', '2027-01-02 15:31:02.346238+00'),
	('notifications', 'vm-15013-6ce7e7', '2027-01-02 15:31:02.407217+00');
INSERT INTO gamemaster.engine_addresses (game_id, address) VALUES
	('idle', 'localhost 34541/games/idle'),
	('ticks-missed', 'localhost 34541/games/ticks%2Dmissed'),
	('finished', 'localhost 34541/games/finished'),
	('turn-failed', 'localhost 34541/games/turn%2Dfailed'),
	('turn-cancelled', 'localhost 34541/games/turn%2Dcancelled'),
	('unreachable', 'localhost 34541/games/unreachable'),
	('stopped', 'localhost 34541/games/stopped'),
	('restart-running', 'localhost 34541/games/restart%2Drunning'),
	('patch-retrying', 'localhost 34541/games/patch%2Dretrying'),
	('stop-retrying', 'localhost 34541/games/stop%2Dretrying'),
	('turn-retrying', 'localhost 34541/games/turn%2Dretrying'),
	('call-lost', 'localhost 34541/games/call%2Dlost'),
	('reply-lost', 'localhost 34541/games/reply%2Dlost'),
	('unpublished', 'localhost 34541/games/unpublished'),
	('turn-queued', 'localhost 34541/games/turn%2Dqueued'),
	('force-queued', 'localhost 34541/games/force%2Dqueued'),
	('registering', 'localhost 34541/games/registering');
INSERT INTO gamemaster.engine_versions (version, image_ref, options, status, created_at, updated_at) VALUES
	('1.4.2', 'galaxy/game:1.4.2', '{}', 'active', '2027-01-02 15:30:56.181268+00', '2027-01-02 15:30:56.181268+00'),
	('1.4.3', 'galaxy/game:1.4.3', '{}', 'active', '2027-01-02 15:30:56.206805+00', '2027-01-02 15:30:56.206805+00'),
	('1.5.0', 'galaxy/game:1.5.0', '{}', 'active', '2027-01-02 15:30:57.238084+00', '2027-01-02 15:30:57.238084+00'),
	('1.5.1', 'galaxy/game:1.5.1', '{}', 'active', '2027-01-02 15:30:57.245318+00', '2027-01-02 15:30:57.245318+00');
INSERT INTO gamemaster.game_events (id, game_id, "position", body, created_at, published_at, nonce, next_generation_at) VALUES
	(1, 'idle', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:56.277532+00', '2027-01-02 15:30:56.311447+00', 2011640024245333154, '2027-01-12 15:30:56+00'),
	(2, 'idle', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:56.315709Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:56.315709+00', '2027-01-02 15:30:56.331502+00', 6349922569153998615, '2027-01-02 15:30:56.315709+00'),
	(3, 'idle', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:56.357606+00', '2027-01-02 15:30:56.37603+00', 6524296075544619999, '2027-01-12 15:30:56.315709+00'),
	(4, 'idle', 4, '{"runtime_snapshot_update":{"current_turn":2,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":149},{"user_id":"bob","planets":1,"population":149},{"user_id":"carol","planets":1,"population":149}]}}', '2027-01-02 15:30:56.44766+00', '2027-01-02 15:30:56.47149+00', 763919282100182075, '2027-01-22 15:30:56+00'),
	(5, 'idle', 5, '{"player_banished":{"user_id":"carol","race_name":"Cetans"}}', '2027-01-02 15:30:56.494539+00', '2027-01-02 15:30:56.521168+00', 6254579377379799789, '2027-01-22 15:30:56+00'),
	(6, 'ticks-missed', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:56.550536+00', '2027-01-02 15:30:56.564932+00', -4471341851044430958, '2027-01-03 15:30:56+00'),
	(7, 'ticks-missed', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:56.567071Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:56.567071+00', '2027-01-02 15:30:56.576223+00', -7386953869472625716, '2027-01-02 15:30:56.567071+00'),
	(8, 'ticks-missed', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:56.600734+00', '2027-01-02 15:30:56.614766+00', -7679806718208910020, '2027-01-03 15:30:56.567071+00'),
	(9, 'finished', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:56.648265+00', '2027-01-02 15:30:56.667892+00', -3394584789381048616, '2027-01-12 15:30:56+00'),
	(10, 'finished', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:56.667394Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:56.667394+00', '2027-01-02 15:30:56.67984+00', 5742051857159816540, '2027-01-02 15:30:56.667394+00'),
	(11, 'finished', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:56.714409+00', '2027-01-02 15:30:56.728236+00', 1120785180862665553, '2027-01-12 15:30:56.667394+00'),
	(12, 'finished', 4, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:56.754515Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:56.754515+00', '2027-01-02 15:30:56.767595+00', -1512301054586049904, '2027-01-02 15:30:56.754515+00'),
	(13, 'finished', 5, '{"game_finished":{"final_turn_number":2,"player_turn_stats":[{"user_id":"alice","planets":1,"population":149},{"user_id":"bob","planets":1,"population":149},{"user_id":"carol","planets":1,"population":149}]}}', '2027-01-02 15:30:56.786721+00', '2027-01-02 15:30:56.798444+00', 7208033108886720656, NULL),
	(14, 'turn-failed', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:56.869957+00', '2027-01-02 15:30:56.885251+00', -6450033713748396861, '2027-01-12 15:30:56+00'),
	(15, 'turn-failed', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:56.886858Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:56.886858+00', '2027-01-02 15:30:56.896424+00', -245388840124866773, '2027-01-02 15:30:56.886858+00'),
	(16, 'turn-failed', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:56.922117+00', '2027-01-02 15:30:56.934456+00', -7948512982668002559, '2027-01-12 15:30:56.886858+00'),
	(17, 'turn-failed', 4, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:56.958685Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:56.958685+00', '2027-01-02 15:30:56.980435+00', -4422507474251470451, '2027-01-02 15:30:56.958685+00'),
	(18, 'turn-failed', 5, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"generation_failed","engine_health_summary":"healthy","player_turn_stats":[]}}', '2027-01-02 15:30:57.013014+00', '2027-01-02 15:30:57.035089+00', 5230860588772832866, '2027-01-02 15:30:56.958685+00'),
	(19, 'turn-cancelled', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:57.091833+00', '2027-01-02 15:30:57.119906+00', -5924055510164824145, '2027-01-12 15:30:57+00'),
	(20, 'turn-cancelled', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:57.112543Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:57.112543+00', '2027-01-02 15:30:57.13315+00', -3533281251308503403, '2027-01-02 15:30:57.112543+00'),
	(21, 'turn-cancelled', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:57.155127+00', '2027-01-02 15:30:57.170076+00', 4338782078016632179, '2027-01-12 15:30:57.112543+00'),
	(22, 'turn-cancelled', 4, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:57.195410Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:57.19541+00', '2027-01-02 15:30:57.208938+00', 6740508398070391297, '2027-01-02 15:30:57.19541+00'),
	(23, 'turn-cancelled', 5, '{"deadline_changed":{"next_generation_at":"2027-01-12T15:30:57Z","reason":"cancelled_tick","note":null,"hold":null}}', '2027-01-02 15:30:57.21259+00', '2027-01-02 15:30:57.221957+00', -157791949161861072, '2027-01-12 15:30:57+00'),
	(24, 'turn-cancelled', 6, '{"deadline_changed":{"next_generation_at":"2027-01-12T15:30:57Z","reason":"hold","note":"Holidays","hold":{"reason":"Holidays","since":"2027-01-02T15:30:57.228046Z","until":null,"by":"admin_rest"}}}', '2027-01-02 15:30:57.228046+00', '2027-01-02 15:30:57.23651+00', 5154264953490779552, '2027-01-12 15:30:57+00'),
	(25, 'unreachable', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:57.338383+00', '2027-01-02 15:30:57.360523+00', 4019323048494785399, '2027-01-12 15:30:57+00'),
	(26, 'unreachable', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:57.358118Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:57.358118+00', '2027-01-02 15:30:57.377584+00', -7114820370291269731, '2027-01-02 15:30:57.358118+00'),
	(30, 'stopped', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:57.651700Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:57.6517+00', '2027-01-02 15:30:57.673566+00', -7948170149598861799, '2027-01-02 15:30:57.6517+00'),
	(27, 'unreachable', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:57.418145+00', '2027-01-02 15:30:57.438698+00', -7376764250309170866, '2027-01-12 15:30:57.358118+00'),
	(47, 'call-lost', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:58.895768Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:58.895768+00', '2027-01-02 15:30:58.908838+00', -8011811374916924305, '2027-01-02 15:30:58.895768+00'),
	(52, 'unpublished', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:59.159555+00', '2027-01-02 15:30:59.183122+00', 6860727861074760268, '2027-01-12 15:30:59+00'),
	(28, 'unreachable', 4, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"engine_unreachable","engine_health_summary":"probe_failed","player_turn_stats":[]}}', '2027-01-02 15:30:57.46028+00', '2027-01-02 15:30:57.472068+00', 7088008700155317287, '2027-01-12 15:30:57.358118+00'),
	(37, 'patch-retrying', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:58.302722Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:58.302722+00', '2027-01-02 15:30:58.326605+00', 7362176314959670344, '2027-01-02 15:30:58.302722+00'),
	(46, 'call-lost', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:58.867845+00', '2027-01-02 15:30:58.896209+00', 4144186205491191795, '2027-01-12 15:30:58+00'),
	(29, 'stopped', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:57.624039+00', '2027-01-02 15:30:57.649186+00', -5691545385947357890, '2028-02-29 17:00:00+00'),
	(31, 'stopped', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:57.700147+00', '2027-01-02 15:30:57.717159+00', -3260391537107161210, '2028-02-29 17:00:00+00'),
	(42, 'turn-retrying', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:58.707313+00', '2027-01-02 15:30:58.717043+00', 604372582418804062, '2027-01-12 15:30:58+00'),
	(43, 'turn-retrying', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:58.718512Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:58.718512+00', '2027-01-02 15:30:58.72522+00', -7269251976417022219, '2027-01-02 15:30:58.718512+00'),
	(56, 'turn-queued', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:59.349197Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:59.349197+00', '2027-01-02 15:30:59.363479+00', -4063434719978065506, '2027-01-02 15:30:59.349197+00'),
	(60, 'force-queued', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:59.522599+00', '2027-01-02 15:30:59.552718+00', 2654852161064756736, '2027-01-12 15:30:59.488726+00'),
	(65, 'turn-queued', 4, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:59.824014Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:59.824014+00', NULL, -7899656407956561180, '2027-01-02 15:30:59.824014+00'),
	(32, 'stopped', 4, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"stopped","engine_health_summary":"healthy","player_turn_stats":[]}}', '2027-01-02 15:30:57.79556+00', '2027-01-02 15:30:57.808387+00', -1852876797254336988, NULL),
	(36, 'patch-retrying', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:58.271975+00', '2027-01-02 15:30:58.30867+00', -7057790516811284932, '2027-01-12 15:30:58+00'),
	(45, 'turn-retrying', 4, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:58.777209Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:58.777209+00', '2027-01-02 15:30:58.782264+00', -9072320725665332645, '2027-01-02 15:30:58.777209+00'),
	(61, 'call-lost', 4, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:59.584299Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:59.584299+00', '2027-01-02 15:30:59.618669+00', 1156471007340923673, '2027-01-02 15:30:59.584299+00'),
	(33, 'restart-running', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:57.872393+00', '2027-01-02 15:30:57.893006+00', -2011035004437619830, '2027-01-12 15:30:57+00'),
	(38, 'patch-retrying', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:58.365081+00', '2027-01-02 15:30:58.378975+00', 4172105237466388882, '2027-01-12 15:30:58.302722+00'),
	(50, 'reply-lost', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:59.034625Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:59.034625+00', '2027-01-02 15:30:59.050375+00', -43191026134675430, '2027-01-02 15:30:59.034625+00'),
	(34, 'restart-running', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:57.896252Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:57.896252+00', '2027-01-02 15:30:57.912665+00', -7401781948987032865, '2027-01-02 15:30:57.896252+00'),
	(39, 'stop-retrying', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:58.558848+00', '2027-01-02 15:30:58.58235+00', -695880806314091490, '2027-01-12 15:30:58+00'),
	(40, 'stop-retrying', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:58.585725Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:58.585725+00', '2027-01-02 15:30:58.594412+00', -6439540312385029924, '2027-01-02 15:30:58.585725+00'),
	(51, 'reply-lost', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:59.076134+00', '2027-01-02 15:30:59.103355+00', 65640906124856799, '2027-01-12 15:30:59.034625+00'),
	(58, 'force-queued', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:59.46329+00', '2027-01-02 15:30:59.482496+00', 3300512930572865359, '2027-01-12 15:30:59+00'),
	(63, 'unpublished', 4, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:59.730468Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:59.730468+00', '2027-01-02 15:30:59.751301+00', -8813830790270248925, '2027-01-02 15:30:59.730468+00'),
	(35, 'restart-running', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:57.957477+00', '2027-01-02 15:30:57.972249+00', 3859048965502019263, '2027-01-12 15:30:57.896252+00'),
	(53, 'unpublished', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:59.188083Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:59.188083+00', '2027-01-02 15:30:59.201701+00', -537692882174587364, '2027-01-02 15:30:59.188083+00'),
	(54, 'unpublished', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:59.266168+00', '2027-01-02 15:30:59.278031+00', -6905737730096616188, '2027-01-12 15:30:59.188083+00'),
	(41, 'stop-retrying', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:58.616501+00', '2027-01-02 15:30:58.626242+00', -2414884315707246771, '2027-01-12 15:30:58.585725+00'),
	(44, 'turn-retrying', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:58.74275+00', '2027-01-02 15:30:58.763887+00', 6907040363963277557, '2027-01-12 15:30:58.718512+00'),
	(57, 'turn-queued', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:59.387451+00', '2027-01-02 15:30:59.404135+00', 3489485200480248552, '2027-01-12 15:30:59.349197+00'),
	(48, 'call-lost', 3, '{"runtime_snapshot_update":{"current_turn":1,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":123},{"user_id":"bob","planets":1,"population":123},{"user_id":"carol","planets":1,"population":123}]}}', '2027-01-02 15:30:58.932235+00', '2027-01-02 15:30:58.947203+00', -3792134687319671477, '2027-01-12 15:30:58.895768+00'),
	(59, 'force-queued', 2, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:59.488726Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:59.488726+00', '2027-01-02 15:30:59.500365+00', -5834426706128366780, '2027-01-02 15:30:59.488726+00'),
	(62, 'reply-lost', 4, '{"deadline_changed":{"next_generation_at":"2027-01-02T15:30:59.663848Z","reason":"reschedule","note":null,"hold":null}}', '2027-01-02 15:30:59.663848+00', '2027-01-02 15:30:59.68375+00', 2646687863956637746, '2027-01-02 15:30:59.663848+00'),
	(49, 'reply-lost', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:59.007317+00', '2027-01-02 15:30:59.032443+00', 2010875278660250653, '2027-01-12 15:30:59+00'),
	(55, 'turn-queued', 1, '{"runtime_snapshot_update":{"current_turn":0,"runtime_status":"running","engine_health_summary":"","player_turn_stats":[{"user_id":"alice","planets":1,"population":100},{"user_id":"bob","planets":1,"population":100},{"user_id":"carol","planets":1,"population":100}]}}', '2027-01-02 15:30:59.323111+00', '2027-01-02 15:30:59.353471+00', -6309667092571545977, '2027-01-12 15:30:59+00'),
	(64, 'unpublished', 5, '{"runtime_snapshot_update":{"current_turn":2,"runtime_status":"running","engine_health_summary":"healthy","player_turn_stats":[{"user_id":"alice","planets":1,"population":149},{"user_id":"bob","planets":1,"population":149},{"user_id":"carol","planets":1,"population":149}]}}', '2027-01-02 15:30:59.795872+00', NULL, -5017389608363732445, '2027-01-12 15:30:59.730468+00');
INSERT INTO gamemaster.idempotency_keys (game_id, kind, idempotency_key, request, job_id) VALUES
	('idle', 'turn_generation', 'before-the-upgrade', '{"expected_turn": 2}', 3);
INSERT INTO gamemaster.job_tallies (queue, state, count) VALUES
	('turns', 'failed', 1),
	('turns', 'cancelled', 1),
	('control', 'succeeded', 18),
	('turns', 'succeeded', 18);
INSERT INTO gamemaster.jobs (id, kind, queue, game_id, engine_version, args, op_source, source_ref, traceparent, state, max_attempts, quick_retries, failed_attempts, run_at, offered_at, fence, lease_until, worker, attempt_started_at, history, progress, result, error_code, error_message, created_at, retried_at, finished_at, actor, due_at) VALUES
	(1, 'register_runtime', 'control', 'idle', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/idle", "target_engine_version": "1.4.2"}', 'admin_rest', '5db172be-09be-4703-b207-09934262bac2', '00-aba6ec9850883ff27f4a1b438c58a636-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:56.236464+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:56.261935Z", "finished_at": "2027-01-02T15:30:56.277532Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "idle", "recovery": null, "created_at": "2027-01-02T15:30:56.221513Z", "restart_at": null, "started_at": "2027-01-02T15:30:56.277532Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:56.277532Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 240h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/idle", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-12T15:30:56Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:56.236464+00', NULL, '2027-01-02 15:30:56.277532+00', NULL, '2027-01-02 15:30:56.236464+00'),
	(2, 'turn_generation', 'turns', 'idle', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:56.315709+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:56.339503Z", "finished_at": "2027-01-02T15:30:56.357606Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:56.330683+00', NULL, '2027-01-02 15:30:56.357606+00', NULL, '2027-01-02 15:30:56.315709+00'),
	(10, 'turn_generation', 'turns', 'turn-failed', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:56.886858+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:56.901174Z", "finished_at": "2027-01-02T15:30:56.922117Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:56.894566+00', NULL, '2027-01-02 15:30:56.922117+00', NULL, '2027-01-02 15:30:56.886858+00'),
	(3, 'turn_generation', 'control', 'idle', '1.4.2', '{"turn": 2, "forced": true, "by_operator": true}', 'admin_rest', 'a5ce37fc-f2b7-4b7f-b5ae-84a00ac13c79', '00-e8fc398c9db02723bb08a0ef2b663aaf-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:56.400574+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:56.417618Z", "finished_at": "2027-01-02T15:30:56.447660Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "idle", "recovery": null, "created_at": "2027-01-02T15:30:56.221513Z", "restart_at": null, "started_at": "2027-01-02T15:30:56.277532Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:56.447660Z", "early_turns": false, "finished_at": null, "current_turn": 2, "engine_health": "healthy", "turn_schedule": "@every 240h", "skip_next_tick": true, "engine_endpoint": "http://engine.invalid/games/idle", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-22T15:30:56Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:56.400574+00', NULL, '2027-01-02 15:30:56.44766+00', NULL, '2027-01-02 15:30:56.400574+00'),
	(5, 'turn_generation', 'turns', 'ticks-missed', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:56.567071+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:56.581888Z", "finished_at": "2027-01-02T15:30:56.600734Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:56.575373+00', NULL, '2027-01-02 15:30:56.600734+00', NULL, '2027-01-02 15:30:56.567071+00'),
	(4, 'register_runtime', 'control', 'ticks-missed', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 24h", "engine_endpoint": "http://engine.invalid/games/ticks-missed", "target_engine_version": "1.4.2"}', 'admin_rest', '0eee5d6c-afe2-455c-b63e-4a0c77e60762', '00-04b451f1efb64ead37b7c691eff79e51-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:56.533824+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:56.543017Z", "finished_at": "2027-01-02T15:30:56.550536Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "ticks-missed", "recovery": null, "created_at": "2027-01-02T15:30:56.523772Z", "restart_at": null, "started_at": "2027-01-02T15:30:56.550536Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:56.550536Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 24h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/ticks-missed", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-03T15:30:56Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:56.533824+00', NULL, '2027-01-02 15:30:56.550536+00', NULL, '2027-01-02 15:30:56.533824+00'),
	(13, 'turn_generation', 'turns', 'turn-cancelled', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:57.112543+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:57.137061Z", "finished_at": "2027-01-02T15:30:57.155127Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:57.128587+00', NULL, '2027-01-02 15:30:57.155127+00', NULL, '2027-01-02 15:30:57.112543+00'),
	(9, 'register_runtime', 'control', 'turn-failed', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/turn-failed", "target_engine_version": "1.4.2"}', 'admin_rest', 'e5a081b1-d264-4f89-b6cf-25feca6a435f', '00-047bfc5470c464baf8b31cacac3120fb-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:56.842197+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:56.852222Z", "finished_at": "2027-01-02T15:30:56.869957Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "turn-failed", "recovery": null, "created_at": "2027-01-02T15:30:56.827777Z", "restart_at": null, "started_at": "2027-01-02T15:30:56.869957Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:56.869957Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 240h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/turn-failed", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-12T15:30:56Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:56.842197+00', NULL, '2027-01-02 15:30:56.869957+00', NULL, '2027-01-02 15:30:56.842197+00'),
	(6, 'register_runtime', 'control', 'finished', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/finished", "target_engine_version": "1.4.2"}', 'admin_rest', 'eb82c2ad-924f-46a9-bbb2-589bca94553b', '00-8fa6a827587f2b96dc03a82aba174c7d-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:56.632122+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:56.640522Z", "finished_at": "2027-01-02T15:30:56.648265Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "finished", "recovery": null, "created_at": "2027-01-02T15:30:56.627016Z", "restart_at": null, "started_at": "2027-01-02T15:30:56.648265Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:56.648265Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 240h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/finished", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-12T15:30:56Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:56.632122+00', NULL, '2027-01-02 15:30:56.648265+00', NULL, '2027-01-02 15:30:56.632122+00'),
	(8, 'turn_generation', 'turns', 'finished', '1.4.2', '{"turn": 2}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:56.754515+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:56.772491Z", "finished_at": "2027-01-02T15:30:56.786721Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:56.767192+00', NULL, '2027-01-02 15:30:56.786721+00', NULL, '2027-01-02 15:30:56.754515+00'),
	(7, 'turn_generation', 'turns', 'finished', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:56.667394+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:56.690180Z", "finished_at": "2027-01-02T15:30:56.714409Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:56.681192+00', NULL, '2027-01-02 15:30:56.714409+00', NULL, '2027-01-02 15:30:56.667394+00'),
	(11, 'turn_generation', 'turns', 'turn-failed', '1.4.2', '{"turn": 2}', 'scheduler', NULL, NULL, 'failed', 5, false, 1, '2027-01-02 15:30:56.958685+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "error_code": "engine_validation_error", "started_at": "2027-01-02T15:30:56.987848Z", "finished_at": "2027-01-02T15:30:57.013014Z", "error_message": "engine: answered 400 Bad Request: {\"error\":{\"code\":\"sandbox_fault\",\"message\":\"the sandbox was told to answer 400\"}}"}]', '{"engine_at_fault": true}', '"{\"error\":{\"code\":\"sandbox_fault\",\"message\":\"the sandbox was told to answer 400\"}}"', 'engine_validation_error', 'engine: answered 400 Bad Request: {"error":{"code":"sandbox_fault","message":"the sandbox was told to answer 400"}}', '2027-01-02 15:30:56.979789+00', NULL, '2027-01-02 15:30:57.013014+00', NULL, '2027-01-02 15:30:56.958685+00'),
	(12, 'register_runtime', 'control', 'turn-cancelled', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/turn-cancelled", "target_engine_version": "1.4.2"}', 'admin_rest', 'ba48726d-4145-4e24-8c95-8a169a54c989', '00-beb3419d3b26f6c25826ad3f2605cd54-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:57.064529+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:57.079811Z", "finished_at": "2027-01-02T15:30:57.091833Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "turn-cancelled", "recovery": null, "created_at": "2027-01-02T15:30:57.055189Z", "restart_at": null, "started_at": "2027-01-02T15:30:57.091833Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:57.091833Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 240h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/turn-cancelled", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-12T15:30:57Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:57.064529+00', NULL, '2027-01-02 15:30:57.091833+00', NULL, '2027-01-02 15:30:57.064529+00'),
	(36, 'register_runtime', 'control', 'unpublished', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/unpublished", "target_engine_version": "1.4.2"}', 'admin_rest', 'bd4a971e-2eda-4599-8edd-d3c56efab3ff', '00-471ce2d06234a9ea62680eb63f16fd38-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:59.133217+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:59.148672Z", "finished_at": "2027-01-02T15:30:59.159555Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "unpublished", "recovery": null, "created_at": "2027-01-02T15:30:59.128617Z", "restart_at": null, "started_at": "2027-01-02T15:30:59.159555Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:59.159555Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 240h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/unpublished", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-12T15:30:59Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:59.133217+00', NULL, '2027-01-02 15:30:59.159555+00', NULL, '2027-01-02 15:30:59.133217+00'),
	(34, 'register_runtime', 'control', 'reply-lost', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/reply-lost", "target_engine_version": "1.4.2"}', 'admin_rest', '10dd6a68-6c78-428e-b204-2c6041cff8af', '00-a03b2091c2d34b9f1f538e2fb347f8f3-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:58.98287+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:58.993920Z", "finished_at": "2027-01-02T15:30:59.007317Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "reply-lost", "recovery": null, "created_at": "2027-01-02T15:30:58.973327Z", "restart_at": null, "started_at": "2027-01-02T15:30:59.007317Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:59.007317Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 240h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/reply-lost", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-12T15:30:59Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:58.98287+00', NULL, '2027-01-02 15:30:59.007317+00', NULL, '2027-01-02 15:30:58.98287+00'),
	(21, 'turn_generation', 'turns', 'restart-running', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:57.896252+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:57.938312Z", "finished_at": "2027-01-02T15:30:57.957477Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:57.910237+00', NULL, '2027-01-02 15:30:57.957477+00', NULL, '2027-01-02 15:30:57.896252+00'),
	(14, 'turn_generation', 'turns', 'turn-cancelled', '1.4.2', '{"turn": 2}', 'scheduler', NULL, NULL, 'cancelled', 5, false, 0, '2027-01-02 15:30:57.19541+00', NULL, 0, NULL, NULL, NULL, '[]', NULL, NULL, 'conflict', 'an operator cancelled the job', '2027-01-02 15:30:57.20065+00', NULL, '2027-01-02 15:30:57.21259+00', NULL, '2027-01-02 15:30:57.19541+00'),
	(15, 'register_runtime', 'control', 'unreachable', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/unreachable", "target_engine_version": "1.4.2"}', 'admin_rest', 'af29c3b8-6f57-42cf-99a7-40a673827778', '00-e89d3afa9d996cb72dd1b23f3875b4c8-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:57.318275+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:57.328902Z", "finished_at": "2027-01-02T15:30:57.338383Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "unreachable", "recovery": null, "created_at": "2027-01-02T15:30:57.311617Z", "restart_at": null, "started_at": "2027-01-02T15:30:57.338383Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:57.338383Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 240h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/unreachable", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-12T15:30:57Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:57.318275+00', NULL, '2027-01-02 15:30:57.338383+00', NULL, '2027-01-02 15:30:57.318275+00'),
	(25, 'patch', 'control', 'patch-retrying', '1.4.2', '{"version": "1.4.3", "image_ref": "galaxy/game:1.4.3"}', 'admin_rest', 'd83f1d1a-c8d5-47ac-a15d-26657551336f', '00-bf591d67a14246ae9963ae24090ea8f1-0000000000000000-00', 'retrying', 5, false, 1, '2027-01-02 15:31:58.437977+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "error_code": "service_unavailable", "started_at": "2027-01-02T15:30:58.428895Z", "finished_at": "2027-01-02T15:30:58.437977Z", "error_message": "Runtime Manager: could not connect: Connection refused (os error 111)"}]', NULL, NULL, 'service_unavailable', 'Runtime Manager: could not connect: Connection refused (os error 111)', '2027-01-02 15:30:58.40559+00', NULL, NULL, NULL, '2027-01-02 15:30:58.40559+00'),
	(27, 'turn_generation', 'turns', 'stop-retrying', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:58.585725+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:58.598622Z", "finished_at": "2027-01-02T15:30:58.616501Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:58.593068+00', NULL, '2027-01-02 15:30:58.616501+00', NULL, '2027-01-02 15:30:58.585725+00'),
	(22, 'restart', 'control', 'restart-running', '1.4.2', '{}', 'admin_rest', 'b7538503-7205-48e7-a04c-06b7c4be5164', '00-ef8e6fb5f5c0c4dd93cdc0032cc8245c-0000000000000000-00', 'running', 5, false, 0, '2027-01-02 15:30:59.946413+00', NULL, 9, NULL, 'vm-15013-6ce7e7', '2027-01-02 15:30:57.999102+00', '[]', '{"step": "asked", "since": "2027-01-02T15:30:57.999102Z", "failed": null, "has_begun": false, "engine_turn": null, "is_answered": false, "is_reported": false, "replaced_at": "2027-01-02T15:30:58.084404Z", "ask_again_at": "2027-01-02T15:31:28.009219Z", "has_snapshot": false, "old_container": "restart-running.28ec686dbebc403a9443a6be90dae8d7"}', NULL, NULL, NULL, '2027-01-02 15:30:57.98871+00', NULL, NULL, NULL, '2027-01-02 15:30:57.98871+00'),
	(26, 'register_runtime', 'control', 'stop-retrying', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/stop-retrying", "target_engine_version": "1.4.2"}', 'admin_rest', '19df08e1-f218-46ef-96b5-5913a943f130', '00-c4b5f08a9348372b441247fb3b19af7e-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:58.526352+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:58.549140Z", "finished_at": "2027-01-02T15:30:58.558848Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "stop-retrying", "recovery": null, "created_at": "2027-01-02T15:30:58.505423Z", "restart_at": null, "started_at": "2027-01-02T15:30:58.558848Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:58.558848Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 240h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/stop-retrying", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-12T15:30:58Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:58.526352+00', NULL, '2027-01-02 15:30:58.558848+00', NULL, '2027-01-02 15:30:58.526352+00'),
	(16, 'turn_generation', 'turns', 'unreachable', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:57.358118+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:57.384332Z", "finished_at": "2027-01-02T15:30:57.418145Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:57.373008+00', NULL, '2027-01-02 15:30:57.418145+00', NULL, '2027-01-02 15:30:57.358118+00'),
	(18, 'turn_generation', 'turns', 'stopped', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:57.6517+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:57.678070Z", "finished_at": "2027-01-02T15:30:57.700147Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:57.660764+00', NULL, '2027-01-02 15:30:57.700147+00', NULL, '2027-01-02 15:30:57.6517+00'),
	(24, 'turn_generation', 'turns', 'patch-retrying', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:58.302722+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:58.332496Z", "finished_at": "2027-01-02T15:30:58.365081Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:58.322595+00', NULL, '2027-01-02 15:30:58.365081+00', NULL, '2027-01-02 15:30:58.302722+00'),
	(20, 'register_runtime', 'control', 'restart-running', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/restart-running", "target_engine_version": "1.4.2"}', 'admin_rest', 'ceb0a356-4e64-4359-a81b-b65ac80d895f', '00-67c4205fa2df9fd3bcf026812e83faa6-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:57.84402+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:57.854643Z", "finished_at": "2027-01-02T15:30:57.872393Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "restart-running", "recovery": null, "created_at": "2027-01-02T15:30:57.826500Z", "restart_at": null, "started_at": "2027-01-02T15:30:57.872393Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:57.872393Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 240h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/restart-running", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-12T15:30:57Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:57.84402+00', NULL, '2027-01-02 15:30:57.872393+00', NULL, '2027-01-02 15:30:57.84402+00'),
	(17, 'register_runtime', 'control', 'stopped', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "CRON_TZ=Europe/Berlin 0 18 29 2 *", "engine_endpoint": "http://engine.invalid/games/stopped", "target_engine_version": "1.4.2"}', 'admin_rest', '1413d08d-13a4-4e1d-9adb-51c186c37c13', '00-231b9ff36bb3b5817207010f41570dac-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:57.600379+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:57.612152Z", "finished_at": "2027-01-02T15:30:57.624039Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "stopped", "recovery": null, "created_at": "2027-01-02T15:30:57.593237Z", "restart_at": null, "started_at": "2027-01-02T15:30:57.624039Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:57.624039Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "CRON_TZ=Europe/Berlin 0 18 29 2 *", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/stopped", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2028-02-29T17:00:00Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:57.600379+00', NULL, '2027-01-02 15:30:57.624039+00', NULL, '2027-01-02 15:30:57.600379+00'),
	(19, 'stop', 'control', 'stopped', '1.4.2', '{"reason": "admin_request"}', 'admin_rest', '6b27c886-c82a-40e8-b2ea-e87592c9a48d', '00-19ce6e3063ccbb891309f5ccc6717a82-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:57.732643+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:57.746180Z", "finished_at": "2027-01-02T15:30:57.795560Z"}]', NULL, '{"hold": null, "status": "stopped", "timing": null, "game_id": "stopped", "recovery": null, "created_at": "2027-01-02T15:30:57.593237Z", "restart_at": null, "started_at": "2027-01-02T15:30:57.624039Z", "stopped_at": "2027-01-02T15:30:57.795560Z", "updated_at": "2027-01-02T15:30:57.795560Z", "early_turns": false, "finished_at": null, "current_turn": 1, "engine_health": "healthy", "turn_schedule": "CRON_TZ=Europe/Berlin 0 18 29 2 *", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/stopped", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": null, "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:57.732643+00', NULL, '2027-01-02 15:30:57.79556+00', NULL, '2027-01-02 15:30:57.732643+00'),
	(29, 'register_runtime', 'control', 'turn-retrying', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/turn-retrying", "target_engine_version": "1.4.2"}', 'admin_rest', '04d24916-d3a7-4faa-87e7-af60095d2c91', '00-2e3f231ef228a1f06d8f5fa617d0dd5a-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:58.695941+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:58.701034Z", "finished_at": "2027-01-02T15:30:58.707313Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "turn-retrying", "recovery": null, "created_at": "2027-01-02T15:30:58.693704Z", "restart_at": null, "started_at": "2027-01-02T15:30:58.707313Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:58.707313Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 240h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/turn-retrying", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-12T15:30:58Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:58.695941+00', NULL, '2027-01-02 15:30:58.707313+00', NULL, '2027-01-02 15:30:58.695941+00'),
	(23, 'register_runtime', 'control', 'patch-retrying', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/patch-retrying", "target_engine_version": "1.4.2"}', 'admin_rest', 'aee10e4d-bd0a-45f7-a894-8a90ccfe03bf', '00-8a7afa84f1d0734d179466d2f08fda9e-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:58.243818+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:58.257548Z", "finished_at": "2027-01-02T15:30:58.271975Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "patch-retrying", "recovery": null, "created_at": "2027-01-02T15:30:58.233346Z", "restart_at": null, "started_at": "2027-01-02T15:30:58.271975Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:58.271975Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 240h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/patch-retrying", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-12T15:30:58Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:58.243818+00', NULL, '2027-01-02 15:30:58.271975+00', NULL, '2027-01-02 15:30:58.243818+00'),
	(28, 'stop', 'control', 'stop-retrying', '1.4.2', '{"reason": "admin_request"}', 'admin_rest', 'ecc1f207-f534-4b67-b7e4-98299379f7d8', '00-a416ea132776f5c09f0dfa5f3b04e2df-0000000000000000-00', 'retrying', 5, false, 1, '2027-01-02 15:31:57.019966+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "error_code": "service_unavailable", "started_at": "2027-01-02T15:30:58.662849Z", "finished_at": "2027-01-02T15:30:58.670558Z", "error_message": "Runtime Manager: could not connect: Connection refused (os error 111)"}]', NULL, NULL, 'service_unavailable', 'Runtime Manager: could not connect: Connection refused (os error 111)', '2027-01-02 15:30:58.649773+00', NULL, NULL, NULL, '2027-01-02 15:30:58.649773+00'),
	(41, 'turn_generation', 'turns', 'force-queued', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:59.488726+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:59.504418Z", "finished_at": "2027-01-02T15:30:59.522599Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:59.49935+00', NULL, '2027-01-02 15:30:59.522599+00', NULL, '2027-01-02 15:30:59.488726+00'),
	(43, 'turn_generation', 'turns', 'reply-lost', '1.4.2', '{"turn": 2}', 'scheduler', NULL, NULL, 'running', 5, false, 0, '2027-01-02 15:30:59.663848+00', NULL, 1, '2027-01-02 15:31:09.695607+00', 'vm-15013-6ce7e7', '2027-01-02 15:30:59.695607+00', '[]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:59.675948+00', NULL, NULL, NULL, '2027-01-02 15:30:59.663848+00'),
	(44, 'turn_generation', 'turns', 'unpublished', '1.4.2', '{"turn": 2}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:59.730468+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:59.756891Z", "finished_at": "2027-01-02T15:30:59.795872Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:59.738728+00', NULL, '2027-01-02 15:30:59.795872+00', NULL, '2027-01-02 15:30:59.730468+00'),
	(30, 'turn_generation', 'turns', 'turn-retrying', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:58.718512+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:58.728757Z", "finished_at": "2027-01-02T15:30:58.742750Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:58.726036+00', NULL, '2027-01-02 15:30:58.74275+00', NULL, '2027-01-02 15:30:58.718512+00'),
	(33, 'turn_generation', 'turns', 'call-lost', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:58.895768+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:58.914856Z", "finished_at": "2027-01-02T15:30:58.932235Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:58.906687+00', NULL, '2027-01-02 15:30:58.932235+00', NULL, '2027-01-02 15:30:58.895768+00'),
	(45, 'turn_generation', 'turns', 'turn-queued', '1.4.2', '{"turn": 2}', 'scheduler', NULL, NULL, 'queued', 5, false, 0, '2027-01-02 15:30:59.824014+00', NULL, 0, NULL, NULL, NULL, '[]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:59.833892+00', NULL, NULL, NULL, '2027-01-02 15:30:59.824014+00'),
	(31, 'turn_generation', 'turns', 'turn-retrying', '1.4.2', '{"turn": 2}', 'scheduler', NULL, NULL, 'retrying', 5, false, 1, '2027-01-02 15:31:57.116392+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "error_code": "engine_unreachable", "started_at": "2027-01-02T15:30:58.787326Z", "finished_at": "2027-01-02T15:30:58.836451Z", "error_message": "engine: answered 500 Internal Server Error: {\"error\":{\"code\":\"sandbox_fault\",\"message\":\"the sandbox was told to answer 500\"}}"}]', '{"engine_at_fault": true}', NULL, 'engine_unreachable', 'engine: answered 500 Internal Server Error: {"error":{"code":"sandbox_fault","message":"the sandbox was told to answer 500"}}', '2027-01-02 15:30:58.782233+00', NULL, NULL, NULL, '2027-01-02 15:30:58.777209+00'),
	(39, 'turn_generation', 'turns', 'turn-queued', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:59.349197+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:59.371401Z", "finished_at": "2027-01-02T15:30:59.387451Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:59.359382+00', NULL, '2027-01-02 15:30:59.387451+00', NULL, '2027-01-02 15:30:59.349197+00'),
	(46, 'turn_generation', 'control', 'force-queued', '1.4.2', '{"turn": 2, "forced": true, "by_operator": true}', 'admin_rest', '4b8d75a2-c5fb-43b5-9297-808a3cbf9c67', '00-c2f24361517aa69c7ea3a92a01f8caca-0000000000000000-00', 'queued', 5, false, 0, '2027-01-02 15:30:59.881322+00', NULL, 0, NULL, NULL, NULL, '[]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:59.881322+00', NULL, NULL, NULL, '2027-01-02 15:30:59.881322+00'),
	(32, 'register_runtime', 'control', 'call-lost', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/call-lost", "target_engine_version": "1.4.2"}', 'admin_rest', 'fd9e3eeb-987b-45a3-a33d-c07d4f5656d2', '00-edf113f9f5412e2f912ec435cf83bbbf-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:58.855332+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:58.862518Z", "finished_at": "2027-01-02T15:30:58.867845Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "call-lost", "recovery": null, "created_at": "2027-01-02T15:30:58.851595Z", "restart_at": null, "started_at": "2027-01-02T15:30:58.867845Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:58.867845Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 240h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/call-lost", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-12T15:30:58Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:58.855332+00', NULL, '2027-01-02 15:30:58.867845+00', NULL, '2027-01-02 15:30:58.855332+00'),
	(40, 'register_runtime', 'control', 'force-queued', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/force-queued", "target_engine_version": "1.4.2"}', 'admin_rest', 'df5428b6-f251-407f-81c7-176619d4bf26', '00-4028a0fb9736c3a60255a72f16c21b94-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:59.439739+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:59.448558Z", "finished_at": "2027-01-02T15:30:59.463290Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "force-queued", "recovery": null, "created_at": "2027-01-02T15:30:59.434133Z", "restart_at": null, "started_at": "2027-01-02T15:30:59.463290Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:59.463290Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 240h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/force-queued", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-12T15:30:59Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:59.439739+00', NULL, '2027-01-02 15:30:59.46329+00', NULL, '2027-01-02 15:30:59.439739+00'),
	(35, 'turn_generation', 'turns', 'reply-lost', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:59.034625+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:59.054280Z", "finished_at": "2027-01-02T15:30:59.076134Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:59.041809+00', NULL, '2027-01-02 15:30:59.076134+00', NULL, '2027-01-02 15:30:59.034625+00'),
	(37, 'turn_generation', 'turns', 'unpublished', '1.4.2', '{"turn": 1}', 'scheduler', NULL, NULL, 'succeeded', 5, false, 0, '2027-01-02 15:30:59.188083+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:59.226290Z", "finished_at": "2027-01-02T15:30:59.266168Z"}]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:59.196285+00', NULL, '2027-01-02 15:30:59.266168+00', NULL, '2027-01-02 15:30:59.188083+00'),
	(38, 'register_runtime', 'control', 'turn-queued', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/turn-queued", "target_engine_version": "1.4.2"}', 'admin_rest', '03f05fa6-6981-413d-9b1d-65447d174742', '00-4d1991b99e1d752762928ce902f1cd96-0000000000000000-00', 'succeeded', 3, true, 0, '2027-01-02 15:30:59.302942+00', NULL, 1, NULL, 'vm-15013-6ce7e7', NULL, '[{"number": 1, "worker": "vm-15013-6ce7e7", "started_at": "2027-01-02T15:30:59.312419Z", "finished_at": "2027-01-02T15:30:59.323111Z"}]', NULL, '{"hold": null, "status": "running", "timing": null, "game_id": "turn-queued", "recovery": null, "created_at": "2027-01-02T15:30:59.298001Z", "restart_at": null, "started_at": "2027-01-02T15:30:59.323111Z", "stopped_at": null, "updated_at": "2027-01-02T15:30:59.323111Z", "early_turns": false, "finished_at": null, "current_turn": 0, "engine_health": "", "turn_schedule": "@every 240h", "skip_next_tick": false, "engine_endpoint": "http://engine.invalid/games/turn-queued", "current_image_ref": "galaxy/game:1.4.2", "next_generation_at": "2027-01-12T15:30:59Z", "current_engine_version": "1.4.2"}', NULL, NULL, '2027-01-02 15:30:59.302942+00', NULL, '2027-01-02 15:30:59.323111+00', NULL, '2027-01-02 15:30:59.302942+00'),
	(42, 'turn_generation', 'turns', 'call-lost', '1.4.2', '{"turn": 2}', 'scheduler', NULL, NULL, 'running', 5, false, 0, '2027-01-02 15:30:59.584299+00', NULL, 1, '2027-01-02 15:31:09.623455+00', 'vm-15013-6ce7e7', '2027-01-02 15:30:59.623455+00', '[]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:59.610746+00', NULL, NULL, NULL, '2027-01-02 15:30:59.584299+00'),
	(47, 'register_runtime', 'control', 'registering', '1.4.2', '{"members": [{"user_id": "alice", "race_name": "Aelinari"}, {"user_id": "bob", "race_name": "Borgs"}, {"user_id": "carol", "race_name": "Cetans"}], "turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/registering", "target_engine_version": "1.4.2"}', 'admin_rest', 'bfb9a3b3-0e91-40d5-8888-606ffaa3e14a', '00-67dadc202be2bf00026293045d7f8cdc-0000000000000000-00', 'queued', 5, false, 0, '2027-01-02 15:30:59.913076+00', NULL, 0, NULL, NULL, NULL, '[]', NULL, NULL, NULL, NULL, '2027-01-02 15:30:59.913076+00', NULL, NULL, NULL, '2027-01-02 15:30:59.913076+00');
INSERT INTO gamemaster.notifications (game_id, "position", body, created_at, run_at, published_at, nonce, lobby_refusals, game_name) VALUES
	('idle', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:56.357606+00', '2027-01-02 15:30:56.357606+00', '2027-01-02 15:30:56.392664+00', 6524296075544619999, 0, NULL),
	('idle', 4, '{"game.turn.ready":{"turn_number":2}}', '2027-01-02 15:30:56.44766+00', '2027-01-02 15:30:56.44766+00', '2027-01-02 15:30:56.486281+00', 763919282100182075, 0, NULL),
	('ticks-missed', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:56.600734+00', '2027-01-02 15:30:56.600734+00', '2027-01-02 15:30:56.617037+00', -7679806718208910020, 0, NULL),
	('finished', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:56.714409+00', '2027-01-02 15:30:56.714409+00', '2027-01-02 15:30:56.729917+00', 1120785180862665553, 0, NULL),
	('finished', 5, '{"game.finished":{"final_turn_number":2}}', '2027-01-02 15:30:56.786721+00', '2027-01-02 15:30:56.786721+00', '2027-01-02 15:30:56.805603+00', 7208033108886720656, 0, NULL),
	('turn-failed', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:56.922117+00', '2027-01-02 15:30:56.922117+00', '2027-01-02 15:30:56.955306+00', -7948512982668002559, 0, NULL),
	('turn-failed', 5, '{"game.generation_failed":{"failure_reason":"engine_validation_error: engine: answered 400 Bad Request: {\"error\":{\"code\":\"sandbox_fault\",\"message\":\"the sandbox was told to answer 400\"}}"}}', '2027-01-02 15:30:57.013014+00', '2027-01-02 15:30:57.013014+00', '2027-01-02 15:30:57.042789+00', 5230860588772832866, 0, 'turn-failed'),
	('turn-cancelled', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:57.155127+00', '2027-01-02 15:30:57.155127+00', '2027-01-02 15:30:57.188807+00', 4338782078016632179, 0, NULL),
	('unreachable', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:57.418145+00', '2027-01-02 15:30:57.418145+00', '2027-01-02 15:30:57.444573+00', -7376764250309170866, 0, NULL),
	('stopped', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:57.700147+00', '2027-01-02 15:30:57.700147+00', '2027-01-02 15:30:57.723179+00', -3260391537107161210, 0, NULL),
	('restart-running', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:57.957477+00', '2027-01-02 15:30:57.957477+00', '2027-01-02 15:30:57.975861+00', 3859048965502019263, 0, NULL),
	('patch-retrying', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:58.365081+00', '2027-01-02 15:30:58.365081+00', '2027-01-02 15:30:58.391043+00', 4172105237466388882, 0, NULL),
	('stop-retrying', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:58.616501+00', '2027-01-02 15:30:58.616501+00', '2027-01-02 15:30:58.633219+00', -2414884315707246771, 0, NULL),
	('turn-retrying', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:58.74275+00', '2027-01-02 15:30:58.74275+00', '2027-01-02 15:30:58.768201+00', 6907040363963277557, 0, NULL),
	('call-lost', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:58.932235+00', '2027-01-02 15:30:58.932235+00', '2027-01-02 15:30:58.956633+00', -3792134687319671477, 0, NULL),
	('reply-lost', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:59.076134+00', '2027-01-02 15:30:59.076134+00', '2027-01-02 15:30:59.113918+00', 65640906124856799, 0, NULL),
	('unpublished', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:59.266168+00', '2027-01-02 15:30:59.266168+00', '2027-01-02 15:30:59.283393+00', -6905737730096616188, 0, NULL),
	('turn-queued', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:59.387451+00', '2027-01-02 15:30:59.387451+00', '2027-01-02 15:30:59.427467+00', 3489485200480248552, 0, NULL),
	('force-queued', 3, '{"game.turn.ready":{"turn_number":1}}', '2027-01-02 15:30:59.522599+00', '2027-01-02 15:30:59.522599+00', '2027-01-02 15:30:59.55769+00', 2654852161064756736, 0, NULL),
	('unpublished', 5, '{"game.turn.ready":{"turn_number":2}}', '2027-01-02 15:30:59.795872+00', '2027-01-02 15:30:59.795872+00', NULL, -5017389608363732445, 0, NULL);
INSERT INTO gamemaster.operation_log (id, game_id, op_kind, op_source, source_ref, outcome, error_code, error_message, started_at, finished_at, due_at, details, actor) VALUES
	(1, '1.4.2', 'engine_version_create', 'admin_rest', 'fa29453b-33df-456c-8207-ce94e5921092', 'success', NULL, NULL, '2027-01-02 15:30:56.181268+00', '2027-01-02 15:30:56.181268+00', NULL, '{"status": {"new": "active", "old": null}, "options": {"new": "{}", "old": null}, "image_ref": {"new": "galaxy/game:1.4.2", "old": null}}', NULL),
	(2, '1.4.3', 'engine_version_create', 'admin_rest', '1c7f6c11-c2fe-41f4-9532-6a4daf56b8e6', 'success', NULL, NULL, '2027-01-02 15:30:56.206805+00', '2027-01-02 15:30:56.206805+00', NULL, '{"status": {"new": "active", "old": null}, "options": {"new": "{}", "old": null}, "image_ref": {"new": "galaxy/game:1.4.3", "old": null}}', NULL),
	(3, 'idle', 'register_runtime', 'admin_rest', '5db172be-09be-4703-b207-09934262bac2', 'success', NULL, NULL, '2027-01-02 15:30:56.236464+00', '2027-01-02 15:30:56.277532+00', '2027-01-02 15:30:56.236464+00', '{"turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/idle", "target_engine_version": "1.4.2"}', NULL),
	(4, 'idle', 'reschedule', 'admin_rest', '580955c4-ba4e-4c82-aaa0-0ea72b597d7a', 'success', NULL, NULL, '2027-01-02 15:30:56.315709+00', '2027-01-02 15:30:56.315709+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:56.315709Z", "old": "2027-01-12T15:30:56Z"}}', NULL),
	(5, 'idle', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:56.330683+00', '2027-01-02 15:30:56.357606+00', '2027-01-02 15:30:56.315709+00', '{"turn": 1}', NULL),
	(6, 'idle', 'turn_generation', 'admin_rest', 'a5ce37fc-f2b7-4b7f-b5ae-84a00ac13c79', 'success', NULL, NULL, '2027-01-02 15:30:56.400574+00', '2027-01-02 15:30:56.44766+00', '2027-01-02 15:30:56.400574+00', '{"turn": 2}', NULL),
	(7, 'idle', 'force_next_turn', 'admin_rest', 'a5ce37fc-f2b7-4b7f-b5ae-84a00ac13c79', 'success', NULL, NULL, '2027-01-02 15:30:56.400574+00', '2027-01-02 15:30:56.44766+00', NULL, '{"turn": 2}', NULL),
	(8, 'idle', 'banish', 'admin_rest', '97a874e2-5958-4d07-8737-e47b44cba183', 'success', NULL, NULL, '2027-01-02 15:30:56.485553+00', '2027-01-02 15:30:56.494539+00', NULL, '{"race_name": "Cetans"}', NULL),
	(9, 'ticks-missed', 'register_runtime', 'admin_rest', '0eee5d6c-afe2-455c-b63e-4a0c77e60762', 'success', NULL, NULL, '2027-01-02 15:30:56.533824+00', '2027-01-02 15:30:56.550536+00', '2027-01-02 15:30:56.533824+00', '{"turn_schedule": "@every 24h", "engine_endpoint": "http://engine.invalid/games/ticks-missed", "target_engine_version": "1.4.2"}', NULL),
	(10, 'ticks-missed', 'reschedule', 'admin_rest', '8c9ce8db-8e68-4594-9af9-723f5729a535', 'success', NULL, NULL, '2027-01-02 15:30:56.567071+00', '2027-01-02 15:30:56.567071+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 24h", "old": "@every 24h"}, "next_generation_at": {"new": "2027-01-02T15:30:56.567071Z", "old": "2027-01-03T15:30:56Z"}}', NULL),
	(11, 'ticks-missed', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:56.575373+00', '2027-01-02 15:30:56.600734+00', '2027-01-02 15:30:56.567071+00', '{"turn": 1}', NULL),
	(12, 'finished', 'register_runtime', 'admin_rest', 'eb82c2ad-924f-46a9-bbb2-589bca94553b', 'success', NULL, NULL, '2027-01-02 15:30:56.632122+00', '2027-01-02 15:30:56.648265+00', '2027-01-02 15:30:56.632122+00', '{"turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/finished", "target_engine_version": "1.4.2"}', NULL),
	(13, 'finished', 'reschedule', 'admin_rest', 'b75fa69c-8207-41eb-84ef-3bffb656891c', 'success', NULL, NULL, '2027-01-02 15:30:56.667394+00', '2027-01-02 15:30:56.667394+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:56.667394Z", "old": "2027-01-12T15:30:56Z"}}', NULL),
	(14, 'finished', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:56.681192+00', '2027-01-02 15:30:56.714409+00', '2027-01-02 15:30:56.667394+00', '{"turn": 1}', NULL),
	(15, 'finished', 'reschedule', 'admin_rest', 'd21af003-b049-46f8-905d-ef72ceea5beb', 'success', NULL, NULL, '2027-01-02 15:30:56.754515+00', '2027-01-02 15:30:56.754515+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:56.754515Z", "old": "2027-01-12T15:30:56.667394Z"}}', NULL),
	(16, 'finished', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:56.767192+00', '2027-01-02 15:30:56.786721+00', '2027-01-02 15:30:56.754515+00', '{"turn": 2}', NULL),
	(17, 'turn-failed', 'register_runtime', 'admin_rest', 'e5a081b1-d264-4f89-b6cf-25feca6a435f', 'success', NULL, NULL, '2027-01-02 15:30:56.842197+00', '2027-01-02 15:30:56.869957+00', '2027-01-02 15:30:56.842197+00', '{"turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/turn-failed", "target_engine_version": "1.4.2"}', NULL),
	(18, 'turn-failed', 'reschedule', 'admin_rest', '663c0e8b-b21e-42aa-9ce0-8fd5f9296a36', 'success', NULL, NULL, '2027-01-02 15:30:56.886858+00', '2027-01-02 15:30:56.886858+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:56.886858Z", "old": "2027-01-12T15:30:56Z"}}', NULL),
	(19, 'turn-failed', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:56.894566+00', '2027-01-02 15:30:56.922117+00', '2027-01-02 15:30:56.886858+00', '{"turn": 1}', NULL),
	(20, 'turn-failed', 'reschedule', 'admin_rest', '842afe9e-9f7d-4199-9eeb-71bea2e635dd', 'success', NULL, NULL, '2027-01-02 15:30:56.958685+00', '2027-01-02 15:30:56.958685+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:56.958685Z", "old": "2027-01-12T15:30:56.886858Z"}}', NULL),
	(21, 'turn-failed', 'turn_generation', 'scheduler', NULL, 'failure', 'engine_validation_error', 'engine: answered 400 Bad Request: {"error":{"code":"sandbox_fault","message":"the sandbox was told to answer 400"}}', '2027-01-02 15:30:56.979789+00', '2027-01-02 15:30:57.013014+00', '2027-01-02 15:30:56.958685+00', '{"turn": 2}', NULL),
	(22, 'turn-cancelled', 'register_runtime', 'admin_rest', 'ba48726d-4145-4e24-8c95-8a169a54c989', 'success', NULL, NULL, '2027-01-02 15:30:57.064529+00', '2027-01-02 15:30:57.091833+00', '2027-01-02 15:30:57.064529+00', '{"turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/turn-cancelled", "target_engine_version": "1.4.2"}', NULL),
	(23, 'turn-cancelled', 'reschedule', 'admin_rest', '22fb6b24-d05f-48ca-a05b-41ba6b5f73fc', 'success', NULL, NULL, '2027-01-02 15:30:57.112543+00', '2027-01-02 15:30:57.112543+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:57.112543Z", "old": "2027-01-12T15:30:57Z"}}', NULL),
	(24, 'turn-cancelled', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:57.128587+00', '2027-01-02 15:30:57.155127+00', '2027-01-02 15:30:57.112543+00', '{"turn": 1}', NULL),
	(25, 'turns', 'queue_pause', 'admin_rest', 'b9ed8cb6-8158-44a4-a9c6-46dbf2fca9ae', 'success', NULL, NULL, '2027-01-02 15:30:57.188117+00', '2027-01-02 15:30:57.188117+00', NULL, NULL, NULL),
	(26, 'turn-cancelled', 'reschedule', 'admin_rest', 'de50fe31-3c8a-4f87-81c3-f4772e2b36fe', 'success', NULL, NULL, '2027-01-02 15:30:57.19541+00', '2027-01-02 15:30:57.19541+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:57.195410Z", "old": "2027-01-12T15:30:57.112543Z"}}', NULL),
	(27, 'turn-cancelled', 'job_cancel', 'admin_rest', 'c99b3d86-d074-44d4-b121-c3f22a800bba', 'success', NULL, NULL, '2027-01-02 15:30:57.21259+00', '2027-01-02 15:30:57.21259+00', NULL, '{"kind": "turn_generation", "turn": 2, "job_id": "14"}', NULL),
	(28, 'turns', 'queue_resume', 'admin_rest', '08bc5e35-2fec-4813-876d-9b97f0cc88d7', 'success', NULL, NULL, '2027-01-02 15:30:57.221937+00', '2027-01-02 15:30:57.221937+00', NULL, NULL, NULL),
	(29, 'turn-cancelled', 'hold', 'admin_rest', '6ed90660-6b4a-4110-9257-4bf80454f565', 'success', NULL, NULL, '2027-01-02 15:30:57.228046+00', '2027-01-02 15:30:57.228046+00', NULL, '{"until": {"new": null, "old": null}, "reason": "Holidays"}', NULL),
	(30, '1.5.0', 'engine_version_create', 'admin_rest', '7c01b634-2262-4a00-b4d7-2689417d42e4', 'success', NULL, NULL, '2027-01-02 15:30:57.238084+00', '2027-01-02 15:30:57.238084+00', NULL, '{"status": {"new": "active", "old": null}, "options": {"new": "{}", "old": null}, "image_ref": {"new": "galaxy/game:1.5.0", "old": null}}', NULL),
	(31, '1.5.1', 'engine_version_create', 'admin_rest', '16d66365-73e0-43c0-ac81-ec9c100822b3', 'success', NULL, NULL, '2027-01-02 15:30:57.245318+00', '2027-01-02 15:30:57.245318+00', NULL, '{"status": {"new": "active", "old": null}, "options": {"new": "{}", "old": null}, "image_ref": {"new": "galaxy/game:1.5.1", "old": null}}', NULL),
	(32, 'rollout:1', 'rollout_start', 'admin_rest', '4531c686-bc9e-4703-b170-61ed6f5f31de', 'success', NULL, NULL, '2027-01-02 15:30:57.255661+00', '2027-01-02 15:30:57.255661+00', NULL, '{"to": "1.5.1", "from": "1.5.0", "state": "rolling"}', NULL),
	(47, 'stop-retrying', 'reschedule', 'admin_rest', '3aed748e-9a69-4c9f-adb8-8d4f1e5666a3', 'success', NULL, NULL, '2027-01-02 15:30:58.585725+00', '2027-01-02 15:30:58.585725+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:58.585725Z", "old": "2027-01-12T15:30:58Z"}}', NULL),
	(50, 'turn-retrying', 'reschedule', 'admin_rest', '4cdbb129-48cf-4427-b400-97299f6d905d', 'success', NULL, NULL, '2027-01-02 15:30:58.718512+00', '2027-01-02 15:30:58.718512+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:58.718512Z", "old": "2027-01-12T15:30:58Z"}}', NULL),
	(55, 'call-lost', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:58.906687+00', '2027-01-02 15:30:58.932235+00', '2027-01-02 15:30:58.895768+00', '{"turn": 1}', NULL),
	(66, 'force-queued', 'reschedule', 'admin_rest', 'c97a6fd7-37e7-4545-9859-8d65018a1b61', 'success', NULL, NULL, '2027-01-02 15:30:59.488726+00', '2027-01-02 15:30:59.488726+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:59.488726Z", "old": "2027-01-12T15:30:59Z"}}', NULL),
	(69, 'reply-lost', 'reschedule', 'admin_rest', '8b40ec72-4048-4b4d-a5c6-0ab778e7129b', 'success', NULL, NULL, '2027-01-02 15:30:59.663848+00', '2027-01-02 15:30:59.663848+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:59.663848Z", "old": "2027-01-12T15:30:59.034625Z"}}', NULL),
	(33, 'unreachable', 'register_runtime', 'admin_rest', 'af29c3b8-6f57-42cf-99a7-40a673827778', 'success', NULL, NULL, '2027-01-02 15:30:57.318275+00', '2027-01-02 15:30:57.338383+00', '2027-01-02 15:30:57.318275+00', '{"turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/unreachable", "target_engine_version": "1.4.2"}', NULL),
	(56, 'reply-lost', 'register_runtime', 'admin_rest', '10dd6a68-6c78-428e-b204-2c6041cff8af', 'success', NULL, NULL, '2027-01-02 15:30:58.98287+00', '2027-01-02 15:30:59.007317+00', '2027-01-02 15:30:58.98287+00', '{"turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/reply-lost", "target_engine_version": "1.4.2"}', NULL),
	(62, 'turn-queued', 'register_runtime', 'admin_rest', '03f05fa6-6981-413d-9b1d-65447d174742', 'success', NULL, NULL, '2027-01-02 15:30:59.302942+00', '2027-01-02 15:30:59.323111+00', '2027-01-02 15:30:59.302942+00', '{"turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/turn-queued", "target_engine_version": "1.4.2"}', NULL),
	(71, 'unpublished', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:59.738728+00', '2027-01-02 15:30:59.795872+00', '2027-01-02 15:30:59.730468+00', '{"turn": 2}', NULL),
	(34, 'unreachable', 'reschedule', 'admin_rest', '76a803b4-107d-4952-a17b-001f9ee0e923', 'success', NULL, NULL, '2027-01-02 15:30:57.358118+00', '2027-01-02 15:30:57.358118+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:57.358118Z", "old": "2027-01-12T15:30:57Z"}}', NULL),
	(48, 'stop-retrying', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:58.593068+00', '2027-01-02 15:30:58.616501+00', '2027-01-02 15:30:58.585725+00', '{"turn": 1}', NULL),
	(51, 'turn-retrying', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:58.726036+00', '2027-01-02 15:30:58.74275+00', '2027-01-02 15:30:58.718512+00', '{"turn": 1}', NULL),
	(64, 'turn-queued', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:59.359382+00', '2027-01-02 15:30:59.387451+00', '2027-01-02 15:30:59.349197+00', '{"turn": 1}', NULL),
	(35, 'unreachable', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:57.373008+00', '2027-01-02 15:30:57.418145+00', '2027-01-02 15:30:57.358118+00', '{"turn": 1}', NULL),
	(44, 'patch-retrying', 'reschedule', 'admin_rest', 'dfeb907f-ae9a-492f-83b6-2e3b9a573b7a', 'success', NULL, NULL, '2027-01-02 15:30:58.302722+00', '2027-01-02 15:30:58.302722+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:58.302722Z", "old": "2027-01-12T15:30:58Z"}}', NULL),
	(53, 'call-lost', 'register_runtime', 'admin_rest', 'fd9e3eeb-987b-45a3-a33d-c07d4f5656d2', 'success', NULL, NULL, '2027-01-02 15:30:58.855332+00', '2027-01-02 15:30:58.867845+00', '2027-01-02 15:30:58.855332+00', '{"turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/call-lost", "target_engine_version": "1.4.2"}', NULL),
	(36, 'stopped', 'register_runtime', 'admin_rest', '1413d08d-13a4-4e1d-9adb-51c186c37c13', 'success', NULL, NULL, '2027-01-02 15:30:57.600379+00', '2027-01-02 15:30:57.624039+00', '2027-01-02 15:30:57.600379+00', '{"turn_schedule": "CRON_TZ=Europe/Berlin 0 18 29 2 *", "engine_endpoint": "http://engine.invalid/games/stopped", "target_engine_version": "1.4.2"}', NULL),
	(41, 'restart-running', 'reschedule', 'admin_rest', '9ffaf336-2c11-47d5-b88e-2f6350dea89c', 'success', NULL, NULL, '2027-01-02 15:30:57.896252+00', '2027-01-02 15:30:57.896252+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:57.896252Z", "old": "2027-01-12T15:30:57Z"}}', NULL),
	(42, 'restart-running', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:57.910237+00', '2027-01-02 15:30:57.957477+00', '2027-01-02 15:30:57.896252+00', '{"turn": 1}', NULL),
	(60, 'unpublished', 'reschedule', 'admin_rest', '09316662-c443-4ed8-a956-9df8873c7c0b', 'success', NULL, NULL, '2027-01-02 15:30:59.188083+00', '2027-01-02 15:30:59.188083+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:59.188083Z", "old": "2027-01-12T15:30:59Z"}}', NULL),
	(61, 'unpublished', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:59.196285+00', '2027-01-02 15:30:59.266168+00', '2027-01-02 15:30:59.188083+00', '{"turn": 1}', NULL),
	(37, 'stopped', 'reschedule', 'admin_rest', '021c4b39-9393-44e5-8314-235ec84fed45', 'success', NULL, NULL, '2027-01-02 15:30:57.6517+00', '2027-01-02 15:30:57.6517+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "CRON_TZ=Europe/Berlin 0 18 29 2 *", "old": "CRON_TZ=Europe/Berlin 0 18 29 2 *"}, "next_generation_at": {"new": "2027-01-02T15:30:57.651700Z", "old": "2028-02-29T17:00:00Z"}}', NULL),
	(46, 'stop-retrying', 'register_runtime', 'admin_rest', '19df08e1-f218-46ef-96b5-5913a943f130', 'success', NULL, NULL, '2027-01-02 15:30:58.526352+00', '2027-01-02 15:30:58.558848+00', '2027-01-02 15:30:58.526352+00', '{"turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/stop-retrying", "target_engine_version": "1.4.2"}', NULL),
	(58, 'reply-lost', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:59.041809+00', '2027-01-02 15:30:59.076134+00', '2027-01-02 15:30:59.034625+00', '{"turn": 1}', NULL),
	(65, 'force-queued', 'register_runtime', 'admin_rest', 'df5428b6-f251-407f-81c7-176619d4bf26', 'success', NULL, NULL, '2027-01-02 15:30:59.439739+00', '2027-01-02 15:30:59.46329+00', '2027-01-02 15:30:59.439739+00', '{"turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/force-queued", "target_engine_version": "1.4.2"}', NULL),
	(70, 'unpublished', 'reschedule', 'admin_rest', '35af4d18-e4f5-4f88-ab8e-13c74fa92b06', 'success', NULL, NULL, '2027-01-02 15:30:59.730468+00', '2027-01-02 15:30:59.730468+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:59.730468Z", "old": "2027-01-12T15:30:59.188083Z"}}', NULL),
	(38, 'stopped', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:57.660764+00', '2027-01-02 15:30:57.700147+00', '2027-01-02 15:30:57.6517+00', '{"turn": 1}', NULL),
	(49, 'turn-retrying', 'register_runtime', 'admin_rest', '04d24916-d3a7-4faa-87e7-af60095d2c91', 'success', NULL, NULL, '2027-01-02 15:30:58.695941+00', '2027-01-02 15:30:58.707313+00', '2027-01-02 15:30:58.695941+00', '{"turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/turn-retrying", "target_engine_version": "1.4.2"}', NULL),
	(63, 'turn-queued', 'reschedule', 'admin_rest', '5ab94276-d72c-4240-99ae-fe10f73f6432', 'success', NULL, NULL, '2027-01-02 15:30:59.349197+00', '2027-01-02 15:30:59.349197+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:59.349197Z", "old": "2027-01-12T15:30:59Z"}}', NULL),
	(67, 'force-queued', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:59.49935+00', '2027-01-02 15:30:59.522599+00', '2027-01-02 15:30:59.488726+00', '{"turn": 1}', NULL),
	(72, 'turn-queued', 'reschedule', 'admin_rest', '23b46a0e-718e-4d9b-8016-8bd7096ea86a', 'success', NULL, NULL, '2027-01-02 15:30:59.824014+00', '2027-01-02 15:30:59.824014+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:59.824014Z", "old": "2027-01-12T15:30:59.349197Z"}}', NULL),
	(39, 'stopped', 'stop', 'admin_rest', '6b27c886-c82a-40e8-b2ea-e87592c9a48d', 'success', NULL, NULL, '2027-01-02 15:30:57.732643+00', '2027-01-02 15:30:57.79556+00', '2027-01-02 15:30:57.732643+00', '{"reason": "admin_request", "status": {"new": "stopped", "old": "running"}}', NULL),
	(40, 'restart-running', 'register_runtime', 'admin_rest', 'ceb0a356-4e64-4359-a81b-b65ac80d895f', 'success', NULL, NULL, '2027-01-02 15:30:57.84402+00', '2027-01-02 15:30:57.872393+00', '2027-01-02 15:30:57.84402+00', '{"turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/restart-running", "target_engine_version": "1.4.2"}', NULL),
	(45, 'patch-retrying', 'turn_generation', 'scheduler', NULL, 'success', NULL, NULL, '2027-01-02 15:30:58.322595+00', '2027-01-02 15:30:58.365081+00', '2027-01-02 15:30:58.302722+00', '{"turn": 1}', NULL),
	(57, 'reply-lost', 'reschedule', 'admin_rest', '9aa49218-5881-46a8-b49a-af01a8f24ee7', 'success', NULL, NULL, '2027-01-02 15:30:59.034625+00', '2027-01-02 15:30:59.034625+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:59.034625Z", "old": "2027-01-12T15:30:59Z"}}', NULL),
	(43, 'patch-retrying', 'register_runtime', 'admin_rest', 'aee10e4d-bd0a-45f7-a894-8a90ccfe03bf', 'success', NULL, NULL, '2027-01-02 15:30:58.243818+00', '2027-01-02 15:30:58.271975+00', '2027-01-02 15:30:58.243818+00', '{"turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/patch-retrying", "target_engine_version": "1.4.2"}', NULL),
	(52, 'turn-retrying', 'reschedule', 'admin_rest', '36ff9146-6c20-4702-9a70-9d6ae0116f87', 'success', NULL, NULL, '2027-01-02 15:30:58.777209+00', '2027-01-02 15:30:58.777209+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:58.777209Z", "old": "2027-01-12T15:30:58.718512Z"}}', NULL),
	(68, 'call-lost', 'reschedule', 'admin_rest', 'f375c385-426d-4240-b930-58b969fb4a3c', 'success', NULL, NULL, '2027-01-02 15:30:59.584299+00', '2027-01-02 15:30:59.584299+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:59.584299Z", "old": "2027-01-12T15:30:58.895768Z"}}', NULL),
	(54, 'call-lost', 'reschedule', 'admin_rest', '1f209363-e21f-4ff7-bea2-48da79b61dc6', 'success', NULL, NULL, '2027-01-02 15:30:58.895768+00', '2027-01-02 15:30:58.895768+00', NULL, '{"early_turns": {"new": false, "old": false}, "turn_schedule": {"new": "@every 240h", "old": "@every 240h"}, "next_generation_at": {"new": "2027-01-02T15:30:58.895768Z", "old": "2027-01-12T15:30:58Z"}}', NULL),
	(59, 'unpublished', 'register_runtime', 'admin_rest', 'bd4a971e-2eda-4599-8edd-d3c56efab3ff', 'success', NULL, NULL, '2027-01-02 15:30:59.133217+00', '2027-01-02 15:30:59.159555+00', '2027-01-02 15:30:59.133217+00', '{"turn_schedule": "@every 240h", "engine_endpoint": "http://engine.invalid/games/unpublished", "target_engine_version": "1.4.2"}', NULL);
INSERT INTO gamemaster.player_mappings (game_id, user_id, race_name, engine_player_uuid, created_at, banished_at, banished_position, joined_after) VALUES
	('idle', 'alice', 'Aelinari', '7e83e508-1cde-45ca-9257-46aaac5638db', '2027-01-02 15:30:56.277532+00', NULL, NULL, NULL),
	('idle', 'bob', 'Borgs', '6327545f-64ac-4a5a-ad5d-0fdc453d2b39', '2027-01-02 15:30:56.277532+00', NULL, NULL, NULL),
	('idle', 'carol', 'Cetans', '6df81413-860e-427e-be55-b1c0c23dc5e5', '2027-01-02 15:30:56.277532+00', '2027-01-02 15:30:56.491052+00', 5, NULL),
	('ticks-missed', 'alice', 'Aelinari', 'fd9cf74e-830f-4f73-ae74-f061614e7489', '2027-01-02 15:30:56.550536+00', NULL, NULL, NULL),
	('ticks-missed', 'bob', 'Borgs', '289ca791-bc7a-4df7-93cf-43738920035c', '2027-01-02 15:30:56.550536+00', NULL, NULL, NULL),
	('ticks-missed', 'carol', 'Cetans', '1e4238c6-8e10-4afa-a0dc-3c93836a0d55', '2027-01-02 15:30:56.550536+00', NULL, NULL, NULL),
	('finished', 'alice', 'Aelinari', '3693d521-ac9d-4074-b6b9-26834ced6b01', '2027-01-02 15:30:56.648265+00', NULL, NULL, NULL),
	('finished', 'bob', 'Borgs', '46d40781-11b9-4ca3-bd14-ef091e331ad0', '2027-01-02 15:30:56.648265+00', NULL, NULL, NULL),
	('finished', 'carol', 'Cetans', '217f923d-6909-4de3-b611-50753de3b8e3', '2027-01-02 15:30:56.648265+00', NULL, NULL, NULL),
	('turn-failed', 'alice', 'Aelinari', 'dac7f343-4223-4b82-9a03-d9b4ea819ee7', '2027-01-02 15:30:56.869957+00', NULL, NULL, NULL),
	('turn-failed', 'bob', 'Borgs', '02587bc5-0e11-4c97-8164-9658a2160d68', '2027-01-02 15:30:56.869957+00', NULL, NULL, NULL),
	('turn-failed', 'carol', 'Cetans', 'd614e11a-4552-497e-a34f-2be82e9d79e1', '2027-01-02 15:30:56.869957+00', NULL, NULL, NULL),
	('turn-cancelled', 'alice', 'Aelinari', '1f1d6e0c-c33b-4843-8bb9-53e915261c31', '2027-01-02 15:30:57.091833+00', NULL, NULL, NULL),
	('turn-cancelled', 'bob', 'Borgs', 'f13ff6ff-bb40-4e08-b80e-4f902718f6f5', '2027-01-02 15:30:57.091833+00', NULL, NULL, NULL),
	('turn-cancelled', 'carol', 'Cetans', '7b800230-f682-4126-beaa-1a07d0e5ca3e', '2027-01-02 15:30:57.091833+00', NULL, NULL, NULL),
	('unreachable', 'alice', 'Aelinari', 'cd37351b-ded7-442c-9481-caaa90e6f1fb', '2027-01-02 15:30:57.338383+00', NULL, NULL, NULL),
	('unreachable', 'bob', 'Borgs', 'ae552cb5-59ee-4a6a-a786-b0d06f6433d6', '2027-01-02 15:30:57.338383+00', NULL, NULL, NULL),
	('unreachable', 'carol', 'Cetans', 'ceedf431-75db-450a-8113-beea1433e793', '2027-01-02 15:30:57.338383+00', NULL, NULL, NULL),
	('stopped', 'alice', 'Aelinari', '4e9064af-4567-489b-8473-24a15aae21c7', '2027-01-02 15:30:57.624039+00', NULL, NULL, NULL),
	('stopped', 'bob', 'Borgs', '07f3586d-cb08-4503-9b29-0fcd9e616829', '2027-01-02 15:30:57.624039+00', NULL, NULL, NULL),
	('stopped', 'carol', 'Cetans', '68610571-9fd5-4ab2-a3b2-0e149b5d6685', '2027-01-02 15:30:57.624039+00', NULL, NULL, NULL),
	('restart-running', 'alice', 'Aelinari', 'b3c6c551-8fed-45d9-bbf3-c04498e8389d', '2027-01-02 15:30:57.872393+00', NULL, NULL, NULL),
	('restart-running', 'bob', 'Borgs', 'fff19e17-f1ed-4c67-892c-9dd7c6a59186', '2027-01-02 15:30:57.872393+00', NULL, NULL, NULL),
	('restart-running', 'carol', 'Cetans', '37d68526-7d7b-4fa4-8eaf-fc8e1d99e778', '2027-01-02 15:30:57.872393+00', NULL, NULL, NULL),
	('patch-retrying', 'alice', 'Aelinari', '2c9c9a0b-a061-486d-9ae7-e11a7e90f199', '2027-01-02 15:30:58.271975+00', NULL, NULL, NULL),
	('patch-retrying', 'bob', 'Borgs', '6b896c1e-37fc-49f6-b23d-34941633e9a1', '2027-01-02 15:30:58.271975+00', NULL, NULL, NULL),
	('patch-retrying', 'carol', 'Cetans', '66f6b0c5-2d9d-4153-b322-7736ff2529d2', '2027-01-02 15:30:58.271975+00', NULL, NULL, NULL),
	('stop-retrying', 'alice', 'Aelinari', 'd55577cd-b7d1-47b2-a8df-2de7289e01c8', '2027-01-02 15:30:58.558848+00', NULL, NULL, NULL),
	('stop-retrying', 'bob', 'Borgs', '71237660-e2d6-471d-9553-551ecb53cfe8', '2027-01-02 15:30:58.558848+00', NULL, NULL, NULL),
	('stop-retrying', 'carol', 'Cetans', 'b53146f5-8cc9-491a-89b1-585baf852e2f', '2027-01-02 15:30:58.558848+00', NULL, NULL, NULL),
	('turn-retrying', 'alice', 'Aelinari', '07f0d4bc-497b-400f-a7a9-e408a871abe8', '2027-01-02 15:30:58.707313+00', NULL, NULL, NULL),
	('turn-retrying', 'bob', 'Borgs', '45014914-7416-41f6-b958-87070ebd2052', '2027-01-02 15:30:58.707313+00', NULL, NULL, NULL),
	('turn-retrying', 'carol', 'Cetans', '87e1b831-c207-4a77-bd4f-ab8ca62d4748', '2027-01-02 15:30:58.707313+00', NULL, NULL, NULL),
	('call-lost', 'alice', 'Aelinari', 'b6aaa164-a2a3-4f2d-95e6-d73297ed179f', '2027-01-02 15:30:58.867845+00', NULL, NULL, NULL),
	('call-lost', 'bob', 'Borgs', '9294c728-a269-4c8a-8a0c-714e6460dff8', '2027-01-02 15:30:58.867845+00', NULL, NULL, NULL),
	('call-lost', 'carol', 'Cetans', '62d3ffe3-70ae-4a40-abc2-957bcf8c8116', '2027-01-02 15:30:58.867845+00', NULL, NULL, NULL),
	('reply-lost', 'alice', 'Aelinari', '74fcbc13-e113-4ed9-97a5-1bb3d26d612f', '2027-01-02 15:30:59.007317+00', NULL, NULL, NULL),
	('reply-lost', 'bob', 'Borgs', '45ca0611-0123-4c67-8edd-40b42daf94c8', '2027-01-02 15:30:59.007317+00', NULL, NULL, NULL),
	('reply-lost', 'carol', 'Cetans', 'bf68340b-2d93-4081-951b-0dc2f8e24985', '2027-01-02 15:30:59.007317+00', NULL, NULL, NULL),
	('unpublished', 'alice', 'Aelinari', '38a92fd7-3f1f-47dd-8e94-54499c5d24c1', '2027-01-02 15:30:59.159555+00', NULL, NULL, NULL),
	('unpublished', 'bob', 'Borgs', '2b299f0b-69f0-4c9e-8a6d-b0384fab3731', '2027-01-02 15:30:59.159555+00', NULL, NULL, NULL),
	('unpublished', 'carol', 'Cetans', '7751b8ab-d4b3-4f8d-8075-f9b60d2c88aa', '2027-01-02 15:30:59.159555+00', NULL, NULL, NULL),
	('turn-queued', 'alice', 'Aelinari', '8cf2ddc5-bdc4-42ec-9473-c1c168a836c7', '2027-01-02 15:30:59.323111+00', NULL, NULL, NULL),
	('turn-queued', 'bob', 'Borgs', '63b6be46-8540-4ee6-9716-e4988a1d1dd0', '2027-01-02 15:30:59.323111+00', NULL, NULL, NULL),
	('turn-queued', 'carol', 'Cetans', '67f4902b-936f-4a41-8fad-6b39d8e967c9', '2027-01-02 15:30:59.323111+00', NULL, NULL, NULL),
	('force-queued', 'alice', 'Aelinari', '0e6ab138-c1d7-408e-92ed-9726d52f0119', '2027-01-02 15:30:59.46329+00', NULL, NULL, NULL),
	('force-queued', 'bob', 'Borgs', '8663a336-9f8a-44da-8438-9a36cc568b31', '2027-01-02 15:30:59.46329+00', NULL, NULL, NULL),
	('force-queued', 'carol', 'Cetans', '2f1ab6b4-120f-440f-a078-7419c4f0f166', '2027-01-02 15:30:59.46329+00', NULL, NULL, NULL);
INSERT INTO gamemaster.rollouts (id, from_version, to_version, image_ref, canary, batch_size, max_failures, retry_failed, state, is_past_canaries, accepted_failures, halt_reason, games_left, advance_at, taken_through, watched_through, created_at, finished_at) VALUES
	(1, '1.5.0', '1.5.1', 'galaxy/game:1.5.1', 0, 32, 0, false, 'succeeded', true, 0, NULL, 0, NULL, '', '', '2027-01-02 15:30:57.250718+00', '2027-01-02 15:30:57.270111+00');
INSERT INTO gamemaster.runtime_records (game_id, status, engine_endpoint, current_image_ref, current_engine_version, turn_schedule, current_turn, next_generation_at, skip_next_tick, engine_health, created_at, updated_at, started_at, stopped_at, finished_at, standings, container_id, roster_epoch, event_position, call_sent_at, call_state, debug_clock, chosen_deadline, call_container, recovery, examine_at, restart_at, reported_schedule, hold, timing, review_at, early_turns, deadline_set_at, save_history) VALUES
	('idle', 'running', 'http://engine.invalid/games/idle', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 2, '2027-01-22 15:30:56+00', true, 'healthy', '2027-01-02 15:30:56.221513+00', '2027-01-02 15:30:56.494539+00', '2027-01-02 15:30:56.277532+00', NULL, NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":149},{"user_id":"bob","race_name":"Borgs","planets":1,"population":149},{"user_id":"carol","race_name":"Cetans","planets":1,"population":149}]', NULL, 1798903856223, 5, NULL, 'none', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, '2027-01-02 15:30:56.44766+00', NULL),
	('ticks-missed', 'running', 'http://engine.invalid/games/ticks-missed', 'galaxy/game:1.4.2', '1.4.2', '@every 24h', 1, '2027-01-03 15:30:56.567071+00', false, 'healthy', '2027-01-02 15:30:56.523772+00', '2027-01-02 15:30:56.600734+00', '2027-01-02 15:30:56.550536+00', NULL, NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":123},{"user_id":"bob","race_name":"Borgs","planets":1,"population":123},{"user_id":"carol","race_name":"Cetans","planets":1,"population":123}]', NULL, 1798903856524, 3, NULL, 'none', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, '2027-01-02 15:30:56.600734+00', NULL),
	('finished', 'finished', 'http://engine.invalid/games/finished', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 2, NULL, false, 'healthy', '2027-01-02 15:30:56.627016+00', '2027-01-02 15:30:56.786721+00', '2027-01-02 15:30:56.648265+00', NULL, '2027-01-02 15:30:56.786721+00', '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":149},{"user_id":"bob","race_name":"Borgs","planets":1,"population":149},{"user_id":"carol","race_name":"Cetans","planets":1,"population":149}]', NULL, 1798903856627, 5, NULL, 'none', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, '2027-01-02 15:30:56.786721+00', NULL),
	('turn-failed', 'generation_failed', 'http://engine.invalid/games/turn-failed', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 1, '2027-01-02 15:30:56.958685+00', false, 'healthy', '2027-01-02 15:30:56.827777+00', '2027-01-02 15:30:57.013014+00', '2027-01-02 15:30:56.869957+00', NULL, NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":123},{"user_id":"bob","race_name":"Borgs","planets":1,"population":123},{"user_id":"carol","race_name":"Cetans","planets":1,"population":123}]', NULL, 1798903856828, 5, '2027-01-02 15:30:56.996459+00', 'over', NULL, '2027-01-02 15:30:56.958685+00', NULL, NULL, NULL, NULL, NULL, NULL, '{"turn": 2, "coming": {"change": {"at": "2027-01-02T15:30:56.958685Z", "note": null, "reason": "reschedule"}, "graces": 0}}', NULL, false, '2027-01-02 15:30:56.958685+00', NULL),
	('turn-cancelled', 'running', 'http://engine.invalid/games/turn-cancelled', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 1, '2027-01-12 15:30:57+00', false, 'healthy', '2027-01-02 15:30:57.055189+00', '2027-01-02 15:30:57.228046+00', '2027-01-02 15:30:57.091833+00', NULL, NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":123},{"user_id":"bob","race_name":"Borgs","planets":1,"population":123},{"user_id":"carol","race_name":"Cetans","planets":1,"population":123}]', NULL, 1798903857055, 6, NULL, 'none', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"by": "admin_rest", "since": "2027-01-02T15:30:57.228046Z", "until": null, "reason": "Holidays"}', '{"turn": 2, "coming": {"change": {"at": "2027-01-02T15:30:57.212590Z", "note": null, "reason": "cancelled_tick"}, "graces": 0}}', NULL, false, '2027-01-02 15:30:57.21259+00', NULL),
	('stopped', 'stopped', 'http://engine.invalid/games/stopped', 'galaxy/game:1.4.2', '1.4.2', 'CRON_TZ=Europe/Berlin 0 18 29 2 *', 1, NULL, false, 'healthy', '2027-01-02 15:30:57.593237+00', '2027-01-02 15:30:57.79556+00', '2027-01-02 15:30:57.624039+00', '2027-01-02 15:30:57.79556+00', NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":123},{"user_id":"bob","race_name":"Borgs","planets":1,"population":123},{"user_id":"carol","race_name":"Cetans","planets":1,"population":123}]', NULL, 1798903857593, 4, NULL, 'none', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, '2027-01-02 15:30:57.79556+00', NULL),
	('patch-retrying', 'running', 'http://engine.invalid/games/patch-retrying', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 1, '2027-01-12 15:30:58.302722+00', false, 'healthy', '2027-01-02 15:30:58.233346+00', '2027-01-02 15:30:58.365081+00', '2027-01-02 15:30:58.271975+00', NULL, NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":123},{"user_id":"bob","race_name":"Borgs","planets":1,"population":123},{"user_id":"carol","race_name":"Cetans","planets":1,"population":123}]', NULL, 1798903858233, 3, NULL, 'none', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, '2027-01-02 15:30:58.365081+00', NULL),
	('stop-retrying', 'running', 'http://engine.invalid/games/stop-retrying', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 1, '2027-01-12 15:30:58.585725+00', false, 'healthy', '2027-01-02 15:30:58.505423+00', '2027-01-02 15:30:58.616501+00', '2027-01-02 15:30:58.558848+00', NULL, NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":123},{"user_id":"bob","race_name":"Borgs","planets":1,"population":123},{"user_id":"carol","race_name":"Cetans","planets":1,"population":123}]', NULL, 1798903858505, 3, NULL, 'none', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, '2027-01-02 15:30:58.616501+00', NULL),
	('turn-retrying', 'generation_in_progress', 'http://engine.invalid/games/turn-retrying', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 1, '2027-01-02 15:30:58.777209+00', false, 'healthy', '2027-01-02 15:30:58.693704+00', '2027-01-02 15:30:58.828554+00', '2027-01-02 15:30:58.707313+00', NULL, NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":123},{"user_id":"bob","race_name":"Borgs","planets":1,"population":123},{"user_id":"carol","race_name":"Cetans","planets":1,"population":123}]', NULL, 1798903858694, 4, '2027-01-02 15:30:58.817614+00', 'over', NULL, '2027-01-02 15:30:58.777209+00', NULL, NULL, NULL, NULL, NULL, NULL, '{"turn": 2, "coming": {"change": {"at": "2027-01-02T15:30:58.777209Z", "note": null, "reason": "reschedule"}, "graces": 0}}', NULL, false, '2027-01-02 15:30:58.777209+00', NULL),
	('restart-running', 'running', 'http://engine.invalid/games/restart-running', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 1, '2027-01-12 15:30:57.896252+00', false, 'healthy', '2027-01-02 15:30:57.8265+00', '2027-01-02 15:30:58.084404+00', '2027-01-02 15:30:57.872393+00', NULL, NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":123},{"user_id":"bob","race_name":"Borgs","planets":1,"population":123},{"user_id":"carol","race_name":"Cetans","planets":1,"population":123}]', 'restart-running.63f6b8c5a1af4dd9bbaf5f064c29c865', 1798903857827, 3, NULL, 'none', NULL, NULL, NULL, NULL, '2027-01-02 15:31:00.227096+00', NULL, NULL, NULL, NULL, NULL, false, '2027-01-02 15:30:57.957477+00', NULL),
	('call-lost', 'generation_in_progress', 'http://engine.invalid/games/call-lost', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 1, '2027-01-02 15:30:59.584299+00', false, 'healthy', '2027-01-02 15:30:58.851595+00', '2027-01-02 15:30:59.641799+00', '2027-01-02 15:30:58.867845+00', NULL, NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":123},{"user_id":"bob","race_name":"Borgs","planets":1,"population":123},{"user_id":"carol","race_name":"Cetans","planets":1,"population":123}]', NULL, 1798903858852, 4, '2027-01-02 15:30:59.641799+00', 'unknown', NULL, '2027-01-02 15:30:59.584299+00', NULL, NULL, NULL, NULL, NULL, NULL, '{"turn": 2, "coming": {"change": {"at": "2027-01-02T15:30:59.584299Z", "note": null, "reason": "reschedule"}, "graces": 0}}', NULL, false, '2027-01-02 15:30:59.584299+00', NULL),
	('reply-lost', 'generation_in_progress', 'http://engine.invalid/games/reply-lost', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 1, '2027-01-02 15:30:59.663848+00', false, 'healthy', '2027-01-02 15:30:58.973327+00', '2027-01-02 15:30:59.714353+00', '2027-01-02 15:30:59.007317+00', NULL, NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":123},{"user_id":"bob","race_name":"Borgs","planets":1,"population":123},{"user_id":"carol","race_name":"Cetans","planets":1,"population":123}]', NULL, 1798903858973, 4, '2027-01-02 15:30:59.714353+00', 'unknown', NULL, '2027-01-02 15:30:59.663848+00', NULL, NULL, NULL, NULL, NULL, NULL, '{"turn": 2, "coming": {"change": {"at": "2027-01-02T15:30:59.663848Z", "note": null, "reason": "reschedule"}, "graces": 0}}', NULL, false, '2027-01-02 15:30:59.663848+00', NULL),
	('unpublished', 'running', 'http://engine.invalid/games/unpublished', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 2, '2027-01-12 15:30:59.730468+00', false, 'healthy', '2027-01-02 15:30:59.128617+00', '2027-01-02 15:30:59.795872+00', '2027-01-02 15:30:59.159555+00', NULL, NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":149},{"user_id":"bob","race_name":"Borgs","planets":1,"population":149},{"user_id":"carol","race_name":"Cetans","planets":1,"population":149}]', NULL, 1798903859129, 5, NULL, 'none', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, '2027-01-02 15:30:59.795872+00', NULL),
	('registering', 'starting', 'http://engine.invalid/games/registering', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 0, NULL, false, '', '2027-01-02 15:30:59.908162+00', '2027-01-02 15:30:59.908162+00', NULL, NULL, NULL, '[]', NULL, 1798903859908, 0, NULL, 'none', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL),
	('turn-queued', 'running', 'http://engine.invalid/games/turn-queued', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 1, '2027-01-02 15:30:59.824014+00', false, 'healthy', '2027-01-02 15:30:59.298001+00', '2027-01-02 15:30:59.824014+00', '2027-01-02 15:30:59.323111+00', NULL, NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":123},{"user_id":"bob","race_name":"Borgs","planets":1,"population":123},{"user_id":"carol","race_name":"Cetans","planets":1,"population":123}]', NULL, 1798903859298, 4, NULL, 'none', NULL, '2027-01-02 15:30:59.824014+00', NULL, NULL, NULL, NULL, NULL, NULL, '{"turn": 2, "coming": {"change": {"at": "2027-01-02T15:30:59.824014Z", "note": null, "reason": "reschedule"}, "graces": 0}}', NULL, false, '2027-01-02 15:30:59.824014+00', NULL),
	('force-queued', 'running', 'http://engine.invalid/games/force-queued', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 1, '2027-01-12 15:30:59.488726+00', false, 'healthy', '2027-01-02 15:30:59.434133+00', '2027-01-02 15:30:59.522599+00', '2027-01-02 15:30:59.46329+00', NULL, NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":123},{"user_id":"bob","race_name":"Borgs","planets":1,"population":123},{"user_id":"carol","race_name":"Cetans","planets":1,"population":123}]', NULL, 1798903859434, 3, NULL, 'none', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, '2027-01-02 15:30:59.522599+00', NULL),
	('unreachable', 'engine_unreachable', 'http://engine.invalid/games/unreachable', 'galaxy/game:1.4.2', '1.4.2', '@every 240h', 1, '2027-01-12 15:30:57.358118+00', false, 'probe_failed', '2027-01-02 15:30:57.311617+00', '2027-01-02 15:30:57.481859+00', '2027-01-02 15:30:57.338383+00', NULL, NULL, '[{"user_id":"alice","race_name":"Aelinari","planets":1,"population":123},{"user_id":"bob","race_name":"Borgs","planets":1,"population":123},{"user_id":"carol","race_name":"Cetans","planets":1,"population":123}]', NULL, 1798903857312, 4, NULL, 'none', NULL, NULL, NULL, '{"tries": 0, "outage": null, "gave_up": null, "restarts": 0, "owed_turn": null, "down_since": "2027-01-02T15:30:57.471351Z", "kept_since": null, "engine_stop": null, "last_output": null, "last_try_at": null, "last_failure": null, "silent_since": "2027-01-02T15:30:57.471351Z", "healthy_since": null, "reported_deaths": [], "image_is_in_doubt": false, "counted_containers": [], "owed_turn_was_forced": false, "failure_is_unreported": false}', '2027-01-02 15:31:00.54963+00', NULL, NULL, NULL, '{"turn": 2, "coming": {"graces": 0, "away_since": "2027-01-02T15:30:57.460280Z"}}', NULL, false, '2027-01-02 15:30:57.418145+00', NULL);
INSERT INTO gamemaster.seaql_migrations (version, applied_at) VALUES
	('m0001_init', 1798903856);
INSERT INTO gamemaster.stream_offsets (label, entry_id) VALUES
	('health_events', '1798903858148-0');
INSERT INTO gamemaster.uptime (is_only_row, served_at, down_from, down_until, graced_through) VALUES
	(true, '2027-01-02 15:30:59.163685+00', NULL, NULL, NULL);
INSERT INTO gamemaster.workers (name, queue, concurrency, running, started_at, seen_at, release) VALUES
	('vm-15013-6ce7e7', 'turns', 256, 0, '2027-01-02 15:30:56.177206+00', '2027-01-02 15:30:59.185046+00', '0.2.0'),
	('vm-15013-6ce7e7', 'control', 64, 0, '2027-01-02 15:30:56.177206+00', '2027-01-02 15:30:59.185046+00', '0.2.0');
INSERT INTO rtmanager.additive_migrations (version, applied_at) VALUES
	('m0002_desired_status_additive', 1798903855),
	('m0003_installation_additive', 1798903855),
	('m0004_request_keys_additive', 1798903855),
	('m0005_actors_additive', 1798903855);
INSERT INTO rtmanager.engine_ports (port, game_id, reserved_at) VALUES
	(26849, 'stopped', '2027-01-02 15:30:57.496057+00'),
	(22799, 'restart-running', '2027-01-02 15:30:58.023936+00');
INSERT INTO rtmanager.operation_log (id, game_id, op_kind, op_source, source_ref, image_ref, container_id, stop_reason, outcome, error_code, error_message, started_at, finished_at, desired_status, request_key, actor) OVERRIDING SYSTEM VALUE VALUES
	(1, 'stopped', 'start', 'admin_rest', '60ba62c5-fb78-4ef4-a8e0-cd211af282f1', 'galaxy/game:1.4.2', 'stopped.8f855fb328b5478d8ded62efb183fc98', NULL, 'success', NULL, NULL, '2027-01-02 15:30:57.482221+00', '2027-01-02 15:30:57.522059+00', 'running', NULL, NULL),
	(2, 'restart-running', 'start', 'admin_rest', '9b096ef3-5d00-4c69-8d08-723e0ca869a4', 'galaxy/game:1.4.2', 'restart-running.28ec686dbebc403a9443a6be90dae8d7', NULL, 'success', NULL, NULL, '2027-01-02 15:30:57.533449+00', '2027-01-02 15:30:57.573379+00', 'running', NULL, NULL),
	(3, 'stopped', 'stop', 'gm_rest', '6b27c886-c82a-40e8-b2ea-e87592c9a48d', 'galaxy/game:1.4.2', 'stopped.8f855fb328b5478d8ded62efb183fc98', 'admin_request', 'success', NULL, NULL, '2027-01-02 15:30:57.756316+00', '2027-01-02 15:30:57.780083+00', 'stopped', NULL, NULL),
	(4, 'restart-running', 'stop', 'gm_rest', 'b7538503-7205-48e7-a04c-06b7c4be5164', 'galaxy/game:1.4.2', 'restart-running.28ec686dbebc403a9443a6be90dae8d7', NULL, 'success', NULL, NULL, '2027-01-02 15:30:58.017021+00', '2027-01-02 15:30:58.039544+00', 'running', NULL, NULL),
	(5, 'restart-running', 'start', 'gm_rest', 'b7538503-7205-48e7-a04c-06b7c4be5164', 'galaxy/game:1.4.2', 'restart-running.63f6b8c5a1af4dd9bbaf5f064c29c865', NULL, 'success', NULL, NULL, '2027-01-02 15:30:58.017021+00', '2027-01-02 15:30:58.063763+00', 'running', NULL, NULL),
	(6, 'restart-running', 'restart', 'gm_rest', 'b7538503-7205-48e7-a04c-06b7c4be5164', 'galaxy/game:1.4.2', 'restart-running.63f6b8c5a1af4dd9bbaf5f064c29c865', NULL, 'success', NULL, NULL, '2027-01-02 15:30:58.017021+00', '2027-01-02 15:30:58.069833+00', 'running', NULL, NULL),
	(7, 'restart-running', 'stop', 'admin_rest', '7b3373c9-d038-440d-ba12-4904588e120b', 'galaxy/game:1.4.2', 'restart-running.63f6b8c5a1af4dd9bbaf5f064c29c865', 'admin_request', 'success', NULL, NULL, '2027-01-02 15:30:58.105177+00', '2027-01-02 15:30:58.125586+00', 'stopped', NULL, NULL),
	(8, 'stopped', 'stop', 'admin_rest', '6a729130-5978-4ea9-bfb4-db1600dfc26a', 'galaxy/game:1.4.2', 'stopped.8f855fb328b5478d8ded62efb183fc98', 'admin_request', 'success', 'replay_no_op', NULL, '2027-01-02 15:30:58.131833+00', '2027-01-02 15:30:58.144395+00', 'stopped', NULL, NULL);
INSERT INTO rtmanager.runtime_records (game_id, status, container_id, image_ref, engine_endpoint, state_path, unhealthy, replacing, created_at, started_at, stopped_at, removed_at, last_op_at, desired_status, stop_reason, stop_requested_at, removed_container_id) VALUES
	('restart-running', 'stopped', 'restart-running.63f6b8c5a1af4dd9bbaf5f064c29c865', 'galaxy/game:1.4.2', 'http://127.0.0.1:22799', '/var/lib/galaxy/games/restart-running', false, false, '2027-01-02 15:30:57.547846+00', '2027-01-02 15:30:58.042723+00', '2027-01-02 15:30:58.124667+00', NULL, '2027-01-02 15:30:58.124667+00', 'stopped', 'admin_request', '2027-01-02 15:30:58.109911+00', NULL),
	('stopped', 'stopped', 'stopped.8f855fb328b5478d8ded62efb183fc98', 'galaxy/game:1.4.2', 'http://127.0.0.1:26849', '/var/lib/galaxy/games/stopped', false, false, '2027-01-02 15:30:57.499183+00', '2027-01-02 15:30:57.496771+00', '2027-01-02 15:30:57.778447+00', NULL, '2027-01-02 15:30:57.778447+00', 'stopped', 'admin_request', '2027-01-02 15:30:58.137579+00', NULL);
INSERT INTO rtmanager.seaql_migrations (version, applied_at) VALUES
	('m0001_init', 1798903855);
SELECT pg_catalog.setval('gamemaster.game_events_id_seq', 65, true);
SELECT pg_catalog.setval('gamemaster.jobs_id_seq', 47, true);
SELECT pg_catalog.setval('gamemaster.operation_log_id_seq', 72, true);
SELECT pg_catalog.setval('gamemaster.rollouts_id_seq', 1, true);
SELECT pg_catalog.setval('rtmanager.operation_log_id_seq', 8, true);
SELECT pg_catalog.setval('rtmanager.outbox_id_seq', 6, true);
ALTER TABLE ONLY gamemaster.additive_migrations
    ADD CONSTRAINT additive_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY gamemaster.duty_leases
    ADD CONSTRAINT duty_leases_pkey PRIMARY KEY (duty);
ALTER TABLE ONLY gamemaster.engine_addresses
    ADD CONSTRAINT engine_addresses_pkey PRIMARY KEY (game_id);
ALTER TABLE ONLY gamemaster.engine_versions
    ADD CONSTRAINT engine_versions_pkey PRIMARY KEY (version);
ALTER TABLE ONLY gamemaster.game_events
    ADD CONSTRAINT game_events_pkey PRIMARY KEY (game_id, "position");
ALTER TABLE ONLY gamemaster.idempotency_keys
    ADD CONSTRAINT idempotency_keys_pkey PRIMARY KEY (game_id, kind, idempotency_key);
ALTER TABLE ONLY gamemaster.installation
    ADD CONSTRAINT installation_pkey PRIMARY KEY (is_only_row);
ALTER TABLE ONLY gamemaster.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY gamemaster.notifications
    ADD CONSTRAINT notifications_pkey PRIMARY KEY (game_id, "position");
ALTER TABLE ONLY gamemaster.operation_log
    ADD CONSTRAINT operation_log_pkey PRIMARY KEY (id);
ALTER TABLE ONLY gamemaster.past_activity
    ADD CONSTRAINT past_activity_pkey PRIMARY KEY (at);
ALTER TABLE ONLY gamemaster.past_players
    ADD CONSTRAINT past_players_pkey PRIMARY KEY (user_key, last_span);
ALTER TABLE ONLY gamemaster.paused_queues
    ADD CONSTRAINT paused_queues_pkey PRIMARY KEY (queue);
ALTER TABLE ONLY gamemaster.player_mappings
    ADD CONSTRAINT player_mappings_game_id_race_name_key UNIQUE (game_id, race_name);
ALTER TABLE ONLY gamemaster.player_mappings
    ADD CONSTRAINT player_mappings_pkey PRIMARY KEY (game_id, user_id);
ALTER TABLE ONLY gamemaster.player_spans
    ADD CONSTRAINT player_spans_pkey PRIMARY KEY (game_id, user_id, number);
ALTER TABLE ONLY gamemaster.pruned_events
    ADD CONSTRAINT pruned_events_pkey PRIMARY KEY (game_id, "position");
ALTER TABLE ONLY gamemaster.rollout_games
    ADD CONSTRAINT rollout_games_pkey PRIMARY KEY (rollout_id, game_id);
ALTER TABLE ONLY gamemaster.rollouts
    ADD CONSTRAINT rollouts_pkey PRIMARY KEY (id);
ALTER TABLE ONLY gamemaster.runtime_records
    ADD CONSTRAINT runtime_records_pkey PRIMARY KEY (game_id);
ALTER TABLE ONLY gamemaster.seaql_migrations
    ADD CONSTRAINT seaql_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY gamemaster.stream_offsets
    ADD CONSTRAINT stream_offsets_pkey PRIMARY KEY (label);
ALTER TABLE ONLY gamemaster.uptime
    ADD CONSTRAINT uptime_pkey PRIMARY KEY (is_only_row);
ALTER TABLE ONLY gamemaster.workers
    ADD CONSTRAINT workers_pkey PRIMARY KEY (name, queue);
ALTER TABLE ONLY rtmanager.additive_migrations
    ADD CONSTRAINT additive_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY rtmanager.engine_exits
    ADD CONSTRAINT engine_exits_pkey PRIMARY KEY (game_id);
ALTER TABLE ONLY rtmanager.engine_ports
    ADD CONSTRAINT engine_ports_game_id_key UNIQUE (game_id);
ALTER TABLE ONLY rtmanager.engine_ports
    ADD CONSTRAINT engine_ports_pkey PRIMARY KEY (port);
ALTER TABLE ONLY rtmanager.installation
    ADD CONSTRAINT installation_pkey PRIMARY KEY (is_only_row);
ALTER TABLE ONLY rtmanager.operation_log
    ADD CONSTRAINT operation_log_pkey PRIMARY KEY (id);
ALTER TABLE ONLY rtmanager.outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY (id);
ALTER TABLE ONLY rtmanager.runtime_records
    ADD CONSTRAINT runtime_records_pkey PRIMARY KEY (game_id);
ALTER TABLE ONLY rtmanager.seaql_migrations
    ADD CONSTRAINT seaql_migrations_pkey PRIMARY KEY (version);
CREATE INDEX activity_at ON gamemaster.activity USING btree (at);
CREATE INDEX engine_addresses_address ON gamemaster.engine_addresses USING btree (address);
CREATE INDEX game_events_outbox ON gamemaster.game_events USING btree (published_at, id);
CREATE INDEX idempotency_keys_job_id ON gamemaster.idempotency_keys USING btree (job_id);
CREATE INDEX jobs_by_age ON gamemaster.jobs USING btree (((ending ~~ 'failed %'::text)), finished_at) WHERE (ending IS NOT NULL);
CREATE INDEX jobs_by_ending ON gamemaster.jobs USING btree (ending, id) WHERE (ending IS NOT NULL);
CREATE INDEX jobs_by_game_and_ending ON gamemaster.jobs USING btree (game_id, ending, id) WHERE (ending IS NOT NULL);
CREATE INDEX jobs_due ON gamemaster.jobs USING btree (queue, run_at) WHERE ((finished_at IS NULL) AND (queue IS NOT NULL));
CREATE UNIQUE INDEX jobs_live ON gamemaster.jobs USING btree (game_id, kind) WHERE (finished_at IS NULL);
CREATE INDEX notifications_alarms ON gamemaster.notifications USING btree (published_at, run_at) WHERE ((published_at IS NULL) AND (NOT ((body ~~ '%"game.turn.ready"%'::text) OR (body ~~ '%"game.finished"%'::text) OR (body ~~ '%"game.turn.rolled_back"%'::text))));
CREATE INDEX notifications_outbox ON gamemaster.notifications USING btree (published_at, run_at);
CREATE INDEX operation_log_game_id_started_at ON gamemaster.operation_log USING btree (game_id, started_at DESC);
CREATE INDEX operation_log_notable ON gamemaster.operation_log USING btree (id) WHERE ((op_kind <> 'turn_generation'::text) OR (outcome <> 'success'::text));
CREATE INDEX past_players_game_id ON gamemaster.past_players USING btree (game_id) WHERE (game_id IS NOT NULL);
CREATE INDEX player_mappings_user_id ON gamemaster.player_mappings USING btree (user_id);
CREATE INDEX rollout_games_busy ON gamemaster.rollout_games USING btree (rollout_id) WHERE is_busy;
CREATE INDEX rollout_games_by_state ON gamemaster.rollout_games USING btree (rollout_id, state, game_id);
CREATE INDEX rollout_games_watched ON gamemaster.rollout_games USING btree (rollout_id, game_id) WHERE is_watched;
CREATE INDEX runtime_records_debugged ON gamemaster.runtime_records USING btree (game_id) WHERE (debug_clock IS NOT NULL);
CREATE INDEX runtime_records_examine_at ON gamemaster.runtime_records USING btree (examine_at) WHERE (examine_at IS NOT NULL);
CREATE INDEX runtime_records_held ON gamemaster.runtime_records USING btree (game_id) WHERE (hold IS NOT NULL);
CREATE INDEX runtime_records_in_recovery ON gamemaster.runtime_records USING btree (game_id) WHERE (recovery IS NOT NULL);
CREATE INDEX runtime_records_restart_at ON gamemaster.runtime_records USING btree (restart_at) WHERE (restart_at IS NOT NULL);
CREATE INDEX runtime_records_review_at ON gamemaster.runtime_records USING btree (review_at) WHERE (review_at IS NOT NULL);
CREATE INDEX runtime_records_status_next_generation_at ON gamemaster.runtime_records USING btree (status, next_generation_at, current_engine_version);
CREATE INDEX operation_log_game_id ON rtmanager.operation_log USING btree (game_id, id);
CREATE INDEX runtime_records_status_last_op_at ON rtmanager.runtime_records USING btree (status, last_op_at);
CREATE TRIGGER engine_added_or_removed AFTER INSERT OR DELETE ON gamemaster.runtime_records FOR EACH ROW EXECUTE FUNCTION gamemaster.reset_engine_address();
CREATE TRIGGER engine_moved AFTER UPDATE OF engine_endpoint ON gamemaster.runtime_records FOR EACH ROW WHEN ((old.engine_endpoint <> new.engine_endpoint)) EXECUTE FUNCTION gamemaster.reset_engine_address();
CREATE TRIGGER keep_activity AFTER DELETE ON gamemaster.activity REFERENCING OLD TABLE AS old_activity FOR EACH STATEMENT EXECUTE FUNCTION gamemaster.keep_activity();
CREATE TRIGGER keep_pruned_nonces AFTER DELETE ON gamemaster.game_events REFERENCING OLD TABLE AS old_events FOR EACH STATEMENT EXECUTE FUNCTION gamemaster.keep_pruned_nonces();
CREATE TRIGGER sum_activity AFTER INSERT ON gamemaster.operation_log REFERENCING NEW TABLE AS new_operations FOR EACH STATEMENT EXECUTE FUNCTION gamemaster.sum_activity();
CREATE TRIGGER tally_deletes AFTER DELETE ON gamemaster.jobs REFERENCING OLD TABLE AS old_jobs FOR EACH STATEMENT EXECUTE FUNCTION gamemaster.tally_jobs();
CREATE TRIGGER tally_inserts AFTER INSERT ON gamemaster.jobs REFERENCING NEW TABLE AS new_jobs FOR EACH STATEMENT EXECUTE FUNCTION gamemaster.tally_jobs();
CREATE TRIGGER tally_truncates AFTER TRUNCATE ON gamemaster.jobs FOR EACH STATEMENT EXECUTE FUNCTION gamemaster.tally_jobs();
CREATE TRIGGER tally_updates AFTER UPDATE ON gamemaster.jobs REFERENCING OLD TABLE AS old_jobs NEW TABLE AS new_jobs FOR EACH STATEMENT EXECUTE FUNCTION gamemaster.tally_jobs();
CREATE TRIGGER follow_older_manager AFTER INSERT ON rtmanager.operation_log FOR EACH ROW WHEN (((new.desired_status IS NULL) AND (new.outcome = 'success'::text))) EXECUTE FUNCTION rtmanager.follow_older_manager();
ALTER TABLE ONLY gamemaster.idempotency_keys
    ADD CONSTRAINT idempotency_keys_job_id_fkey FOREIGN KEY (job_id) REFERENCES gamemaster.jobs(id) ON DELETE CASCADE;
ALTER TABLE ONLY gamemaster.player_mappings
    ADD CONSTRAINT player_mappings_game_id_fkey FOREIGN KEY (game_id) REFERENCES gamemaster.runtime_records(game_id) ON DELETE CASCADE;
ALTER TABLE ONLY gamemaster.player_spans
    ADD CONSTRAINT player_spans_game_id_user_id_fkey FOREIGN KEY (game_id, user_id) REFERENCES gamemaster.player_mappings(game_id, user_id) ON DELETE CASCADE;
ALTER TABLE ONLY gamemaster.rollout_games
    ADD CONSTRAINT rollout_games_rollout_id_fkey FOREIGN KEY (rollout_id) REFERENCES gamemaster.rollouts(id) ON DELETE CASCADE;
