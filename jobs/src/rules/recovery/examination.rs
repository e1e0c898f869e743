//! What follows from one look at a game's record and its engine.

use std::time::Duration;

use gamemaster_clients::{
    engine::State,
    runtime_manager::{self, DesiredStatus},
};
use gamemaster_entities::{
    JobKind, LockedGame, Outage, Runtime, Time, storable, values::RuntimeStatus,
};

use super::{
    RecoveryPolicy, owed_turn,
    restarts::{count_death, engine_is_back, give_up, next_restart_at, start_afresh},
    retention,
};
use crate::rules::{
    health::{self, Probe},
    turn_call::has_unknown_end,
};

const SOON: Duration = Duration::from_millis(500);
const SHORTEST_REST: Duration = Duration::from_secs(1);
const LONGEST_REST: Duration = Duration::from_secs(10);
const LONGEST_REST_WHILE_KEPT: Duration = Duration::from_secs(3600);
/// An engine that has answered for this long has its earlier restarts forgotten.
const HEALTHY_FOR: Duration = Duration::from_secs(600);

#[derive(Clone, Debug)]
pub(crate) enum ManagerRecord {
    Found(Box<runtime_manager::Runtime>),
    /// The manager does not know the game, so somebody else runs its engine.
    Unknown,
    Unavailable,
}

#[derive(Clone, Debug)]
pub(crate) struct Findings {
    /// The database's clock before anything was asked.
    pub(crate) began_at: Time,
    pub(crate) record: ManagerRecord,
    /// There is none if the record made it needless to ask the engine.
    pub(crate) engine: Option<Probe>,
    /// The end of the engine's output, where recovery may be about to give up.
    pub(crate) output: Option<String>,
    /// A turn call may be at work. A busy engine often answers nothing else.
    pub(crate) call_is_open: bool,
    /// A replica of release 0.1.0 is live, which would run our restarts without their guards.
    pub(crate) beside_older_replica: bool,
}

/// A job that the game now needs. Restarts are not among them, since they are paced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FollowUp {
    /// The manager has stopped the game on someone's request, and the game has to follow.
    FollowStop,
    /// The retention of a finished game's engine is over.
    StopFinishedEngine,
}

/// Whether the record says that this game is meant to be stopped. A stop from before its
/// registration was meant for an earlier engine.
pub(crate) fn was_stopped_on_request(game: &Runtime, record: &runtime_manager::Runtime) -> bool {
    let asked_at = record.stop_requested_at.or(record.stopped_at);
    record.desired_status == Some(DesiredStatus::Stopped)
        && asked_at.is_none_or(|at| at >= game.created_at)
}

/// Changes the game as the findings call for, and plans the next look and the next restart.
pub(crate) fn conclude(
    game: &mut LockedGame,
    policy: RecoveryPolicy,
    found: &Findings,
) -> Option<FollowUp> {
    let (next_look, follow_up) = Examination {
        game,
        policy,
        found,
    }
    .conclude();
    game.runtime.examine_at = next_look.map(|pause| game.now + pause);
    follow_up
}

struct Examination<'a> {
    game: &'a mut LockedGame,
    policy: RecoveryPolicy,
    found: &'a Findings,
}

/// The time until the next look, if one is needed.
type NextLook = Option<Duration>;

impl Examination<'_> {
    fn conclude(&mut self) -> (NextLook, Option<FollowUp>) {
        let record = match &self.found.record {
            ManagerRecord::Found(record) => Some(&**record),
            ManagerRecord::Unknown | ManagerRecord::Unavailable => None,
        };
        let is_stopped =
            record.is_some_and(|record| was_stopped_on_request(&self.game.runtime, record));
        let is_being_replaced = record.is_some_and(|record| record.replacing == Some(true));
        let has_other_work = self
            .game
            .live_jobs()
            .any(|job| job.kind() != Some(JobKind::TurnGeneration));
        // Whatever is concluded below plans the restart anew, if there still is to be one.
        self.game.runtime.restart_at = None;
        match self.game.status() {
            RuntimeStatus::Stopped => return (None, None),
            RuntimeStatus::Starting => return (Some(SHORTEST_REST), None),
            RuntimeStatus::Finished
                if let Some(record) = record
                    && is_stopped
                    && !has_other_work =>
            {
                self.forget_trouble();
                retention::note_stop(self.game, record);
                return (None, None);
            }
            RuntimeStatus::Finished => {}
            _ if is_stopped => return (Some(SHORTEST_REST), Some(FollowUp::FollowStop)),
            _ => {}
        }
        if has_other_work {
            return (Some(SHORTEST_REST), None);
        }
        if is_being_replaced {
            return (Some(SOON), None);
        }
        let has_our_image = |record: &runtime_manager::Runtime| {
            record.image_ref == self.game.runtime.current_image_ref.as_str()
        };
        if record.is_some_and(has_our_image) || matches!(self.found.record, ManagerRecord::Unknown)
        {
            self.game
                .edit_recovery(|recovery| recovery.image_is_in_doubt = false);
        }
        // A manager that does not say what is meant could revive a game that was meant to stop.
        let managed = record.filter(|record| record.desired_status == Some(DesiredStatus::Running));
        let kept_for = self.policy.finished_engine_retention;
        let retention_left = managed.and_then(|_| retention::time_left(self.game, kept_for));
        if retention_left == Some(Duration::ZERO) {
            // An older replica would take the job for an operator's stop, which cannot be undone.
            let stop = (!self.found.beside_older_replica).then_some(FollowUp::StopFinishedEngine);
            return (Some(SHORTEST_REST), stop);
        }
        let next_look = if !self.policy.is_enabled {
            self.forget_trouble();
            None
        } else if self.found.beside_older_replica {
            Some(SHORTEST_REST)
        } else {
            self.recover(managed)
        };
        // The retention may be shorter by then, after a restart with another setting.
        let retention_left = retention_left.map(|left| left.min(LONGEST_REST_WHILE_KEPT));
        let ask_again =
            matches!(self.found.record, ManagerRecord::Unavailable).then(|| self.rest());
        (
            [next_look, retention_left, ask_again]
                .into_iter()
                .flatten()
                .min(),
            None,
        )
    }

    fn recover(&mut self, managed: Option<&runtime_manager::Runtime>) -> NextLook {
        let container = managed.and_then(|record| record.container_id.as_deref().map(storable));
        if let Some(output) = self
            .found
            .output
            .as_deref()
            .filter(|output| !output.is_empty())
        {
            let output = health::end_of_output(output);
            self.game
                .edit_recovery(|recovery| recovery.last_output = Some(output));
        }
        let had_open_call = has_unknown_end(&self.game.runtime);
        if let Some(record) = managed {
            owed_turn::watch_call(self.game, record);
        }
        let was_replaced = self.count_reported_deaths(managed.map(|_| &container));
        // Once recovery has given up, somebody may run the engine by hand.
        let is_run_by_hand = self.game.runtime.recovery_has_given_up()
            && matches!(self.found.engine, Some(Probe::Right(_)));
        if managed.is_some_and(runtime_manager::Runtime::has_ended) && !is_run_by_hand {
            return self.engine_has_ended(container);
        }
        if had_open_call && !has_unknown_end(&self.game.runtime) {
            // Whether a call is open was found out before this was known.
            return Some(Duration::ZERO);
        }
        if managed.is_some() && self.game.runtime.image_is_in_doubt() {
            return self.engine_has_wrong_image(container);
        }
        // Without the record, nothing tells whether the engine that answers is that of the failed patch.
        if self.game.runtime.image_is_in_doubt()
            && matches!(self.found.record, ManagerRecord::Unavailable)
        {
            return Some(self.rest());
        }
        match self.found.engine.as_ref()? {
            Probe::Right(state) => self.engine_answers(state, was_replaced),
            Probe::Wrong(mismatch) => {
                let is_waiting_for_it = match self.game.status() {
                    RuntimeStatus::EngineUnreachable => true,
                    status => {
                        status == RuntimeStatus::GenerationFailed && self.game.runtime.owes_turn()
                    }
                };
                // In any other status it is the next turn that finds this, and says so.
                if is_waiting_for_it {
                    health::engine_is_wrong(self.game, mismatch, true);
                    owed_turn::forget(self.game);
                }
                engine_is_back(self.game);
                None
            }
            Probe::Silent(_) => {
                self.engine_is_silent(managed.map(|_| Outage::new(false, container)))
            }
        }
    }

    fn engine_has_ended(&mut self, container: Option<String>) -> NextLook {
        if self.game.status() == RuntimeStatus::Running {
            let event = if container.is_some() {
                "container_exited"
            } else {
                "container_disappeared"
            };
            health::engine_is_down(self.game, event);
        }
        self.game
            .edit_recovery(|recovery| recovery.report_death(container.as_ref()));
        self.note_outage(Some(Outage::new(true, container)));
        self.plan_restart("died or failed to start again");
        None
    }

    /// A patch has failed and left its engine running. However that answers, it is replaced.
    fn engine_has_wrong_image(&mut self, container: Option<String>) -> NextLook {
        if self.game.status() == RuntimeStatus::Running {
            health::engine_is_down(self.game, "wrong_image");
        }
        self.note_outage(Some(Outage::new(false, container)));
        if !self.found.call_is_open {
            self.plan_restart("still runs the image of a failed patch");
        }
        Some(self.rest())
    }

    /// `outage` is `None` for an engine that is not ours to restart, which is only watched.
    fn engine_is_silent(&mut self, outage: Option<Outage>) -> NextLook {
        let may_restart = outage.is_some() && !self.found.call_is_open;
        // A manager that is away has not taken back what it said before.
        let earlier = self
            .game
            .runtime
            .recovery
            .as_ref()
            .and_then(|recovery| recovery.outage.clone());
        let outage =
            outage.or(earlier.filter(|_| matches!(self.found.record, ManagerRecord::Unavailable)));
        if outage.is_none() {
            owed_turn::report_failure(
                self.game,
                "the turn has failed, and its engine is no longer the Runtime Manager's to restart"
                    .into(),
            );
        }
        let restart_from = self.note_outage(outage) + self.policy.delay;
        match (restart_from - self.game.now).to_std() {
            Ok(left) if may_restart => return Some(self.rest().min(left)),
            Err(_) if may_restart => self.plan_restart("still answers nothing"),
            _ => {}
        }
        Some(self.rest())
    }

    fn engine_answers(&mut self, state: &State, was_replaced: bool) -> NextLook {
        let recovery = self.game.runtime.recovery.clone().unwrap_or_default();
        // If only the manager has found fault with the engine, one answer does not outweigh that.
        let was_reported_down = self.game.status() == RuntimeStatus::EngineUnreachable
            || !self.game.runtime.engine_health.is_empty();
        if was_reported_down && (recovery.down_since.is_some() || was_replaced) {
            health::engine_answers(self.game);
        }
        engine_is_back(self.game);
        let has_failed = self.game.status() == RuntimeStatus::GenerationFailed;
        if has_failed && self.game.runtime.owes_turn() && recovery.gave_up.is_none() {
            let may_be_at_work =
                self.found.call_is_open && state.turn == self.game.runtime.current_turn;
            if may_be_at_work || !owed_turn::is_waiting(self.game) {
                return Some(SHORTEST_REST);
            }
            owed_turn::play(self.game, state, self.found.began_at);
        }
        let healthy_since = self.game.runtime.recovery.as_ref()?.healthy_since?;
        match (healthy_since + HEALTHY_FOR - self.game.now).to_std() {
            Ok(left) => return Some(left),
            // A turn that is held or put off may not be played for weeks.
            Err(_) if self.game.runtime.owes_turn() && (has_failed || self.is_turn_due()) => {}
            Err(_) => start_afresh(self.game),
        }
        None
    }

    /// Counts the deaths that the record confirms by naming a later container, and says whether
    /// there were any. `current` is `None` without a record of an engine that is meant to run.
    fn count_reported_deaths(&mut self, current: Option<&Option<String>>) -> bool {
        if matches!(self.found.record, ManagerRecord::Unavailable) {
            return false;
        }
        let mut dead = self
            .game
            .edit_recovery(|recovery| std::mem::take(&mut recovery.reported_deaths));
        dead.retain(|dead| {
            current.is_some_and(|current| current.as_ref().is_some_and(|current| current != dead))
        });
        let were_any = !dead.is_empty();
        for container in dead {
            count_death(self.game, self.policy, container);
        }
        were_any
    }

    /// Gives the time since which this container has been in this trouble. A new one gets the whole
    /// delay, however long the game was without an engine before it.
    fn note_outage(&mut self, outage: Option<Outage>) -> Time {
        let began_at = self.found.began_at;
        self.game.edit_recovery(|recovery| {
            recovery
                .silent_since
                .take_if(|_| recovery.outage.is_some() && recovery.outage != outage);
            (recovery.outage, recovery.healthy_since) = (outage, None);
            recovery.down_since.get_or_insert(began_at);
            *recovery.silent_since.get_or_insert(began_at)
        })
    }

    fn plan_restart(&mut self, how: &str) {
        let recovery = self.game.runtime.recovery.clone().unwrap_or_default();
        if recovery.gave_up.is_some() || recovery.restarts >= self.policy.max_restarts {
            give_up(self.game, how);
        } else {
            self.game.runtime.restart_at = Some(next_restart_at(&recovery, self.game.now));
        }
    }

    fn is_turn_due(&self) -> bool {
        self.game.is_due() && self.game.runtime.hold.is_none()
    }

    fn forget_trouble(&mut self) {
        start_afresh(self.game);
        engine_is_back(self.game);
        owed_turn::forget(self.game);
    }

    /// The longer an engine has been down, the less often it is looked at.
    fn rest(&self) -> Duration {
        let since = self
            .game
            .runtime
            .recovery
            .as_ref()
            .and_then(|recovery| recovery.down_since);
        let down_for = since.and_then(|since| (self.game.now - since).to_std().ok());
        (down_for.unwrap_or_default() / 4).clamp(SHORTEST_REST, LONGEST_REST)
    }
}
