//! A held game starts no turn by itself, and is otherwise played as usual.

use super::{from_now, in_hours};
use crate::support::*;

#[tokio::test]
async fn a_held_game_takes_orders_and_a_force_and_is_neither_played_nor_overdue() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let mut feed = game.feed().subscribe().await;

    let held = game.hold().await.expect(200);
    assert_eq!(game.hold().await.expect(200), held);
    // The feed ends with its replica.
    assert_fields(
        feed.next().await,
        json!({"reason": "hold", "note": "Holidays", "hold": {"reason": "Holidays", "by": null}}),
    );
    game.update("next_generation_at = now() - interval '13 hours'")
        .await;
    app.crash_and_restart().await;
    app.another_game_plays_a_turn().await;

    let hold = json!({"reason": "Holidays", "until": null, "by": "admin_rest"});
    assert_fields(
        game.runtime().await,
        json!({"status": "running", "current_turn": 0, "hold": hold}),
    );
    game.order("alice").await.expect(200);
    assert_fields(
        app.get_root("/dashboard/data/games").await.expect(200),
        json!({"overdue": 0, "held": 1}),
    );
    until("the gauges", async || {
        app.metric("gamemaster_games_held").await == 1.0
            && app.metric("gamemaster_scheduler_due_games").await == 0.0
    })
    .await;

    // Less than half of this interval is left, so the one after it ends the wait.
    let released = game.release().await.expect(200);
    assert_eq!(
        (hours_to_next_turn(&released), &released["hold"]),
        (35, &Value::Null)
    );
    assert_eq!(game.release().await.expect(200), released);

    game.hold().await.expect(200);
    assert_fields(
        game.force().await.expect(200),
        json!({"current_turn": 1, "hold": hold}),
    );
    assert_eq!(
        game.operation_kinds().await[1..4],
        ["hold", "release", "hold"]
    );
    assert_eq!(game.stop().await.expect(200)["hold"], Value::Null);
}

#[tokio::test]
async fn a_hold_ends_on_time_without_the_replica_that_placed_it() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let (first, second) = (app.replica(), app.add_replica().await);
    let mut feed = game.feed().via(&second).subscribe().await;
    let until = from_now(TimeDelta::seconds(4));
    game.hold_with(json!({"reason": "Holidays", "until": until}))
        .await
        .expect(200);
    game.make_due().await;

    first.kill();

    assert_eq!(feed.next().await["reason"], "hold");
    let released = feed.next().await;
    assert_fields(released.clone(), json!({"reason": "release", "hold": null}));
    let late_by = released["occurred_at_ms"].as_i64().unwrap() - until.timestamp_millis();
    assert!((0..2000).contains(&late_by), "{late_by} ms");
    assert_eq!(
        (hours_to_next_turn(&released), game.calls(Op::Turn)),
        (24, 0)
    );
}

#[tokio::test]
async fn a_hold_cancels_a_turn_that_waits_and_lets_one_finish_that_has_begun() {
    let app = TestApp::start().await;
    let (waiting, playing) = (
        app.running_game("waiting").await,
        app.running_game("playing").await,
    );
    playing.hold_turn(Fault::Hold).await;
    app.pause_turns().await;
    let job = waiting.queued_turn().await;

    for game in [&waiting, &playing] {
        game.hold().await.expect(200);
    }
    playing.heal();
    app.resume_turns().await;

    assert_fields(
        app.job(&job).await,
        json!({"state": "cancelled", "error_message": "the game is held"}),
    );
    playing
        .reaches(json!({"current_turn": 1, "hold": {"reason": "Holidays"}}))
        .await;
    app.another_game_plays_a_turn().await;
    assert_eq!(waiting.calls(Op::Turn), 0);
}

#[tokio::test]
async fn an_owed_turn_obeys_a_hold() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.fault(Op::Status, Fault::Down, Always);
    game.make_due().await;
    game.becomes("generation_failed").await;
    game.hold().await.expect(200);

    game.heal();

    game.becomes("running").await;
    app.another_game_plays_a_turn().await;
    assert_eq!(game.calls(Op::Turn), 0);
}

#[tokio::test]
async fn a_held_game_adopts_a_turn_that_its_record_has_lost_so_that_orders_are_taken() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.play_turn().await;
    game.update("current_turn = 0").await;
    game.hold().await.expect(200);

    game.order("alice").await.refused(409, "conflict");

    game.reaches(json!({"current_turn": 1, "hold": {"reason": "Holidays"}}))
        .await;
    until("an order to be taken", async || {
        game.order("alice").await.status == 200
    })
    .await;
    assert_eq!(game.engine_tally(), (1, 1));
}

#[tokio::test]
async fn a_hold_that_makes_no_sense_is_refused_with_the_cause() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    for (body, culprit) in [
        (json!({}), "reason"),
        (json!({"reason": " "}), "blank"),
        (json!({"reason": "a\u{0}b"}), "control character"),
        (json!({"reason": "x".repeat(501)}), "500"),
        (json!({"reason": "r", "until": in_hours(-1)}), "in the past"),
        (json!({"reason": "r", "until": "tomorrow"}), "RFC 3339"),
        (json!({"reason": "r", "for": "3d"}), "for"),
    ] {
        game.hold_with(body).await.invalid(culprit);
    }
    app.game("unknown")
        .hold()
        .await
        .refused(404, "runtime_not_found");
    for status in ["stopped", "finished"] {
        let refusal = app.game_in(status).await.hold().await;
        assert!(refusal.refused(409, "runtime_not_running").contains(status));
    }
    assert_eq!(game.operation_kinds().await, ["register_runtime"]);
}
