//! A turn is generated once, however the call for it ends. The engine's own count is the judge.

use crate::support::*;

/// How long an engine is taken to be working on a call whose end is unknown.
const SHORT_WAIT: (&str, &str) = ("TURN_GENERATION_TIMEOUT", "2s");

/// The time from the first turn call to `moment`, as the engine saw it.
fn since_first_call(app: &TestApp, game: &Game, moment: chrono::DateTime<Utc>) -> TimeDelta {
    moment - app.engine.calls(&game.id, Op::Turn)[0].arrived_at
}

/// The wait starts just before the call is sent, so the engine sees a little less of it.
const MOST_OF_THE_WAIT: TimeDelta = TimeDelta::seconds(1);

async fn assert_played_once(game: &Game<'_>, calls: usize) {
    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    assert_eq!(game.engine_tally(), (calls, 1));
    assert_eq!(column(&game.events().await, "current_turn"), ["0", "1"]);
    assert_eq!(column(&game.audit().await, "outcome"), ["success"; 2]);
}

async fn assert_failed_for_good(game: &Game<'_>, code: &str) {
    assert_eq!(game.becomes("generation_failed").await["current_turn"], 0);
    assert_fields(
        game.jobs("turn_generation").await,
        json!([{"state": "failed", "error_code": code}]),
    );
    assert_fields(
        game.events().await,
        json!([{}, {"runtime_status": "generation_failed", "current_turn": "0"}]),
    );
    assert_fields(
        game.intents().await,
        json!([{"notification_type": "game.generation_failed", "audience_kind": "admin_email"}]),
    );
    assert_fields(
        game.audit().await,
        json!([{}, {"op_kind": "turn_generation", "outcome": "failure", "error_code": code}]),
    );
}

async fn attempts(game: &Game<'_>) -> Vec<Value> {
    let jobs = game.jobs("turn_generation").await;
    jobs.first()
        .map_or(Vec::new(), |job| items(&job["attempts"]).to_vec())
}

#[tokio::test]
async fn an_engine_that_advances_and_loses_its_reply_is_left_one_turn_on() {
    let app = TestApp::start().await;
    let losses = [
        Fault::DropReply,
        Fault::FailAfterWork(504),
        Fault::FailAfterWork(500),
    ];
    for (number, loss) in losses.into_iter().enumerate() {
        let game = app.running_game(&format!("g{number}")).await;
        game.fault(Op::Turn, loss, Always);

        game.make_due().await;

        assert_played_once(&game, 1).await;
    }
}

#[tokio::test]
async fn a_final_turn_whose_reply_is_lost_still_ends_the_game() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.engine.set_rules("g", Rules::TurnLimit(1)).unwrap();

    game.hold_turn(Fault::DropReply).await;
    game.becomes("finished").await;

    assert_eq!(game.engine_tally(), (1, 1));
    assert_eq!(game.events().await[1]["event_type"], "game_finished");
}

#[tokio::test]
async fn after_a_500_the_turn_is_called_again_once_status_has_been_read() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.fault(Op::Turn, Fault::fail(500), Next(2));

    game.make_due().await;

    assert_played_once(&game, 3).await;
    assert_eq!(game.calls(Op::Status), 3);
    let failed = json!({"error_code": "engine_unreachable"});
    assert_fields(
        attempts(&game).await,
        json!([failed, failed, {"error_code": null}]),
    );
}

#[tokio::test]
async fn an_engine_that_refuses_connections_gets_its_turn_when_it_is_back() {
    let app = TestApp::with(&[("JOB_MAX_ATTEMPTS", "20")]).await;
    let game = app.running_game("g").await;
    let closed = ClosedPort::new();
    game.move_engine_to(&closed.url()).await;

    game.make_due().await;
    until("a second attempt", async || attempts(&game).await.len() > 1).await;
    assert_eq!(game.runtime().await["status"], "generation_in_progress");
    game.move_engine_to(&app.engine.endpoint("g")).await;

    assert_played_once(&game, 1).await;
}

#[tokio::test]
async fn a_turn_fails_for_good_when_its_attempts_are_spent_and_the_game_then_rests() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.fault(Op::Turn, Fault::fail(500), Always);

    game.make_due().await;
    assert_failed_for_good(&game, "engine_unreachable").await;
    game.make_due().await;
    app.another_game_plays_a_turn().await;

    assert_eq!(game.engine_tally(), (4, 0));
}

#[tokio::test]
async fn a_4xx_fails_the_turn_without_a_second_call() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    game.hold_turn(Fault::fail(422)).await;

    assert_failed_for_good(&game, "engine_validation_error").await;
    assert_eq!(game.engine_tally(), (1, 0));
}

#[tokio::test]
async fn a_reply_that_breaks_the_protocol_fails_the_turn_without_a_second_call() {
    let app = TestApp::start().await;
    let mut stranger = engine_state(1);
    stranger["player"][0]["raceName"] = "Strangers".into();
    let mut oversized = engine_state(1).to_string();
    oversized.push_str(&" ".repeat(16 << 20));
    let replies = [
        ("not-json", "<html>".to_owned()),
        (
            "no-players",
            json!({"turn": 1, "finished": false}).to_string(),
        ),
        ("same-turn", engine_state(0).to_string()),
        ("two-turns-on", engine_state(2).to_string()),
        ("unknown-race", stranger.to_string()),
        ("oversized", oversized),
    ];
    for (flaw, reply) in replies {
        let game = app.running_game(flaw).await;

        game.hold_turn(Fault::ok(reply)).await;

        assert_failed_for_good(&game, "engine_protocol_violation").await;
        assert_eq!(game.calls(Op::Turn), 1, "{flaw}");
    }
}

#[tokio::test]
async fn after_an_unknown_end_the_next_call_waits_for_the_generation_timeout() {
    let app = TestApp::with(&[("ENGINE_CALL_TIMEOUT", "2s"), SHORT_WAIT]).await;
    let (broken, proxied) = (app.running_game("a").await, app.running_game("b").await);

    broken.hold_turn(Fault::Down).await;
    proxied.hold_turn(Fault::fail(502)).await;

    for game in [broken, proxied] {
        assert_played_once(&game, 2).await;
        let second_call = app.engine.calls(&game.id, Op::Turn)[1].arrived_at;
        assert!(since_first_call(&app, &game, second_call) > MOST_OF_THE_WAIT);
        assert!(game.calls(Op::Status) > 1);
    }
}

#[tokio::test]
async fn a_turn_that_ends_after_the_call_timed_out_is_adopted() {
    let app = TestApp::with(&[("ENGINE_CALL_TIMEOUT", "1s")]).await;
    let game = app.running_game("g").await;

    game.hold_turn(Fault::Hold).await;
    game.called(Op::Status, 3).await;
    assert_eq!(game.runtime().await["status"], "generation_in_progress");
    game.heal();

    assert_played_once(&game, 1).await;
    assert_eq!(attempts(&game).await.len(), 1);
}

#[tokio::test]
async fn a_call_that_timed_out_is_never_repeated_unless_an_operator_asks() {
    let app = TestApp::with(&[
        ("ENGINE_CALL_TIMEOUT", "1s"),
        ("TURN_GENERATION_TIMEOUT", "3s"),
    ])
    .await;
    let game = app.running_game("g").await;

    game.hold_turn(Fault::Slow(Duration::from_secs(3600))).await;

    assert_failed_for_good(&game, "engine_unreachable").await;
    let gave_up = time(&game.audit().await[1]["finished_at"]);
    assert!(since_first_call(&app, &game, gave_up) > TimeDelta::seconds(2));
    assert_eq!(game.engine_tally(), (1, 0));

    assert_eq!(game.force().await.expect(200)["current_turn"], 1);
    assert_eq!(game.engine_tally(), (2, 1));
}

#[tokio::test]
async fn a_force_after_a_failure_adopts_the_turn_that_the_engine_completed_meanwhile() {
    let app = TestApp::with(&[("ENGINE_CALL_TIMEOUT", "1s"), SHORT_WAIT]).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;
    game.becomes("generation_failed").await;
    game.heal();
    until("the late turn", async || game.engine_tally() == (1, 1)).await;

    let runtime = game.force().await.expect(200);

    assert_fields(runtime, json!({"status": "running", "current_turn": 1}));
    assert_eq!(game.engine_tally(), (1, 1));
}

#[tokio::test]
async fn no_call_is_made_while_status_cannot_be_read() {
    let app = TestApp::with(&[("ENGINE_CALL_TIMEOUT", "2s"), SHORT_WAIT]).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;

    game.fault(Op::Status, Fault::fail(500), Always);

    assert_failed_for_good(&game, "engine_unreachable").await;
    assert_eq!(game.engine_tally(), (1, 0));
    let attempts = attempts(&game).await;
    assert_eq!(attempts.len(), 4);
    let first_spent = time(&attempts[0]["finished_at"]);
    assert!(since_first_call(&app, &game, first_spent) > MOST_OF_THE_WAIT);
}

#[tokio::test]
async fn failed_status_reads_spend_no_attempt_while_the_engine_may_still_be_working() {
    let app = TestApp::with(&[("JOB_MAX_ATTEMPTS", "1"), ("ENGINE_CALL_TIMEOUT", "1s")]).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;

    game.fault(Op::Status, Fault::fail(500), Always);
    game.called(Op::Status, 6).await;
    game.heal();

    assert_played_once(&game, 1).await;
}

#[tokio::test]
async fn an_engine_that_is_further_ahead_is_adopted_only_by_an_operator() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.fault(Op::Status, Fault::ok(engine_state(5).to_string()), Always);

    game.make_due().await;
    assert_failed_for_good(&game, "engine_protocol_violation").await;
    let runtime = game.force().await.expect(200);

    assert_fields(runtime, json!({"status": "running", "current_turn": 5}));
    assert_eq!(game.calls(Op::Turn), 0);
}

#[tokio::test]
async fn an_engine_that_has_fallen_behind_is_adopted_by_nobody() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.play_turn().await;
    game.fault(Op::Status, Fault::ok(engine_state(0).to_string()), Always);

    game.make_due().await;
    game.becomes("generation_failed").await;
    game.force().await.refused(502, "engine_protocol_violation");

    assert_eq!(game.runtime().await["current_turn"], 1);
    assert_eq!(game.engine_tally(), (1, 1));
}

#[tokio::test]
async fn an_engines_error_text_is_made_storable_and_cut_to_4_kib() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let garbage = b"bad\0\xff\xfe".repeat(5000);

    game.hold_turn(Fault::Answer(400, garbage)).await;

    assert_failed_for_good(&game, "engine_validation_error").await;
    let stored = &game.audit().await[1]["error_message"];
    assert!(text(stored).len() <= 4096);
    assert!(text(stored).contains("bad"), "{stored}");
}
