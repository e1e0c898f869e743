//! Every event once and in order, whatever the writers, the subscriber and the database do.

use std::collections::BTreeMap;

use futures_util::future::join_all;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use sea_orm::sqlx::{self, AssertSqlSafe, Connection, PgConnection};

use super::LISTENERS;
use crate::support::*;

/// Reads until each game is at its position in `heads`, moving to any replica every few events.
async fn read_restlessly(
    feed: impl Fn() -> Request,
    replicas: [&Replica; 2],
    heads: &BTreeMap<String, u64>,
    seed: u64,
) {
    let mut random = StdRng::seed_from_u64(seed);
    let (mut cursor, mut reached) = ("start".to_owned(), BTreeMap::new());
    while reached != *heads {
        let replica = replicas[random.random_range(0..2)];
        let mut subscriber = feed().via(replica).after(&cursor).subscribe().await;
        for _ in 0..random.random_range(0..6) {
            let event = subscriber.next().await;
            let position = reached
                .entry(text(&event["game_id"]).to_owned())
                .or_insert(0);
            *position += 1;
            assert_eq!(event["position"], *position, "{event}");
            if reached == *heads {
                break;
            }
        }
        cursor = subscriber.cursor;
    }
}

#[tokio::test]
async fn subscribers_that_reconnect_at_random_miss_nothing_of_concurrent_writers_on_two_replicas() {
    const TURNS: u64 = 8;
    let app = TestApp::start().await;
    let (first, second) = (app.replica(), app.add_replica().await);
    let replicas = [&*first, &*second];
    let lasting = app.running_game("lasting").await;

    // Games register, play and end, each while a second writer banishes its other players.
    let brief_life = async |number: usize| {
        let game = app.running_game(&format!("brief-{number}")).await;
        let play = async {
            for turn in 0..number {
                game.force().via(replicas[turn % 2]).await.expect(200);
            }
            game.stop().await.expect(200);
        };
        let banish = async { game.banish("Borgs").via(&second).await.expect(204) };
        tokio::join!(play, banish);
        game.banish("Cetans").await.expect(204);
    };
    let forced = async {
        for turn in 0..TURNS as usize {
            lasting.force().via(replicas[turn % 2]).await.expect(200);
        }
    };
    let unannounced = async {
        for _ in 0..TURNS {
            app.sql(&lasting.appending(3, "")).await;
            lasting.runtime().await;
        }
    };
    let writers = async { tokio::join!(join_all((0..6).map(brief_life)), forced, unannounced) };

    let of_game = BTreeMap::from([("lasting".to_owned(), 1 + 4 * TURNS)]);
    let mut of_player = of_game.clone();
    of_player.extend((0..6).map(|number| (format!("brief-{number}"), 4 + number)));
    let games = (0..2).map(|seed| read_restlessly(|| lasting.feed(), replicas, &of_game, seed));
    let players =
        (2..6).map(|seed| read_restlessly(|| app.player_feed("alice"), replicas, &of_player, seed));
    tokio::join!(writers, join_all(games), join_all(players));
    assert_eq!(
        app.count("game_events").await,
        of_player.values().sum::<u64>()
    );
}

#[tokio::test]
async fn a_commit_that_lands_after_a_later_one_is_not_lost() {
    let app = TestApp::start().await;
    let (slow, quick) = (
        app.running_game("slow").await,
        app.running_game("quick").await,
    );
    let mut live = app.player_feed("alice").subscribe().await;

    // It draws its id, its transaction's number and its time first, and commits last.
    let mut writer = PgConnection::connect(&app.database.dsn()).await.unwrap();
    let mut run = async |sql: String| {
        sqlx::raw_sql(AssertSqlSafe(sql))
            .execute(&mut writer)
            .await
            .unwrap()
    };
    run(format!(
        "SET search_path = gamemaster; BEGIN; {}",
        slow.appending(1, "")
    ))
    .await;
    run("UPDATE game_events SET created_at = now() - interval '1h' WHERE game_id = 'slow' AND position = 2".into()).await;
    quick.force().await.expect(200);
    assert_eq!(live.take(1).await, ["quick:2"]);
    let between = live.cursor.clone();
    run("COMMIT".into()).await;

    assert_eq!(live.take(1).await, ["slow:2"]);
    let mut resumed = app.player_feed("alice").after(&between).subscribe().await;
    assert_eq!(resumed.take(1).await, ["slow:2"]);
}

#[tokio::test]
async fn a_registration_that_lands_after_a_later_one_is_not_lost() {
    let app = TestApp::start().await;
    let slow = app.game_in("starting").await;
    app.running_game("quick").await;
    let between = app.player_feed("alice").subscribe().await.cursor;

    slow.heal();
    slow.becomes("running").await;
    let mut resumed = app.player_feed("alice").after(&between).subscribe().await;
    assert_eq!(resumed.take(1).await, ["starting:1"]);
}

#[tokio::test]
async fn an_event_that_is_published_at_once_and_never_announced_is_found() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let mut feeds = [
        game.feed().subscribe().await,
        app.player_feed("bob").subscribe().await,
    ];

    for position in 2..5 {
        let publishing = "UPDATE game_events SET published_at = now() WHERE published_at IS NULL";
        app.sql(&format!("{}; {publishing}", game.appending(1, "")))
            .await;
        for feed in &mut feeds {
            assert_eq!(feed.next().await["position"], position);
        }
    }
}

#[tokio::test]
async fn a_commit_is_announced_and_an_announcement_alone_wakes_a_subscriber() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let mut feed = game.feed().subscribe().await;
    let listener = eventually("a listener", async || {
        app.rows(&format!("SELECT query FROM {LISTENERS}"))
            .await
            .pop()
    })
    .await;
    let channel = text(&listener["query"]).strip_prefix("LISTEN ").unwrap();

    let mut ours = sqlx::postgres::PgListener::connect(&app.database.dsn())
        .await
        .unwrap();
    ours.listen(channel).await.unwrap();
    game.force().await.expect(200);
    while !in_time("an announcement", ours.recv())
        .await
        .unwrap()
        .payload()
        .contains("g:2")
    {}
    assert_eq!(feed.take(1).await, ["g:2"]);

    // No sweep finds an event that seems to have been published long ago.
    let hiding = "UPDATE game_events SET published_at = now() - interval '1h'";
    app.sql(&format!(
        "{}; {hiding}; NOTIFY {channel}, 'g:3'",
        game.appending(1, "")
    ))
    .await;
    assert_eq!(feed.take(1).await, ["g:3"]);
}

#[tokio::test]
async fn killing_the_listening_connection_loses_no_event_and_ends_no_stream() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let mut feeds = [
        game.feed().subscribe().await,
        app.player_feed("bob").subscribe().await,
    ];

    for position in 2..5 {
        until("one listener", async || app.count(LISTENERS).await == 1).await;
        app.sql(&format!(
            "SELECT pg_terminate_backend(pid, 10000) FROM {LISTENERS}"
        ))
        .await;
        game.force().await.expect(200);
        for feed in &mut feeds {
            assert_eq!(feed.next().await["position"], position);
        }
    }
}

#[tokio::test]
async fn a_stream_outlives_a_crash_of_postgres() {
    let app = TestApp::with_own_postgres(&[]).await;
    let game = app.running_game("g").await;
    let mut feeds = [
        game.feed().subscribe().await,
        app.player_feed("bob").subscribe().await,
    ];
    app.sql("CHECKPOINT").await;

    app.database.server().crash().unwrap();
    app.database.server().restart().unwrap();
    until("the service to be back", async || {
        game.read().await.status == 200
    })
    .await;
    game.make_due().await;

    for feed in &mut feeds {
        assert_eq!(feed.take(1).await, ["g:2"]);
    }
}
