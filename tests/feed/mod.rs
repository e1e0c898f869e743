//! The event feed.

mod game;
mod lost_history;
mod no_gaps;
mod player;
mod streams;
mod watch;

use crate::support::*;

/// The connections that listen for announcements.
const LISTENERS: &str =
    "pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN %'";

/// Deletes the beginning of a game's history, as the pruner does.
async fn prune(app: &TestApp, game: &str, through: u64) {
    let events = format!("game_events WHERE game_id = '{game}' AND position <= {through}");
    app.sql(&format!("DELETE FROM {events}")).await;
}
