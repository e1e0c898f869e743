//! Replicas share an outbox whose leader is behind.

use std::{collections::HashMap, sync::Arc};

use galaxy_sandbox::EVERY_GAME;
use gamemaster_entities::{Outbox, Parts};
use reqwest::Method;

use crate::support::*;

const GAMES: u64 = 400;
const EVENTS_EACH: u64 = 40;
const GRANTS: &str = "duty_leases WHERE duty LIKE '%/%' AND holder <> ''";

async fn three_replicas() -> (TestApp, Vec<Arc<Replica>>) {
    let app = TestApp::start().await;
    let replicas = vec![
        app.replica(),
        app.add_replica().await,
        app.add_replica().await,
    ];
    (app, replicas)
}

/// Stores events whose turn is their position. Each batch of them takes so long to mark that one
/// replica would need over six seconds.
async fn store_slow_events(app: &TestApp) {
    app.sql(&format!(
        "CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS
             'BEGIN PERFORM pg_sleep(0.4); RETURN NULL; END';
         CREATE TRIGGER dawdle AFTER UPDATE ON game_events EXECUTE FUNCTION dawdle();
         INSERT INTO game_events (game_id, position, created_at, body)
         SELECT 'g-' || game, position, now(), json_build_object('runtime_snapshot_update', json_build_object(
             'current_turn', position, 'runtime_status', 'running', 'engine_health_summary', '',
             'player_turn_stats', '[]'::json))
         FROM generate_series(1, {EVENTS_EACH}) AS position, generate_series(1, {GAMES}) AS game
         ORDER BY position"
    ))
    .await;
}

/// Waits for all events, which must each first appear in their game's order. Gives the number of repeats.
async fn repeats_once_all_are_published(app: &TestApp) -> u64 {
    until("the stream to have every event", async || {
        app.count("game_events WHERE published_at IS NULL").await == 0
            && app.redis::<u64>(&["XLEN", LOBBY_EVENTS]).await >= GAMES * EVENTS_EACH
    })
    .await;
    let (entries, mut latest) = (app.stream(LOBBY_EVENTS).await, HashMap::new());
    for entry in &entries {
        let turn: u64 = text(&entry["current_turn"]).parse().unwrap();
        let latest = latest.entry(text(&entry["game_id"])).or_insert(0);
        assert!(turn <= *latest + 1, "{entry} came after turn {latest}");
        *latest = turn.max(*latest);
    }
    assert_eq!(latest.values().sum::<u64>(), GAMES * EVENTS_EACH);
    entries.len() as u64 - GAMES * EVENTS_EACH
}

async fn has_helped(app: &TestApp, replica: &Replica, outbox: &str) -> bool {
    let scrape = app.request_to(replica.addr(), Method::GET, "");
    let scrape = scrape.at_root("/metrics").await.text();
    let series = format!("gamemaster_outbox_helped_rows_total{{outbox=\"{outbox}\"}}");
    let mut lines = scrape.lines();
    lines.any(|line| line.starts_with(&series) && !line.ends_with(" 0"))
}

async fn helpers(app: &TestApp, replicas: &[Arc<Replica>], outbox: &str) -> Vec<usize> {
    let mut found = Vec::new();
    for (place, replica) in replicas.iter().enumerate() {
        if has_helped(app, replica, outbox).await {
            found.push(place);
        }
    }
    found
}

#[tokio::test]
async fn three_replicas_publish_each_event_once_and_in_order_and_then_one_serves_again() {
    let _machine = slots::take_all().await;
    let (app, replicas) = three_replicas().await;

    store_slow_events(&app).await;

    assert_eq!(repeats_once_all_are_published(&app).await, 0);
    assert_eq!(helpers(&app, &replicas, "game_events").await.len(), 2);
    app.until_none(GRANTS).await;
}

#[tokio::test]
async fn three_replicas_share_the_calls_to_a_slow_lobby_and_publish_each_notification_once() {
    let _machine = slots::take_all().await;
    let (app, replicas) = three_replicas().await;
    for game in 1..=3000 {
        app.lobby
            .set_members(&format!("g-{game}"), [Member::active("alice", "A")]);
    }
    let slow = Fault::Slow(Duration::from_millis(80));
    app.lobby
        .set_fault(EVERY_GAME, LobbyOp::Memberships, slow, Always);

    app.sql(
        r#"INSERT INTO notifications (game_id, position, body, created_at, run_at)
           SELECT 'g-' || game, 1, '{"game.turn.ready":{"turn_number":1}}', now(), now()
           FROM generate_series(1, 3000) AS game"#,
    )
    .await;

    app.until_none("notifications WHERE published_at IS NULL")
        .await;
    assert_eq!(app.redis::<u64>(&["XLEN", INTENTS]).await, 3000);
    assert_eq!(helpers(&app, &replicas, "notifications").await.len(), 2);
}

#[tokio::test]
async fn a_loss_of_redis_while_they_share_loses_no_event() {
    let _machine = slots::take_all().await;
    let (app, replicas) = three_replicas().await;
    store_slow_events(&app).await;
    until("a helper to publish", async || {
        !helpers(&app, &replicas, "game_events").await.is_empty()
    })
    .await;

    app.redis::<()>(&["FLUSHALL"]).await;

    repeats_once_all_are_published(&app).await;
}

#[tokio::test]
async fn the_games_of_a_helper_that_is_killed_are_published_by_the_others() {
    let _machine = slots::take_all().await;
    let (app, replicas) = three_replicas().await;
    store_slow_events(&app).await;
    let helper = eventually("a helper to publish", async || {
        helpers(&app, &replicas, "game_events").await.pop()
    })
    .await;

    replicas[helper].kill();

    assert!(repeats_once_all_are_published(&app).await <= 1000);
}

#[tokio::test]
async fn a_grant_stops_counting_when_an_older_replica_leads_or_a_replay_ends_it() {
    let app = TestApp::start().await;
    app.replica().kill();
    let (store, outbox, minute) = (app.store(), Outbox::Events, Duration::from_secs(60));
    let game = "g".parse().unwrap();
    app.sql("DELETE FROM duty_leases; INSERT INTO game_events (game_id, position, created_at, body) VALUES ('g', 1, now(), '')").await;
    let lead = async |holder| {
        app.sql(&format!(
            "UPDATE duty_leases SET holder = '{holder}' WHERE duty = 'game_events'"
        ))
        .await
    };
    assert!(
        store
            .hold_duty("game_events", "leader", minute)
            .await
            .unwrap()
    );
    let offer = async || store.offer_help(outbox, "helper", minute).await.unwrap();
    assert_eq!(offer().await, None);
    store
        .grant_parts(outbox, "leader", "helper", Parts::ALL)
        .await
        .unwrap();
    let grant = offer().await.unwrap();
    let marks = async || {
        store
            .mark_published_for(outbox, ("helper", &grant), &[(&game, 1)])
            .await
            .unwrap()
    };
    assert!(marks().await);

    lead("older").await;
    assert!(!marks().await);
    assert_eq!(offer().await, None);

    lead("leader").await;
    store
        .grant_parts(outbox, "leader", "helper", Parts::ALL)
        .await
        .unwrap();
    assert!(marks().await);
    store.end_help(outbox, None).await.unwrap();
    assert!(!marks().await);
}
