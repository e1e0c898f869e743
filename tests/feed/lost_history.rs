//! The database goes back in time, and its games go on with other events at the same positions.

use super::prune;
use crate::support::*;

/// Follows `feed` while Borgs are banished, and then has the database lose that event.
async fn follow_into_lost_history(app: &TestApp, game: &Game<'_>, feed: Request) -> Subscriber {
    let mut subscriber = feed.subscribe().await;
    app.back_up_games().await;
    game.banish("Borgs").await.expect(204);
    assert_eq!(subscriber.next().await["race_name"], "Borgs");
    app.restore_games().await;
    subscriber
}

#[tokio::test]
async fn a_cursor_from_the_lost_history_is_refused_and_one_from_before_goes_on() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let feeds = || [game.feed(), app.player_feed("alice")];
    let (mut before, mut lost) = (Vec::new(), Vec::new());
    for feed in feeds() {
        before.push(feed.subscribe().await.cursor);
    }
    app.back_up_games().await;
    game.banish("Borgs").await.expect(204);
    for feed in feeds() {
        lost.push(feed.subscribe().await.cursor);
    }

    app.restore_games().await;
    game.banish("Cetans").await.expect(204);
    game.force().await.expect(200);

    for (feed, cursor) in feeds().into_iter().zip(&before) {
        let mut resumed = feed.after(cursor).subscribe().await;
        assert_eq!(resumed.next().await["race_name"], "Cetans");
    }
    for pruned_through in [0, 2] {
        prune(&app, "g", pruned_through).await;
        for (feed, cursor) in feeds().into_iter().zip(&lost) {
            feed.after(cursor).await.invalid("cursor");
        }
    }
}

#[tokio::test]
async fn an_open_stream_that_has_told_of_lost_events_ends() {
    for follows_player in [false, true] {
        let app = TestApp::start().await;
        let game = app.running_game("g").await;
        let feed = || match follows_player {
            true => app.player_feed("alice"),
            false => game.feed(),
        };
        let mut subscriber = follow_into_lost_history(&app, &game, feed()).await;

        app.sql(&game.appending(2, "")).await;

        subscriber.ends().await;
        feed().after(&subscriber.cursor).await.invalid("cursor");
    }
}

#[tokio::test]
async fn a_players_cursor_is_refused_when_a_game_that_it_has_left_ends_otherwise() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.back_up_games().await;
    game.banish("Borgs").await.expect(204);
    game.banish("Aelinari").await.expect(204);
    let lost = app.player_feed("alice").subscribe().await.cursor;

    app.restore_games().await;
    game.banish("Cetans").await.expect(204);
    game.banish("Aelinari").await.expect(204);

    let feed = app.player_feed("alice");
    feed.after(&lost).await.invalid("cursor");
}

#[tokio::test]
async fn a_players_cursor_is_refused_when_another_game_has_the_number_of_a_lost_one() {
    let app = TestApp::start().await;
    app.back_up_games().await;
    app.running_game("lost").await;
    let lost = app.player_feed("alice").subscribe().await.cursor;

    app.restore_games().await;
    app.running_game("other").await;

    let feed = app.player_feed("alice");
    feed.after(&lost).await.invalid("cursor");
}

#[tokio::test]
async fn a_cursor_of_the_first_release_works_unless_its_event_was_lost() {
    let app = TestApp::start().await;
    app.older_replica_arrives().await;
    let game = app.running_game("andromeda-7").await;
    app.sql(&game.appending(12, "")).await;
    let mut subscriber = game.feed().subscribe().await;
    let kept = subscriber.cursor.clone();
    assert_eq!(kept, "AQ3A1vt-", "what release 0.1.0 gives at position 13");
    subscriber = follow_into_lost_history(&app, &game, game.feed()).await;

    app.older_replica_falls_silent().await;
    game.banish("Cetans").await.expect(204);

    let mut resumed = game.feed().after(&kept).subscribe().await;
    assert_eq!(resumed.next().await["race_name"], "Cetans");
    let lost = game.feed().after(&subscriber.cursor);
    lost.await.invalid("cursor");
}
