//! The ids by which consumers drop repeats.

use crate::support::*;

#[tokio::test]
async fn after_lost_commits_no_id_is_used_for_another_event() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.back_up_games().await;
    game.fail_turn().await;
    assert_eq!(
        (game.events().await.len(), game.intents().await.len()),
        (2, 1)
    );

    app.restore_games().await;
    let mut feed = game.feed().subscribe().await;
    game.fail_turn().await;

    let (events, intents) = (game.events().await, game.intents().await);
    assert_eq!((events.len(), intents.len()), (3, 2));
    let id = text(&events[2]["event_id"]);
    assert_fields(feed.next().await, json!({"position": 2, "event_id": id}));
    assert!(text(&intents[1]["idempotency_key"]).ends_with(id));
}

#[tokio::test]
async fn ids_keep_their_first_form_beside_an_older_replica_and_in_every_replay() {
    let app = TestApp::start().await;
    app.older_replica_arrives().await;
    let game = app.running_game("g").await;
    game.play_turn().await;
    app.older_replica_falls_silent().await;
    game.play_turn().await;

    let (events, intents) = (game.events().await, game.intents().await);
    let ids = column(&events, "event_id");
    assert_eq!(ids[..2], ["g:1", "g:2"]);
    assert_ne!(ids[2], "g:3");
    assert_eq!(intents[0]["idempotency_key"], "game.turn.ready:g:2");

    app.redis::<()>(&["FLUSHALL"]).await;
    until("the same entries", async || {
        game.events().await == events && game.intents().await == intents
    })
    .await;
}
