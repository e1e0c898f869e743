//! Following a player through all their games.

use super::prune;
use crate::support::*;

/// Events of different games come in any order.
async fn by_game(feed: &mut Subscriber, count: usize) -> Vec<String> {
    let mut ids = feed.take(count).await;
    ids.sort_by_key(|id| id.split(':').next().map(str::to_owned));
    ids
}

#[tokio::test]
async fn a_player_sees_all_their_games_and_only_their_own_figures() {
    let app = TestApp::start().await;
    let (a, b) = (app.running_game("a").await, app.running_game("b").await);
    app.game_in("stopped").await;
    let strangers = json!([{"user_id": "dave", "race_name": "Daleks"}, {"user_id": "eve", "race_name": "Ewoks"}]);
    let foreign = app.game("foreign");
    foreign
        .register_with("members", strangers)
        .await
        .expect(200);

    let mut feed = app.player_feed("alice").subscribe().await;
    let own = |game| json!({"game_id": game, "player_turn_stats": [{"user_id": "alice"}]});
    assert_fields(feed.states.clone(), json!([own("a"), own("b")]));

    foreign.force().await.expect(200);
    b.force().await.expect(200);
    assert_fields(feed.next().await, own("b"));
    a.banish("Borgs").await.expect(204);
    let banished = feed.next().await;
    assert_eq!(banished["race_name"], "Borgs");
    assert!(!banished.to_string().contains("bob"), "{banished}");
    app.engine.set_rules("a", Rules::TurnLimit(1)).unwrap();
    a.force().await.expect(200);
    let finished = feed.next().await;
    assert_eq!(finished["event_type"], "game_finished");
    assert_fields(finished, own("a"));
}

#[tokio::test]
async fn a_game_joins_from_its_first_event_and_leaves_with_the_banishment() {
    let app = TestApp::start().await;
    let mut feed = app.player_feed("bob").subscribe().await;
    assert!(feed.states.is_empty());
    let before = feed.cursor.clone();

    let game = app.running_game("g").await;
    game.force().await.expect(200);
    assert_eq!(feed.take(2).await, ["g:1", "g:2"]);
    game.banish("Borgs").await.expect(204);
    game.force().await.expect(200);
    assert_fields(
        feed.next().await,
        json!({"event_type": "player_banished", "user_id": "bob"}),
    );

    let mut resumed = app.player_feed("bob").after(&feed.cursor).subscribe().await;
    assert!(resumed.states.is_empty());
    let mut replay = app.player_feed("bob").after(&before).subscribe().await;
    assert_eq!(replay.take(3).await, ["g:1", "g:2", "g:3"]);
    game.force().await.expect(200);
    app.running_game("next").await;
    for feed in [&mut feed, &mut resumed, &mut replay] {
        assert_eq!(feed.take(1).await, ["next:1"]);
    }
}

#[tokio::test]
async fn one_cursor_resumes_games_that_came_and_went_while_the_player_was_away() {
    let app = TestApp::start().await;
    let (ends, goes_on) = (app.running_game("ends").await, app.running_game("on").await);
    let cursor = app.player_feed("alice").subscribe().await.cursor;

    ends.stop().await.expect(200);
    goes_on.force().await.expect(200);
    app.game_in("finished").await;
    // Another device of the same player looks in meanwhile.
    app.player_feed("alice").subscribe().await;
    app.running_game("new").await;

    let mut feed = app.player_feed("alice").after(&cursor).subscribe().await;
    assert_eq!(
        by_game(&mut feed, 5).await,
        ["ends:2", "finished:1", "finished:2", "new:1", "on:2"]
    );
    let mut feed = app
        .player_feed("alice")
        .after(&feed.cursor)
        .subscribe()
        .await;
    goes_on.force().await.expect(200);
    assert_eq!(feed.take(1).await, ["on:3"]);
}

#[tokio::test]
async fn a_game_that_has_left_the_cursor_comes_back_if_it_has_more_to_tell() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.engine.set_rules("g", Rules::TurnLimit(1)).unwrap();
    game.hold_turn(Fault::Hold).await;
    game.stop().await.expect(200);
    let mut live = app.player_feed("alice").subscribe().await;
    let away = live.cursor.clone();

    game.heal();
    assert_fields(
        live.next().await,
        json!({"event_type": "game_finished", "position": 3}),
    );
    game.banish("Aelinari").await.expect(204);
    assert_eq!(live.take(1).await, ["g:4"]);

    let mut resumed = app.player_feed("alice").after(&away).subscribe().await;
    assert_eq!(resumed.take(2).await, ["g:3", "g:4"]);
}

#[tokio::test]
async fn the_cursor_does_not_grow_with_games_that_have_ended() {
    let app = TestApp::start().await;
    let lasting = app.running_game("lasting").await;
    let mut feed = app.player_feed("alice").subscribe().await;
    let length = feed.cursor.len();

    for number in 0..8 {
        let game = app.running_game(&format!("brief-{number}")).await;
        assert_eq!(feed.next().await["game_id"], game.id);
        let leaving = if number % 2 == 0 {
            game.stop()
        } else {
            game.banish("Aelinari")
        };
        assert!(leaving.await.status < 300);
        assert_eq!(feed.next().await["game_id"], game.id);
    }
    lasting.force().await.expect(200);
    assert_eq!(feed.take(1).await, ["lasting:2"]);
    assert_eq!(feed.cursor.len(), length);

    let mut replay = app.player_feed("alice").after("start").subscribe().await;
    replay.take(18).await;
    assert_eq!(replay.cursor, feed.cursor);
}

#[tokio::test]
async fn a_players_cursor_expires_only_for_an_event_that_was_theirs_to_read() {
    let app = TestApp::start().await;
    let (left, playing) = (
        app.running_game("left").await,
        app.running_game("playing").await,
    );
    app.game_in("stopped").await;
    let mut feed = app.player_feed("alice").subscribe().await;
    left.banish("Aelinari").await.expect(204);
    assert_eq!(feed.take(1).await, ["left:2"]);
    left.force().await.expect(200);

    app.sql("DELETE FROM game_events").await;
    let mut resumed = app
        .player_feed("alice")
        .after(&feed.cursor)
        .subscribe()
        .await;
    playing.force().await.expect(200);
    assert_eq!(resumed.take(1).await, ["playing:2"]);

    let missed = app.running_game("missed").await;
    missed.force().await.expect(200);
    prune(&app, "missed", 1).await;
    let message = app
        .player_feed("alice")
        .after(&feed.cursor)
        .await
        .refused(410, "cursor_expired");
    assert!(message.contains("missed"), "{message}");

    // A replay of what is kept can be resumed, although it lacks what is not.
    let oldest = app
        .player_feed("alice")
        .after("start")
        .subscribe()
        .await
        .cursor;
    let mut replay = app.player_feed("alice").after(&oldest).subscribe().await;
    assert_eq!(by_game(&mut replay, 2).await, ["missed:2", "playing:2"]);
}
