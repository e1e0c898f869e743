//! A locked game's deadline, and the facts that have a say in it.

use super::LockedGame;
use crate::{DeadlineChange, DeadlineReason, Event, LockOut, Time, Timing, values::RuntimeStatus};

impl LockedGame {
    /// Notes that the engine has been away `since` then, unless that is known already.
    pub fn lock_players_out(&mut self, since: Time) {
        self.edit_timing(|timing| _ = timing.coming.away_since.get_or_insert(since));
    }

    pub(super) fn let_players_in(&mut self) {
        let now = self.now;
        if let Some(since) = self.edit_timing(|timing| timing.coming.away_since.take()) {
            self.edit_timing(|timing| timing.coming.lock_out = Some(LockOut::new(since, now)));
            self.review_now();
        }
    }

    /// Sets the time of the next scheduled turn. Nothing else assigns it, so whatever must go with
    /// a new deadline belongs here. Only a reschedule can put it before a postponement.
    pub fn set_deadline(&mut self, at: Option<Time>, reason: DeadlineReason) {
        use DeadlineReason::*;
        let postponement = self.edit_timing(|timing| {
            if matches!(reason, Reschedule | Chosen) {
                timing.postponement.take_if(|it| at < Some(it.until));
            }
            // An operator who moves or cancels an early turn does not want it back at once.
            if matches!(reason, Reschedule | Chosen | CancelledTick) {
                let was_early = timing.coming.regular_deadline.take().is_some();
                timing
                    .coming
                    .readiness
                    .take_if(|_| was_early || reason == CancelledTick);
            }
            timing.postponement.clone()
        });
        // A turn that is under way keeps its due time.
        let is_in_turn = self.status() == RuntimeStatus::GenerationInProgress;
        let postponement =
            postponement.filter(|it| !is_in_turn && at.is_some_and(|at| at < it.until));
        let at = postponement.as_ref().map(|it| it.until).or(at);
        let has_moved = self.runtime.next_generation_at != at;
        self.runtime.next_generation_at = at;
        self.runtime.deadline_set_at = Some(self.now);
        if !matches!(reason, AllReady | NoLongerEarly) {
            let is_chosen = matches!(reason, Chosen | Debugger) && postponement.is_none();
            self.runtime.chosen_deadline = at.filter(|_| is_chosen);
        }
        match reason {
            ForcedTurn => self.runtime.skip_next_tick = true,
            Registration | Turn | RetriedTurn | Step | EarlyTurn | Reschedule | Chosen
            | ScheduleMended | Rollback | End => self.runtime.skip_next_tick = false,
            EngineAhead | CancelledTick | Debugger | Hold | Release | Postpone | Grace
            | AllReady | NoLongerEarly => {}
        }
        let (cause, note) = postponement.map_or((reason, None), |it| (Postpone, Some(it.reason)));
        if let Some(name) = cause
            .name()
            .filter(|_| has_moved || reason.name().is_none())
        {
            let change = DeadlineChange {
                reason: name.to_owned(),
                note: note.clone(),
                at: self.now,
            };
            self.edit_timing(|timing| timing.coming.change = Some(change));
        }
        if has_moved && reason.name().is_some() {
            self.tell_of_deadline(cause, note);
        }
    }

    /// Tells players of the deadline and the hold as they now are.
    pub fn tell_of_deadline(&mut self, reason: DeadlineReason, note: Option<String>) {
        let Some(name) = reason.name() else {
            return;
        };
        // Release 0.1.0 stops publishing at an event that it does not know. A game that is starting
        // has no feed yet.
        if !self.beside_older_replica && self.status() != RuntimeStatus::Starting {
            self.emit(Event::DeadlineChanged {
                next_generation_at: self.runtime.next_generation_at,
                reason: name.to_owned(),
                note,
                hold: self.runtime.hold.clone(),
            });
        }
    }

    /// Changes what has a say in the deadline. What is about an earlier turn or a time that has passed
    /// is dropped first, and nothing is stored if nothing is left.
    pub fn edit_timing<T>(&mut self, change: impl FnOnce(&mut Timing) -> T) -> T {
        let turn = self.runtime.current_turn.saturating_add(1);
        let mut timing = self.runtime.timing.take().unwrap_or_default();
        if std::mem::take(&mut timing.turn) != turn {
            timing.coming = Default::default();
        }
        timing.postponement.take_if(|it| it.until <= self.now);
        let result = change(&mut timing);
        self.runtime.timing = (timing != Timing::default()).then_some(Timing { turn, ..timing });
        result
    }

    /// Has the deadline decided anew as soon as this commits.
    pub fn review_now(&mut self) {
        self.runtime.review_at = Some(self.now);
    }

    /// Outdates every replica's copy of who plays, and the count of who is ready.
    pub fn change_roster(&mut self) {
        self.runtime.roster_epoch += 1;
        if self.runtime.readiness().is_some() {
            self.review_now();
        }
    }

    /// Whether the deadline has come.
    pub fn is_due(&self) -> bool {
        let deadline = self.runtime.next_generation_at;
        deadline.is_some_and(|deadline| deadline <= self.now)
    }
}
