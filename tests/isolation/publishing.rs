//! Large, many or slow entries keep no other game's from being published.

use std::time::Instant;

use galaxy_sandbox::EVERY_GAME;

use super::slow_link::SlowLink;
use crate::rtmanager::support::Host;
use gamemaster_entities::Parts;

use crate::support::*;

const MBIT: u32 = 125_000;
const TURN_READY: &str = r#"'{"game.turn.ready":{"turn_number":1}}'"#;

/// A replica that reaches Redis through a link of this speed, and waits `timeout` for it.
async fn behind_a_slow_link(bytes_per_second: u32, timeout: &str) -> (TestApp, SlowLink) {
    let app = TestApp::unstarted().await;
    let link = SlowLink::to(app.redis.addr(), bytes_per_second).await;
    app.set("REDIS_MASTER_ADDR", &link.addr());
    app.set("REDIS_OPERATION_TIMEOUT", timeout);
    app.set("LOG_LEVEL", "info");
    app.add_replica().await;
    (app, link)
}

/// Stores one event for each of `games` games of 400 members, and gives the bytes of them all.
async fn store_large_events(app: &TestApp, games: u32) -> usize {
    app.sql(&format!(
        "INSERT INTO game_events (game_id, position, created_at, body)
         SELECT 'large-' || game, 1, now(), body FROM generate_series(1, {games}) AS game, (
             SELECT jsonb_build_object('game_finished', jsonb_build_object('final_turn_number', 1,
                 'player_turn_stats', jsonb_agg(jsonb_build_object(
                     'user_id', md5(member::text), 'planets', 1, 'population', 1000))))::text AS body
             FROM generate_series(1, 400) AS member) AS event"
    ))
    .await;
    let size = app.rows("SELECT sum(length(body)) FROM game_events").await;
    size[0]["sum"].as_u64().unwrap() as usize
}

async fn until_published(app: &TestApp, outbox: &str) {
    let waiting = format!("{outbox} WHERE published_at IS NULL");
    until(&format!("all {outbox} to be published"), async || {
        app.count(&waiting).await == 0
    })
    .await;
}

#[tokio::test]
async fn a_backlog_of_large_events_crosses_a_slow_link_once() {
    let _machine = slots::take_all().await;
    let (app, link) = behind_a_slow_link(100 * MBIT, "2s").await;

    let bytes = store_large_events(&app, 1200).await;
    let started = Instant::now();

    until_published(&app, "game_events").await;
    let (took, carried) = (started.elapsed(), link.carried());
    println!("{bytes} bytes were stored, and {carried} were sent in {took:.1?}");
    assert_eq!(app.redis::<u64>(&["XLEN", LOBBY_EVENTS]).await, 1200);
}

#[tokio::test]
async fn batches_of_events_shrink_until_they_are_in_time() {
    let (app, link) = behind_a_slow_link(2 * MBIT, "1s").await;

    let bytes = store_large_events(&app, 30).await;

    until_published(&app, "game_events").await;
    assert!(link.carried() < 3 * bytes, "{} bytes", link.carried());
}

#[tokio::test]
async fn batches_of_notifications_shrink_until_they_are_in_time() {
    let (app, _link) = behind_a_slow_link(2 * MBIT, "1s").await;
    let member = |number| Member::active(format!("{number:0>100}"), format!("race {number}"));
    app.lobby.set_members("crowded", (0..400).map(member));

    app.sql(&format!(
        "INSERT INTO notifications (game_id, position, body, created_at, run_at)
         SELECT 'crowded', position, {TURN_READY}, now(), now() FROM generate_series(1, 20) AS position"
    ))
    .await;

    until_published(&app, "notifications").await;
    assert_eq!(app.game("crowded").intents().await.len(), 20);
}

#[tokio::test]
async fn the_managers_batches_shrink_until_they_are_in_time() {
    let host = Host::with_processes().await;
    let link = SlowLink::to(host.redis.addr(), 2 * MBIT).await;
    host.boot(&[
        ("REDIS_MASTER_ADDR", &link.addr()),
        ("REDIS_OPERATION_TIMEOUT", "1s"),
    ])
    .await;

    host.sql(
        "INSERT INTO rtmanager.outbox (entry)
         SELECT jsonb_build_object('stream', 'health_events', 'fields', ARRAY[
             ['event_type', 'container_exited'], ['game_id', 'g' || game], ['details', repeat('x', 4000)]])
         FROM generate_series(1, 200) AS game",
    )
    .await;

    until("an empty outbox", async || {
        host.count("rtmanager.outbox").await == 0
    })
    .await;
    let events = host.stream(HEALTH_EVENTS).await;
    let games: std::collections::HashSet<_> = column(&events, "game_id").into_iter().collect();
    assert_eq!(games.len(), 200);
}

#[tokio::test]
async fn an_event_does_not_wait_for_the_backlogs_of_other_games() {
    let app = TestApp::with(&[("LOG_LEVEL", "info")]).await;
    let mut appending = Vec::new();
    for (id, count) in [("flood-1", 5000), ("flood-2", 5000), ("quiet", 1)] {
        let game = app.running_game(id).await;
        game.events().await;
        appending.push(game.appending(count, "appended"));
    }

    app.sql(&appending.join(";")).await;

    until_published(&app, "game_events").await;
    let events = app.stream(LOBBY_EVENTS).await;
    let place = events.iter().rposition(|event| event["game_id"] == "quiet");
    assert!(place.unwrap() < 3000, "it was entry {place:?}");
    let flood = events.iter().filter(|event| event["game_id"] == "flood-1");
    let positions = flood.map(|event| text(&event["event_id"]).split(':').nth(1).unwrap());
    assert!(positions.map(|at| at.parse::<u32>().unwrap()).eq(1..=5001));
}

#[tokio::test]
async fn a_notification_does_not_wait_for_the_backlog_of_another_game() {
    let app = TestApp::start().await;
    let (_flood, _quiet) = (app.game("flood"), app.game("quiet"));

    app.sql(&format!(
        "INSERT INTO notifications (game_id, position, body, created_at, run_at)
         SELECT CASE position WHEN 3000 THEN 'quiet' ELSE 'flood' END, position, {TURN_READY}, now(),
                now() - interval '1 minute' + position * interval '1 ms'
         FROM generate_series(1, 3000) AS position"
    ))
    .await;

    until_published(&app, "notifications").await;
    let intents = app.stream(INTENTS).await;
    let is_quiet = |intent: &Value| text(&intent["payload_json"]).contains("quiet");
    let place = intents.iter().position(is_quiet).unwrap();
    assert!(place < 1000, "it was entry {place}");
}

#[tokio::test]
async fn an_alarm_passes_the_notifications_that_wait_for_a_hung_lobby() {
    let app = TestApp::alone(&[("LOG_LEVEL", "info")]).await;
    let game = app.running_game("g").await;
    for op in [LobbyOp::Memberships, LobbyOp::Game] {
        app.lobby.set_fault(EVERY_GAME, op, Fault::Hold, Always);
    }
    game.play_turn().await;
    app.sql(&format!(
        "INSERT INTO notifications (game_id, position, body, created_at, run_at)
         SELECT 'waiting-' || game, 1, {TURN_READY}, now(), now() FROM generate_series(1, 5000) AS game"
    ))
    .await;

    game.fail_turn().await;
    let failed = Instant::now();

    let intents = eventually("the alarm", async || {
        Some(app.stream(INTENTS).await).filter(|intents| !intents.is_empty())
    })
    .await;
    let took = failed.elapsed();
    println!("the alarm took {took:.0?}");
    assert!(took < Duration::from_secs(2), "the alarm took {took:?}");
    let types = column(&intents, "notification_type");
    assert_eq!(types, ["game.generation_failed"]);
}

#[tokio::test]
async fn the_search_for_alarms_does_not_slow_down_with_the_players_backlog() {
    let app = TestApp::alone(&[]).await;
    app.replica().kill();
    let quickest_search = async || {
        let mut quickest = Duration::MAX;
        for _ in 0..20 {
            let (store, began) = (app.store(), Instant::now());
            let alarms = store.due_in(Parts::ALL, true, 500, &[]).await.unwrap();
            quickest = quickest.min(began.elapsed());
            assert!(alarms.is_empty());
        }
        quickest
    };
    let without_backlog = quickest_search().await;

    app.sql(
        r#"INSERT INTO notifications (game_id, position, body, created_at, run_at)
           SELECT 'g', n, '{"game.turn.ready":{"turn_number":1}}', now(), now() FROM generate_series(1, 200000) n;
           ANALYZE notifications"#,
    )
    .await;

    let with_backlog = quickest_search().await;
    assert!(
        with_backlog < without_backlog * 10,
        "{without_backlog:?} became {with_backlog:?}"
    );
}

#[tokio::test]
async fn an_alarm_has_the_games_name_while_the_lobby_is_well() {
    let app = TestApp::alone(&[]).await;
    let game = app.running_game("g").await;

    game.fail_turn().await;

    let named = json!([{"payload_json": {"game_name": "Battle of g"}}]);
    assert_fields(game.intents().await, named);
}

#[tokio::test]
async fn while_redis_is_at_maxmemory_turns_go_on_with_their_marks_and_publishing_waits() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.events().await;
    app.redis::<()>(&["CONFIG", "SET", "maxmemory", "1"]).await;

    game.play_turn().await;
    game.hold_turn(Fault::Hold).await;
    assert!(
        app.redis::<bool>(&["EXISTS", "gamemaster:turn_call:g"])
            .await
    );
    game.heal();
    game.reaches(json!({"current_turn": 2})).await;

    assert_eq!(app.stream(LOBBY_EVENTS).await.len(), 1);
    app.redis::<()>(&["CONFIG", "SET", "maxmemory", "0"]).await;
    assert_eq!(
        column(&game.events().await, "current_turn"),
        ["0", "1", "2"]
    );
    game.play_turn().await;
    assert_eq!(game.engine_tally(), (3, 3));
}
