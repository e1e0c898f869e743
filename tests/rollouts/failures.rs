//! Bad images are stopped, and their games are put back.

use super::*;

#[tokio::test]
async fn a_canary_that_fails_is_replaced_until_there_are_more_failures_than_allowed() {
    let app = app().await;
    let games = games(&app, 4).await;

    let rollout = start(&app, BAD_START, json!({"canary": 1, "max_failures": 1})).await;

    let halted = rollout.settles("halted", counts(2, 0, 0, 2, 0)).await;
    assert!(
        text(&halted["halt_reason"]).contains("told to crash"),
        "{halted}"
    );
    assert_fields(
        rollout.games("failed").await,
        json!([{"game_id": "g1", "canary": true, "error_code": "service_unavailable"}, {"game_id": "g2"}]),
    );
    for game in &games {
        assert_eq!(game.play_turn().await["current_engine_version"], VERSION);
    }
    let [(kind, payload)] = app.alarms().await.try_into().unwrap();
    assert_eq!(kind, "rollout.halted");
    assert_fields(
        payload,
        json!({"rollout_id": rollout.id, "from": VERSION, "to": BAD_START, "failure_reason": halted["halt_reason"]}),
    );
    until("the gauge", async || {
        app.metric(r#"gamemaster_rollouts{state="halted"}"#).await == 1.0
    })
    .await;
    assert_eq!(
        app.post("/jobs/retry").await.expect(200),
        json!({"retried": 0, "skipped": 2})
    );

    rollout.act("resume").await.expect(200);
    rollout.settles("halted", counts(0, 0, 0, 4, 0)).await;
    assert_eq!(app.alarm_types().await, ["rollout.halted"; 2]);
}

#[tokio::test]
async fn a_first_turn_that_fails_is_played_on_the_old_version_in_whatever_state_the_rollout_is() {
    for (action, state, after) in [
        ("pause", "paused", "halted"),
        ("cancel", "cancelled", "cancelled"),
        ("promote", "succeeded", "halted"),
    ] {
        let app = app().await;
        let game = app.running_game("g").await;
        let rollout = start(&app, BAD_TURNS, json!({})).await;
        rollout.settles("canary", counts(0, 1, 0, 0, 0)).await;
        rollout.act(action).await.expect(200);
        rollout.reaches(json!({"state": state})).await;
        app.delete(&format!("/engine-versions/{VERSION}"))
            .await
            .expect(204);
        app.delete(&format!("/engine-versions/{VERSION}?hard=true"))
            .await
            .refused(409, "engine_version_in_use");

        let runtime = game.play_turn().await;

        assert_fields(
            runtime,
            json!({"status": "running", "current_image_ref": IMAGE, "skip_next_tick": false}),
        );
        assert_eq!(
            game.engine_tally(),
            (3, 1),
            "two failed calls, and one turn"
        );
        rollout.settles(after, counts(0, 0, 0, 1, 0)).await;
    }
}

#[tokio::test]
async fn a_later_turn_that_fails_is_not_the_rollouts_to_mend() {
    let app = app().await;
    let game = app.running_game("g").await;
    let rollout = start(&app, GOOD, json!({})).await;
    rollout.settles("canary", counts(0, 1, 0, 0, 0)).await;
    game.play_turn().await;

    game.fail_turn().await;

    rollout.takes_a_step().await;
    rollout.settles("succeeded", counts(0, 0, 1, 0, 0)).await;
    assert_eq!(version_of(&game).await, GOOD);
}

#[tokio::test]
async fn a_turn_that_fails_on_both_versions_is_not_tried_again_on_the_old_one() {
    let app = app().await;
    let (game, other) = (
        app.game_in("generation_failed").await,
        app.running_game("other").await,
    );

    let rollout = start(&app, BAD_TURNS, json!({"canary": 1, "retry_failed": true})).await;

    rollout.settles("halted", counts(1, 0, 0, 1, 0)).await;
    other.play_turn().await;
    assert_fields(
        game.runtime().await,
        json!({"status": "generation_failed", "current_engine_version": VERSION}),
    );
    assert_eq!(game.engine_tally(), (3, 0));
}

#[tokio::test]
async fn without_retry_failed_a_failed_game_is_no_canary_and_stays_failed_on_the_new_version() {
    let app = app().await;
    let (failed, other) = (
        app.game_in("generation_failed").await,
        app.running_game("other").await,
    );

    let rollout = start(&app, GOOD, json!({})).await;

    rollout.settles("canary", counts(1, 1, 0, 0, 0)).await;
    other.play_turn().await;
    rollout.settles("succeeded", counts(0, 1, 1, 0, 0)).await;
    rollout.takes_a_step().await;
    assert_fields(
        failed.runtime().await,
        json!({"status": "generation_failed", "current_engine_version": GOOD}),
    );
}

#[tokio::test]
async fn a_canary_that_recovery_gives_up_on_is_put_back() {
    let app = prepare(TestApp::with(&[("RECOVERY_MAX_RESTARTS", "1")]).await).await;
    let game = app.running_game("g").await;
    let rollout = start(&app, GOOD, json!({})).await;
    rollout.settles("canary", counts(0, 1, 0, 0, 0)).await;

    app.runtime_manager.crash_starts("g", Next(1));
    app.runtime_manager.kill("g", Event::Published).await;

    let halted = rollout.settles("halted", counts(0, 0, 0, 1, 0)).await;
    assert!(
        text(&halted["halt_reason"]).contains("after 1 restart"),
        "{halted}"
    );
    assert_eq!(game.play_turn().await["current_engine_version"], VERSION);
}

#[tokio::test]
async fn it_halts_when_its_target_is_deprecated_and_refuses_to_resume_on_another_image() {
    let app = app().await;
    let games = games(&app, 2).await;
    let rollout = start(&app, GOOD, json!({"canary": 1})).await;
    rollout.settles("canary", counts(1, 1, 0, 0, 0)).await;
    let version = format!("/engine-versions/{GOOD}");

    app.delete(&version).await.expect(204);
    games[0].play_turn().await;

    let halted = rollout.settles("halted", counts(1, 0, 1, 0, 0)).await;
    assert!(
        text(&halted["halt_reason"]).contains("deprecated"),
        "{halted}"
    );
    rollout
        .act("resume")
        .await
        .refused(404, "engine_version_not_found");
    app.patch(&version)
        .json(json!({"status": "active", "image_ref": "other/game:1.4.3"}))
        .await
        .expect(200);
    assert!(
        rollout
            .act("resume")
            .await
            .refused(409, "conflict")
            .contains("other/game")
    );
}

#[tokio::test]
async fn a_runtime_manager_that_is_away_fails_no_game_on_the_way_there_or_back() {
    let app = app().await;
    let (game, manager) = (app.running_game("g").await, &app.runtime_manager);
    let put_off = async |count| {
        until("a patch that is put off", async || {
            app.count("jobs WHERE kind = 'patch' AND state = 'cancelled'")
                .await
                >= count
        })
        .await;
        manager.clear_faults("g");
    };
    manager.set_fault("g", RuntimeOp::Get, Fault::Down, Always);

    let rollout = start(&app, BAD_TURNS, json!({})).await;
    put_off(1).await;
    rollout.settles("canary", counts(0, 1, 0, 0, 0)).await;
    manager.set_fault("g", RuntimeOp::Get, Fault::Down, Always);
    game.make_due().await;
    put_off(2).await;

    game.reaches(json!({"current_turn": 1, "current_engine_version": VERSION}))
        .await;
    assert_eq!(
        app.alarm_types().await,
        ["game.generation_failed", "rollout.halted"]
    );
}

#[tokio::test]
async fn a_canary_whose_engine_comes_back_without_its_game_is_put_back() {
    let app = app().await;
    let game = app.running_game("g").await;
    let rollout = start(&app, GOOD, json!({})).await;
    rollout.settles("canary", counts(0, 1, 0, 0, 0)).await;

    game.fault(Op::Status, Fault::ok(engine_state(7).to_string()), Always);
    app.runtime_manager
        .set_fault("g", RuntimeOp::Patch, Fault::Hold, Next(1));
    app.runtime_manager.kill("g", Event::Published).await;

    in_time(
        "the way back",
        app.runtime_manager.wait_for_calls("g", RuntimeOp::Patch, 2),
    )
    .await;
    game.heal();
    app.runtime_manager.clear_faults("g");
    rollout.settles("halted", counts(0, 0, 0, 1, 0)).await;
    assert_eq!(game.play_turn().await["current_engine_version"], VERSION);
}
