//! A Lobby or an engine that is gone for a long time.

use std::collections::HashSet;

use galaxy_sandbox::stores::Scratch;
use galaxy_sandbox::{ANY_PORT, EVERY_GAME, Engine, EngineOptions};

use super::within;
use crate::support::*;

#[tokio::test]
async fn notifications_wait_out_a_dead_lobby_and_a_restart_and_come_once_per_key() {
    let app = TestApp::with(&[("LOBBY_INTERNAL_TIMEOUT", "2s")]).await;
    app.add_replica().await;
    let games = app.seed_games("g", 20).await;
    for id in &games.ids {
        app.game(id);
    }

    for (turn, fault) in (1..).zip([Fault::Down, Fault::fail(503), Fault::Hold]) {
        app.lobby
            .set_fault(EVERY_GAME, LobbyOp::Memberships, fault, Always);
        games.make_due().await;
        games.assert_at(turn).await;
    }
    app.until_none("game_events WHERE published_at IS NULL")
        .await;
    app.crash_and_restart().await;
    assert_eq!(app.stream(INTENTS).await.len(), 0);
    app.lobby.clear_faults(EVERY_GAME);

    app.until_none("notifications WHERE published_at IS NULL")
        .await;
    let intents = app.stream(INTENTS).await;
    let keys = HashSet::<&str>::from_iter(column(&intents, "idempotency_key"));
    assert_eq!((intents.len(), keys.len()), (60, 60));
}

#[tokio::test]
async fn without_recovery_an_engine_that_dies_in_mid_turn_fails_it_and_restart_and_retry_mend_that()
{
    let app = TestApp::alone(&[
        ("TURN_GENERATION_TIMEOUT", "3s"),
        ("ENGINE_CALL_TIMEOUT", "3s"),
        ("AUTO_RECOVERY", "false"),
    ])
    .await;
    let disk = Scratch::new("engine").unwrap();
    let start_engine = async || {
        let options = EngineOptions {
            state_path: Some(disk.path().into()),
            ..EngineOptions::default()
        };
        Engine::start(ANY_PORT, options).await.unwrap()
    };
    let (engine, game) = (start_engine().await, app.game("g"));
    let registration = game.register_with("engine_endpoint", engine.endpoint("g"));
    registration.await.expect(200);
    engine.set_fault("g", Op::Turn, Fault::Hold, Always);
    game.make_due().await;
    in_time("the call", engine.wait_for_calls("g", Op::Turn, 1)).await;

    engine.stop().await;
    game.report_health("container_exited").await;
    // The generation timeout, four short attempts, and room for a busy machine.
    let limit = Duration::from_secs(10);
    within(limit, "failing", game.becomes("generation_failed")).await;
    assert_fields(
        game.intents().await,
        json!([{"notification_type": "game.generation_failed", "audience_kind": "admin_email"}]),
    );

    let engine = start_engine().await;
    game.move_engine_to(&engine.endpoint("g")).await;
    game.restart().await.expect(200);
    let failed = &game.jobs("turn_generation").await[0];
    let retry = app.post(&format!("/jobs/{}/retry", text(&failed["id"])));
    retry.await.expect(202);

    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    game.play_turn().await;
    assert_eq!(
        (engine.count("g", Op::Turn), engine.turn("g")),
        (2, Some(2))
    );
}

#[tokio::test]
async fn a_storm_asks_the_lobby_for_no_more_than_32_things_at_once() {
    let app = TestApp::with(&[("LOBBY_INTERNAL_TIMEOUT", "5m")]).await;
    app.lobby
        .set_fault(EVERY_GAME, LobbyOp::Memberships, Fault::Hold, Always);
    let crowd = app.seed_games("g", 100).await;
    for id in &crowd.ids {
        app.game(id);
    }
    let asked = || -> usize {
        let calls = |id: &String| app.lobby.count(id, LobbyOp::Memberships);
        crowd.ids.iter().map(calls).sum()
    };

    // The second storm gives the first one's notifications the time to ask too much.
    for turn in [1, 2] {
        crowd.make_due().await;
        crowd.reaches(turn).await;
        until("the Lobby to be asked", async || asked() >= 32).await;
    }
    assert_eq!(asked(), 32);

    app.lobby.clear_faults(EVERY_GAME);
    app.until_none("notifications WHERE published_at IS NULL")
        .await;
    assert_eq!(asked(), 100);
}
