//! Replicas that share the work, and come and go.

use std::time::Instant;

use super::{SHORT_LEASE, assert_one_turn, within};
use crate::support::*;

#[tokio::test]
async fn three_replicas_that_start_at_once_give_each_tick_one_call() {
    let app = TestApp::unstarted().await;
    for replica in [(); 3].map(|()| app.launch(&["serve"])) {
        replica.listening().await;
    }
    let games = app.seed_games("g", 60).await;

    let all_have_worked = "(SELECT DISTINCT worker FROM jobs WHERE worker IS NOT NULL) AS workers";
    let mut tick = 0;
    until("three ticks, and work on every replica", async || {
        tick += 1;
        for id in &games.ids {
            app.game(id).make_due().await;
        }
        games.assert_at(tick).await;
        tick >= 3 && app.count(all_have_worked).await == 3
    })
    .await;

    app.come_to_rest().await;
    games.assert_at(tick).await;
}

#[tokio::test]
async fn restarts_more_frequent_than_the_ticks_leave_each_turn_played_once() {
    const INTERVAL: Duration = Duration::from_secs(4);
    // Each kill between the record of a call and its sending spends an attempt.
    let attempts = ("JOB_MAX_ATTEMPTS", "20");
    let app = TestApp::alone(&[
        SHORT_LEASE,
        ("TURN_GENERATION_TIMEOUT", "3s"),
        ("ENGINE_CALL_TIMEOUT", "3s"),
        attempts,
    ])
    .await;
    let games = app.seed_games("g", 10).await;
    let started = Instant::now();
    games
        .update("turn_schedule = '@every 4s', next_generation_at = now() + interval '4s'")
        .await;

    let mut signals = [Signal::SIGKILL, Signal::SIGTERM].into_iter().cycle();
    let mut launched = started;
    while app.count("runtime_records WHERE current_turn < 2").await > 0 {
        assert!(started.elapsed().as_secs() < 120, "turns do not come");
        // A replica lives just long enough to take up what is due, and never waits for a tick.
        let now = Utc::now();
        app.until_none(&format!(
            "runtime_records LEFT JOIN (SELECT * FROM jobs WHERE finished_at IS NULL) AS live USING (game_id)
             WHERE coalesce(lease_until, run_at, next_generation_at) <= '{now}'"
        ))
        .await;
        let replica = app.replica();
        replica.signal(signals.next().unwrap());
        assert!(
            launched.elapsed() < INTERVAL,
            "a replica saw a whole interval"
        );
        replica.exited().await;
        launched = Instant::now();
        app.add_replica().await;
    }

    app.come_to_rest().await;
    games.assert_in_step().await;
    let ticks = started.elapsed().as_secs().div_ceil(INTERVAL.as_secs());
    let ahead = format!("runtime_records WHERE current_turn > {ticks}");
    assert_eq!(app.count(&ahead).await, 0);
}

#[tokio::test]
async fn a_call_that_outlasts_three_leases_stays_with_its_worker() {
    let app = TestApp::alone(&[SHORT_LEASE]).await;
    app.add_replica().await;
    let game = app.running_game("g").await;

    game.hold_turn(Fault::Hold).await;
    app.until_some("jobs WHERE finished_at IS NULL AND attempt_started_at < now() - interval '6s'")
        .await;
    game.heal();

    assert_one_turn(&game).await;
    assert_eq!(game.calls(Op::Status), 1, "another worker looked into it");
}

#[tokio::test]
async fn a_rolling_restart_drains_each_replica_and_fails_no_attempt() {
    let app = TestApp::with(&[("SHUTDOWN_TIMEOUT", "15s")]).await;
    let old = [
        app.replica(),
        app.add_replica().await,
        app.add_replica().await,
    ];
    let games = app.seed_games("g", 30).await;
    games.fault(Op::Turn, &Fault::Slow(Duration::from_millis(500)));
    games
        .update(
            "turn_schedule = '@every 1s', next_generation_at = now() + random() * interval '1s'",
        )
        .await;

    for replica in old {
        let its_turns = format!(
            "jobs WHERE lease_until IS NOT NULL AND worker ~ '-{}-[0-9a-f]+$'",
            replica.pid()
        );
        app.until_some(&its_turns).await;
        replica.signal(Signal::SIGTERM);
        let exit = within(Duration::from_secs(15), "draining", replica.exited()).await;
        assert!(exit.success());
        assert_eq!(app.count(&its_turns).await, 0);
        app.add_replica().await;
    }

    games.reaches(2).await;
    app.come_to_rest().await;
    games.assert_in_step().await;
    assert_eq!(
        games.calls(Op::Status),
        games.calls(Op::Turn),
        "a reply was lost"
    );
    let retried_or_failed = "jobs WHERE state = 'failed' OR jsonb_array_length(history) > 1";
    assert_eq!(app.count(retried_or_failed).await, 0);
}

#[tokio::test]
async fn an_invalidation_or_a_stop_holds_on_the_other_replicas_within_100_ms() {
    let app = TestApp::alone(&[]).await;
    let others = [app.add_replica().await, app.add_replica().await];
    let assert_shut_out = async |game: &Game<'_>, user: &str, refusal: u16| {
        let changed = Instant::now();
        for replica in &others {
            // What counts is when a command was sent, not how long its answer took.
            let mut sent = changed.elapsed();
            while game.command(user).via(replica).await.status != refusal {
                assert!(sent < Duration::from_millis(100), "let in after {sent:?}");
                sent = changed.elapsed();
            }
        }
    };
    let warm_caches = async |game: &Game<'_>, user: &str| {
        for replica in &others {
            game.command(user).via(replica).await.expect(200);
        }
    };

    for number in 0..5 {
        let game = app.running_game(&format!("g{number}")).await;
        warm_caches(&game, "alice").await;
        app.lobby.set_status(&game.id, "alice", "removed");
        game.invalidate_members().await.expect(204);
        assert_shut_out(&game, "alice", 403).await;

        warm_caches(&game, "bob").await;
        game.stop().await.expect(200);
        assert_shut_out(&game, "bob", 409).await;
    }
}

#[tokio::test]
async fn a_stop_whose_signal_is_lost_holds_within_5_s_while_commands_flow() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    // Long enough for the cached status to have been confirmed once.
    let began = Instant::now();
    until("commands to have flowed for a while", async || {
        game.command("alice").await.expect(200);
        began.elapsed().as_secs() >= 3
    })
    .await;

    game.update("status = 'stopped'").await;
    let stopped = Instant::now();
    until("commands to be refused", async || {
        let is_late = stopped.elapsed().as_secs() >= 5;
        let is_refused = game.command("alice").await.status == 409;
        assert!(is_refused || !is_late);
        is_refused
    })
    .await;
}
