//! `kill -9` during a turn's call, and recovery by the real leases and timeouts.

use super::{SHORT_LEASE, assert_one_turn};
use crate::support::*;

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
    game.called(Op::Status, 3).await;
    game.heal();

    assert_one_turn(&game).await;
}

#[tokio::test]
async fn a_call_that_died_with_the_service_is_made_again_after_the_generation_timeout() {
    let app = TestApp::with(&[
        SHORT_LEASE,
        ("TURN_GENERATION_TIMEOUT", "3s"),
        ("ENGINE_CALL_TIMEOUT", "3s"),
    ])
    .await;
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
