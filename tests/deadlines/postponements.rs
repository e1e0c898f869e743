//! A postponement moves the deadlines of many games, and keeps later ones from falling before it.

use super::{from_now, in_hours};
use crate::support::*;

#[tokio::test]
async fn only_the_deadlines_that_match_and_fall_before_the_time_move() {
    let app = TestApp::start().await;
    app.add_version("1.4.3").await.expect(201);
    let mut games = Vec::new();
    for id in ["a-1", "a-later", "a-patched", "a-stopped", "b-1"] {
        games.push(app.running_game(id).await);
    }
    games[1]
        .update("next_generation_at = now() + interval '72 hours'")
        .await;
    games[2].patch("1.4.3").await.expect(200);
    games[3].stop().await.expect(200);
    let mut feed = games[0].feed().subscribe().await;
    let until = in_hours(48);
    let filters = json!({"game_id_prefix": "a-", "engine_version": VERSION});

    for moved in [1, 0] {
        assert_eq!(
            app.postpone(until, filters.clone()).await.expect(200),
            json!({"postponed": moved})
        );
    }

    for (game, hours) in [(0, 48), (1, 72), (2, 24), (4, 24)] {
        assert_eq!(
            hours_to_next_turn(&games[game].runtime().await),
            hours,
            "{game}"
        );
    }
    let told = json!({"reason": "postpone", "note": "Maintenance"});
    let event = feed.next().await;
    assert_eq!(time(&event["next_generation_at"]), until);
    assert_fields(event, told.clone());
    assert_fields(
        games[0].runtime().await,
        json!({"deadline_change": told, "postponement": {"reason": "Maintenance"}}),
    );
    assert_eq!(
        games[0].operation_kinds().await,
        ["register_runtime", "postpone"]
    );
    assert_eq!(
        app.postpone(until, json!({})).await.expect(200)["postponed"],
        2
    );
}

#[tokio::test]
async fn a_game_in_mid_turn_gets_no_deadline_before_the_time() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;
    let until = in_hours(48);

    assert_eq!(
        app.postpone(until, json!({})).await.expect(200)["postponed"],
        0
    );
    game.heal();

    let played = game.reaches(json!({"current_turn": 1})).await;
    assert_eq!(time(&played["next_generation_at"]), until);
}

#[tokio::test]
async fn an_owed_turn_obeys_a_postponement_that_came_while_it_was_tried() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.fault(Op::Status, Fault::Hold, Always);
    game.make_due().await;
    game.called(Op::Status, 1).await;
    app.postpone(in_hours(2), json!({})).await.expect(200);
    game.fault(Op::Status, Fault::Down, Always);
    game.fault(Op::Turn, Fault::Down, Always);
    app.crash_and_restart().await;
    game.becomes("generation_failed").await;

    game.heal();

    let back = game.becomes("running").await;
    app.another_game_plays_a_turn().await;
    assert_eq!((hours_to_next_turn(&back), game.calls(Op::Turn)), (2, 0));
}

#[tokio::test]
async fn only_a_force_or_a_reschedule_overrides_it() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.postpone(in_hours(100), json!({})).await.expect(200);

    // A deadline that is put back behind the service's back is still no reason to play.
    game.make_due().await;
    until("the deadline to return", async || {
        hours_to_next_turn(&game.runtime().await) == 100
    })
    .await;
    assert_eq!(game.calls(Op::Turn), 0);

    assert_eq!(hours_to_next_turn(&game.force().await.expect(200)), 100);
    let moved = game
        .change_schedule(json!({"next_generation_at": Utc::now()}))
        .await
        .expect(200);
    assert_eq!(moved["postponement"], Value::Null);
    assert_eq!(
        hours_to_next_turn(&game.reaches(json!({"current_turn": 2})).await),
        24
    );
}

#[tokio::test]
async fn the_turn_is_played_when_the_time_has_come() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.pause_turns().await;
    let job = game.queued_turn().await;
    let until = from_now(TimeDelta::seconds(3));

    app.postpone(until, json!({})).await.expect(200);
    app.resume_turns().await;

    assert_eq!(app.job(&job).await["state"], "cancelled");
    game.reaches(json!({"current_turn": 1, "postponement": null}))
        .await;
    assert!(app.engine.calls("g", Op::Turn)[0].arrived_at >= until);
}

#[tokio::test]
async fn many_pages_of_games_are_postponed_past_an_unreadable_one() {
    let app = TestApp::alone(&[]).await;
    let games = app.seed_games("many", 10_500).await;
    app.game("many-7").update("call_state = 'newer'").await;

    let done = app.postpone(in_hours(48), json!({})).await.expect(200);

    assert_eq!(done, json!({"postponed": 10_499, "unreadable": 1}));
    let early = format!(
        "runtime_records WHERE {} AND next_generation_at < now() + interval '47 hours'",
        games.rows
    );
    assert_eq!(app.count(&early).await, 1);
    assert_eq!(
        app.count("game_events WHERE body LIKE '%postpone%'").await,
        10_499
    );
}

#[tokio::test]
async fn a_postponement_that_makes_no_sense_is_refused_with_the_cause() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let later = in_hours(48);

    app.postpone(in_hours(-1), json!({}))
        .await
        .invalid("in the past");
    app.postpone(later, json!({"game_id_prefix": "%"}))
        .await
        .invalid("game_id_prefix");
    // A filter that is misspelt or empty must not widen it to all games.
    app.postpone(later, json!({"game_id_prefix": ""}))
        .await
        .invalid("game_id_prefix");
    app.postpone(later, json!({"prefix": "x"}))
        .await
        .invalid("prefix");
    app.post("/runtimes/postpone")
        .json(json!({"until": later}))
        .await
        .invalid("reason");
    let unknown = app
        .postpone(later, json!({"engine_version": "9.9.9"}))
        .await;
    unknown.refused(404, "engine_version_not_found");

    assert_eq!(hours_to_next_turn(&game.runtime().await), 24);
    // A game may have the route's name.
    assert_eq!(
        app.running_game("postpone").await.runtime().await["game_id"],
        "postpone"
    );
    app.game("postpone").hold().await.expect(200);
}
