//! This build takes over the database of a release that was killed in the middle of its work.
//!
//! `dump.py` made each dump. When a test here fails, add a migration or read the old format too:
//! a dump stands for databases that are in use, and is never edited.

mod newer_schema;
mod saved_game;

use chrono::NaiveDate;
use galaxy_sandbox::ROOT_GAME;
use regex::{Captures, Regex};
use reqwest::Method;

use crate::support::*;

const DOWNTIME: TimeDelta = TimeDelta::days(3);

/// A game, the turn that its engine was left at, and the status and turn that it must come to.
const GAMES: [(&str, Option<u32>, &str, u32); 17] = [
    ("idle", Some(2), "running", 2),
    ("ticks-missed", Some(1), "running", 2),
    ("finished", Some(2), "finished", 2),
    ("stopped", Some(1), "stopped", 1),
    ("unreachable", Some(1), "running", 1),
    ("unpublished", Some(2), "running", 2),
    ("registering", None, "running", 0),
    ("turn-queued", Some(1), "running", 2),
    ("force-queued", Some(1), "running", 2),
    ("call-lost", Some(1), "running", 2),
    ("reply-lost", Some(2), "running", 2),
    ("turn-retrying", Some(1), "running", 2),
    ("turn-failed", Some(1), "generation_failed", 1),
    ("turn-cancelled", Some(1), "running", 1),
    ("restart-running", Some(1), "running", 1),
    ("patch-retrying", Some(1), "running", 1),
    ("stop-retrying", Some(1), "stopped", 1),
];

/// Makes a test of each function for each release, whose number it is given. Each release has a
/// module here.
macro_rules! for_releases {
    ($($test:ident),+ $(,)?) => {
        mod from_0_1_0 {$(
            #[tokio::test]
            async fn $test() {
                super::$test("0.1.0").await;
            }
        )+}
        mod from_0_2_0 {$(
            #[tokio::test]
            async fn $test() {
                super::$test("0.2.0").await;
            }
        )+}
    };
}
use for_releases;

for_releases!(
    the_work_that_a_release_left_is_finished_and_no_turn_is_doubled,
    the_events_that_a_release_left_are_published_and_its_history_is_replayed,
    operators_and_players_go_on_where_they_were,
);

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/upgrade");

/// Moves every date, so that the dump is [`DOWNTIME`] old whenever the test runs.
fn dump_of(release: &str) -> String {
    let dump = &std::fs::read_to_string(format!("{FOLDER}/{release}.sql")).unwrap();
    let dates = Regex::new(r"(\d{4}-\d\d-\d\d)([ T]\d\d:)").unwrap();
    let day = |found: &Captures| found[1].parse::<NaiveDate>().unwrap();
    let taken = dates.captures_iter(dump).map(|found| day(&found)).min();
    let shift = (Utc::now() - DOWNTIME).date_naive() - taken.unwrap();
    let moved = |found: &Captures| format!("{}{}", day(found) + shift, &found[2]);
    dates.replace_all(dump, moved).into_owned()
}

/// The old database, an empty Redis, the neighbours as they were, and no replica yet.
async fn restored(release: &str) -> TestApp {
    let app = TestApp::unstarted().await;
    app.set("JOB_RETENTION", "720h");
    let dump = dump_of(release).replace("http://engine.invalid", &app.engine.endpoint(ROOT_GAME));
    app.database.restore(dump).await;

    for (id, engine_turn, ..) in GAMES {
        app.game(id);
        let Some(turns) = engine_turn else { continue };
        app.engine.init(id, &ROSTER.map(|(_, race)| race)).unwrap();
        let path = format!("/games/{id}/api/v1/admin/turn");
        for _ in 0..turns {
            let turn = app.request_to(app.engine.addr(), Method::PUT, "");
            turn.at_root(&path).await.expect(200);
        }
    }
    app
}

async fn the_work_that_a_release_left_is_finished_and_no_turn_is_doubled(release: &str) {
    let app = restored(release).await;
    let states = app.rows("SELECT DISTINCT state FROM jobs").await;
    let mut states = column(&states, "state");
    states.sort_unstable();
    assert_eq!(
        states.join(" "),
        "cancelled failed queued retrying running succeeded"
    );
    assert_eq!(app.count("runtime_records").await, GAMES.len() as u64);
    let live = "SELECT id::text AS job FROM jobs WHERE finished_at IS NULL";
    let live = app.rows(live).await;

    app.add_replica().await;

    for id in column(&live, "job") {
        assert_fields(app.ended_job(id).await, json!({"state": "succeeded"}));
    }
    for (id, _, status, turn) in GAMES {
        let game = app.game(id);
        let expected = json!({"status": status, "current_turn": turn});
        game.reaches(expected).await;
        assert_eq!(game.engine_tally(), (turn as usize, turn), "{id}");
    }
    let patched = app.game("patch-retrying").runtime().await;
    assert_eq!(patched["current_engine_version"], "1.4.3");
}

async fn the_events_that_a_release_left_are_published_and_its_history_is_replayed(release: &str) {
    let app = restored(release).await;
    for outbox in ["game_events", "notifications"] {
        let waiting = format!("{outbox} WHERE game_id = 'unpublished' AND published_at IS NULL");
        assert_eq!(app.count(&waiting).await, 1);
    }

    app.add_replica().await;

    let game = app.game("unpublished");
    // Release 0.1.0 stored no nonce, and its events keep their short ids.
    let ids = format!(
        "SELECT concat_ws(':', game_id, position, lpad(to_hex(nonce), 16, '0')) AS id
         FROM game_events WHERE game_id = 'unpublished' AND NOT {IS_FEED_ONLY} ORDER BY position"
    );
    let ids = app.rows(&ids).await;
    let ids = column(&ids, "id");
    assert_eq!(ids[0] == "unpublished:1", release == "0.1.0");
    // Redis is empty, so what was published just before the downtime comes again.
    until("all three events", async || game.events().await.len() == 3).await;
    assert_fields(
        game.events().await,
        json!([{"event_id": ids[0]}, {"event_id": ids[1]}, {"event_id": ids[2], "current_turn": "2"}]),
    );
    until("both intents", async || game.intents().await.len() == 2).await;
    assert_fields(
        game.intents().await,
        json!([{"payload_json": {"turn_number": 1}}, {"payload_json": {"turn_number": 2}}]),
    );
    for (id, last_event) in [("idle", "player_banished"), ("finished", "game_finished")] {
        let feed = app.game(id).feed().query("after", "start");
        let mut subscriber = feed.subscribe().await;
        while subscriber.next().await["event_type"] != last_event {}
    }
}

async fn operators_and_players_go_on_where_they_were(release: &str) {
    let app = restored(release).await;
    app.add_replica().await;

    let failed = app.game("turn-failed");
    let job = failed.job_in("turn_generation", "failed").await;
    app.retry(&job).await.expect(202);
    let repaired = json!({"status": "running", "current_turn": 2});
    failed.reaches(repaired).await;

    let idle = app.game("idle");
    let force = idle.force().json(json!({"expected_turn": 2}));
    let repeated = force.header("idempotency-key", "before-the-upgrade");
    assert_eq!(repeated.await.expect(200)["current_turn"], 2);
    idle.command("alice").await.expect(200);
    idle.command("carol").await.refused(403, "forbidden");
    assert_eq!(idle.play_turn().await["current_turn"], 3);
}

#[tokio::test]
async fn games_that_share_an_engine_still_open_and_no_other_may_join_them() {
    let app = restored("0.1.0").await;
    let shared = app.engine.endpoint("idle");
    app.game("turn-failed").move_engine_to(&shared).await;

    app.add_replica().await;

    for id in ["idle", "turn-failed"] {
        assert_eq!(app.game(id).runtime().await["engine_endpoint"], shared);
    }
    let third = app.game("third").register_with("engine_endpoint", shared);
    assert!(third.await.refused(409, "conflict").contains("game idle"));
    until("every game to have its engine's address", async || {
        app.count("engine_addresses WHERE address IS NULL").await == 0
    })
    .await;
}

#[tokio::test]
async fn the_hold_and_the_rollout_of_0_2_0_are_kept() {
    let app = restored("0.2.0").await;

    app.add_replica().await;

    let held = app.game("turn-cancelled");
    assert_fields(
        held.runtime().await,
        json!({"hold": {"reason": "Holidays"}}),
    );
    assert_eq!(held.release().await.expect(200)["hold"], Value::Null);
    assert_eq!(held.play_turn().await["current_turn"], 2);
    assert_fields(
        app.get("/rollouts").await.expect(200),
        json!({"rollouts": [{"from": "1.5.0", "to": "1.5.1", "state": "succeeded"}]}),
    );
}
