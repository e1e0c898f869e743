//! Following one game.

use super::prune;
use crate::support::*;

#[tokio::test]
async fn a_feed_opens_with_the_state_and_tells_what_the_lobby_is_told_from_then_on() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.engine.set_rules("g", Rules::TurnLimit(3)).unwrap();
    let runtime = game.play_turn().await;

    let mut feed = game.feed().subscribe().await;
    let figures = &game.events().await[1]["player_turn_stats"];
    assert_eq!(items(figures).len(), 3);
    let state = json!({
        "game_id": "g", "position": 2, "current_turn": 1, "runtime_status": "running",
        "next_generation_at": runtime["next_generation_at"], "player_turn_stats": figures,
    });
    assert_fields(feed.states.clone(), json!([state]));

    game.play_turn().await;
    game.play_turn().await;
    let published = game.events().await;
    assert_eq!(
        column(&published[2..], "event_type"),
        ["runtime_snapshot_update", "game_finished"]
    );
    for entry in &published[2..] {
        let event = feed.next().await;
        for (name, value) in entry.as_object().unwrap() {
            let same = event[name] == *value || value.as_str() == Some(&event[name].to_string());
            assert!(same, "{name} differs between {event} and {entry}");
        }
    }

    game.banish("Borgs").await.expect(204);
    let banished = json!({
        "event_type": "player_banished", "position": 5, "user_id": "bob", "race_name": "Borgs",
    });
    assert_fields(feed.next().await, banished);
}

#[tokio::test]
async fn a_cursor_resumes_from_the_header_or_else_the_query() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let before_any_event = game.feed().subscribe().await.cursor;
    game.force().await.expect(200);
    game.force().await.expect(200);

    let mut all = game.feed().query("after", "start").subscribe().await;
    assert_eq!(all.take(2).await, ["g:1", "g:2"]);
    let mut resumed = game
        .feed()
        .query("after", &before_any_event)
        .subscribe()
        .await;
    assert_eq!(resumed.take(2).await, ["g:2", "g:3"]);
    let as_a_browser_does = game.feed().query("after", "start").after(&all.cursor);
    assert_eq!(as_a_browser_does.subscribe().await.take(1).await, ["g:3"]);
}

#[tokio::test]
async fn a_cursor_expires_only_when_an_event_beyond_it_is_pruned() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let at_1 = game.feed().subscribe().await.cursor;
    game.force().await.expect(200);
    let at_2 = game.feed().subscribe().await.cursor;
    game.force().await.expect(200);
    let at_3 = game.feed().subscribe().await.cursor;

    prune(&app, "g", 2).await;
    game.feed()
        .after(&at_1)
        .await
        .refused(410, "cursor_expired");
    for start in [&at_2, "start"] {
        assert_eq!(
            game.feed().after(start).subscribe().await.take(1).await,
            ["g:3"]
        );
    }

    prune(&app, "g", 3).await;
    game.feed()
        .after(&at_2)
        .await
        .refused(410, "cursor_expired");
    let mut feed = game.feed().after(&at_3).subscribe().await;
    game.force().await.expect(200);
    assert_eq!(feed.take(1).await, ["g:4"]);
}

#[tokio::test]
async fn a_stream_that_the_pruner_overtakes_ends_rather_than_skip() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let mut feed = game.feed().subscribe().await;

    let pruning = "DELETE FROM game_events WHERE position <= 2";
    app.sql(&format!("{}; {pruning}", game.appending(2, "")))
        .await;

    feed.ends().await;
    game.feed()
        .after(&feed.cursor)
        .await
        .refused(410, "cursor_expired");
}

#[tokio::test]
async fn a_cursor_that_is_not_the_feeds_own_is_refused() {
    let app = TestApp::start().await;
    let (game, other) = (app.running_game("g").await, app.running_game("h").await);
    let own = game.feed().subscribe().await.cursor;
    let others = other.feed().subscribe().await.cursor;
    let players = app.player_feed("alice").subscribe().await.cursor;

    for bad in [
        "7",
        "-1",
        "g:1",
        "START",
        "é",
        &own[1..],
        &own[..own.len() - 1],
        &others,
        &players,
    ] {
        game.feed().query("after", bad).await.invalid("after");
        game.feed().after(bad).await.invalid("Last-Event-ID");
    }
    game.feed().query("after", "").await.invalid("after");
    app.player_feed("bob").after(&players).await.invalid("bob");
    app.player_feed("%00").await.invalid("user_id");
    app.game("unknown")
        .feed()
        .await
        .refused(404, "runtime_not_found");

    // As after the database has been restored from a backup.
    game.update("event_position = 0").await;
    game.feed().after(&own).await.invalid("cursor");
}
