//! The copy of the save that is taken before a turn's call.
//!
//! It counts only if it was complete before the call, which the Runtime Manager cannot know. So it
//! is confirmed once the call is on record, and one that comes too late is never confirmed. No
//! failure here stops the turn.

use gamemaster_clients::{CallError, runtime_manager};
use gamemaster_entities::Runtime;
use opentelemetry::KeyValue;

use crate::{metrics, neighbours::Neighbours, rules::snapshots};

/// A snapshot that the manager holds, and that does not count yet.
pub(super) struct PendingSnapshot(String);

impl PendingSnapshot {
    /// The engine must have shown the right turn. Unless the save `is_still`, the snapshot is marked.
    pub(super) async fn take(
        game: &Runtime,
        neighbours: &Neighbours,
        is_still: bool,
    ) -> Option<Self> {
        let limit = neighbours.snapshot_timeout?;
        let id = format!("turn-{:013x}", rand::random::<u64>() >> 12);
        let request = snapshots::request(game, id, game.current_turn, is_still);
        let manager = &neighbours.runtime_manager;
        match manager.take_snapshot(&game.game_id, &request, limit).await {
            Ok(Some(_)) => return Some(Self(request.id)),
            Ok(None) => count("skipped"),
            Err(error) => report(&error),
        }
        None
    }

    pub(super) async fn confirm(self, game: &Runtime, neighbours: &Neighbours) {
        let manager = &neighbours.runtime_manager;
        match manager.confirm_snapshot(&game.game_id, &self.0).await {
            Ok(()) => count("success"),
            Err(error) => report(&error),
        }
    }
}

fn report(error: &CallError) {
    let error = runtime_manager::failure(error).message;
    tracing::warn!(error, "a turn goes on without its snapshot");
    count("failure");
}

fn count(outcome: &'static str) {
    metrics::SNAPSHOTS.add(1, &[KeyValue::new("outcome", outcome)]);
}
