//! Accepted work outlives the process and both stores, and is still done once.

use std::collections::HashSet;

use galaxy_sandbox::EVERY_GAME;

use crate::support::*;

const SHORT_LEASE: (&str, &str) = ("JOB_LEASE", "2s");

async fn assert_one_turn(game: &Game<'_>) {
    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    assert_eq!(game.engine_tally(), (1, 1));
    assert_eq!(column(&game.events().await, "current_turn"), ["0", "1"]);
    assert_eq!(column(&game.audit().await, "outcome"), ["success"; 2]);
}

#[tokio::test]
async fn a_turn_whose_reply_died_with_the_service_is_adopted_and_costs_no_attempt() {
    let app = TestApp::with(&[SHORT_LEASE, ("JOB_MAX_ATTEMPTS", "1")]).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::HoldReply).await;

    app.crash_and_restart().await;

    assert_one_turn(&game).await;
    let job = &game.jobs("turn_generation").await[0];
    let attempts = items(&job["attempts"]);
    assert_ne!(attempts[0]["worker"], attempts.last().unwrap()["worker"]);
}

#[tokio::test]
async fn an_engine_that_works_on_through_a_kill_is_not_called_again() {
    let app = TestApp::with(&[SHORT_LEASE]).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;

    app.crash_and_restart().await;
    game.called(Op::Status, 2).await;
    game.heal();

    assert_one_turn(&game).await;
}

#[tokio::test]
async fn a_call_that_died_with_the_service_is_made_again_after_the_generation_timeout() {
    let app = TestApp::with(&[SHORT_LEASE, ("TURN_GENERATION_TIMEOUT", "3s")]).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Slow(Duration::from_secs(3600))).await;

    app.crash_and_restart().await;
    game.reaches(json!({"current_turn": 1})).await;

    assert_eq!(game.engine_tally(), (2, 1));
}

#[tokio::test]
async fn a_registration_cut_off_by_a_kill_is_completed() {
    let app = TestApp::with(&[SHORT_LEASE]).await;
    let game = app.game("g");
    game.fault(Op::Init, Fault::HoldReply, Next(1));
    let job = game.register().enqueue().await;
    game.called(Op::Init, 1).await;

    app.crash_and_restart().await;

    assert_eq!(app.ended_job(&job).await["state"], "succeeded");
    game.make_due().await;
    assert_one_turn(&game).await;
}

#[tokio::test]
async fn a_frozen_replica_commits_nothing_when_it_wakes_up() {
    let app = TestApp::with(&[SHORT_LEASE, ("POSTGRES_OPERATION_TIMEOUT", "3s")]).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::HoldReply).await;
    let (frozen, other) = (app.replica(), app.add_replica().await);

    frozen.signal(Signal::SIGSTOP);
    game.heal();
    until("the other replica to adopt the turn", async || {
        app.count("runtime_records WHERE current_turn = 1").await == 1
    })
    .await;
    frozen.signal(Signal::SIGCONT);
    // Draining makes it finish whatever it still believes to be its work.
    frozen.signal(Signal::SIGTERM);
    frozen.exited().await;

    assert!(other.is_running());
    assert_one_turn(&game).await;
}

#[tokio::test]
async fn emptying_redis_with_jobs_waiting_loses_no_turn_and_doubles_none() {
    let one_at_a_time = [
        ("TURN_CONCURRENCY", "1"),
        ("MAX_SLOW_CALLS", "1"),
        SHORT_LEASE,
    ];
    let app = TestApp::with(&one_at_a_time).await;
    let mut games = Vec::new();
    for number in 0..12 {
        games.push(app.running_game(&format!("g{number}")).await);
    }
    app.engine
        .set_fault(EVERY_GAME, Op::Turn, Fault::Hold, Always);
    app.sql("UPDATE runtime_records SET next_generation_at = now()")
        .await;
    until("some jobs to run and others to wait in Redis", async || {
        app.count("jobs WHERE state = 'queued' AND offered_at IS NOT NULL")
            .await
            > 0
            && games.iter().any(|game| game.calls(Op::Turn) > 0)
    })
    .await;

    app.redis::<()>(&["FLUSHALL"]).await;
    app.engine.clear_faults(EVERY_GAME);

    until(
        "every event, old and new, to be in the stream",
        async || {
            let entries = app.stream(LOBBY_EVENTS).await;
            HashSet::<&str>::from_iter(column(&entries, "event_id")).len() == 2 * games.len()
        },
    )
    .await;
    for game in &games {
        assert_one_turn(game).await;
    }
}

#[tokio::test]
async fn a_redis_restart_cuts_off_no_engine_call_and_recent_entries_come_again() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.play_turn().await;
    let (events, intents) = (game.events().await, game.intents().await);
    game.hold_turn(Fault::Hold).await;

    app.redis.restart().unwrap();
    until("the old entries", async || {
        game.events().await == events && game.intents().await == intents
    })
    .await;
    game.heal();
    game.reaches(json!({"current_turn": 2})).await;
    assert_eq!(game.calls(Op::Status), 0, "the reply itself was used");
    game.play_turn().await;

    assert_eq!(game.engine_tally(), (3, 3));
}

#[tokio::test]
async fn while_redis_is_down_a_waiting_call_is_refused_and_an_async_one_is_kept() {
    let app = TestApp::with(&[("REDIS_OPERATION_TIMEOUT", "2s")]).await;
    let game = app.game("g");
    app.redis.kill().unwrap();

    let refusal = game.register().await;
    refusal.refused(503, "service_unavailable");
    assert_eq!(refusal.header("location"), None);
    assert_eq!(app.count("jobs").await, 0);
    let job = game.register().enqueue().await;
    app.redis.restart().unwrap();

    assert_eq!(app.ended_job(&job).await["state"], "succeeded");
    assert_eq!(game.events().await.len(), 1);
}

#[tokio::test]
async fn a_postgres_crash_between_the_engines_reply_and_the_commit_doubles_no_turn() {
    let settings = [SHORT_LEASE, ("POSTGRES_OPERATION_TIMEOUT", "2s")];
    let app = TestApp::with_own_postgres(&settings).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::HoldReply).await;

    app.database.server().crash().unwrap();
    game.heal();
    game.read().await.refused(503, "service_unavailable");
    app.database.server().restart().unwrap();
    until("the service to be back", async || {
        game.read().await.status == 200
    })
    .await;

    assert_one_turn(&game).await;
}

#[tokio::test]
async fn a_turn_that_cannot_be_stored_holds_up_no_other_game_and_is_stored_later() {
    let app = TestApp::with(&[SHORT_LEASE, ("JOB_MAX_ATTEMPTS", "20")]).await;
    let game = app.running_game("g").await;
    app.break_writes("INSERT ON game_events", "NEW.game_id = 'g'")
        .await;

    game.make_due().await;
    until("the commit to fail", async || {
        app.a_write_has_failed().await
    })
    .await;
    app.another_game_plays_a_turn().await;
    assert_eq!(game.runtime().await["status"], "generation_in_progress");
    app.mend_writes().await;

    assert_one_turn(&game).await;
}
