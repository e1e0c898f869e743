//! A turn that failed only because its engine was away is played once the engine is back.

use super::app_with;
use crate::support::*;

const PLAYED: fn() -> Value = || json!({"status": "running", "current_turn": 1, "recovery": null});

#[tokio::test]
async fn an_engine_that_is_killed_in_mid_turn_plays_it_once_without_waiting_out_the_timeout() {
    let app = app_with(&[
        ("TURN_GENERATION_TIMEOUT", "1h"),
        ("JOB_RETRY_BACKOFF", "1s"),
    ])
    .await;
    // One dies before the turn is saved, and one after.
    for (id, fault, calls) in [("before", Fault::Hold, 2), ("after", Fault::HoldReply, 1)] {
        for event in [Event::Published, Event::Lost] {
            let game = app.running_game(&format!("{id}-{event:?}")).await;
            game.hold_turn(fault.clone()).await;
            until("the work", async || {
                calls == 2 || game.engine_tally().1 == 1
            })
            .await;

            app.runtime_manager.kill(&game.id, event).await;

            game.reaches(PLAYED()).await;
            assert_eq!(game.engine_tally(), (calls, 1), "{}", game.id);
            assert_eq!(game.notified().await, [""; 0]);
        }
    }
}

#[tokio::test]
async fn an_event_alone_never_ends_a_call() {
    let app = app_with(&[("ENGINE_CALL_TIMEOUT", "500ms")]).await;
    let game = app.running_game("g").await;
    game.update("container_id = 'stale'").await;
    game.hold_turn(Fault::Hold).await;

    for event_type in [
        "container_exited",
        "container_disappeared",
        "container_started",
    ] {
        game.hears(&app, "stale", event_type).await;
    }
    game.called(Op::Status, game.calls(Op::Status) + 3).await;
    game.heal();

    game.reaches(PLAYED()).await;
    assert_eq!(
        (game.engine_tally(), app.runtime_manager.restarts("g")),
        ((1, 1), 0)
    );
}

#[tokio::test]
async fn a_turn_whose_engine_is_away_past_all_attempts_is_scheduled_when_it_is_back() {
    let app = app_with(&[]).await;
    let game = app.running_game("g").await;
    game.fault(Op::Status, Fault::Down, Always);
    game.make_due().await;
    game.becomes("generation_failed").await;
    app.pause_turns().await;

    game.heal();

    game.job_in("turn_generation", "queued").await;
    game.order("alice").await.expect(200);
    assert_eq!(game.calls(Op::Turn), 0);
    app.resume_turns().await;
    game.reaches(PLAYED()).await;
    assert_eq!(
        (game.engine_tally(), app.runtime_manager.restarts("g")),
        ((1, 1), 0)
    );
    assert_eq!(game.notified().await, ["game.generation_failed"]);
}

#[tokio::test]
async fn an_engine_that_freezes_in_mid_turn_is_replaced_once_the_call_has_had_its_time() {
    let app = app_with(&[
        ("ENGINE_CALL_TIMEOUT", "1s"),
        ("TURN_GENERATION_TIMEOUT", "4s"),
        ("ENGINE_PROBE_TIMEOUT", "1s"),
        ("RECOVERY_DELAY", "1s"),
    ])
    .await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;

    app.runtime_manager.freeze("g");

    game.reaches(PLAYED()).await;
    assert_eq!(game.engine_tally(), (2, 1));
    let called_at = app.engine.calls("g", Op::Turn)[0].arrived_at;
    let restarted_at = app.runtime_manager.calls("g", RuntimeOp::Restart)[0].arrived_at;
    assert!(restarted_at - called_at > TimeDelta::seconds(3));
}

#[tokio::test]
async fn a_turn_that_a_live_engine_refused_or_failed_still_waits_for_a_person() {
    let app = app_with(&[]).await;
    for status in [400, 500] {
        let game = app.running_game(&format!("g{status}")).await;
        game.fault(Op::Turn, Fault::fail(status), Always);
        game.make_due().await;
        game.becomes("generation_failed").await;
        let calls = game.calls(Op::Turn);
        game.heal();

        app.runtime_manager.kill(&game.id, Event::Published).await;

        game.job_in("restart", "succeeded").await;
        game.examined(&app).await;
        assert_eq!(game.runtime().await["status"], "generation_failed");
        assert_eq!(game.engine_tally(), (calls, 0));
    }
}

#[tokio::test]
async fn a_turn_that_kills_its_engine_every_time_is_given_up() {
    let app = app_with(&[
        ("RECOVERY_MAX_RESTARTS", "2"),
        ("JOB_RETRY_BACKOFF", "1s"),
        ("JOB_MAX_ATTEMPTS", "20"),
    ])
    .await;
    let game = app.running_game("g").await;
    game.fault(Op::Turn, Fault::Hold, Always);
    game.make_due().await;

    for call in 1..=3 {
        game.called(Op::Turn, call).await;
        app.runtime_manager.kill("g", Event::Published).await;
    }

    game.reaches(json!({"status": "generation_failed", "recovery": {"gave_up": true}}))
        .await;
    assert_eq!(game.engine_tally(), (3, 0));
    assert_eq!(game.notified().await, ["game.recovery_gave_up"]);
}

#[tokio::test]
async fn a_turn_that_was_once_told_not_now_is_still_owed_when_its_engine_goes_away() {
    let app = app_with(&[("JOB_RETRY_BACKOFF", "500ms"), ("JOB_MAX_ATTEMPTS", "3")]).await;
    let game = app.running_game("g").await;
    game.fault(Op::Turn, Fault::fail(429), Always);
    game.make_due().await;
    game.called(Op::Turn, 1).await;
    game.fault(Op::Status, Fault::Down, Always);
    game.becomes("generation_failed").await;

    game.heal();

    game.reaches(PLAYED()).await;
}

#[tokio::test]
async fn a_turn_that_is_only_ever_told_not_now_waits_for_a_person() {
    let app = app_with(&[]).await;
    let game = app.running_game("g").await;
    game.fault(Op::Turn, Fault::fail(429), Always);

    game.make_due().await;

    game.becomes("generation_failed").await;
    game.examined(&app).await;
    assert_eq!(game.runtime().await["status"], "generation_failed");
    assert_eq!(game.engine_tally(), (4, 0));
}
