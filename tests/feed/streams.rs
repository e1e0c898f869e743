//! The connections under the feed: quiet ones, stalled ones, and their end.

use std::time::Instant;

use super::LISTENERS;
use crate::support::*;

/// More than the kernel's buffers hold between a server and a client that does not read.
const FLOOD: u64 = 250;

/// A subscriber that reads nothing of a history that is too long for any buffer.
async fn stalled_reader(app: &TestApp, game: &Game<'_>, replica: &Replica) -> Wire {
    let flood = game.appending(FLOOD, &"x".repeat(40_000));
    app.sql(&format!(
        "{flood}; UPDATE game_events SET published_at = now()"
    ))
    .await;
    let mut wire = Wire::connect(replica.addr()).await;
    wire.send(format!(
        "GET {API}/games/{}/events?after=start HTTP/1.1\r\nHost: gm\r\n\r\n",
        game.id
    ))
    .await;
    assert!(wire.head().await.starts_with("HTTP/1.1 200"));
    wire
}

async fn has_subscribers(app: &TestApp, replica: &Replica, count: u32) -> bool {
    let metrics = app.get_root("/metrics").via(replica).await.text();
    let gauge = metrics
        .lines()
        .find(|line| line.starts_with("gamemaster_feed_subscribers"));
    gauge.unwrap().ends_with(&format!(" {count}"))
}

#[tokio::test]
async fn a_reader_that_stalls_holds_nobody_up_and_is_dropped_and_can_resume() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.set("INTERNAL_HTTP_WRITE_TIMEOUT", "3s");
    let short_timeout = app.add_replica().await;
    let mut stalled = stalled_reader(&app, &game, &short_timeout).await;

    let mut lively = game.feed().via(&short_timeout).subscribe().await;
    game.play_turn().await;
    assert_eq!(lively.next().await["position"], FLOOD + 2);

    until("the stalled reader to be dropped", async || {
        has_subscribers(&app, &short_timeout, 1).await
    })
    .await;
    let received = stalled.closed().await;
    let (whole, _) = received.rsplit_once("\n\n").unwrap();
    let cursor = whole
        .lines()
        .rev()
        .find_map(|line| line.strip_prefix("id: "))
        .unwrap();
    let count = whole.matches("event: runtime_snapshot_update").count() as u64;
    assert!(count < FLOOD);
    assert_eq!(
        game.feed().after(cursor).subscribe().await.next().await["position"],
        count + 1
    );
}

#[tokio::test]
async fn a_quiet_stream_is_kept_alive_past_every_timeout() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    for timeout in ["READ", "WRITE", "IDLE"] {
        app.set(&format!("INTERNAL_HTTP_{timeout}_TIMEOUT"), "3s");
    }
    let mut feed = game.feed().via(&*app.add_replica().await).subscribe().await;

    assert_eq!(feed.block().await.unwrap(), ": keep-alive\n\n");
    game.force().await.expect(200);
    assert_eq!(feed.take(1).await, ["g:2"]);
}

#[tokio::test]
async fn one_connection_listens_for_all_subscribers_and_none_without_them() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    assert_eq!(app.count(LISTENERS).await, 0);

    let mut feeds = Vec::new();
    for (user, _) in ROSTER {
        feeds.extend([
            game.feed().subscribe().await,
            app.player_feed(user).subscribe().await,
        ]);
    }
    until("a listener", async || app.count(LISTENERS).await > 0).await;
    assert!(has_subscribers(&app, &app.replica(), 6).await);
    assert_eq!(app.count(LISTENERS).await, 1);

    // It takes a write to find out that a subscriber has gone.
    drop(feeds);
    until("the subscribers to be missed", async || {
        game.force().await.expect(200);
        has_subscribers(&app, &app.replica(), 0).await
    })
    .await;
    until("the listener to go", async || {
        app.count(LISTENERS).await == 0
    })
    .await;

    let mut feed = game.feed().subscribe().await;
    let turn = game.force().await.expect(200)["current_turn"].clone();
    assert_eq!(feed.next().await["current_turn"], turn);
}

#[tokio::test]
async fn shutdown_ends_every_stream_at_once_even_a_stalled_one() {
    let long_timeouts = [
        ("SHUTDOWN_TIMEOUT", "5m"),
        ("INTERNAL_HTTP_WRITE_TIMEOUT", "5m"),
    ];
    let app = TestApp::with(&long_timeouts).await;
    let (flooded, quiet) = (
        app.running_game("flooded").await,
        app.running_game("quiet").await,
    );
    let replica = app.replica();
    let _stalled = stalled_reader(&app, &flooded, &replica).await;
    // By the time that this reader has it all, the stalled one's buffers are full.
    flooded
        .feed()
        .after("start")
        .subscribe()
        .await
        .take(FLOOD as usize)
        .await;
    let mut feed = quiet.feed().subscribe().await;

    let signalled = Instant::now();
    replica.signal(Signal::SIGTERM);
    assert_eq!(feed.block().await, None);
    assert!(replica.exited().await.success());
    assert!(signalled.elapsed() < Duration::from_secs(10));
}
