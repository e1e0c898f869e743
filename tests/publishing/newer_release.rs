//! A newer release has stored events that this one cannot read.

use crate::support::*;

/// More of them than the relay reads at a time, at the positions from 2 on.
async fn store_unreadable_events(app: &TestApp, game: &Game<'_>) {
    let unreadable = r#"UPDATE game_events SET body = '{"newer": {}}' WHERE position > 1"#;
    app.sql(&format!("{}; {unreadable}", game.appending(1500, "")))
        .await;
}

#[tokio::test]
async fn they_hold_up_their_own_game_alone_until_they_are_published() {
    let app = TestApp::start().await;
    let held = app.running_game("held").await;
    held.events().await;
    store_unreadable_events(&app, &held).await;
    held.play_turn().await;

    let other = app.running_game("other").await;
    other.play_turn().await;

    assert_eq!(other.events().await.len(), 2);
    assert_eq!(app.stream(LOBBY_EVENTS).await.len(), 3);
    let warning = json!({"level": "WARN", "game_id": "held", "position": 2});
    app.replica().logs(warning).await;

    app.sql("UPDATE game_events SET published_at = now() WHERE body LIKE '%newer%'")
        .await;
    assert_eq!(column(&held.events().await, "current_turn"), ["0", "1"]);
}

#[tokio::test]
async fn a_newer_replica_gets_the_lease_while_other_games_keep_the_relay_busy() {
    let app = TestApp::start().await;
    let (held, busy) = (
        app.running_game("held").await,
        app.running_game("busy").await,
    );
    store_unreadable_events(&app, &held).await;
    app.sql(&busy.appending(1, "")).await;
    until("the relay to work", async || {
        app.count("duty_leases WHERE duty = 'game_events'").await == 1
    })
    .await;

    let store = app.store();
    until("the lease to be free", async || {
        busy.force().await.expect(200);
        let taken = store.hold_duty("game_events", "newer", Duration::from_secs(60));
        taken.await.unwrap()
    })
    .await;
}
