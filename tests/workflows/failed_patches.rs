//! A patch to a bad image leaves its game playing on the old one.

use crate::support::*;

const NEXT: &str = "1.4.3";

async fn app_with(flaw: &str, settings: &[(&str, &str)]) -> TestApp {
    let app = TestApp::with(&[&[("TURN_GENERATION_TIMEOUT", "2s")], settings].concat()).await;
    app.connect_manager();
    app.add_version_of(flaw, NEXT).await.expect(201);
    app
}

async fn assert_plays_on_the_old_image(app: &TestApp, game: &Game<'_>) {
    let runtime = game.becomes("running").await;
    assert_fields(
        runtime,
        json!({"current_engine_version": VERSION, "current_image_ref": IMAGE}),
    );
    assert_eq!(app.runtime_manager.runtime(&game.id).image_ref, IMAGE);
    game.order("alice").await.expect(200);
    game.play_turn().await;
    assert_eq!(game.engine_tally(), (1, 1));
}

#[tokio::test]
async fn an_image_that_cannot_be_pulled_never_touches_the_old_engine() {
    let app = app_with("bad-pull", &[]).await;
    let game = app.running_game("g").await;
    let before = app.runtime_manager.runtime("g");

    let message = game.patch(NEXT).await.refused(503, "service_unavailable");

    assert!(message.contains("image_pull_failed"), "{message}");
    assert_eq!(app.runtime_manager.runtime("g"), before);
    assert_eq!(app.runtime_manager.count("g", RuntimeOp::Patch), 1);
    // It is the real manager that tells the administrators of this.
    assert_eq!(app.alarm_types().await, [""; 0]);
    game.play_turn().await;
}

#[tokio::test]
async fn an_engine_that_exits_is_silent_or_has_the_wrong_game_is_replaced_by_the_old_image() {
    for (flaw, status, code, quoted) in [
        ("bad-start", 503, "service_unavailable", "told to crash"),
        ("bad-silence", 502, "engine_unreachable", "listening on"),
        (
            "bad-save",
            502,
            "engine_unreachable",
            "cannot read the saved game",
        ),
        (
            "bad-status",
            502,
            "engine_protocol_violation",
            "at turn 1000000",
        ),
    ] {
        let app = app_with(flaw, &[]).await;
        let game = app.running_game("g").await;

        let message = game.patch(NEXT).await.refused(status, code);

        assert!(
            message.contains(quoted) && message.contains("stays on 1.4.2"),
            "{message}"
        );
        assert_eq!(game.runtime().await["status"], "running", "{flaw}");
        assert_plays_on_the_old_image(&app, &game).await;
        assert_eq!(
            app.runtime_manager.count("g", RuntimeOp::Patch),
            2,
            "{flaw} is tried once"
        );
        let alarms = app.alarms().await;
        if flaw == "bad-start" {
            assert_eq!(alarms, [], "the real manager tells of this one");
        } else {
            let [(kind, payload)] = alarms.try_into().unwrap();
            assert_eq!(
                (&*kind, &payload["version"]),
                ("game.patch_failed", &json!(NEXT))
            );
            assert!(
                text(&payload["failure_reason"]).contains(quoted),
                "{payload}"
            );
        }
    }
}

#[tokio::test]
async fn recovery_takes_over_on_the_old_image_when_putting_back_fails_too() {
    let app = app_with("bad-status", &[]).await;
    let game = app.running_game("g").await;
    game.fault(Op::Status, Fault::Hold, Next(1));
    let asked = game.calls(Op::Status);
    let job = game.patch(NEXT).enqueue().await;
    game.called(Op::Status, asked + 1).await;

    // The bad engine stays, and the manager's record names its image.
    let manager = &app.runtime_manager;
    manager.set_fault("g", RuntimeOp::Get, Fault::Down, Always);
    game.heal();

    let message = app.ended_job(&job).await["error_message"].to_string();
    assert!(
        message.contains("putting 1.4.2 back has failed too"),
        "{message}"
    );
    game.report_health("probe_recovered").await;
    let looks = manager.count("g", RuntimeOp::Get);
    in_time(
        "two looks",
        manager.wait_for_calls("g", RuntimeOp::Get, looks + 2),
    )
    .await;
    game.order("alice")
        .await
        .refused(409, "runtime_not_running");
    app.runtime_manager.clear_faults("g");
    assert_plays_on_the_old_image(&app, &game).await;
    assert_eq!(app.alarm_types().await, ["game.patch_failed"]);
}

#[tokio::test]
async fn an_engine_that_answers_well_is_still_replaced_if_its_patch_has_failed() {
    let app = app_with("game", &[("JOB_MAX_ATTEMPTS", "1")]).await;
    let game = app.running_game("g").await;
    let manager = &app.runtime_manager;
    manager.set_fault("g", RuntimeOp::Patch, Fault::HoldReply, Next(1));
    let job = game.patch(NEXT).enqueue().await;
    until("the new image", async || {
        manager.runtime("g").image_ref.ends_with(NEXT)
    })
    .await;

    // The job is lost with the new engine running, as when an operator cancels it between attempts.
    app.replica().kill();
    app.sql("UPDATE jobs SET state = 'retrying', lease_until = NULL, run_at = now() + interval '1 h' WHERE kind = 'patch'").await;
    manager.clear_faults("g");
    app.add_replica().await;
    app.cancel(&job).await.expect(200);

    until("the old image", async || {
        manager.runtime("g").image_ref == IMAGE
    })
    .await;
    app.until_none("jobs WHERE finished_at IS NULL").await;
    assert_plays_on_the_old_image(&app, &game).await;
}

#[tokio::test]
async fn a_replica_may_be_killed_before_or_after_either_replacement() {
    for (call, fault) in [
        (1, Fault::Hold),
        (1, Fault::HoldReply),
        (2, Fault::Hold),
        (2, Fault::HoldReply),
    ] {
        let app = app_with("bad-status", &[("JOB_LEASE", "2s")]).await;
        let (game, manager) = (app.running_game("g").await, &app.runtime_manager);
        let asked = game.calls(Op::Status);
        if call == 1 {
            manager.set_fault("g", RuntimeOp::Patch, fault.clone(), Next(1));
        } else {
            game.fault(Op::Status, Fault::Hold, Next(1));
        }
        let job = game.patch(NEXT).enqueue().await;
        if call == 2 {
            game.called(Op::Status, asked + 1).await;
            manager.set_fault("g", RuntimeOp::Patch, fault, Next(1));
            game.heal();
        }
        in_time(
            "the call",
            manager.wait_for_calls("g", RuntimeOp::Patch, call),
        )
        .await;

        app.crash_and_restart().await;
        manager.clear_faults("g");

        assert_fields(
            app.ended_job(&job).await,
            json!({"state": "failed", "error_code": "engine_protocol_violation"}),
        );
        assert_plays_on_the_old_image(&app, &game).await;
        assert_eq!(app.alarm_types().await, ["game.patch_failed"]);
    }
}
