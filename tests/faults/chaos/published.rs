//! Compares what the streams' consumers heard with the events that the database holds.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::consumer::Received;
use super::installation::{Installation, Mode};
use super::rollbacks::{AUDITED, turns_passed};
use crate::support::*;

/// The id, and then enough to tell two events apart.
pub(super) const EVENT_FIELDS: [&str; 5] = [
    "event_id",
    "game_id",
    "current_turn",
    "runtime_status",
    "occurred_at_ms",
];
pub(super) const INTENT_FIELDS: [&str; 4] = [
    "idempotency_key",
    "notification_type",
    "occurred_at_ms",
    "payload_json",
];

/// A row's `event_id`. The column `nonce` is not named, so that release 0.1.0 can be audited too.
const EVENT_ID: &str = "concat_ws(':', game_id, position,
    lpad(to_hex((to_jsonb(stored) ->> 'nonce')::bigint), 16, '0'))";

/// The [`EVENT_FIELDS`] of an event that a consumer got, but for its time.
struct Heard<'a> {
    id: &'a str,
    game: &'a str,
    turn: u64,
    status: &'a str,
}

fn heard(events: &Received) -> impl Iterator<Item = Heard<'_>> {
    events.lines.iter().map(|line| {
        let fields: Vec<_> = line.split(' ').collect();
        Heard {
            id: fields[0],
            game: fields[1],
            turn: fields[2].parse().unwrap(),
            status: fields[3],
        }
    })
}

pub(super) async fn findings(
    chaos: &Installation,
    events: &Received,
    intents: &Received,
) -> Vec<String> {
    let mut findings = reused_ids(&events.lines);
    findings.extend(reused_keys(&intents.lines));

    let mut by_game: HashMap<&str, Vec<Heard>> = HashMap::new();
    for event in heard(events) {
        by_game.entry(event.game).or_default().push(event);
    }
    let games = format!(
        "SELECT game_id, status, current_turn,
                event_position - (SELECT count(*) FROM game_events WHERE game_id = games.game_id AND {IS_FEED_ONLY}) AS event_position,
                {AUDITED} AS rollbacks,
                ARRAY(SELECT {EVENT_ID} FROM game_events AS stored
                      WHERE game_id = games.game_id AND NOT {IS_FEED_ONLY} ORDER BY position) AS ids
         FROM runtime_records games ORDER BY game_id"
    );
    let lost_turns: BTreeMap<_, _> = chaos.history().lost_turns.clone();
    for game in chaos.rows(&games).await {
        let id = text(&game["game_id"]);
        let lost = lost_turns.get(id).cloned().unwrap_or_default();
        let heard = by_game.remove(id).unwrap_or_default();
        let turns: Vec<_> = heard.iter().map(|it| (it.id, it.turn)).collect();
        let statuses: Vec<_> = heard.iter().map(|it| (it.id, it.status)).collect();
        let mut found = check_events(&game, &turns, &lost);
        found.extend(check_stop(&game, &statuses));
        findings.extend(found.into_iter().map(|finding| format!("{id}: {finding}")));
    }

    let owed = format!("SELECT {EVENT_ID} AS id FROM notifications AS stored");
    let owed = chaos.rows(&owed).await;
    findings.extend(missing_notifications(&column(&owed, "id"), &intents.lines));

    let broken_game = chaos.history().broken_game.clone();
    findings.extend(broken_game.and_then(|id| check_notices(&id, &intents.lines, chaos.mode)));
    findings
}

/// The games of which a consumer has heard that they had stopped, whether or not that is stored.
pub(super) fn heard_to_stop(events: &Received) -> HashSet<&str> {
    let stopped = heard(events).filter(|event| event.status == "stopped");
    stopped.map(|event| event.game).collect()
}

/// The game `id` has the engine that crashes at every start, and writes `--broken` as it does.
fn check_notices(id: &str, intents: &[String], mode: Mode) -> Option<String> {
    let (kind, game) = (" game.recovery_gave_up ", format!(r#""game_id":"{id}""#));
    let notices = intents
        .iter()
        .filter(|line| line.contains(kind) && line.contains(&game));
    let notices: Vec<_> = notices.collect();
    // A rollout's patch starts recovery afresh, so there `waiting` counts the notices.
    let is_counted = notices.len() == 1 || (mode == Mode::Long && !notices.is_empty());
    let is_right = is_counted && notices.iter().all(|notice| notice.contains("--broken"));
    (!is_right).then(|| format!("{id}: one notice should quote its output: {notices:?}"))
}

/// A notification's key ends with the id of its event.
fn missing_notifications(event_ids: &[&str], intents: &[String]) -> Vec<String> {
    let keys = intents.iter().map(|line| id_of(line));
    let sent: HashSet<_> = keys
        .filter_map(|key| Some(key.split_once(':')?.1))
        .collect();
    let missing = event_ids.iter().filter(|id| !sent.contains(*id));
    missing
        .map(|id| format!("the notification of event {id} never came"))
        .collect()
}

fn id_of(line: &str) -> &str {
    line.split_once(' ').map_or(line, |(id, _)| id)
}

/// The Lobby can be asked for a game's name again when a notification is repeated, and the game's id
/// stands in when it gives none. So a repeat may have either of the two, and must agree in all else.
fn reused_keys(intents: &[String]) -> Vec<String> {
    let with_id = |line: &String| line.replace(r#""game_name":"Battle of "#, r#""game_name":""#);
    reused_ids(&intents.iter().map(with_id).collect::<Vec<_>>())
}

/// Finds the lines that differ from the first one with their id.
fn reused_ids(lines: &[String]) -> Vec<String> {
    let mut first_uses = HashMap::new();
    let reuses = lines.iter().filter_map(|line| {
        let first = *first_uses.entry(id_of(line)).or_insert(line);
        (first != line).then(|| format!("one id for two entries: `{first}` and `{line}`"))
    });
    reuses.collect()
}

/// `heard` has each event's id and turn, in the order of arrival. Of the turns in `lost`, a consumer
/// may have heard events that the database no longer has, or none at all.
fn check_events(game: &Value, heard: &[(&str, u64)], lost: &BTreeSet<u64>) -> Vec<String> {
    let stored: Vec<_> = items(&game["ids"]).iter().map(text).collect();
    let known: HashSet<_> = stored.iter().copied().collect();
    let (kept, unknown): (Vec<_>, Vec<_>) = heard
        .iter()
        .copied()
        .partition(|(id, _)| known.contains(id));
    let (ids, mut turns): (Vec<&str>, Vec<u64>) = kept.into_iter().unzip();
    let mut findings = Vec::new();

    if game["event_position"] != stored.len() {
        let (count, position) = (stored.len(), &game["event_position"]);
        findings.push(format!(
            "{count} events are stored, up to position {position}"
        ));
    }
    // An event of the turn before can be lost too, if it tells of trouble with the next one.
    let may_be_lost = |turn: u64| lost.contains(&turn) || lost.contains(&(turn + 1));
    let invented = unknown.iter().filter(|(_, turn)| !may_be_lost(*turn));
    findings.extend(invented.map(|(id, _)| format!("event {id} came, and is not stored")));
    findings.extend(first_difference("event", &ids, &stored));

    turns.dedup();
    let mut due = turns_passed(game);
    due.retain(|turn| !lost.contains(turn) || turns.contains(turn));
    due.dedup();
    findings.extend(first_difference("the event of turn", &turns, &due));
    findings
}

/// A stop that is stored is final, however it was asked for. `heard` has each event's id and status.
fn check_stop(game: &Value, heard: &[(&str, &str)]) -> Option<String> {
    let stored: HashSet<_> = items(&game["ids"]).iter().map(text).collect();
    let kept = heard.iter().filter(|(id, _)| stored.contains(id));
    let mut statuses = kept
        .map(|(_, status)| *status)
        .chain([text(&game["status"])]);
    statuses.find(|status| *status == "stopped")?;
    let revived = statuses.find(|status| *status != "stopped")?;
    Some(format!("it was {revived} after it had stopped"))
}

fn first_difference<T: PartialEq + std::fmt::Debug>(
    what: &str,
    heard: &[T],
    due: &[T],
) -> Option<String> {
    let pairs = (0..heard.len().max(due.len())).map(|place| (heard.get(place), due.get(place)));
    let (came, due) = pairs.into_iter().find(|(came, due)| came != due)?;
    Some(format!("{what} {came:?} came where {due:?} was due"))
}

#[test]
fn the_audit_names_each_kind_of_damage_to_the_events() {
    let game = json!({"current_turn": 2, "event_position": 3, "ids": ["a", "b", "c"]});
    let [a, b, c] = [("a", 0), ("b", 1), ("c", 2)];
    let found = |heard: &[(&str, u64)]| check_events(&game, heard, &BTreeSet::new()).concat();

    assert_eq!(found(&[a, b, c]), "");
    assert!(found(&[a, b]).contains(r#"None came where Some("c")"#));
    assert!(found(&[a, c, b]).contains(r#"Some("c") came where Some("b")"#));
    assert!(found(&[a, ("b", 0), c]).contains("turn Some(2) came where Some(1)"));
    assert!(found(&[a, b, ("x", 1), c]).contains("event x came, and is not stored"));

    let gap = json!({"current_turn": 0, "event_position": 2, "ids": ["a"]});
    assert_eq!(
        check_events(&gap, &[a], &BTreeSet::new()),
        ["1 events are stored, up to position 2"]
    );

    let adopted = [a, ("x", 1), ("b", 0), c];
    assert_eq!(check_events(&game, &adopted, &[1].into()), [""; 0]);
    assert_ne!(check_events(&game, &adopted[..3], &[1, 2].into()), [""; 0]);

    let lines = ["g:1 g 0", "g:2 g 1", "g:2 g 2"].map(String::from);
    assert_eq!(reused_ids(&lines[..2]), [""; 0]);
    assert_eq!(
        reused_ids(&lines),
        ["one id for two entries: `g:2 g 1` and `g:2 g 2`"]
    );

    assert_eq!(
        missing_notifications(&["g:1", "g:2"], &["turn:g:1 game.turn.ready".into()]),
        ["the notification of event g:2 never came"]
    );

    let intent = |at: u8, name: &str| format!(r#"key game.finished {at} {{"game_name":"{name}"}}"#);
    let beside_the_first = |repeat| reused_keys(&[intent(1, "Battle of g"), repeat]).len();
    assert_eq!(beside_the_first(intent(1, "g")), 0);
    assert_eq!(beside_the_first(intent(2, "g")), 1);
    assert_eq!(beside_the_first(intent(1, "Battle of h")), 1);
}

#[test]
fn the_audit_names_a_game_that_was_revived() {
    let is_found = |status: &str, heard: &[(&str, &str)]| {
        check_stop(&json!({"status": status, "ids": ["a", "b", "c"]}), heard).is_some()
    };

    assert!(!is_found("stopped", &[("a", "running"), ("b", "stopped")]));
    assert!(is_found("running", &[("a", "running"), ("b", "stopped")]));
    assert!(is_found(
        "stopped",
        &[("a", "stopped"), ("b", "running"), ("c", "stopped")]
    ));
    assert!(!is_found(
        "running",
        &[("lost", "stopped"), ("a", "running")]
    ));
}

#[test]
fn the_audit_names_a_notice_that_is_missing_repeated_or_without_the_output() {
    let notice = |game: &str, output: &str| {
        format!(r#"key game.recovery_gave_up 1 {{"game_id":"{game}","output":"{output}"}}"#)
    };
    let is_found = |intents: &[String]| {
        [Mode::Unattended, Mode::Long].map(|mode| check_notices("g", intents, mode).is_some())
    };

    assert_eq!(is_found(&[notice("g", "--broken")]), [false; 2]);
    assert_eq!(is_found(&[notice("h", "--broken")]), [true; 2]);
    assert_eq!(is_found(&[notice("g", "")]), [true; 2]);
    assert_eq!(is_found(&vec![notice("g", "--broken"); 2]), [true, false]);
}
