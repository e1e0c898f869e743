//! Cancelling a job leaves its game in a status that is true.

use crate::support::*;

#[tokio::test]
async fn cancelling_a_scheduled_turn_that_has_not_started_skips_that_tick() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.pause_turns().await;
    let job = game.queued_turn().await;

    let cancelled = app
        .cancel(&job)
        .header("x-request-id", "req-1")
        .await
        .expect(200);
    app.resume_turns().await;
    app.another_game_plays_a_turn().await;

    assert_fields(
        cancelled,
        json!({"id": job, "state": "cancelled", "attempts": []}),
    );
    let runtime = game.runtime().await;
    assert_eq!(
        (text(&runtime["status"]), hours_to_next_turn(&runtime)),
        ("running", 24)
    );
    assert_eq!(game.engine_tally(), (0, 0));
    assert_fields(
        game.audit().await.pop(),
        json!({"op_kind": "job_cancel", "op_source": "admin_rest", "source_ref": "req-1", "outcome": "success"}),
    );
    assert_eq!(game.play_turn().await["current_turn"], 1);
}

#[tokio::test]
async fn the_tick_is_skipped_even_if_the_engine_has_become_unreachable_meanwhile() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.pause_turns().await;
    let job = game.queued_turn().await;
    game.fault(Op::Status, Fault::Down, Always);
    game.report_health("probe_failed").await;
    game.becomes("engine_unreachable").await;

    app.cancel(&job).await.expect(200);

    assert_eq!(hours_to_next_turn(&game.runtime().await), 24);
}

#[tokio::test]
async fn cancelling_a_turn_that_waits_for_a_retry_leaves_the_game_failed_and_repairable() {
    let app = TestApp::with(&[LONG_BACKOFF]).await;
    let game = app.running_game("g").await;
    let job = game.retrying_turn().await;

    assert_eq!(app.cancel(&job).await.expect(200)["state"], "cancelled");

    assert_eq!(game.runtime().await["status"], "generation_failed");
    assert_eq!(
        column(&game.events().await, "runtime_status"),
        ["running", "generation_failed"]
    );
    assert_eq!(game.force().await.expect(200)["current_turn"], 1);
    assert_eq!(game.engine_tally(), (2, 1));
}

#[tokio::test]
async fn a_job_that_runs_or_has_ended_cannot_be_cancelled() {
    let app = TestApp::start().await;
    let game = app.game_in("generation_in_progress").await;
    let job = game.job_in("turn_generation", "running").await;

    app.cancel(&job).await.refused(409, "conflict");
    game.heal();
    app.ended_job(&job).await;
    app.cancel(&job).await.refused(409, "conflict");

    assert_eq!(app.job(&job).await["state"], "succeeded");
}

#[tokio::test]
async fn a_turn_whose_call_may_still_be_under_way_cannot_be_cancelled() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Down).await;
    game.called(Op::Status, 1).await;

    let job = game.job_in("turn_generation", "running").await;

    app.cancel(&job).await.refused(409, "conflict");
}

#[tokio::test]
async fn cancelling_a_registration_leaves_no_game_behind() {
    let app = TestApp::with(&[LONG_BACKOFF]).await;
    let game = app.game("g");
    game.fault(Op::Init, Fault::fail(500), Next(1));
    game.register().enqueue().await;

    app.cancel(&game.job_in("register_runtime", "retrying").await)
        .await
        .expect(200);

    game.read().await.refused(404, "runtime_not_found");
    game.register().await.expect(200);
}

#[tokio::test]
async fn a_caller_who_waits_for_a_job_is_told_of_its_cancellation() {
    let app = TestApp::start().await;
    let game = app.game_in("generation_in_progress").await;
    let waiting = game.restart().spawn();

    app.cancel(&game.job_in("restart", "queued").await)
        .await
        .expect(200);

    let message = waiting.await.refused(409, "conflict");
    assert!(message.contains("cancelled"), "{message}");
    game.heal();
    game.becomes("running").await;
    game.play_turn().await;
    assert_eq!(app.runtime_manager.count(&game.id, RuntimeOp::Restart), 0);
}
