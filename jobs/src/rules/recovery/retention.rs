//! How long a finished game's engine is kept for its players' reports.

use std::time::Duration;

use gamemaster_clients::runtime_manager;
use gamemaster_entities::{EngineStop, LockedGame};

/// The time of a stop request is by the manager's clock, and that of our own stop by the database's.
const CLOCK_MARGIN: Duration = Duration::from_secs(5);

/// How much longer the engine is kept, if the game has finished and that is limited. The manager's
/// record must say that the engine is meant to run.
pub(super) fn time_left(game: &mut LockedGame, retention: Option<Duration>) -> Option<Duration> {
    let (finished_at, now) = (game.runtime.finished_at?, game.now);
    game.edit_recovery(|recovery| {
        // Somebody has started the engine again at the manager, which grants it another while.
        if recovery.engine_stop.take().is_some() {
            recovery.kept_since = Some(now);
        }
        let retention = retention?;
        let since = *recovery.kept_since.get_or_insert(finished_at);
        Some(retention.saturating_sub((now - since).to_std().unwrap_or_default()))
    })
}

/// Notes that the engine was stopped on request. A request that follows our own stop for retention
/// takes its place, so that no restart undoes it.
pub(super) fn note_stop(game: &mut LockedGame, record: &runtime_manager::Runtime) {
    let on_request = EngineStop::new(game.now, false);
    game.edit_recovery(|recovery| {
        let stop = recovery.engine_stop.get_or_insert(on_request);
        if stop.by_retention && record.stop_requested_at > Some(stop.at + CLOCK_MARGIN) {
            *stop = on_request;
        }
    });
}
