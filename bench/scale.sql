-- A busy day in the tables of a freshly migrated database. `scale.py` fills in the sizes.
--
-- Each game plays one turn in each of several rounds, which are spread over the last 23 hours. The
-- latest round was one tick for all games, five minutes ago: the worst case for the live charts.

INSERT INTO engine_versions
SELECT '1.4.' || n, 'galaxy/game:1.4.' || n, '{{}}', 'active', now(), now() FROM generate_series(0, 9) AS n;

CREATE TEMPORARY TABLE games AS
SELECT n, 'game-' || substr(md5(n::text), 1, 12) AS game_id, '1.4.' || n / 100 % 9 AS version,
       CASE WHEN n % 100 < 3 THEN 'generation_failed'
            WHEN n % 100 < 6 THEN 'stopped'
            WHEN n % 100 < 14 THEN 'finished'
            ELSE 'running' END AS status
FROM generate_series(1, {games}) AS n;

CREATE TEMPORARY TABLE roster AS
SELECT 'user-' || md5(n::text) AS user_id, 'Race ' || n AS race_name, n AS planets, n * 100 AS population
FROM generate_series(1, 4) AS n;

-- No game falls due while the benchmark runs.
INSERT INTO runtime_records (game_id, status, engine_endpoint, current_image_ref, current_engine_version,
    turn_schedule, current_turn, next_generation_at, engine_health, created_at, updated_at, standings)
SELECT game_id, status, {engine} || '/games/' || game_id,
       'galaxy/game:' || version, version, '0 18 * * *', {rounds} - (status = 'generation_failed')::int,
       CASE WHEN status NOT IN ('stopped', 'finished') THEN now() + make_interval(mins => 60 + n % 1380) END,
       'healthy', now() - interval '1 day', now(), (SELECT json_agg(roster)::text FROM roster)
FROM games;

INSERT INTO player_mappings
SELECT game_id, user_id, race_name, gen_random_uuid(), now() FROM games, roster;

INSERT INTO jobs (kind, queue, game_id, engine_version, args, op_source, state, max_attempts, fence, worker,
    run_at, created_at, finished_at, error_code, error_message, history)
SELECT kind, CASE kind WHEN 'turn_generation' THEN 'turns' ELSE 'control' END, game_id, version,
       jsonb_build_object('turn', round), 'scheduler', state, 5, 1, 'bench-replica-1',
       due, due, done, code, message,
       jsonb_build_array(jsonb_strip_nulls(jsonb_build_object('number', 1, 'worker', 'bench-replica-1',
           'started_at', due, 'finished_at', done, 'error_code', code, 'error_message', message)))
FROM generate_series(1, {rounds}) AS round, games,
LATERAL (SELECT
    CASE WHEN round = {rounds} THEN now() - interval '5 minutes'
         ELSE now() - interval '23 hours' + interval '22 hours' * (round - 1 + n::float8 / {games}) / ({rounds} - 1)
         END AS due,
    CASE WHEN round = 1 THEN 'register_runtime'
         WHEN round = 2 AND n % 10 = 0 THEN 'patch'
         WHEN round = 2 AND n % 1000 = 1 THEN 'restart'
         ELSE 'turn_generation' END AS kind,
    CASE WHEN round = {rounds} AND status = 'generation_failed' THEN 'failed'
         WHEN round BETWEEN 2 AND {rounds} - 1 AND (n + round * 7) % 101 = 0 THEN 'failed'
         WHEN round BETWEEN 2 AND {rounds} - 1 AND (n + round * 7) % 1009 = 0 THEN 'cancelled'
         ELSE 'succeeded' END AS state) AS job,
LATERAL (SELECT
    due + make_interval(secs => CASE round WHEN {rounds} THEN 30.0 * n / {games} ELSE 0.02 END) AS done,
    CASE WHEN state = 'failed' THEN (ARRAY['engine_unreachable', 'engine_protocol_violation'])[n % 2 + 1] END AS code,
    CASE WHEN state = 'failed' THEN 'the engine answered 500: ' || repeat('stack frame ', 20) END AS message) AS ending
ORDER BY round, n;

INSERT INTO operation_log (game_id, op_kind, op_source, outcome, error_code, error_message, started_at, finished_at,
    due_at)
SELECT game_id, kind, op_source, CASE state WHEN 'failed' THEN 'failure' ELSE 'success' END,
       error_code, error_message, created_at, finished_at, run_at
FROM jobs WHERE state <> 'cancelled' ORDER BY id;

-- A backlog: one game in ten has a restart waiting.
INSERT INTO jobs (kind, queue, game_id, engine_version, args, op_source, max_attempts, run_at, created_at)
SELECT 'restart', 'control', game_id, version, '{{}}', 'admin_rest', 5, now() + interval '1 hour', now()
FROM games WHERE n % 100 >= 90;
