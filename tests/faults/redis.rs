//! Redis loses its data, stops answering or takes no more writes.

use std::collections::HashSet;

use galaxy_sandbox::EVERY_GAME;

use super::gate::Session;
use super::{SHORT_LEASE, assert_one_turn, within};
use crate::support::*;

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
    assert_eq!(game.calls(Op::Status), 2, "the reply itself was used");
    game.play_turn().await;

    assert_eq!(game.engine_tally(), (3, 3));
}

#[tokio::test]
async fn after_a_long_outage_the_last_ten_minutes_before_it_come_again() {
    let app = TestApp::start().await;
    let (earlier, game) = (
        app.running_game("earlier").await,
        app.running_game("g").await,
    );
    game.play_turn().await;
    earlier.events().await;
    let (events, intents) = (game.events().await, game.intents().await);

    app.redis.kill().unwrap();
    app.sql(
        "UPDATE notifications SET published_at = published_at - interval '3 hours';
         UPDATE game_events SET published_at = published_at - interval '3 hours';
         UPDATE game_events SET published_at = published_at - interval '11 minutes' WHERE game_id = 'earlier'",
    )
    .await;
    app.redis.restart().unwrap();

    until("the old entries", async || {
        game.events().await == events && game.intents().await == intents
    })
    .await;
    assert_eq!(earlier.events().await.len(), 0);
}

#[tokio::test]
async fn a_replay_goes_on_when_another_writer_takes_the_rows_of_one_of_its_steps() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let events = game.events().await;
    assert_eq!(events.len(), 1);
    // As many older events as one step takes.
    app.sql(
        "INSERT INTO game_events (game_id, position, body, created_at, published_at)
         SELECT 'older', n, body, now(), now() - interval '1 minute'
         FROM game_events, generate_series(1, 5000) AS n",
    )
    .await;
    let mut rival = Session::open(&app).await;
    rival
        .run("BEGIN; DELETE FROM game_events WHERE game_id = 'older'")
        .await;

    app.redis::<()>(&["FLUSHALL"]).await;
    app.until_some(
        "pg_stat_activity WHERE datname = current_database() AND wait_event = 'transactionid'",
    )
    .await;
    rival.run("COMMIT").await;

    until("the event to come again", async || {
        game.events().await == events
    })
    .await;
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

#[derive(Clone, Copy, Debug)]
pub(super) enum Outage {
    Flushed,
    Killed,
    Frozen,
    OutOfMemory,
}

impl Outage {
    pub(super) const ALL: [Self; 4] =
        [Self::Flushed, Self::Killed, Self::Frozen, Self::OutOfMemory];

    pub(super) async fn begin(self, app: &TestApp) {
        match self {
            Self::Flushed => app.redis(&["FLUSHALL"]).await,
            Self::Killed => app.redis.kill().unwrap(),
            Self::Frozen => app.redis.freeze().unwrap(),
            Self::OutOfMemory => app.redis(&["CONFIG", "SET", "maxmemory", "1"]).await,
        }
    }

    pub(super) async fn end(self, app: &TestApp) {
        match self {
            Self::Flushed => {}
            Self::Killed => app.redis.restart().unwrap(),
            Self::Frozen => app.redis.thaw().unwrap(),
            Self::OutOfMemory => app.redis(&["CONFIG", "SET", "maxmemory", "0"]).await,
        }
    }
}

#[tokio::test]
async fn running_calls_outlive_any_outage_and_work_resumes_within_two_seconds_of_its_end() {
    let app = TestApp::alone(&[("REDIS_OPERATION_TIMEOUT", "1s")]).await;
    let quickly = Duration::from_secs(2);
    for outage in Outage::ALL {
        let running = app.running_game(&format!("{outage:?}-running")).await;
        let due = app.running_game(&format!("{outage:?}-due")).await;
        let new = app.game(&format!("{outage:?}-new"));
        running.hold_turn(Fault::Hold).await;

        outage.begin(&app).await;
        if !matches!(outage, Outage::Flushed) {
            let refusal = within(quickly, "a refusal", due.force()).await;
            refusal.refused(503, "service_unavailable");
            assert_eq!(app.get_root("/readyz").await.status, 503);
        }
        running.heal();
        running.reaches(json!({"current_turn": 1})).await;
        due.make_due().await;
        new.register().enqueue().await;
        outage.end(&app).await;

        within(quickly, &format!("resuming once {outage:?}"), async {
            due.reaches(json!({"current_turn": 1})).await;
            new.becomes("running").await;
        })
        .await;
        for game in [&running, &due] {
            until("both events", async || game.events().await.len() == 2).await;
            assert_one_turn(game).await;
            assert_eq!(game.calls(Op::Status), 1, "a call was cut off");
        }
    }
}
