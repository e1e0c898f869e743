//! A substitute takes a race.

use super::*;

/// The Lobby lists these users as active, with Bob still among them.
fn admit(app: &TestApp, game: &str, user: &str) {
    let members = ROSTER.into_iter().chain([(user, "Borgs")]);
    app.lobby
        .set_members(game, members.map(|(user, race)| Member::active(user, race)));
}

#[tokio::test]
async fn commands_reports_notifications_and_figures_follow_at_once_on_every_replica() {
    let app = TestApp::start().await;
    let (game, other) = (app.running_game("g").await, app.add_replica().await);
    game.play_turn().await;
    game.intents().await;
    let report = game.report("bob", 0).via(&other).await.expect(200);
    let members = [
        ("alice", "Aelinari"),
        ("carol", "Cetans"),
        ("dave", "Borgs"),
    ];
    app.lobby
        .set_members("g", members.map(|(user, race)| Member::active(user, race)));

    let body = json!({"user_id": "dave", "reason": "Bob has left"});
    game.hand_over("Borgs", "dave").json(body).await.expect(204);

    game.command("bob")
        .via(&other)
        .await
        .refused(403, "forbidden");
    game.report("bob", 0)
        .via(&other)
        .await
        .refused(403, "forbidden");
    game.command("dave").via(&other).await.expect(200);
    assert_eq!(
        bodies(app.engine.calls("g", Op::Command))[0]["actor"],
        "Borgs"
    );
    assert_eq!(game.report("dave", 0).via(&other).await.expect(200), report);
    game.hand_over("Borgs", "dave").await.expect(204);
    game.play_turn().await;

    let events = game.events().await;
    let stats: Vec<_> = events
        .iter()
        .map(|it| it["player_turn_stats"][1].clone())
        .collect();
    assert_eq!(column(&stats, "user_id"), ["bob", "bob", "dave", "dave"]);
    assert_eq!(stats[1]["population"], stats[2]["population"]);
    assert_eq!(
        game.intents().await[1]["recipient_user_ids_json"],
        json!(["alice", "carol", "dave"])
    );
    let mut audit = game.audit().await;
    audit.retain(|row| row["op_kind"] == "hand_over");
    let details = json!({"reason": "Bob has left", "race_name": "Borgs", "user_id": {"old": "bob", "new": "dave"}});
    assert_fields(audit, json!([{"details": details}]));
}

#[tokio::test]
async fn the_old_users_feed_ends_where_the_new_users_begins() {
    let app = TestApp::start().await;
    let (game, second) = (
        app.running_game("g").await,
        app.running_game("second").await,
    );
    let (mut bob, mut dave) = (
        app.player_feed("bob").subscribe().await,
        app.player_feed("dave").subscribe().await,
    );
    let (bobs_start, daves_start) = (bob.cursor.clone(), dave.cursor.clone());
    let (mut alice, mut all) = (
        app.player_feed("alice").subscribe().await,
        game.feed().subscribe().await,
    );
    admit(&app, "g", "dave");

    game.hand_over("Borgs", "dave").await.expect(204);

    let replaced = |former: Value, user: Value| json!({"event_type": "player_replaced", "race_name": "Borgs", "former_user_id": former, "user_id": user});
    assert_fields(all.next().await, replaced("bob".into(), "dave".into()));
    assert_fields(bob.next().await, replaced("bob".into(), Value::Null));
    assert_fields(dave.next().await, replaced(Value::Null, "dave".into()));
    assert_fields(alice.next().await, replaced(Value::Null, Value::Null));
    assert_fields(
        dave.next().await,
        json!({"player_turn_stats": [{"user_id": "dave"}]}),
    );
    game.play_turn().await;
    second.play_turn().await;
    assert_eq!(
        (bob.take(1).await, dave.take(1).await),
        (vec!["second:2".into()], vec!["g:4".into()])
    );

    for cursor in [daves_start.as_str(), "start"] {
        let mut again = app.player_feed("dave").after(cursor).subscribe().await;
        assert_eq!(again.take(3).await, ["g:2", "g:3", "g:4"]);
    }
    let mut again = app.player_feed("bob").after(&bobs_start).subscribe().await;
    assert_eq!(column(&again.states, "game_id"), ["second"]);
    assert_eq!(again.take(2).await, ["g:2", "second:2"]);
    // The cursors at the end stay good when the event that ended the feed is no longer kept.
    app.sql("DELETE FROM game_events WHERE game_id = 'g' AND position < 4")
        .await;
    let mut resumed = app
        .player_feed("bob")
        .after(&again.cursor)
        .subscribe()
        .await;
    second.play_turn().await;
    assert_eq!(resumed.take(1).await, ["second:3"]);
}

#[tokio::test]
async fn a_user_who_was_away_gets_the_hand_over_and_one_who_comes_back_begins_anew() {
    let app = TestApp::start().await;
    let before_the_game = app.player_feed("bob").subscribe().await.cursor;
    let game = app.running_game("g").await;
    admit(&app, "g", "dave");
    game.hand_over("Borgs", "dave").await.expect(204);
    let mut bob = app
        .player_feed("bob")
        .after(&before_the_game)
        .subscribe()
        .await;
    assert_eq!(bob.take(2).await, ["g:1", "g:2"]);
    game.play_turn().await;

    game.hand_over("Borgs", "bob").await.expect(204);

    assert_eq!(bob.take(2).await, ["g:5", "g:6"]);
    let mut resumed = app.player_feed("bob").after(&bob.cursor).subscribe().await;
    game.play_turn().await;
    assert_eq!(resumed.take(1).await, ["g:7"]);
    game.command("bob").await.expect(200);
    game.command("dave").await.refused(403, "forbidden");
}

#[tokio::test]
async fn a_turn_and_a_banishment_under_way_end_under_the_new_user() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;
    game.hand_over("Borgs", "dave").await.expect(204);
    game.heal();
    game.reaches(json!({"current_turn": 1})).await;
    let stats = game.events().await.pop().unwrap()["player_turn_stats"].take();
    assert_eq!(column(items(&stats), "user_id"), ["alice", "dave", "carol"]);

    let mut feed = game.feed().subscribe().await;
    game.fault(Op::Banish, Fault::Hold, Next(1));
    let banished = game.banish("Borgs").spawn();
    game.called(Op::Banish, 1).await;
    let handed_over = game.hand_over("Borgs", "erin").spawn();
    feed.take(2).await;
    game.heal();
    banished.await.expect(204);
    handed_over.await.expect(204);
    assert_fields(
        feed.next().await,
        json!({"event_type": "player_banished", "user_id": "erin"}),
    );
}

#[tokio::test]
async fn the_substitute_has_to_say_ready_for_themselves() {
    let app = TestApp::start().await;
    let game = app.early_game("g").await;
    for user in ["alice", "bob"] {
        game.ready(user, 1).await.expect(200);
    }
    admit(&app, "g", "dave");

    game.hand_over("Borgs", "dave").await.expect(204);

    assert_fields(
        game.ready("carol", 1).await.expect(200),
        json!({"ready": 2, "waiting_for": 1}),
    );
    game.ready("dave", 1).await.expect(200);
    game.reaches(json!({"current_turn": 1})).await;
}

#[tokio::test]
async fn bad_input_is_refused_with_its_cause_and_changes_nothing() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.banish("Cetans").await.expect(204);
    let players = async || app.get("/runtimes/g/players").await.expect(200);
    let before = players().await;

    for (race, user, status, code, cause) in [
        (
            "Borgs",
            "alice",
            409,
            "conflict",
            "already has the race \"Aelinari\"",
        ),
        (
            "Borgs",
            "carol",
            409,
            "conflict",
            "already has the race \"Cetans\"",
        ),
        ("Cetans", "dave", 409, "conflict", "banished"),
        ("Vogons", "dave", 403, "forbidden", "no race \"Vogons\""),
        ("Borgs", "", 400, "invalid_request", "user_id"),
    ] {
        let refusal = game.hand_over(race, user).await.refused(status, code);
        assert!(refusal.contains(cause), "{refusal}");
    }
    app.game("unknown")
        .hand_over("Borgs", "dave")
        .await
        .refused(404, "runtime_not_found");
    app.older_replica_arrives().await;
    game.hand_over("Borgs", "dave")
        .await
        .refused(409, "conflict");
    app.older_replica_falls_silent().await;
    game.stop().await.expect(200);
    game.hand_over("Borgs", "dave")
        .await
        .refused(409, "runtime_not_running");

    assert_eq!(players().await, before);
}
