//! Compares the engines' saved games with the database, and with what was done to each game.

use std::collections::BTreeMap;
use std::sync::Arc;

use reqwest::Method;

use super::installation::{History, Installation, MAX_RESTARTS, Mode};
use super::rollbacks;
use crate::support::*;

/// Games with a finding have their traces printed until there are this many findings.
const MOST_EXPLAINED: usize = 3;

/// Every game, with what the audit needs of it. Release 0.1.0 has no column `recovery`.
pub(super) fn games(chaos: &Installation) -> String {
    let waiting: Vec<_> = chaos.history().waiting.keys().cloned().collect();
    games_of_which(&waiting)
}

fn games_of_which(waiting: &[String]) -> String {
    format!(
        "(SELECT game_id, status, current_turn, current_image_ref, call_state, engine_health, next_generation_at,
                 coalesce(to_jsonb(r) -> 'recovery' ->> 'gave_up', '') <> '' AS gave_up,
                 game_id IN ('{}') AS waits
          FROM runtime_records r) AS games",
        waiting.join("', '")
    )
}

/// What must not be left once the service is at rest. `$games` stands for [`games`].
const UNFINISHED: [&str; 5] = [
    "$games WHERE NOT gave_up AND NOT waits AND status NOT IN ('running', 'stopped')",
    "$games WHERE NOT gave_up AND status = 'running' AND coalesce(next_generation_at, now()) < now() + interval '1 hour'",
    "jobs WHERE finished_at IS NULL",
    "game_events WHERE published_at IS NULL",
    "notifications WHERE published_at IS NULL",
];

/// `games` is what [`games`] gives.
pub(super) async fn unfinished_work(app: &TestApp, games: &str) -> Vec<String> {
    // One statement, so that nothing slips from one table to another between the counts.
    let counts = UNFINISHED.map(|rows| format!("(SELECT count(*) FROM {rows})"));
    let counts = counts.join(", ").replace("$games", games);
    let found = app.rows(&format!("SELECT ARRAY[{counts}] AS counts")).await;
    let counts = items(&found[0]["counts"]).iter().zip(UNFINISHED);
    let left = counts.filter(|(count, _)| **count != 0);
    left.map(|(count, rows)| format!("left over: {count} {rows}"))
        .collect()
}

/// The games that should be playing, and have not gone past these turns.
pub(super) async fn stalled_games(
    app: &TestApp,
    games: &str,
    turns: &BTreeMap<String, u64>,
) -> Vec<String> {
    let live =
        format!("SELECT * FROM {games} WHERE status <> 'stopped' AND NOT gave_up AND NOT waits");
    let live = app.rows(&live).await;
    let stalled = live
        .iter()
        .filter(|game| game["current_turn"].as_u64().unwrap() <= turns[text(&game["game_id"])]);
    stalled
        .map(|game| format!("it does not play on: {game}"))
        .collect()
}

pub(super) async fn findings(chaos: &Installation) -> Vec<String> {
    let mut findings = dead_replicas(&*chaos.replicas.lock().unwrap());
    let games = format!(
        "SELECT *, (SELECT count(*) FROM operation_log WHERE game_id = games.game_id
                    AND op_kind = 'turn_generation' AND outcome = 'success') AS audited, {} AS rollbacks
         FROM {} ORDER BY game_id",
        rollbacks::AUDITED,
        games(chaos)
    );
    let games = chaos.rows(&games).await;
    findings.extend(missing_games(&games, &chaos.games));
    for mut game in games {
        let id = text(&game["game_id"]).to_owned();
        let doubled = chaos.request_to(chaos.saves().addr(), Method::GET, "");
        let doubled = doubled.at_root(&format!("/sandbox/games/{id}/doubled-turns"));
        game["doubled"] = doubled.await.expect(200)["turns"].take();
        game["engine_turn"] = chaos.turn(&id).into();
        if chaos.mode != Mode::Operated {
            game["engine"] = chaos.runtime(&id).record().await["status"].take();
        }
        let found = {
            let history = chaos.history();
            let asked = history.rollbacks.get(&id).map_or(&[][..], Vec::as_slice);
            [
                check_turns(&game, &history),
                check_fate(&game, &history),
                rollbacks::check(&game, asked),
            ]
            .concat()
        };
        if !found.is_empty() && findings.len() < MOST_EXPLAINED {
            print_traces(chaos, &id).await;
        }
        findings.extend(found.into_iter().map(|finding| format!("{id}: {finding}")));
    }
    findings
}

/// Prints a game's jobs, and what the present replicas have logged of it. A rare finding may not come again.
async fn print_traces(chaos: &Installation, id: &str) {
    let jobs = format!(
        "SELECT id, kind, args, state, fence, worker, history, created_at FROM jobs WHERE game_id = '{id}' ORDER BY id"
    );
    for job in chaos.rows(&jobs).await {
        println!("{id} had the job {job}");
    }
    let quoted = format!("{id:?}");
    for (place, replica) in chaos.replicas.lock().unwrap().iter().enumerate() {
        let output = replica.output();
        for line in output.lines().filter(|line| line.contains(&quoted)) {
            println!("{id} in the log of replica {place}: {line}");
        }
    }
}

/// Each replica that a fault has ended has been replaced by now.
fn dead_replicas(replicas: &[Arc<Replica>]) -> Vec<String> {
    let dead = replicas.iter().filter(|replica| !replica.is_running());
    dead.map(|_| "a replica has died by itself".into())
        .collect()
}

fn missing_games(stored: &[Value], registered: &[String]) -> Option<String> {
    let (left, all) = (stored.len(), registered.len());
    (left != all).then(|| format!("{left} of {all} games are left"))
}

fn check_turns(game: &Value, history: &History) -> Vec<String> {
    let number = |name: &str| game[name].as_u64().unwrap();
    let (turn, engine_turn) = (number("current_turn"), number("engine_turn"));
    let lost = history.lost_turns.get(text(&game["game_id"]));
    let lost_among = |turns| lost.map_or(0, |lost| lost.range(turns).count() as u64);
    let mut findings = Vec::new();

    if !items(&game["doubled"]).is_empty() {
        let doubled = &game["doubled"];
        findings.push(format!(
            "doubled turns: {doubled} came of calls for other turns"
        ));
    }
    // A stop ends the wait for a call's result, and an engine that is gone cannot be asked for it.
    let has_no_engine =
        game["status"] == "stopped" || game["gave_up"] == true || game["waits"] == true;
    let is_open =
        game["call_state"] != "none" && (game["call_state"] != "over" || game["gave_up"] == true);
    let unknown = u64::from(is_open) + lost_among(turn + 1..=engine_turn.max(turn + 1));
    let lead = if has_no_engine { unknown } else { 0 };
    if !(turn..=turn + lead).contains(&engine_turn) {
        findings.push(format!(
            "at turn {turn}, but its engine is at {engine_turn}"
        ));
    }
    // One audit row stands for all the turns that are adopted after lost commits.
    let audited = number("audited");
    let rollbacks = game["rollbacks"].as_array().map_or(0, Vec::len);
    let played = (rollbacks::turns_passed(game).len() - 1 - rollbacks) as u64;
    if !(played - lost_among(0..=turn)..=played).contains(&audited) {
        findings.push(format!(
            "{audited} successful audit rows for {played} turns"
        ));
    }
    findings
}

/// A game may have stopped or been given up only for a reason, and must have if there was one.
fn check_fate(game: &Value, history: &History) -> Vec<String> {
    let id = text(&game["game_id"]);
    let (is_stopped, gave_up) = (game["status"] == "stopped", game["gave_up"] == true);
    // A turn ends the count. The engine can be one turn ahead of the record that holds it.
    let turn = game["current_turn"].as_u64().unwrap();
    let deaths = history.deaths.get(id).into_iter().flatten();
    let died_often = deaths.filter(|at| **at + 1 >= turn).count() >= MAX_RESTARTS as usize;
    let may_give_up = died_often || history.broken_game.as_deref() == Some(id);
    let stop = history.stops.get(id);
    let checks = [
        (is_stopped && stop.is_none(), "it has stopped unasked"),
        (!is_stopped && stop == Some(&true), "its stop was not kept"),
        (
            is_stopped && game["engine"] == "running",
            "its engine runs after a stop",
        ),
        (
            gave_up && !may_give_up,
            "it was given up with too little reason",
        ),
        (
            !gave_up && history.broken_game.as_deref() == Some(id),
            "it was never given up",
        ),
    ];
    let failed = checks.into_iter().filter(|(has_failed, _)| *has_failed);
    failed
        .map(|(_, finding)| format!("{finding}: {game}"))
        .collect()
}

/// Shows that the faults did hit work under way.
pub(super) async fn print_figures(app: &Installation) {
    let figures = [
        (
            "jobs taken over from a lost worker",
            "jobs WHERE history::text LIKE '%lost its lease%'",
        ),
        (
            "turns that took more than one claim",
            "jobs WHERE kind = 'turn_generation' AND fence > 1",
        ),
        (
            "failed turns retried by the operator",
            "operation_log WHERE op_kind = 'job_retry'",
        ),
        (
            "forced turns, patches, restarts and stops",
            "operation_log WHERE op_kind IN ('force_next_turn', 'patch', 'restart', 'stop') AND outcome = 'success'",
        ),
        (
            "of those, restarts by recovery",
            "operation_log WHERE op_kind = 'restart' AND outcome = 'success' AND source_ref = 'recovery'",
        ),
        (
            "rollbacks",
            "operation_log WHERE op_kind = 'rollback' AND outcome = 'success'",
        ),
        (
            "rollbacks that failed",
            "operation_log WHERE op_kind = 'rollback' AND outcome = 'failure'",
        ),
        ("games stopped", "$games WHERE status = 'stopped'"),
        (
            "of those, with a call unanswered",
            "$games WHERE status = 'stopped' AND call_state IN ('unknown', 'timed_out')",
        ),
    ];
    for (name, rows) in figures {
        let count = app.count(&rows.replace("$games", &games(app))).await;
        println!("{count:>8}  {name}");
    }
}

#[test]
fn the_audit_names_each_kind_of_damage() {
    let found = |history: &History, changes: Value| {
        let mut game = json!({"game_id": "g", "status": "running", "call_state": "none", "doubled": [],
                              "current_turn": 4, "engine_turn": 4, "audited": 4, "gave_up": false});
        game.as_object_mut()
            .unwrap()
            .extend(changes.as_object().unwrap().clone());
        [check_turns(&game, history), check_fate(&game, history)]
            .concat()
            .concat()
    };
    let names = |history: &History, changes: Value, damage: &str| {
        let findings = found(history, changes);
        assert!(findings.contains(damage), "no {damage:?} in {findings:?}");
    };
    let stopped = |call_state: &str, engine_turn: u64| json!({"status": "stopped", "call_state": call_state, "engine_turn": engine_turn});

    let mut history = History::default();
    assert_eq!(found(&history, json!({})), "");
    names(&history, json!({"doubled": [3]}), "doubled turns");
    names(&history, json!({"engine_turn": 5}), "its engine is at 5");
    names(&history, json!({"engine_turn": 3}), "its engine is at 3");
    names(&history, json!({"audited": 3}), "3 successful audit rows");
    names(&history, json!({"audited": 5}), "5 successful audit rows");
    let rolled_back =
        |audited: u64| json!({"rollbacks": [{"old": 3, "new": 1}], "audited": audited});
    assert_eq!(found(&history, rolled_back(6)), "");
    names(&history, rolled_back(4), "4 successful audit rows for 6");
    names(&history, stopped("none", 4), "stopped unasked");
    names(&history, json!({"gave_up": true}), "too little reason");

    history.stops.insert("g".into(), true);
    assert_eq!(found(&history, stopped("unknown", 5)), "");
    names(&history, stopped("unknown", 6), "its engine is at 6");
    names(&history, stopped("over", 5), "its engine is at 5");
    names(&history, json!({}), "its stop was not kept");
    let revived = json!({"status": "stopped", "engine": "running"});
    names(&history, revived, "runs after a stop");

    history.stops.clear();
    history.lost_turns.insert("g".into(), [2, 3].into());
    assert_eq!(found(&history, json!({"audited": 2})), "");
    names(&history, json!({"audited": 1}), "1 successful audit rows");

    history.deaths.insert("g".into(), vec![1, 4, 4, 4, 4]);
    names(&history, json!({"gave_up": true}), "too little reason");

    history.broken_game = Some("g".into());
    assert_eq!(found(&history, json!({"gave_up": true})), "");
    names(&history, json!({}), "never given up");
}

#[tokio::test]
async fn the_audit_finds_a_game_that_does_not_play_on() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let (games, turns) = (games_of_which(&[]), [("g".into(), 0)].into());
    let stalled = async |games: &str| stalled_games(&app, games, &turns).await.len();

    assert_eq!(stalled(&games).await, 1);
    assert_eq!(stalled(&games_of_which(&["g".into()])).await, 0);
    game.play_turn().await;
    assert_eq!(stalled(&games).await, 0);

    game.fail_turn().await;
    let left = unfinished_work(&app, &games).await.concat();
    assert!(left.contains(&format!("1 {}", UNFINISHED[0])), "{left}");
}

#[tokio::test]
async fn the_audit_finds_a_game_or_a_replica_that_is_gone() {
    let app = TestApp::start().await;
    app.running_game("g").await;
    let stored = format!("SELECT * FROM {}", games_of_which(&[]));
    let (stored, registered) = (app.rows(&stored).await, ["g".into(), "h".into()]);
    assert_eq!(missing_games(&stored, &registered[..1]), None);
    assert_eq!(
        missing_games(&stored, &registered).unwrap(),
        "1 of 2 games are left"
    );

    let replicas = [app.add_replica().await];
    assert_eq!(dead_replicas(&replicas), [""; 0]);
    replicas[0].kill();
    assert_eq!(dead_replicas(&replicas), ["a replica has died by itself"]);
}
