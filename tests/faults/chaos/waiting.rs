//! The games that wait for a person at the end of a run without one.
//!
//! Each must have met a limit that the manual states, and its administrators must have been told once.
//! A game that waits for any other reason is left to the audit, which reports that it does not play on.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use reqwest::Method;

use super::audit;
use super::installation::{Installation, Mode};
use super::rollouts::NO_PATCH_IS_PENDING;
use crate::support::*;

const CRASHES: &str = "its engine crashes at every start, and recovery has given up";
const DIED_OFTEN: &str = "its engine died again and again before a turn, and recovery has given up";
const SEVERAL_AHEAD: &str = "a failover lost more than one of its turns";
const AHEAD_AND_REPLACED: &str =
    "a failover lost one of its turns, and its engine was checked before that was adopted";
const LOST_PATCH: &str = "a failover lost its patch to a bad image";
const SAT_ON_A_CALL: &str =
    "its engine froze past a call's timeout, and then came back without the turn";

const GAVE_UP: &str = "game.recovery_gave_up";
const CALLS_FOR_A_PERSON: [&str; 2] = ["game.generation_failed", "game.needs_attention"];

/// Notes the games that have met a limit, so that nobody waits for them to play.
pub(super) async fn note_games(chaos: &Installation) {
    if chaos.mode != Mode::Long {
        return;
    }
    let troubled = format!(
        "SELECT * FROM {} WHERE status IN ('generation_failed', 'engine_unreachable') AND NOT gave_up
           AND game_id IN (SELECT game_id FROM runtime_records r WHERE {NO_PATCH_IS_PENDING})",
        audit::games(chaos)
    );
    let mut waiting = BTreeMap::new();
    for mut game in chaos.rows(&troubled).await {
        let id = text(&game["game_id"]).to_owned();
        let record = chaos.manager_request(Method::GET, &id).await;
        game["running_image"] = record.expect(200)["current_image_ref"].take();
        game["engine_turn"] = chaos.turn(&id).into();
        let thaws = chaos.history().thaws.get(&id).cloned();
        game["has_thawed"] = thaws
            .is_some_and(|turns| turns.contains(&chaos.turn(&id)))
            .into();
        let losses = chaos.history().turns_after_losses.get(&id).cloned();
        waiting.extend(limit_met(&game, &losses.unwrap_or_default()).map(|limit| (id, limit)));
    }
    chaos.history().waiting = waiting;
}

/// `losses` has the turn at which the game's engine was after each failover.
fn limit_met(game: &Value, losses: &BTreeSet<u64>) -> Option<&'static str> {
    let [turn, engine_turn] =
        ["current_turn", "engine_turn"].map(|name| game[name].as_u64().unwrap());
    let is_bad = |name: &str| {
        game[name]
            .as_str()
            .is_some_and(|image| image.contains("/bad-"))
    };
    if game["call_state"] == "timed_out" && game["has_thawed"] == true && engine_turn == turn {
        Some(SAT_ON_A_CALL)
    } else if !losses.contains(&engine_turn) {
        None
    } else if engine_turn > turn + 1 {
        Some(SEVERAL_AHEAD)
    } else if engine_turn > turn
        && game["engine_health"] == "wrong_turn"
        && game["call_state"] == "none"
    {
        Some(AHEAD_AND_REPLACED)
    } else if is_bad("running_image") && !is_bad("current_image_ref") {
        Some(LOST_PATCH)
    } else {
        None
    }
}

/// Also prints how many games wait for each reason. If one of `heard_to_stop` plays on, a failover has lost its stop.
pub(super) async fn findings(chaos: &Installation, heard_to_stop: &HashSet<&str>) -> Vec<String> {
    let games = format!(
        r#"SELECT game_id, status, gave_up, waits,
               (SELECT count(*) FROM jobs WHERE game_id = games.game_id AND kind = 'patch') AS patches, ARRAY(
               SELECT split_part(body, '"', 2) FROM notifications WHERE game_id = games.game_id AND position > (
                   SELECT coalesce(max(position), 0) FROM notifications
                   WHERE game_id = games.game_id AND body LIKE '{{"game.turn.%')) AS alarms
           FROM {}"#,
        audit::games(chaos)
    );
    let (games, history) = (chaos.rows(&games).await, chaos.history());
    let (mut findings, mut counts) = (Vec::new(), BTreeMap::<_, u64>::new());
    for game in &games {
        let id = text(&game["game_id"]);
        let had_stopped = history.stops_in_failovers.contains(id) || heard_to_stop.contains(id);
        let reason = match history.waiting.get(id) {
            Some(limit) => format!("games wait for a person: {limit}"),
            None if game["status"] == "stopped" => continue,
            None if game["gave_up"] == false && had_stopped => {
                "games play on: a failover lost their stop".into()
            }
            None if game["gave_up"] == false => continue,
            None if history.broken_game.as_deref() == Some(id) => {
                format!("games wait for a person: {CRASHES}")
            }
            None => format!("games wait for a person: {DIED_OFTEN}"),
        };
        *counts.entry(reason).or_default() += 1;
        if count_alarms(game, GAVE_UP) > 1 {
            let again = "games were given up more than once since their last turn";
            *counts.entry(again.into()).or_default() += 1;
        }
        // Each of an operator's repairs begins anew, and can end in another alarm.
        if chaos.mode == Mode::Long {
            findings.extend(check_alarms(game).map(|finding| format!("{id}: {finding}")));
        }
    }
    findings.extend(check_share(history.waiting.len(), games.len()));
    for (reason, count) in counts {
        println!("{count:>8}  {reason}");
    }
    findings
}

/// A limit is met by chance, so many such games point to a fault that it hides.
fn check_share(waiting: usize, games: usize) -> Option<String> {
    (waiting > 2 + games / 50).then(|| format!("{waiting} games have met a limit"))
}

/// `alarms` has the types of the game's notifications since its last turn.
fn count_alarms(game: &Value, kind: &str) -> usize {
    let alarms = items(&game["alarms"]).iter();
    alarms.filter(|alarm| *alarm == kind).count()
}

fn check_alarms(game: &Value) -> Option<String> {
    let count = |kind: &str| count_alarms(game, kind);
    let is_right = if game["gave_up"] == true {
        // A rollout's patch starts recovery afresh, as an operator's does.
        (1..=1 + game["patches"].as_u64().unwrap_or(0)).contains(&(count(GAVE_UP) as u64))
    } else {
        game["waits"] == false || CALLS_FOR_A_PERSON.map(count).into_iter().max() == Some(1)
    };
    (!is_right).then(|| {
        format!(
            "it waits for a person, who was not told once: {}",
            game["alarms"]
        )
    })
}

#[test]
fn only_a_stated_limit_excuses_a_game_that_waits() {
    let limit = |engine_turn: u64, running: &str, losses: &[u64]| {
        let game = json!({"current_turn": 4, "engine_turn": engine_turn,
                          "current_image_ref": "galaxy/game:1", "running_image": running});
        limit_met(&game, &losses.iter().copied().collect())
    };

    assert_eq!(limit(6, "galaxy/game:1", &[5, 6]), Some(SEVERAL_AHEAD));
    assert_eq!(limit(7, "galaxy/game:1", &[5, 6]), None);
    assert_eq!(limit(5, "galaxy/game:1", &[5, 6]), None);
    assert_eq!(limit(4, "galaxy/bad-turns:2", &[4]), Some(LOST_PATCH));
    assert_eq!(limit(4, "galaxy/bad-turns:2", &[2]), None);

    let one_ahead = json!({"current_turn": 4, "engine_turn": 5, "engine_health": "wrong_turn", "call_state": "none"});
    assert_eq!(limit_met(&one_ahead, &[5].into()), Some(AHEAD_AND_REPLACED));
    assert_eq!(limit_met(&one_ahead, &[4].into()), None);

    let timed_out = |has_thawed: bool| {
        let game = json!({"current_turn": 4, "engine_turn": 4, "call_state": "timed_out", "has_thawed": has_thawed});
        limit_met(&game, &BTreeSet::new())
    };
    assert_eq!(
        [timed_out(true), timed_out(false)],
        [Some(SAT_ON_A_CALL), None]
    );

    assert_eq!(check_share(4, 100), None);
    assert!(check_share(5, 100).is_some());
}

#[test]
fn the_audit_names_an_alarm_that_is_missing_or_repeated() {
    let is_found = |gave_up: bool, alarms: &[&str]| {
        check_alarms(&json!({"gave_up": gave_up, "waits": !gave_up, "alarms": alarms})).is_some()
    };
    let [failed, attention] = CALLS_FOR_A_PERSON;

    assert!(!is_found(true, &[failed, GAVE_UP]));
    assert!(is_found(true, &[failed]));
    assert!(is_found(true, &[GAVE_UP, GAVE_UP]));
    assert!(!is_found(false, &[attention]));
    assert!(is_found(false, &["game.patch_failed"]));
    assert!(is_found(false, &[failed, failed]));
}
