//! A game that is stopped on request stays stopped, by whichever road the request came.

use super::app_with;
use crate::support::*;

async fn assert_stopped_quietly(app: &TestApp, game: &Game<'_>) {
    game.reaches(json!({"status": "stopped", "next_generation_at": null, "recovery": null}))
        .await;
    app.another_game_plays_a_turn().await;
    assert_eq!(app.runtime_manager.runtime(&game.id).status, "stopped");
    assert_eq!(app.runtime_manager.restarts(&game.id), 0);
    assert_eq!(game.notified().await, [""; 0]);
}

#[tokio::test]
async fn a_stop_at_the_manager_stops_the_game_in_any_status_even_with_recovery_off() {
    let app = app_with(&[("AUTO_RECOVERY", "false")]).await;
    for status in ["running", "generation_in_progress", "engine_unreachable"] {
        let game = app.game_in(status).await;

        app.runtime_manager
            .stop_on_request(&game.id, Event::Published)
            .await;

        assert_stopped_quietly(&app, &game).await;
        assert_eq!(app.runtime_manager.count(&game.id, RuntimeOp::Stop), 0);
        assert_fields(game.jobs("stop").await, json!([{"state": "succeeded"}]));
    }
}

#[tokio::test]
async fn a_stop_while_the_game_master_is_down_raises_no_alarm_at_the_tick_that_it_missed() {
    let app = app_with(&[("JOB_MAX_ATTEMPTS", "1")]).await;
    let game = app.running_game("g").await;
    app.runtime_manager.set_fault(
        galaxy_sandbox::EVERY_GAME,
        RuntimeOp::List,
        Fault::Down,
        Always,
    );
    app.replica().kill();
    app.runtime_manager.stop_on_request("g", Event::Lost).await;
    game.make_due().await;

    app.add_replica().await;

    assert_stopped_quietly(&app, &game).await;
}

#[tokio::test]
async fn a_stop_that_overtakes_a_restart_wins() {
    let app = app_with(&[]).await;
    let game = app.running_game("g").await;
    app.runtime_manager
        .set_fault("g", RuntimeOp::Restart, Fault::Hold, Always);
    app.runtime_manager.kill("g", Event::Published).await;
    in_time(
        "the restart",
        app.runtime_manager
            .wait_for_calls("g", RuntimeOp::Restart, 1),
    )
    .await;

    app.runtime_manager.stop_on_request("g", Event::Lost).await;
    app.runtime_manager.clear_faults("g");

    assert_stopped_quietly(&app, &game).await;
}

#[tokio::test]
async fn an_operators_restart_or_patch_revives_no_game_that_is_meant_to_be_stopped() {
    let app = app_with(&[]).await;
    app.add_version("1.4.3").await.expect(201);
    for id in ["restarted", "patched"] {
        let game = app.running_game(id).await;
        app.runtime_manager.stop_on_request(id, Event::Lost).await;

        let request = if id == "patched" {
            game.patch("1.4.3")
        } else {
            game.restart()
        };

        request.await.refused(409, "runtime_not_running");
        assert_stopped_quietly(&app, &game).await;
    }
}

#[tokio::test]
async fn a_stop_from_before_the_registration_or_one_that_a_start_has_followed_ends_nothing() {
    let app = TestApp::start().await;
    app.runtime_manager
        .stop_on_request("earlier", Event::Lost)
        .await;
    for id in ["earlier", "started-again"] {
        let game = app.running_game(id).await;

        game.hears(&app, "", "container_stopped").await;
        game.examined(&app).await;

        assert_eq!(game.play_turn().await["status"], "running");
    }
}

#[tokio::test]
async fn a_game_that_the_manager_does_not_know_gets_no_restart_and_can_be_stopped() {
    let app = app_with(&[("RECOVERY_DELAY", "1ms")]).await;
    let game = app.running_game("g").await;
    app.runtime_manager.forget("g");
    game.fault(Op::Status, Fault::Down, Always);
    game.report_health("probe_failed").await;
    game.called(Op::Status, 3).await;

    assert_fields(
        game.stop().await.expect(200),
        json!({"status": "stopped", "next_generation_at": null}),
    );
    assert_eq!(game.jobs("restart").await.len(), 0);
}
