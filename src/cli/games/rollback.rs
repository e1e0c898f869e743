//! `gamemaster games snapshots` and `rollback`

use anyhow::{Context as _, Result};
use clap::{ArgGroup, Args};
use gamemaster_entities::values::{GameId, IdempotencyKey, Reason};
use serde_json::json;

use super::{Waiting, follow};
use crate::cli::Context;
use crate::cli::output::{Column, Consent, table};
use crate::cli::record::Record;

const SNAPSHOTS: &[Column] = &[
    ("Snapshot", |it| it.text("id")),
    ("Turn", |it| it.text("turn")),
    ("Before", |it| it.text("cause")),
    ("Taken", |it| it.time("taken_at")),
    ("Bytes", |it| it.text("bytes")),
    ("Image", |it| it.text("image_ref")),
    ("Note", |it| doubts(it).join(", ")),
];

#[derive(Args)]
#[command(group(ArgGroup::new("target").required(true)))]
pub(crate) struct Rollback {
    game: GameId,
    /// The turn to go back to. The one after it is generated again
    #[arg(long, group = "target", value_name = "TURN")]
    turn: Option<u32>,
    /// Any snapshot, as `gamemaster games snapshots` names it
    #[arg(long, group = "target", value_name = "ID")]
    snapshot: Option<String>,
    /// The newest snapshot that is not in doubt
    #[arg(long, group = "target")]
    last: bool,
    /// Restore nothing: you have put a save in place, and its engine shows --turn
    #[arg(long, conflicts_with_all = ["snapshot", "last"])]
    no_restore: bool,
    /// Why, in words that the players can read
    #[arg(long, value_name = "TEXT")]
    reason: Reason,
    /// Names this rollback, so that the same command can be run again and do nothing [default: a random one]
    #[arg(long, value_name = "TEXT")]
    idempotency_key: Option<IdempotencyKey>,
    #[command(flatten)]
    consent: Consent,
    #[command(flatten)]
    waiting: Waiting,
}

pub(super) async fn list(Context { api, out }: &Context, game: &GameId) -> Result<()> {
    let all = api.get(&format!("runtimes/{game}/snapshots")).await?;
    out.show(&all, || {
        table(&all.list("snapshots"), SNAPSHOTS, "No snapshots.")
    })
}

pub(super) async fn run(context: &Context, rollback: Rollback) -> Result<()> {
    let (api, game) = (&context.api, &rollback.game);
    let current: u32 = {
        let runtime = api.get(&format!("runtimes/{game}")).await?;
        let turn = runtime.get("current_turn");
        turn.context("the server did not give the game's turn")?
    };
    let mut body = json!({"reason": rollback.reason});
    let question = match (rollback.turn, rollback.no_restore) {
        (Some(turn), true) => {
            (body["turn"], body["restore"]) = (turn.into(), false.into());
            format!(
                "Accept the save that is in place, and take {game} from turn {current} to turn {turn}? {}Every order that this save lacks is lost.",
                undone(current, turn)
            )
        }
        _ => match chosen(context, &rollback).await? {
            // The snapshot is named, so that the one which is restored is the one which was shown.
            Some(snapshot) => {
                body["snapshot_id"] = snapshot.text("id").into();
                question(game, current, &snapshot)
            }
            // The server's refusal says which there are.
            None => {
                match (rollback.turn, &rollback.snapshot) {
                    (Some(turn), _) => body["turn"] = turn.into(),
                    (_, Some(id)) => body["snapshot_id"] = id.as_str().into(),
                    _ => anyhow::bail!(
                        "{game} has no snapshot that is not in doubt; see `gamemaster games snapshots {game}`"
                    ),
                }
                format!("{game} seems to have no such snapshot. Ask for the rollback all the same?")
            }
        },
    };
    rollback.consent.ask(&question)?;
    let key = rollback.idempotency_key.map(|key| key.to_string());
    let key = key.unwrap_or_else(|| format!("{:032x}", rand::random::<u128>()));
    let request = api.post(&format!("runtimes/{game}/rollback")).json(&body);
    let request = request.header("Idempotency-Key", key);
    follow(context, game, request, rollback.waiting).await
}

async fn chosen(Context { api, .. }: &Context, rollback: &Rollback) -> Result<Option<Record>> {
    let path = format!("runtimes/{}/snapshots", rollback.game);
    let is_meant = |it: &Record| match &rollback.snapshot {
        Some(id) => it.text("id") == *id,
        None => doubts(it).is_empty() && (rollback.last || it.get("turn") == rollback.turn),
    };
    let all = api.get(&path).await?.list("snapshots");
    Ok(all.into_iter().find(is_meant))
}

fn question(game: &GameId, current: u32, snapshot: &Record) -> String {
    let turn = snapshot.get("turn").unwrap_or_default();
    let doubts = match doubts(snapshot).join(" and ") {
        doubts if doubts.is_empty() => doubts,
        doubts => format!(" That snapshot is {doubts}."),
    };
    format!(
        "Take {game} from turn {current} to turn {turn}, as it was saved at {}?{doubts} {}Every order sent since then is lost. The present is kept as a snapshot.",
        snapshot.time("taken_at"),
        undone(current, turn),
    )
}

fn undone(current: u32, turn: u32) -> String {
    match current.saturating_sub(turn) {
        0 => String::new(),
        1 => format!("Turn {current} is undone. "),
        _ => format!("Turns {} to {current} are undone. ", turn + 1),
    }
}

/// Why a rollback goes to this snapshot only if it is named.
fn doubts(snapshot: &Record) -> Vec<&'static str> {
    let doubts = [
        (snapshot.get("marked") == Some(true), "possibly damaged"),
        (
            snapshot.get("in_history") != Some(true),
            "of another history",
        ),
    ];
    let held = doubts.into_iter().filter(|(holds, _)| *holds);
    held.map(|(_, doubt)| doubt).collect()
}
