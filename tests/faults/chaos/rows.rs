//! Rows that this release cannot read for a while, as if a newer one had been there.

use rand::{rngs::StdRng, seq::IndexedRandom};

use super::installation::{Installation, Mode, pause};
use crate::support::*;

/// Each is a name, a table, a column, and the rows of a game to spoil. A prefix makes the column's
/// text unreadable, so that the value can be put back exactly.
const KINDS: [(&str, &str, &str, &str); 5] = [
    ("games", "runtime_records", "call_state", "true"),
    ("jobs", "jobs", "op_source", "finished_at IS NULL"),
    ("events", "game_events", "body", "published_at IS NULL"),
    (
        "notifications",
        "notifications",
        "body",
        "published_at IS NULL",
    ),
    (
        "the manager's records",
        "rtmanager.runtime_records",
        "desired_status",
        "true",
    ),
];
const PREFIX: &str = "newer ";

fn kinds(mode: Mode) -> &'static [(&'static str, &'static str, &'static str, &'static str)] {
    match mode {
        Mode::Operated => &KINDS[..4],
        _ => &KINDS,
    }
}

/// Spoils one kind of row in a tenth of the games, and mends them again. Gives `None` if there was
/// no such row, or PostgreSQL was away.
pub(super) async fn spoil(chaos: &Installation, round: u64, rng: &mut StdRng) -> Option<String> {
    let kinds = kinds(chaos.mode);
    let (name, table, column, rows) = kinds[round as usize % kinds.len()];
    let victims = chaos
        .games
        .choose_multiple(rng, chaos.games.len().div_ceil(10));
    let victims = victims.cloned().collect::<Vec<_>>().join("', '");
    let spoil = format!(
        "UPDATE {table} SET {column} = '{PREFIX}' || {column} WHERE ctid = ANY(ARRAY(
             SELECT ctid FROM {table} WHERE game_id IN ('{victims}') AND {rows} AND {column} NOT LIKE '{PREFIX}%'
             FOR UPDATE SKIP LOCKED))"
    );
    // Jobs and unpublished rows last only a moment, so it can take several tries to meet one.
    for _ in 0..50 {
        if chaos.try_sql(&spoil).await? > 0 {
            pause(rng, 1000..4000).await;
            mend(chaos).await;
            return Some(format!("unreadable rows: {name}"));
        }
        pause(rng, 0..20).await;
    }
    None
}

/// Mends every kind, since lost commits can bring back rows that were mended before.
pub(super) async fn mend(chaos: &Installation) {
    for (_, table, column, _) in kinds(chaos.mode) {
        let mend = format!(
            "UPDATE {table} SET {column} = substr({column}, length('{PREFIX}') + 1) WHERE {column} LIKE '{PREFIX}%'"
        );
        eventually("the rows to be mended", async || chaos.try_sql(&mend).await).await;
    }
}
