//! Compares the engine, the database and what the streams' consumers heard.

use std::collections::{HashMap, HashSet};

use super::Chaos;
use super::consumer::Received;
use crate::support::*;

/// What must not be left once the service is at rest.
const UNFINISHED: [&str; 5] = [
    "runtime_records WHERE status NOT IN ('running', 'stopped')",
    "runtime_records WHERE status = 'running' AND coalesce(next_generation_at, now()) < now() + interval '1 hour'",
    "jobs WHERE finished_at IS NULL",
    "game_events WHERE published_at IS NULL",
    "notifications WHERE published_at IS NULL",
];

pub(super) async fn unfinished_work(app: &TestApp) -> Vec<String> {
    // One statement, so that nothing slips from one table to another between the counts.
    let counts = UNFINISHED.map(|rows| format!("(SELECT count(*) FROM {rows})"));
    let found = app
        .rows(&format!("SELECT ARRAY[{}] AS counts", counts.join(", ")))
        .await;
    let counts = items(&found[0]["counts"]).iter().zip(UNFINISHED);
    let left = counts.filter(|(count, _)| **count != 0);
    left.map(|(count, rows)| format!("left over: {count} {rows}"))
        .collect()
}

pub(super) async fn findings(chaos: &Chaos, events: &Received, intents: &Received) -> Vec<String> {
    let mut findings = unfinished_work(&chaos.app).await;
    for replica in chaos.replicas.lock().unwrap().iter() {
        if !replica.is_running() {
            findings.push("a replica has died by itself".into());
        }
    }
    let mut published: HashMap<&str, Vec<(u64, u64)>> = HashMap::new();
    for line in &events.lines {
        let (game, rest) = line.split_once(':').unwrap();
        let (position, turn) = rest.split_once(' ').unwrap();
        let (position, _nonce) = position.split_once(':').unwrap();
        let event = (position.parse().unwrap(), turn.parse().unwrap());
        published.entry(game).or_default().push(event);
    }
    let games = chaos.app.rows(
        "SELECT game_id, status, current_turn, call_state, event_position,
                (SELECT count(*) FROM operation_log WHERE game_id = r.game_id
                 AND op_kind = 'turn_generation' AND outcome = 'success') AS audited
         FROM runtime_records r ORDER BY game_id",
    );
    let games = games.await;
    if games.len() != chaos.games.len() {
        findings.push(format!(
            "{} of {} games are left",
            games.len(),
            chaos.games.len()
        ));
    }
    for game in &games {
        let id = text(&game["game_id"]);
        let engine_turn = chaos.app.engine.turn(id).unwrap_or_default().into();
        let found = check_game(game, engine_turn, &published.remove(id).unwrap_or_default());
        findings.extend(found.into_iter().map(|finding| format!("{id}: {finding}")));
    }

    let keys = intents.lines.iter().filter_map(|key| key.split_once(':'));
    let sent: HashSet<&str> = keys.map(|(_type, event_id)| event_id).collect();
    let owed = "SELECT concat_ws(':', game_id, position, lpad(to_hex(nonce), 16, '0')) AS id FROM notifications";
    for id in column(&chaos.app.rows(owed).await, "id") {
        if !sent.contains(id) {
            findings.push(format!("the notification of event {id} never came"));
        }
    }
    findings
}

/// `events` has each event's position and turn, in the order of arrival.
fn check_game(game: &Value, engine_turn: u64, events: &[(u64, u64)]) -> Vec<String> {
    let number = |name: &str| game[name].as_u64().unwrap();
    let (turn, audited) = (number("current_turn"), number("audited"));
    let mut findings = Vec::new();

    // A stop ends the wait for a call's result, and a stopped engine cannot be asked for it.
    let is_open = game["call_state"] == "unknown" || game["call_state"] == "timed_out";
    let unanswered = u64::from(game["status"] == "stopped" && is_open);
    if engine_turn > audited + unanswered {
        findings.push(format!(
            "doubled turns: the engine played {engine_turn} for {audited} that succeeded"
        ));
    }
    if !(turn..=turn + unanswered).contains(&engine_turn) {
        findings.push(format!(
            "at turn {turn}, but its engine is at {engine_turn}"
        ));
    }
    if audited != turn {
        findings.push(format!("{audited} successful audit rows for {turn} turns"));
    }

    let (positions, mut turns): (Vec<u64>, Vec<u64>) = events.iter().copied().unzip();
    turns.dedup();
    findings.extend(first_break(
        "event",
        &positions,
        1,
        number("event_position"),
    ));
    findings.extend(first_break("the event of turn", &turns, 0, turn));
    findings
}

/// Where `heard` first differs from counting `from` up to `to`.
fn first_break(what: &str, heard: &[u64], from: u64, to: u64) -> Option<String> {
    let mut heard = heard.iter().copied();
    let mut due = (from..=to).map(Some).chain([None]);
    due.find_map(|due| {
        let came = heard.next();
        (came != due).then(|| format!("{what} {came:?} came where {due:?} was due"))
    })
}

/// Shows that the faults did hit work under way.
pub(super) async fn print_figures(chaos: &Chaos, events: &Received) {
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
            "games stopped with a call unanswered",
            "runtime_records WHERE status = 'stopped' AND call_state IN ('unknown', 'timed_out')",
        ),
    ];
    for (name, rows) in figures {
        println!("{:>8}  {name}", chaos.app.count(rows).await);
    }
    println!(
        "{:>8}  events, and {} repeats",
        events.lines.len(),
        events.repeats
    );
}

#[test]
fn the_audit_names_each_kind_of_damage() {
    let game = |turn: u64, audited: u64| {
        json!({"status": "running", "call_state": "none", "event_position": 3,
               "current_turn": turn, "audited": audited})
    };
    let all = [(1, 0), (2, 1), (3, 2)];
    let names = |findings: Vec<String>, damage: &str| {
        assert!(findings.concat().contains(damage), "{findings:?}");
    };

    assert_eq!(check_game(&game(2, 2), 2, &all), [""; 0]);
    names(check_game(&game(2, 2), 3, &all), "doubled turns");
    names(check_game(&game(2, 1), 2, &all), "doubled turns");
    names(check_game(&game(2, 2), 1, &all), "its engine is at 1");
    names(check_game(&game(2, 3), 2, &all), "3 successful audit rows");
    names(
        check_game(&game(2, 2), 2, &all[..2]),
        "None came where Some(3)",
    );
    names(
        check_game(&game(2, 2), 2, &[all[0], all[2], all[1]]),
        "Some(3) came where Some(2)",
    );

    let stopped = |call_state: &str| {
        json!({"status": "stopped", "call_state": call_state, "event_position": 3,
               "current_turn": 2, "audited": 2})
    };
    assert_eq!(check_game(&stopped("unknown"), 3, &all), [""; 0]);
    names(check_game(&stopped("unknown"), 4, &all), "doubled turns");
    names(check_game(&stopped("over"), 3, &all), "doubled turns");
}
