//! Gives players back the time for which they were locked out.

use std::time::Duration;

use gamemaster_entities::{
    DeadlineReason, LockOut, LockedGame, OpKind, Time, values::RuntimeStatus,
};

use super::{audit, has_passed_under_hold};
use crate::rules::turn_call::has_unknown_end;

/// Otherwise an engine that keeps dying would put its turn off for ever.
const MOST_GRACES: u8 = 3;
/// An engine that is found away this soon after the service's downtime was away during it too, as
/// after the reboot of their host.
const SAME_OUTAGE: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug)]
pub(crate) struct GracePolicy {
    /// The most time that one lock-out gives back. Without it there is no grace.
    pub(crate) most: Option<Duration>,
    /// A lock-out gives grace if it is longer than this.
    pub(crate) threshold: Duration,
}

impl GracePolicy {
    /// The threshold, if grace is on.
    pub(crate) fn threshold_in_force(self) -> Option<Duration> {
        self.most.map(|_| self.threshold)
    }

    /// The time before which no turn is to be played after this lock-out.
    pub(crate) fn end_after(self, lock_out: LockOut) -> Option<Time> {
        let length = (lock_out.until - lock_out.from).to_std().ok()?;
        let given = length.min(self.most?);
        (length > self.threshold).then(|| lock_out.until + given)
    }

    /// The same for all lock-outs that have ended since the game's deadline was set. Grace sets the
    /// deadline too, so each counts once.
    pub(super) fn owed_until(self, game: &LockedGame) -> Option<Time> {
        let of_engine = game.runtime.coming_turn().and_then(|turn| turn.lock_out);
        let of_engine = of_engine.map(|own| match game.downtime {
            Some(down) if down.from < own.from && own.from <= down.until + SAME_OUTAGE => {
                LockOut::new(down.from, own.until)
            }
            _ => own,
        });
        let set_at = game.runtime.deadline_set_at;
        let lock_outs = [game.downtime, of_engine].into_iter().flatten();
        let new = lock_outs.filter(|it| set_at.is_none_or(|set_at| set_at < it.until));
        new.filter_map(|it| self.end_after(it)).max()
    }

    /// Whether the service has just come back, and has yet to record that it was down.
    pub(super) fn has_unrecorded_downtime(self, game: &LockedGame) -> bool {
        let silence = game.served_at.map(|since| LockOut::new(since, game.now));
        silence.is_some_and(|silence| self.end_after(silence).is_some())
    }
}

/// Moves a deadline that comes before `until` there.
pub(super) fn give(game: &mut LockedGame, until: Option<Time>) {
    let runtime = &game.runtime;
    let is_needed = until > Some(game.now) && until > runtime.next_generation_at;
    // A failed turn is decided when its game runs again, and a held one when its hold ends.
    let is_decided_later =
        runtime.status == RuntimeStatus::GenerationFailed || has_passed_under_hold(game);
    let graces = runtime.coming_turn().map_or(0, |turn| turn.graces);
    let may_be_put_off = graces < MOST_GRACES
        && !has_unknown_end(runtime)
        && !runtime.is_turn_early()
        && !game.beside_older_replica;
    if is_needed && !is_decided_later && may_be_put_off {
        game.edit_timing(|timing| timing.coming.graces += 1);
        game.set_deadline(until, DeadlineReason::Grace);
        audit(game, OpKind::Grace);
    }
}
