//! Undoes the pauses and time scales of replicas that are gone. Every replica does, since the one
//! that outlives a debugger need not have one.

use std::{collections::HashSet, sync::Arc, time::Duration};

use gamemaster_entities::{LockedGame, NewOperation, OpKind, OpSource, Origin, Queue, Store};
use gamemaster_service::duty::{Duty, Pass};

use crate::{
    commit::GameWriter,
    rules::debug_clock::{resume, unscale},
};

const REST: Duration = Duration::from_secs(5);

pub(crate) struct DebugClockSweeper {
    pub(crate) replica: Arc<str>,
    pub(crate) store: Store,
    pub(crate) writer: Arc<GameWriter>,
    /// Whether the last pass failed to read the database.
    pub(crate) cut_off: bool,
}

impl Duty for DebugClockSweeper {
    const NAME: &str = "debug clock sweeper";

    async fn pass(&mut self) -> Pass {
        let was_cut_off = std::mem::replace(&mut self.cut_off, true);
        let clocks = self.store.debug_clocks().await?;
        if clocks.is_empty() {
            self.cut_off = false;
            return Ok(REST);
        }
        // The workers are read second, so that a replica that has just started is not taken for gone.
        let workers = self.store.live_workers().await?.into_iter();
        self.cut_off = false;
        // An outage silences every replica, so the others first get the time to report again.
        if was_cut_off {
            return Ok(REST);
        }
        let mut alive: HashSet<String> = workers.map(|worker| worker.name).collect();
        alive.insert(self.replica.to_string());
        for (id, clock) in clocks {
            for gone in clock.setters().filter(|name| !alive.contains(*name)) {
                let gone = gone.clone();
                let lapsed = self
                    .writer
                    .change(Queue::Control, &id, move |game| lapse(game, &gone));
                if let Err(error) = lapsed.await {
                    tracing::warn!(game_id = id.as_str(), %error, "could not reset a debug clock");
                }
            }
        }
        Ok(REST)
    }
}

fn lapse(game: &mut LockedGame, gone: &str) {
    let clock = game.runtime.debug_clock.clone().unwrap_or_default();
    if clock.scale.is_some_and(|scale| scale.set_by == gone) {
        unscale(game);
    }
    if clock.paused_by.as_deref() == Some(gone) {
        resume(game);
    }
    if game.runtime.debug_clock != game.before().debug_clock {
        let origin = Origin {
            source: OpSource::Scheduler,
            request_id: Some(gone.to_owned()),
        };
        let lapsed = NewOperation::success(OpKind::DebuggerLapse, &origin, game.now);
        game.audit(lapsed);
    }
}
