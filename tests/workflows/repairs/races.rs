//! A rollback against whatever else wants the game at that moment.

use super::*;

#[tokio::test]
async fn a_tick_a_force_and_an_order_get_nothing_through_a_rollback() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.play_with_switch("hold").await;
    let other = host.add_replica().await;
    game.order_motto("late").via(&other).await.expect(200);
    let job = game.held_rollback().await;

    let order = game.order_motto("lost").via(&other);
    order.await.refused(409, "runtime_not_running");
    game.make_due().await;
    let tick = game.job_in("turn_generation", "queued").await;
    assert_eq!(game.force().enqueue().await, tick);
    game.release_engine();

    assert_eq!(host.ended_job(&job).await["state"], "succeeded");
    assert_eq!(host.ended_job(&tick).await["state"], "cancelled");
    assert_eq!(hours_to_next_turn(&game.game.runtime().await), 24);
    assert_eq!(
        (game.runtime.turn().await, game.mottos().await.1),
        (0.into(), "first".into())
    );
    let order = game.order_motto("again").via(&other).await;
    assert_eq!(
        (order.status, order.header("x-galaxy-turn")),
        (200, Some("1"))
    );
}

#[tokio::test]
async fn a_restart_a_patch_and_a_banishment_follow_a_rollback() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    let next = game.add_next_version(Flavour::Sound).await;
    game.play_with_switch("hold").await;
    let rollback = game.held_rollback().await;

    let (restart, patch) = (
        game.restart().enqueue().await,
        game.patch(NEXT).enqueue().await,
    );
    let banished = game.banish("Borgs").spawn();
    let second = game.roll_back(json!({"turn": 0, "restore": false}));
    second.await.refused(409, "conflict");
    game.release_engine();

    let end = time(&host.ended_job(&rollback).await["finished_at"]);
    for job in [rollback.clone(), restart, patch] {
        let job = host.ended_job(&job).await;
        assert_eq!(job["state"], "succeeded", "{job}");
        assert!(job["id"] == rollback || time(&job["attempts"][0]["started_at"]) >= end);
    }
    banished.await.expect(204);
    assert_eq!(game.runtime.running_image().await, next);
    let status = game
        .runtime
        .engine(Method::GET, "/api/v1/admin/status")
        .await;
    assert_fields(
        status.await.expect(200),
        json!({"turn": 0, "player": [{}, {"planets": 0}, {}]}),
    );
}

#[tokio::test]
async fn a_rollback_follows_a_patch_that_has_begun_and_starts_its_image() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    let next = game.add_next_version(Flavour::Switchable).await;
    game.play(&["first"]).await;
    std::fs::write(game.file("hold"), "").unwrap();
    let patch = game.patch(NEXT).enqueue().await;
    game.runtime.reaches(json!({"replacing": true})).await;

    let rollback = game.roll_back_to(0).enqueue().await;
    game.release_engine();

    for job in [patch, rollback] {
        assert_eq!(host.ended_job(&job).await["state"], "succeeded");
    }
    assert_eq!(
        (
            game.runtime.running_image().await,
            game.runtime.turn().await
        ),
        (next.into(), 0.into())
    );
}

#[tokio::test]
async fn a_rollback_waits_for_a_turn_under_way_and_for_a_call_that_may_be_at_work() {
    let app = TestApp::with(&SHORT_CALLS).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;
    let job = game.accept_turn(1).enqueue().await;
    game.heal();
    assert_eq!(app.ended_job(&job).await["state"], "succeeded");
    assert_eq!(game.engine_tally(), (1, 1));

    game.timed_out_turn().await;
    game.update("call_sent_at = now()").await;
    let opened =
        time(&app.rows("SELECT call_sent_at FROM runtime_records").await[0]["call_sent_at"]);
    let accepted = game.accept_turn(1).await.expect(200);
    assert!(time(&accepted["updated_at"]) >= opened + TimeDelta::seconds(2));
    assert_fields(
        accepted,
        json!({"status": "running", "turn_call_timed_out": false}),
    );
}

#[tokio::test]
async fn an_order_on_its_way_ends_before_the_engine_is_looked_at() {
    let app = TestApp::with(&[("TURN_DRAIN_TIMEOUT", "30s")]).await;
    let game = app.running_game("g").await;
    game.fault(Op::Order, Fault::Hold, Next(1));
    let order = game.order("alice").spawn();
    game.called(Op::Order, 1).await;

    let job = game.accept_turn(0).enqueue().await;
    game.job_in("rollback", "running").await;
    app.another_game_plays_a_turn().await;
    assert_eq!(game.calls(Op::Status), 0);
    game.heal();

    order.await.expect(200);
    assert_eq!(app.ended_job(&job).await["state"], "succeeded");
}

#[tokio::test]
async fn a_game_that_was_stopped_at_the_manager_is_not_revived() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.play(&["first"]).await;
    // The health event is lost, so only the guard stands between the rollback and the engine.
    host.set("REDIS_HEALTH_EVENTS_STREAM", "elsewhere");
    host.crash_and_restart().await;
    game.runtime.stop().await.expect(200);

    game.roll_back_to(0)
        .await
        .refused(409, "runtime_not_running");

    game.becomes("stopped").await;
    assert!(!game.runtime.engine_listens().await);
    assert!(game.file("turn-0.json").exists());
}
