//! A row that this release cannot read stays as it is, holds up its own game alone, and is shown.

use crate::support::*;

/// Columns of a game's row, each with a value that cannot be decoded.
const GAME_VALUES: [(&str, &str); 11] = [
    ("status", "hibernating"),
    ("call_state", "newer"),
    (
        "recovery",
        r#"{"restarts": "many", "last_try_at": "soon", "down_since": "then", "outage": {"has_ended": false}}"#,
    ),
    ("debug_clock", "[1, 2, 3]"),
    ("call_container", "7"),
    ("next_generation_at", "infinity"),
    ("next_generation_at", "-infinity"),
    ("created_at", "infinity"),
    ("updated_at", "290000-01-01T00:00:00+00:00"),
    ("examine_at", "-infinity"),
    ("restart_at", "infinity"),
];

const JOB_VALUES: [(&str, &str); 9] = [
    ("kind", "teleport"),
    ("state", "parked"),
    ("queue", "bulk"),
    ("op_source", "rollout"),
    ("history", r#"{"newer": true}"#),
    ("run_at", "infinity"),
    ("run_at", "-infinity"),
    ("lease_until", "infinity"),
    ("created_at", "infinity"),
];

/// A game with one value that cannot be read.
struct Spoilt<'a> {
    game: Game<'a>,
    column: &'static str,
    /// The table and the condition that find the row.
    row: String,
    value: &'static str,
}

impl Spoilt<'_> {
    async fn assert_kept(&self, app: &TestApp) {
        let Self { column, value, .. } = self;
        let kept = format!("{} AND {column} = '{value}'", self.row);
        assert_eq!(app.count(&kept).await, 1, "{column} has been changed");
    }

    fn flag(&self) -> Value {
        json!({"game_id": self.game.id, "unreadable": [self.column]})
    }
}

async fn spoil_games(app: &TestApp) -> Vec<Spoilt<'_>> {
    // A release that adds a status would have to do this too.
    app.sql("ALTER TABLE runtime_records DROP CONSTRAINT runtime_records_status_check")
        .await;
    let mut all = Vec::new();
    for (number, (column, value)) in GAME_VALUES.into_iter().enumerate() {
        let game = app.running_game(&format!("bad-{number:02}")).await;
        let row = format!("runtime_records WHERE game_id = '{}'", game.id);
        all.push(Spoilt {
            game,
            column,
            row,
            value,
        });
    }
    for bad in &all {
        let assignment = format!("{} = '{}'", bad.column, bad.value);
        bad.game.update(&assignment).await;
    }
    all
}

/// Gives each game a due restart job with one such value, and gives the jobs' ids too.
async fn spoil_jobs(app: &TestApp) -> Vec<(String, Spoilt<'_>)> {
    let (mut all, mut statements) = (Vec::new(), String::new());
    for (number, (column, value)) in JOB_VALUES.into_iter().enumerate() {
        let game = app.running_game(&format!("bad-{number:02}")).await;
        let id = (1000 + number).to_string();
        statements += &adding_job(&id, &game, "restart", "{}");
        statements += &format!("UPDATE jobs SET {column} = '{value}' WHERE id = {id};");
        let row = format!("jobs WHERE id = {id}");
        all.push((
            id,
            Spoilt {
                game,
                column,
                row,
                value,
            },
        ));
    }
    app.sql(&statements).await;
    all
}

fn adding_job(id: &str, game: &Game<'_>, kind: &str, args: &str) -> String {
    format!(
        "INSERT INTO jobs (id, kind, queue, game_id, engine_version, args, op_source, max_attempts, run_at, created_at)
         VALUES ({id}, '{kind}', 'control', '{}', '{VERSION}', '{args}', 'admin_rest', 5, now(), now());",
        game.id
    )
}

/// Waits until the gauge and the dashboard have `count` rows of `table`, and gives those shown.
pub(super) async fn shown(app: &TestApp, table: &str, count: usize) -> Vec<Value> {
    let gauge = format!(r#"gamemaster_unreadable_rows{{table="{table}""#);
    until(&format!("{gauge}}} to be {count}"), async || {
        has_gauge(&app.get_root("/metrics").await.text(), &gauge, count)
    })
    .await;
    let figures = app.get_root("/dashboard/data/unreadable").await.expect(200);
    let mut rows = items(&figures["rows"]).to_vec();
    rows.retain(|row| row["table"] == table);
    assert_eq!(rows.len(), count, "{figures}");
    for row in &rows {
        let line = json!({"level": "WARN", "table": table, "game_id": row["game_id"]});
        app.replica().logs(line).await;
    }
    rows
}

pub(super) fn has_gauge(scrape: &str, start: &str, value: usize) -> bool {
    let end = format!(" {value}");
    scrape
        .lines()
        .any(|line| line.starts_with(start) && line.ends_with(&end))
}

async fn assert_overviews_work(app: &TestApp) {
    app.get("/queues").await.expect(200);
    app.post("/jobs/retry").await.expect(200);
    for name in ["failures", "games", "recovery", "versions"] {
        let path = format!("/dashboard/data/{name}");
        app.get_root(&path).await.expect(200);
    }
}

/// The health event of another game takes effect, although it shares its batch with those of `bad`.
async fn assert_health_events_go_on<'a>(app: &TestApp, bad: impl Iterator<Item = &'a Game<'a>>) {
    let other = app.running_game("other").await;
    other.fault(Op::Status, Fault::Down, Always);
    for game in bad {
        game.report_health("inspect_unhealthy").await;
    }
    other.report_health("probe_failed").await;
    other.becomes("engine_unreachable").await;
}

#[tokio::test]
async fn unreadable_games_hold_up_no_health_event_and_no_turn() {
    let app = TestApp::start().await;
    let all = spoil_games(&app).await;

    assert_health_events_go_on(&app, all.iter().map(|bad| &bad.game)).await;
    app.another_game_plays_a_turn().await;

    for bad in &all {
        bad.assert_kept(&app).await;
        assert_eq!(bad.game.calls(Op::Turn), 0);
    }
}

#[tokio::test]
async fn a_deadline_at_infinity_or_the_last_turn_number_stops_no_other_turn() {
    let app = TestApp::start().await;
    let (never, last) = (
        app.running_game("never").await,
        app.running_game("last").await,
    );
    let other = app.running_game("other").await;

    never.update("next_generation_at = 'infinity'").await;
    last.update("current_turn = 2147483647, next_generation_at = now()")
        .await;

    other.play_turn().await;
    assert_overviews_work(&app).await;
}

#[tokio::test]
async fn unreadable_games_keep_no_other_from_being_recovered_or_probed() {
    let app = TestApp::start().await;
    app.connect_manager();
    let (dead, back) = (
        app.running_game("dead").await,
        app.running_game("back").await,
    );
    spoil_games(&app).await;
    app.sql(
        "UPDATE runtime_records SET status = 'engine_unreachable', restart_at = now(), examine_at = now()
         WHERE call_state = 'newer' OR recovery IS NOT NULL",
    )
    .await;

    back.update("status = 'engine_unreachable'").await;
    app.runtime_manager.kill("dead", Event::Published).await;

    dead.job_in("restart", "succeeded").await;
    dead.becomes("running").await;
    back.becomes("running").await;
}

#[tokio::test]
async fn unreadable_games_are_listed_logged_and_counted() {
    let app = TestApp::start().await;
    let all = spoil_games(&app).await;
    app.running_game("other").await;

    let listed = app.pages("/runtimes?page_size=5", "runtimes").await;

    let mut expected: Vec<Value> = all.iter().map(Spoilt::flag).collect();
    expected.push(json!({"game_id": "other", "unreadable": null}));
    assert_fields(listed.concat(), expected.into());
    assert_overviews_work(&app).await;
    let rows = shown(&app, "runtime_records", all.len()).await;
    for (bad, row) in all.iter().zip(rows) {
        assert_fields(bad.game.runtime().await, bad.flag());
        assert!(text(&row["cause"]).contains(bad.column), "{row}");
    }
}

#[tokio::test]
async fn an_unreadable_game_can_be_stopped_and_nothing_else() {
    let app = TestApp::start().await;
    let all = spoil_games(&app).await;

    for bad in &all {
        let refusal = bad.game.force().await.refused(409, "conflict");
        assert!(refusal.contains(bad.column), "{refusal}");

        assert_eq!(bad.game.stop().await.expect(200)["status"], "stopped");

        let events = bad.game.events().await;
        assert_eq!(column(&events, "runtime_status"), ["running", "stopped"]);
        if bad.column != "status" {
            bad.assert_kept(&app).await;
        }
    }
    shown(&app, "runtime_records", 0).await;
}

#[tokio::test]
async fn a_turn_under_way_waits_while_its_game_is_unreadable_and_is_generated_once() {
    let app = TestApp::with(&[("JOB_LEASE", "2s")]).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;

    game.update("call_container = '7'").await;
    game.heal();
    until("the job to be offered and left again", async || {
        app.count("jobs WHERE offered_at > now()").await == 1
    })
    .await;
    assert_eq!(game.runtime().await["current_turn"], 0);
    game.update("call_container = NULL").await;

    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    assert_eq!(game.engine_tally(), (1, 1));
}

#[tokio::test]
async fn unreadable_jobs_hold_up_their_own_games_alone() {
    let app = TestApp::start().await;
    let all = spoil_jobs(&app).await;
    for (_, bad) in &all {
        bad.game.make_due().await;
    }

    assert_health_events_go_on(&app, all.iter().map(|(_, bad)| &bad.game)).await;
    app.another_game_plays_a_turn().await;

    for (_, bad) in &all {
        bad.assert_kept(&app).await;
        assert_eq!(bad.game.calls(Op::Turn), 0, "{}", bad.column);
    }
    assert_eq!(app.count("jobs WHERE id >= 1000 AND fence > 0").await, 0);
}

#[tokio::test]
async fn unreadable_jobs_are_shown_and_their_games_play_on_once_they_are_cancelled() {
    let app = TestApp::start().await;
    let all = spoil_jobs(&app).await;

    let listed = app.pages("/jobs?page_size=4", "jobs").await.concat();

    assert_overviews_work(&app).await;
    shown(&app, "jobs", all.len()).await;
    for (id, bad) in &all {
        let job = listed.iter().find(|job| job["id"] == *id).unwrap();
        assert_fields(job.clone(), bad.flag());
        let refusal = bad.game.force().await.refused(409, "conflict");
        assert!(refusal.contains(id), "{refusal}");

        assert_eq!(app.cancel(id).await.expect(200)["state"], "cancelled");

        bad.game.play_turn().await;
        if bad.column != "state" {
            bad.assert_kept(&app).await;
            app.retry(id).await.refused(409, "conflict");
        }
    }
    shown(&app, "jobs", 0).await;
    assert_overviews_work(&app).await;
}

#[tokio::test]
async fn a_game_is_stopped_past_its_unreadable_job() {
    let app = TestApp::start().await;
    let all = spoil_jobs(&app).await;
    app.sql("UPDATE jobs SET state = 'running' WHERE id >= 1000 AND state = 'queued'")
        .await;

    for (id, bad) in &all {
        assert_eq!(bad.game.stop().await.expect(200)["status"], "stopped");

        bad.assert_kept(&app).await;
        assert_eq!(app.cancel(id).await.expect(200)["state"], "cancelled");
    }
}

#[tokio::test]
async fn a_job_with_arguments_of_a_newer_release_waits_for_it() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    app.sql(&adding_job("1000", &game, "stop", r#"{"reason": "newer"}"#))
        .await;

    assert_fields(shown(&app, "jobs", 1).await, json!([{"job_id": "1000"}]));
    assert_eq!(app.job("1000").await["state"], "queued");
    app.cancel("1000").await.expect(200);
    game.stop().await.expect(200);
}

#[tokio::test]
async fn stored_text_that_would_be_refused_as_input_breaks_no_list_and_no_stop() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.update("engine_endpoint = 'nowhere', current_engine_version = 'latest'")
        .await;
    app.sql(
        "INSERT INTO engine_versions VALUES ('0-not-semver', 'Not An Image', '{}', 'active', now(), now())",
    )
    .await;

    let versions = app.pages("/engine-versions?page_size=1", "versions").await;

    assert_eq!(
        column(&versions.concat(), "version"),
        ["0-not-semver", VERSION]
    );
    assert_eq!(game.stop().await.expect(200)["status"], "stopped");
}

#[tokio::test]
async fn unreadable_players_operations_and_versions_are_listed() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.play_turn().await;
    app.sql(
        "UPDATE player_mappings SET created_at = 'infinity' WHERE user_id = 'bob';
         UPDATE operation_log SET started_at = 'infinity' WHERE op_kind = 'register_runtime';
         UPDATE engine_versions SET created_at = '-infinity';
         INSERT INTO workers VALUES ('newer', 'bulk', 1, 0, now(), now() + interval '1 hour', '9.0.0');
         INSERT INTO paused_queues VALUES ('bulk', now())",
    )
    .await;

    let list = async |path: &str, field| {
        let path = format!("{path}?page_size=1");
        app.pages(&path, field).await.concat()
    };

    let (well, flagged) = (
        json!({"unreadable": null}),
        |column| json!({"unreadable": [column]}),
    );
    let players = list("/runtimes/g/players", "players").await;
    assert_fields(players, json!([well, flagged("created_at"), well]));
    let operations = list("/runtimes/g/operations", "operations").await;
    assert_fields(operations, json!([flagged("started_at"), well]));
    let versions = list("/engine-versions", "versions").await;
    assert_fields(versions, json!([flagged("created_at")]));
    assert_overviews_work(&app).await;
    shown(&app, "player_mappings", 1).await;
    shown(&app, "engine_versions", 1).await;
    game.command("bob").await.expect(200);
    app.game("new").register().await.refused(409, "conflict");
}

#[tokio::test]
async fn a_player_follows_the_other_games_past_unreadable_ones() {
    let app = TestApp::start().await;
    let all = spoil_games(&app).await;
    let (figures, other) = (
        app.running_game("figures").await,
        app.running_game("other").await,
    );
    figures.update("standings = 'junk'").await;
    let mut feed = app.player_feed("alice").subscribe().await;

    let undated = "UPDATE game_events SET created_at = 'infinity' WHERE position = 2";
    app.sql(&format!("{}; {undated}", all[0].game.appending(1, "")))
        .await;
    other.play_turn().await;

    assert_eq!(feed.take(1).await, ["other:2"]);
    app.get("/runtimes/figures/players").await.expect(200);
}

#[tokio::test]
async fn unreadable_events_and_notifications_wait_and_are_shown_until_they_are_mended() {
    let app = TestApp::start().await;
    let (newer, undated) = (
        app.running_game("newer").await,
        app.running_game("undated").await,
    );
    let other = app.running_game("other").await;
    let notice = r#"{"game.turn.ready":{"turn_number":7}}"#;
    app.sql(&format!(
        r#"{}; {};
           UPDATE game_events SET body = '?' || body WHERE game_id = 'newer' AND position = 2;
           UPDATE game_events SET created_at = 'infinity' WHERE game_id = 'undated' AND position = 2;
           INSERT INTO notifications (game_id, position, body, created_at, run_at)
           VALUES ('newer', 2, '{{"newer": {{}}}}', now(), now()), ('undated', 2, '{notice}', 'infinity', now())"#,
        newer.appending(3, ""),
        undated.appending(3, ""),
    ))
    .await;

    other.play_turn().await;

    assert_eq!(
        (other.events().await.len(), other.intents().await.len()),
        (2, 1)
    );
    let held = json!([{"game_id": "newer", "position": 2}, {"game_id": "undated", "position": 2}]);
    assert_fields(shown(&app, "game_events", 2).await, held.clone());
    assert_fields(shown(&app, "notifications", 2).await, held);
    assert_eq!(app.count("game_events WHERE published_at IS NULL").await, 6);

    app.sql(&format!(
        "UPDATE game_events SET body = ltrim(body, '?'), created_at = now() WHERE position = 2;
         UPDATE notifications SET body = '{notice}', created_at = now(), run_at = now() WHERE published_at IS NULL"
    ))
    .await;
    for game in [newer, undated] {
        assert_eq!(
            (game.events().await.len(), game.intents().await.len()),
            (4, 1)
        );
    }
    shown(&app, "game_events", 0).await;
    shown(&app, "notifications", 0).await;
}

#[tokio::test]
async fn administrators_are_told_once_of_a_schedule_that_no_longer_parses() {
    let app = TestApp::start().await;
    app.add_replica().await;
    let (game, later) = (app.running_game("g").await, app.running_game("later").await);
    let lost = "turn_schedule = 'CRON_TZ=Atlantis/Capital 0 18 * * *'";
    let alarms = async |game: &Game<'_>| {
        let mut intents = game.intents().await;
        intents.retain(|intent| intent["audience_kind"] == "admin_email");
        intents
    };
    game.update(lost).await;

    game.play_turn().await;

    until("the alarm", async || !alarms(&game).await.is_empty()).await;
    let rows = shown(&app, "runtime_records", 1).await;
    assert!(text(&rows[0]["cause"]).contains("Atlantis"), "{rows:?}");

    // The second game is as release 0.1.0 would have left it. Its alarm proves another look.
    game.force().await.expect(200);
    later
        .update(&format!("{lost}, next_generation_at = NULL"))
        .await;
    until("its alarm", async || !alarms(&later).await.is_empty()).await;
    let told = alarms(&game).await;
    assert_eq!(column(&told, "notification_type"), ["game.needs_attention"]);
    assert!(text(&told[0]["payload_json"]["failure_reason"]).contains("Atlantis"));

    let daily = json!({"turn_schedule": "@daily"});
    app.patch("/runtimes/g/schedule")
        .json(daily)
        .await
        .expect(200);
    later.update("turn_schedule = '@daily'").await;
    until("both games to have a next turn", async || {
        app.count("runtime_records WHERE next_generation_at > now()")
            .await
            == 2
    })
    .await;
    shown(&app, "runtime_records", 0).await;
}

#[tokio::test]
async fn a_turn_waits_for_unreadable_standings_and_is_played_once_they_are_mended() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    game.update("standings = '?' || standings, next_generation_at = now()")
        .await;

    game.job_in("turn_generation", "queued").await;
    app.another_game_plays_a_turn().await;
    assert_eq!(
        (game.runtime().await["status"].take(), game.engine_tally()),
        ("running".into(), (0, 0))
    );
    game.update("standings = substr(standings, 2)").await;
    game.reaches(json!({"current_turn": 1})).await;
}
