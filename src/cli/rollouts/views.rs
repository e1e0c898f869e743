//! What the terminal shows of rollouts.

use crate::cli::output::{Column, count, table};
use crate::cli::record::Record;
use crate::cli::views::short_error;
use gamemaster_service::terminal::printable;

const STATES: [&str; 5] = ["pending", "patched", "proven", "failed", "reverted"];

pub(super) const ROLLOUTS: &[Column] = &[
    ("Id", |rollout| rollout.text("id")),
    ("From", |rollout| rollout.text("from")),
    ("To", |rollout| rollout.text("to")),
    ("State", |rollout| rollout.text("state")),
    ("Started", |rollout| rollout.relative_time("created_at")),
    ("Games", counts),
];

pub(super) const ROLLOUT: &[Column] = &[
    ("Rollout", |rollout| rollout.text("id")),
    ("From", |rollout| rollout.text("from")),
    ("To", |rollout| {
        format!("{} ({})", rollout.text("to"), rollout.text("image_ref"))
    }),
    ("State", |rollout| rollout.text("state")),
    ("Halt reason", |rollout| rollout.text("halt_reason")),
    ("Games", counts),
    ("Waits for", waits_for),
    ("Canaries", |rollout| rollout.text("canary")),
    ("Batch size", |rollout| rollout.text("batch_size")),
    ("Max failures", |rollout| rollout.text("max_failures")),
    ("Retry failed", |rollout| rollout.text("retry_failed")),
    ("Started", |rollout| rollout.time("created_at")),
    ("Finished", |rollout| rollout.time("finished_at")),
];

pub(super) const GAMES: &[Column] = &[
    ("Game", |game| game.text("game_id")),
    ("State", |game| game.text("state")),
    ("Canary", |game| game.text("canary")),
    ("Job", |game| game.text("job_id")),
    ("Error", short_error),
];

const CANARIES: &[Column] = &[
    ("Canary", |game| game.text("game_id")),
    ("Status", |game| game.text("status")),
    ("Next turn", |game| game.relative_time("next_generation_at")),
];

fn number(rollout: &Record, group: &str, name: &str) -> usize {
    rollout
        .get::<Record>(group)
        .and_then(|group| group.get(name))
        .unwrap_or_default()
}

pub(super) fn games_in(rollout: &Record, state: &str) -> usize {
    number(rollout, "counts", state)
}

pub(super) fn waiting(rollout: &Record, what: &str) -> usize {
    number(rollout, "waiting_for", what)
}

/// Such as `997 pending, 3 patched`.
fn counts(rollout: &Record) -> String {
    let counts = STATES.map(|state| (games_in(rollout, state), state));
    let shown = counts.iter().filter(|(games, _)| *games > 0);
    let shown: Vec<String> = shown
        .map(|(games, state)| format!("{games} {state}"))
        .collect();
    if shown.is_empty() {
        "no games".to_owned()
    } else {
        shown.join(", ")
    }
}

/// The games that are dealt with, and all that have to be.
pub(super) fn share_done(rollout: &Record) -> (usize, usize) {
    let [pending, patched, proven, failed, reverted] = STATES.map(|state| games_in(rollout, state));
    match rollout.text("state").as_str() {
        "reverting" => (reverted, reverted + patched + proven),
        _ => (
            patched + proven + failed,
            pending + patched + proven + failed,
        ),
    }
}

/// Such as `3 canaries; the nearest turn is in 4h 0m`. It is empty if nothing is awaited.
pub(super) fn waits_for(rollout: &Record) -> String {
    let (patches, turns) = (waiting(rollout, "patches"), waiting(rollout, "first_turns"));
    let nearest = rollout
        .get::<Record>("waiting_for")
        .map(|wait| wait.relative_time("next_turn_at"));
    let nearest = nearest.filter(|time| !time.is_empty());
    match rollout.text("state").as_str() {
        "canary" if turns > 0 => {
            let canaries = if turns == 1 {
                "1 canary".to_owned()
            } else {
                format!("{turns} canaries")
            };
            nearest.map_or(canaries.clone(), |time| {
                format!("{canaries}; the nearest turn is {time}")
            })
        }
        _ if patches > 0 => format!("the patch of {}", count(patches, "game")),
        "canary" => "a game that can be a canary, and whose turn is not too near".to_owned(),
        "rolling" | "reverting" => {
            "games whose turn is near or under way, or that are recovering".to_owned()
        }
        "paused" | "halted" => "an operator to resume, revert or cancel it".to_owned(),
        _ if turns > 0 => format!("the first turn of {}", count(turns, "game")),
        _ => String::new(),
    }
}

pub(super) fn summary(rollout: &Record) -> String {
    let [id, from, to, state] = ["id", "from", "to", "state"].map(|field| rollout.text(field));
    format!(
        "Rollout {id} from {from} to {to}: {state}, with {}.",
        counts(rollout)
    )
}

pub(super) fn plan(plan: &Record) -> String {
    let [from, to, image, batch, most] =
        ["from", "to", "image_ref", "batch_size", "max_failures"].map(|field| plan.text(field));
    let games = count(plan.get("games").unwrap_or_default(), "game");
    let sentence = format!(
        "It would move {games} from {from} to {to} ({image}): the canaries, and after their turns the others, {batch} at a time. It halts when more than {most} have failed."
    );
    format!(
        "{}\n\n{}",
        printable(&sentence),
        table(
            &plan.list("canaries"),
            CANARIES,
            "No game could be a canary just now."
        )
    )
}
