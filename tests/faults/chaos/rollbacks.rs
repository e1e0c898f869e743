//! Damaged saves and turns that are taken back, with the operator who rolls those games back.

use std::fs;

use rand::{Rng, rngs::StdRng, seq::IndexedRandom};

use super::installation::{Installation, Rollback, pause};
use crate::support::*;

/// How often the operator asks anew before the game is left for the audit to find.
const MOST_TRIES: usize = 30;

/// Gives the fault's name, or nothing if the game had no snapshot to be had.
pub(super) async fn harm_and_repair(
    chaos: &Installation,
    round: u64,
    rng: &mut StdRng,
) -> Option<String> {
    let id = chaos.repaired_games().choose(rng).unwrap();
    let game = chaos.game(id);
    let mut snapshot = pick_snapshot(chaos, &game, rng).await?;
    let folder = chaos.runtime(id).state_path();
    let fault = match round % 3 {
        0 => {
            fs::write(folder.join("state.json"), "{").ok()?;
            "save: damaged"
        }
        1 => {
            fs::remove_file(folder.join("state.json")).ok()?;
            "save: lost"
        }
        _ => "save: a turn was played wrongly",
    };
    pause(rng, 0..1500).await;
    for _ in 0..MOST_TRIES {
        if roll_back(chaos, &game, &snapshot, rng).await {
            let rollback = Rollback {
                to_turn: snapshot["turn"].as_u64().unwrap() as usize,
                taken_at: time(&snapshot["taken_at"]),
                seen_at: Utc::now(),
            };
            let mut history = chaos.history();
            history
                .rollbacks
                .entry(id.clone())
                .or_default()
                .push(rollback);
            break;
        }
        pause(rng, 0..1000).await;
        snapshot = pick_snapshot(chaos, &game, rng).await.unwrap_or(snapshot);
    }
    Some(fault.into())
}

/// One of the latest three that a rollback by turn could go to.
async fn pick_snapshot(chaos: &Installation, game: &Game<'_>, rng: &mut StdRng) -> Option<Value> {
    let request = game.list_snapshots();
    let reply = request.via(&chaos.any_replica(rng)).if_answered().await?;
    let listed = (reply.status == 200).then(|| reply.expect(200))?;
    let all = items(&listed["snapshots"]).iter();
    let usable = all.filter(|it| it["marked"] == false && it["in_history"] == true);
    let latest: Vec<_> = usable.take(3).cloned().collect();
    latest.choose(rng).cloned()
}

/// Sends one request again and again, until its job has ended or it is refused. Says whether it succeeded.
async fn roll_back(chaos: &Installation, game: &Game<'_>, to: &Value, rng: &mut StdRng) -> bool {
    let key = rng.random::<u64>().to_string();
    for _ in 0..600 {
        let request = game.roll_back(json!({"snapshot_id": to["id"]}));
        let request = request.header("idempotency-key", &key);
        let request = request.header("prefer", "respond-async");
        match request.via(&chaos.any_replica(rng)).if_answered().await {
            Some(reply) if reply.status == 202 => {
                let job = reply.expect(202);
                if !job["finished_at"].is_null() && job["unreadable"].is_null() {
                    return job["state"] == "succeeded";
                }
            }
            Some(reply) if reply.status / 100 == 4 => return false,
            _ => {}
        }
        pause(rng, 100..300).await;
    }
    panic!("the rollback of {} never ended", game.id);
}

/// For the game `games`, the turn before and after each rollback in its audit log, oldest first.
/// The column `details` is not named, so that release 0.1.0 can be audited too.
pub(super) const AUDITED: &str = "ARRAY(
    SELECT to_jsonb(log) -> 'details' -> 'current_turn' FROM operation_log log
    WHERE game_id = games.game_id AND op_kind = 'rollback' AND outcome = 'success' ORDER BY id)";

/// The turns that a game has been at, in order. `game` has its `current_turn` and its `rollbacks`.
pub(super) fn turns_passed(game: &Value) -> Vec<u64> {
    let (mut turns, mut start) = (Vec::new(), 0);
    for rollback in game["rollbacks"].as_array().into_iter().flatten() {
        turns.extend(start..=rollback["old"].as_u64().unwrap());
        start = rollback["new"].as_u64().unwrap();
    }
    turns.extend(start..=game["current_turn"].as_u64().unwrap());
    turns
}

/// Each rollback that the operator saw succeed has taken effect once, and no other has.
pub(super) fn check(game: &Value, asked: &[Rollback]) -> Vec<String> {
    let done = game["rollbacks"].as_array().into_iter().flatten();
    let done: Vec<_> = done
        .map(|it| it["new"].as_u64().unwrap() as usize)
        .collect();
    let asked: Vec<_> = asked.iter().map(|it| it.to_turn).collect();
    let finding = format!("it was rolled back to the turns {done:?}, and not to {asked:?}");
    (done != asked).then_some(finding).into_iter().collect()
}

#[test]
fn the_audit_names_a_rollback_that_was_lost_or_repeated() {
    let back = json!({"old": 3, "new": 1});
    let game = |rollbacks: Value| json!({"current_turn": 2, "rollbacks": rollbacks});
    let asked = [Rollback {
        to_turn: 1,
        taken_at: Utc::now(),
        seen_at: Utc::now(),
    }];

    assert_eq!(turns_passed(&game(json!([back]))), [0, 1, 2, 3, 1, 2]);
    assert_eq!(check(&game(json!([back])), &asked), [""; 0]);
    assert!(check(&game(json!([])), &asked)[0].contains("turns [], and not to [1]"));
    assert!(check(&game(json!([back, back])), &asked)[0].contains("turns [1, 1]"));
}
