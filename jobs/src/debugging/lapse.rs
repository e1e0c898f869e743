//! Undoes the pauses and time scales of replicas that are gone. Every replica does, since the one
//! that outlives a debugger need not have one.

use std::{collections::HashSet, sync::Arc, time::Duration};

use gamemaster_entities::{LockedGame, NewOperation, OpKind, OpSource, Origin, Queue};

use super::clock::{resume, unscale};
use crate::{
    Context,
    duty::{Duty, Pass},
};

const REST: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(crate) struct ClockWarden {
    /// Whether the last pass failed to read the database.
    cut_off: bool,
}

impl Duty for ClockWarden {
    const NAME: &str = "clock warden";

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        let was_cut_off = std::mem::replace(&mut self.cut_off, true);
        let clocks = cx.store.debug_clocks().await?;
        if clocks.is_empty() {
            self.cut_off = false;
            return Ok(REST);
        }
        // Read second, so that a replica that has just started is not taken for gone.
        let workers = cx.store.live_workers().await?.into_iter();
        self.cut_off = false;
        // An outage silences every replica, so the others first get the time to report again.
        if was_cut_off {
            return Ok(REST);
        }
        let mut alive: HashSet<String> = workers.map(|worker| worker.name).collect();
        alive.insert(cx.name.clone());
        for (id, clock) in clocks {
            for gone in clock.setters().filter(|name| !alive.contains(*name)) {
                let gone = gone.clone();
                cx.change(Queue::Control, &id, move |game| lapse(game, &gone))
                    .await?;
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
