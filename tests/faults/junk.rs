//! Things that no worker can make sense of, and that stop none.

use super::assert_one_turn;
use crate::support::*;

/// Each is a Lua script that spoils the keys under the prefix `queue`.
pub(super) const JUNK: [&str; 5] = [
    // Every key has the wrong type.
    "for _, key in ipairs(redis.call('KEYS', 'gamemaster:*')) do redis.call('SET', key, '\\255') end
     for _, name in ipairs({'active', 'scheduled', 'data', 'workers', 'signal'}) do
         redis.call('SET', queue .. name, 'junk')
     end
     redis.call('SET', 'core:apalis:queues:list', 'junk')",
    // Ids of no task.
    "for n = 1, 300 do
         redis.call('RPUSH', queue .. 'active', 'junk\\255' .. n)
         redis.call('ZADD', queue .. 'scheduled', n, 'junk' .. n)
     end",
    // Well-formed tasks that hold junk, a kind from a newer release, or a job that does not exist.
    r#"for n, body in ipairs({'\255\0', '{"id": 1, "kind": "teleport", "game_id": "g"}',
                              '{"id": 987654321, "kind": "stop", "game_id": "g"}'}) do
         local id = '01ARZ3NDEKTSV4RRFFQ69G5FA' .. n
         redis.call('HSET', queue .. 'data', id, body)
         redis.call('HSET', queue .. 'meta:' .. id, 'attempts', 0, 'max_attempts', 1, 'status', 'Pending')
         redis.call('RPUSH', queue .. 'active', id)
     end"#,
    // Workers that never were.
    "redis.call('ZADD', queue .. 'workers', '-inf', 'old', '+inf', 'young')
     redis.call('SET', queue .. 'inflight:young', 'junk')",
    r#"for _, news in ipairs({'\255', 'stranger {', 'stranger {"queues": ["newer"]}'}) do
         redis.call('PUBLISH', 'gamemaster:signals:0', news)
     end"#,
];

/// Says whether all of it was written: junk that is still there from before can be in the way.
pub(super) async fn spoil(app: &TestApp, junk: &str) -> bool {
    let script = format!(
        "return pcall(function()
             for _, queue in ipairs({{'gamemaster:turns:', 'gamemaster:control:'}}) do {junk} end
         end)"
    );
    app.redis(&["EVAL", &script, "0"]).await
}

#[tokio::test]
async fn junk_in_our_redis_keys_stops_no_worker() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    for junk in JUNK {
        assert!(spoil(&app, junk).await, "{junk}");
        app.another_game_plays_a_turn().await;
    }

    let noticed = json!({"msg": "passed over an unreadable delivery"});
    app.replica().logs(noticed).await;
    game.make_due().await;
    assert_one_turn(&game).await;
}

#[tokio::test]
async fn a_job_kind_from_a_newer_release_is_left_to_that_release() {
    let app = TestApp::start().await;
    app.running_game("g").await;

    app.sql(&format!(
        "INSERT INTO jobs (kind, queue, game_id, engine_version, args, op_source, max_attempts, run_at, created_at)
         SELECT 'teleport_' || n, (ARRAY['turns', 'control'])[n % 2 + 1], 'g', '{VERSION}', '{{}}',
                'scheduler', 5, now() - interval '1 hour', now()
         FROM generate_series(1, 1200) AS n"
    ))
    .await;
    app.another_game_plays_a_turn().await;

    let untouched = "jobs WHERE kind LIKE 'teleport%' AND state = 'queued' AND fence = 0";
    assert_eq!(app.count(untouched).await, 1200);
}

#[tokio::test]
async fn a_panic_in_a_handler_fails_its_job_and_no_other() {
    let app = TestApp::with(&[("TURN_CONCURRENCY", "1")]).await;
    let game = app.running_game("g").await;

    // The last moment that the service can represent: adding the generation timeout panics.
    game.update("call_state = 'unknown', call_sent_at = '262142-12-31 23:59:59+00'")
        .await;
    game.make_due().await;

    game.becomes("generation_failed").await;
    assert_fields(
        game.jobs("turn_generation").await,
        json!([{"error_code": "internal_error", "error_message": "the job panicked"}]),
    );
    assert_eq!(game.engine_tally(), (0, 0));
    app.another_game_plays_a_turn().await;
}

#[tokio::test]
async fn an_engine_at_a_turn_that_has_no_successor_does_not_stop_the_scheduler() {
    let app = TestApp::start().await;
    let game = app.game_in("generation_failed").await;
    let last = engine_state(i32::MAX.cast_unsigned()).to_string();
    game.fault(Op::Status, Fault::ok(last), Always);

    let forced = game.force().await;
    game.make_due().await;

    app.another_game_plays_a_turn().await;
    forced.refused(502, "engine_protocol_violation");
}
