//! The two jobs that replace a game's container.

use crate::support::*;

const NEXT: &str = "1.4.3";
const NEXT_IMAGE: &str = "galaxy/game:1.4.3";

async fn app_with_a_patch(settings: &[(&str, &str)]) -> TestApp {
    let app = TestApp::with(settings).await;
    app.add_version(NEXT).await.expect(201);
    app
}

async fn manager_called(app: &TestApp, op: RuntimeOp, count: usize) {
    let what = format!("{op:?} call {count} to the Runtime Manager");
    in_time(&what, app.runtime_manager.wait_for_calls("g", op, count)).await;
}

#[tokio::test]
async fn a_patch_moves_the_game_to_the_new_image_without_a_new_init() {
    let app = app_with_a_patch(&[]).await;
    let game = app.running_game("g").await;

    let runtime = game.patch("v1.4.3").await.expect(200);

    assert_fields(
        runtime,
        json!({"status": "running", "current_engine_version": NEXT, "current_image_ref": NEXT_IMAGE}),
    );
    let calls = app.runtime_manager.calls("g", RuntimeOp::Patch);
    assert_eq!(bodies(calls), [json!({"image_ref": NEXT_IMAGE})]);
    assert_eq!(game.calls(Op::Init), 1);
    assert_fields(
        game.audit().await,
        json!([{}, {"op_kind": "patch", "outcome": "success"}]),
    );
    game.play_turn().await;
    assert_eq!(
        game.jobs("turn_generation").await[0]["engine_version"],
        NEXT
    );
}

#[tokio::test]
async fn a_patch_stays_within_major_and_minor_and_needs_a_known_version() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    for version in ["1.5.2", "2.4.2"] {
        app.add_version(version).await.expect(201);
        game.patch(version).await.refused(409, "semver_patch_only");
    }
    game.patch("1.4.9")
        .await
        .refused(404, "engine_version_not_found");
    game.patch("newest").await.invalid("version");

    assert_eq!(game.jobs("patch").await.len(), 0);
}

#[tokio::test]
async fn neither_applies_to_a_game_that_has_not_begun_or_has_ended() {
    let app = app_with_a_patch(&[]).await;

    for status in ["starting", "stopped", "finished"] {
        let game = app.game_in(status).await;
        game.patch(NEXT).await.refused(409, "runtime_not_running");
        game.restart().await.refused(409, "runtime_not_running");
    }
}

#[tokio::test]
async fn a_patch_is_allowed_on_a_failed_game_which_then_needs_a_force() {
    let app = app_with_a_patch(&[]).await;
    let game = app.game_in("generation_failed").await;

    let patched = game.patch(NEXT).await.expect(200);

    assert_fields(
        patched,
        json!({"status": "generation_failed", "current_engine_version": NEXT}),
    );
    assert_eq!(game.force().await.expect(200)["status"], "running");
}

#[tokio::test]
async fn a_restart_brings_an_unreachable_game_back_once_its_engine_answers() {
    let app = TestApp::start().await;
    let game = app.game_in("engine_unreachable").await;
    let job = game.restart().enqueue().await;
    game.called(Op::Status, game.calls(Op::Status) + 3).await;
    assert_eq!(app.job(&job).await["finished_at"], Value::Null);

    game.heal();

    assert_eq!(app.ended_job(&job).await["state"], "succeeded");
    assert_eq!(game.runtime().await["status"], "running");
    assert_eq!(app.runtime_manager.count(&game.id, RuntimeOp::Restart), 1);
    assert_fields(
        game.audit().await,
        json!([{}, {"op_kind": "restart", "outcome": "success"}]),
    );
}

#[tokio::test]
async fn a_patch_waits_for_a_running_turn() {
    let app = app_with_a_patch(&[]).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;

    let job = game.patch(NEXT).enqueue().await;
    app.another_game_plays_a_turn().await;
    assert_eq!(app.runtime_manager.count("g", RuntimeOp::Patch), 0);
    game.heal();

    assert_eq!(app.ended_job(&job).await["state"], "succeeded");
    assert_fields(
        game.runtime().await,
        json!({"current_turn": 1, "current_engine_version": NEXT}),
    );
}

#[tokio::test]
async fn no_turn_starts_during_a_restart() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.runtime_manager
        .set_fault("g", RuntimeOp::Restart, Fault::Hold, Always);
    let restart = game.restart().spawn();
    manager_called(&app, RuntimeOp::Restart, 1).await;

    game.make_due().await;
    app.another_game_plays_a_turn().await;
    assert_eq!(game.engine_tally(), (0, 0));
    app.runtime_manager.clear_faults("g");

    restart.await.expect(200);
    game.reaches(json!({"current_turn": 1})).await;
}

#[tokio::test]
async fn a_pull_that_outlasts_the_call_is_awaited_in_the_runtime_managers_record() {
    let app = app_with_a_patch(&[("RTM_INTERNAL_TIMEOUT", "1s"), ("JOB_MAX_ATTEMPTS", "1")]).await;
    let game = app.running_game("g").await;
    let manager = &app.runtime_manager;
    for (op, request) in [
        (RuntimeOp::Patch, game.patch(NEXT)),
        (RuntimeOp::Restart, game.restart()),
    ] {
        manager.set_fault("g", op, Fault::Hold, Next(1));
        let job = request.enqueue().await;
        manager_called(&app, op, 1).await;
        manager_called(&app, RuntimeOp::Get, manager.count("g", RuntimeOp::Get) + 1).await;
        assert_eq!(app.job(&job).await["finished_at"], Value::Null);

        manager.clear_faults("g");
        let container = manager.runtime("g").container_id;
        let replacement = eventually("the new container", async || {
            Some(manager.runtime("g").container_id).filter(|new| *new != container)
        })
        .await;

        assert_eq!(app.ended_job(&job).await["state"], "succeeded");
        assert_eq!(
            manager.runtime("g").container_id,
            replacement,
            "replaced once"
        );
    }
    assert_eq!(game.runtime().await["current_image_ref"], NEXT_IMAGE);
}

#[tokio::test]
async fn a_busy_runtime_manager_is_waited_for_without_spending_attempts() {
    let app = app_with_a_patch(&[("JOB_MAX_ATTEMPTS", "1")]).await;
    let game = app.running_game("g").await;
    app.runtime_manager
        .set_fault("g", RuntimeOp::Patch, Fault::fail(409), Next(2));

    let job = game.patch(NEXT).enqueue().await;

    assert_eq!(app.ended_job(&job).await["state"], "succeeded");
    assert_eq!(app.runtime_manager.runtime("g").image_ref, NEXT_IMAGE);
}

#[tokio::test]
async fn a_patch_that_the_runtime_manager_fails_keeps_the_old_version() {
    let app = app_with_a_patch(&[]).await;
    for (status, calls) in [(500, 3), (400, 1)] {
        let game = app.running_game(&format!("g{status}")).await;
        let manager = &app.runtime_manager;
        manager.set_fault(&game.id, RuntimeOp::Patch, Fault::fail(status), Always);

        game.patch(NEXT).await.refused(503, "service_unavailable");

        assert_eq!(manager.count(&game.id, RuntimeOp::Patch), calls);
        assert_fields(
            game.runtime().await,
            json!({"status": "running", "current_image_ref": IMAGE}),
        );
        assert_fields(
            game.audit().await,
            json!([{}, {"op_kind": "patch", "outcome": "failure"}]),
        );
    }
}

#[tokio::test]
async fn a_patch_keeps_commands_and_orders_out_on_every_replica_and_a_banishment_waits() {
    let app = app_with_a_patch(&[]).await;
    let (game, other) = (app.running_game("g").await, app.add_replica().await);
    game.command("alice").via(&other).await.expect(200);
    game.fault(Op::Status, Fault::Hold, Always);
    let asked = game.calls(Op::Status);

    let patch = game.patch(NEXT).spawn();
    game.called(Op::Status, asked + 1).await;
    let banishment = game.banish("Borgs").via(&other).spawn();

    for request in [game.command("alice"), game.order("alice").via(&other)] {
        request.await.refused(409, "runtime_not_running");
    }
    app.another_game_plays_a_turn().await;
    assert_eq!(
        (
            game.calls(Op::Command),
            game.calls(Op::Order),
            game.calls(Op::Banish)
        ),
        (1, 0, 0)
    );
    assert_eq!(game.runtime().await["current_engine_version"], VERSION);
    game.heal();
    assert_eq!(patch.await.expect(200)["current_engine_version"], NEXT);
    game.order("alice").via(&other).await.expect(200);
    banishment.await.expect(204);
}

#[tokio::test]
async fn a_patch_lets_an_order_that_is_on_its_way_finish() {
    let app = app_with_a_patch(&[("TURN_DRAIN_TIMEOUT", "30s")]).await;
    let (game, other) = (app.running_game("g").await, app.add_replica().await);
    game.fault(Op::Order, Fault::Hold, Next(1));
    let order = game.order("alice").via(&other).spawn();
    game.called(Op::Order, 1).await;

    let patch = game.patch(NEXT).spawn();
    game.job_in("patch", "running").await;
    app.another_game_plays_a_turn().await;

    assert_eq!(app.runtime_manager.count("g", RuntimeOp::Patch), 0);
    game.heal();
    order.await.expect(200);
    patch.await.expect(200);
}

/// A running game whose calls to its engine can be cut off at `route`.
async fn game_behind<'a>(route: &MovingName, app: &'a TestApp, id: &str) -> Game<'a> {
    let (game, direct) = (app.game(id), app.engine.addr().to_string());
    let endpoint = app.engine.endpoint(id).replace(&direct, &route.addr());
    let registration = game.register_with("engine_endpoint", endpoint);
    registration.await.expect(200);
    game
}

#[tokio::test]
async fn a_banishment_that_a_restart_cuts_off_is_sent_again() {
    enum Step {
        Send,
        Cut,
        BeginRestart,
        EndRestart,
    }
    use Step::*;
    let app = TestApp::start().await;
    let engine = app.engine.addr().to_string();
    let route = MovingName::leading_to(&engine);
    for (id, steps) in [
        ("within", [BeginRestart, Send, Cut, EndRestart]),
        ("at-its-start", [Send, BeginRestart, Cut, EndRestart]),
        ("at-its-end", [BeginRestart, Send, EndRestart, Cut]),
        ("around", [Send, BeginRestart, EndRestart, Cut]),
    ] {
        let game = game_behind(&route, &app, id).await;
        game.fault(Op::Banish, Fault::Hold, Next(1));
        let (mut banishment, mut restart) = (None, String::new());

        for step in steps {
            match step {
                Send => {
                    banishment = Some(game.banish("Borgs").spawn());
                    game.called(Op::Banish, 1).await;
                }
                Cut => {
                    route.cut_over_to(&engine);
                    let status = banishment.take().unwrap().await.status;
                    assert_eq!((id, status, game.calls(Op::Banish)), (id, 204, 2));
                }
                BeginRestart => {
                    let asked = game.calls(Op::Status);
                    game.fault(Op::Status, Fault::fail(503), Always);
                    restart = game.restart().enqueue().await;
                    game.called(Op::Status, asked + 1).await;
                }
                EndRestart => {
                    game.fault(Op::Status, Fault::fail(503), Next(0));
                    assert_eq!(app.ended_job(&restart).await["state"], "succeeded");
                }
            }
        }

        game.command("bob").await.refused(403, "forbidden");
        assert_eq!(column(&game.audit().await, "outcome"), ["success"; 3]);
    }
}

#[tokio::test]
async fn a_banishment_that_is_cut_off_before_the_new_container_is_known_is_sent_again() {
    for op in [RuntimeOp::Restart, RuntimeOp::Patch] {
        let app = app_with_a_patch(&[("TURN_DRAIN_TIMEOUT", "100ms")]).await;
        let engine = app.engine.addr().to_string();
        let route = MovingName::leading_to(&engine);
        let game = game_behind(&route, &app, "g").await;
        game.fault(Op::Banish, Fault::Hold, Next(1));
        let banishment = game.banish("Borgs").spawn();
        game.called(Op::Banish, 1).await;
        app.runtime_manager.set_fault("g", op, Fault::Hold, Always);
        match op {
            RuntimeOp::Restart => game.restart().enqueue().await,
            _ => game.patch(NEXT).enqueue().await,
        };
        manager_called(&app, op, 1).await;

        route.cut_over_to(&engine);
        app.another_game_plays_a_turn().await;
        app.runtime_manager.clear_faults("g");

        banishment.await.expect(204);
        assert_eq!(game.calls(Op::Banish), 2);
    }
}

#[tokio::test]
async fn a_banishment_that_the_new_engine_fails_too_ends_with_the_restart() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let manager = &app.runtime_manager;
    manager.set_fault("g", RuntimeOp::Restart, Fault::Hold, Always);
    let restart = game.restart().spawn();
    manager_called(&app, RuntimeOp::Restart, 1).await;
    game.fault(Op::Banish, Fault::fail(500), Always);

    let banishment = game.banish("Borgs").spawn();
    game.called(Op::Banish, 2).await;
    manager.clear_faults("g");

    restart.await.expect(200);
    banishment.await.refused(502, "engine_unreachable");
    assert_fields(
        game.audit().await,
        json!([{}, {"op_kind": "restart"}, {"op_kind": "banish", "outcome": "failure"}]),
    );
}
