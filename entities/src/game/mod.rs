//! A game while a transaction holds its row.
//!
//! Workflows change a game by plain, synchronous code on this value and never write SQL. That is
//! what lets one statement commit the work of hundreds of jobs.

mod deadline;
mod history;

use std::sync::Arc;

use serde_json::Value;

use crate::{
    DeadlineReason, Event, Job, JobId, JobKind, LockOut, NewOperation, Notice, Origin,
    PlayerMapping, PlayerStats, Recovery, Runtime, Standing, Time,
    event::to_json,
    event_id::draw_nonce,
    tables::operation::AuditNotes,
    values::{GameId, RuntimeStatus},
};

/// A game, its live jobs, and what is to be committed with them.
#[derive(Debug)]
pub struct LockedGame {
    /// The database's clock when the lock was taken.
    pub now: Time,
    /// Whether an operator holds back the `turns` queue.
    pub turns_paused: bool,
    /// Whether a replica of release 0.1.0 is live.
    pub beside_older_replica: bool,
    /// When a replica last said that it served.
    pub served_at: Option<Time>,
    /// The latest time for which no replica served, if grace was on when it ended.
    pub downtime: Option<LockOut>,
    /// The name of the token whose request is changing the game.
    pub caller: Option<Arc<str>>,
    pub runtime: Runtime,
    /// The jobs that were live when the lock was taken.
    pub jobs: Vec<Job>,
    /// The names of the queues that a take-over has paused, with spaces between them.
    pub(crate) held_queues: Option<String>,
    pub(crate) stored_runtime: Runtime,
    pub(crate) stored_jobs: Vec<Job>,
    pub(crate) removed: bool,
    pub(crate) players: Vec<PlayerMapping>,
    pub(crate) operations: Vec<NewOperation>,
    /// One for each of the operations.
    pub(crate) notes: Vec<AuditNotes>,
    /// The nonce of the events, if it had to be known before the commit.
    pub(crate) nonce: Option<i64>,
    pub(crate) events: Vec<(i64, Event)>,
    pub(crate) notices: Vec<(i64, Notice)>,
}

impl LockedGame {
    pub(crate) fn new(now: Time, turns_paused: bool, runtime: Runtime, jobs: Vec<Job>) -> Self {
        Self {
            now,
            turns_paused,
            beside_older_replica: false,
            served_at: None,
            downtime: None,
            caller: None,
            held_queues: None,
            stored_runtime: runtime.clone(),
            stored_jobs: jobs.clone(),
            runtime,
            jobs,
            removed: false,
            players: Vec::new(),
            operations: Vec::new(),
            notes: Vec::new(),
            nonce: None,
            events: Vec::new(),
            notices: Vec::new(),
        }
    }

    /// Whether no job of `queue` may run, not even one that has begun.
    pub fn is_queue_held(&self, queue: crate::Queue) -> bool {
        let mut held = self.held_queues.iter().flat_map(|names| names.split(' '));
        held.any(|name| name == queue.as_str())
    }

    pub fn id(&self) -> &GameId {
        &self.runtime.game_id
    }

    pub fn status(&self) -> RuntimeStatus {
        self.runtime.status
    }

    /// Moves the game to `next` if its state machine allows that, and says whether it did.
    pub fn move_to(&mut self, next: RuntimeStatus) -> bool {
        let (runtime, now) = (&mut self.runtime, Some(self.now));
        if !runtime.status.may_become(next) {
            return false;
        }
        match (runtime.status, next) {
            (RuntimeStatus::Starting, _) => runtime.started_at = now,
            (_, RuntimeStatus::Stopped) => runtime.stopped_at = now,
            (_, RuntimeStatus::Finished) => runtime.finished_at = now,
            _ => {}
        }
        let previous = std::mem::replace(&mut runtime.status, next);
        runtime.unreadable.retain(|column| column != "status");
        match (previous, next) {
            (_, RuntimeStatus::Stopped | RuntimeStatus::Finished) => {
                (runtime.debug_clock, runtime.hold) = (None, None);
                (runtime.timing, runtime.review_at) = (None, None);
                self.set_deadline(None, DeadlineReason::End);
            }
            (_, RuntimeStatus::EngineUnreachable) => self.lock_players_out(self.now),
            (
                RuntimeStatus::EngineUnreachable | RuntimeStatus::GenerationFailed,
                RuntimeStatus::Running,
            ) => self.let_players_in(),
            // What came in the middle of the turn has not moved its deadline yet.
            (_, RuntimeStatus::GenerationFailed) if runtime.timing.is_some() => self.review_now(),
            _ => {}
        }
        true
    }

    /// Has recovery look at the game as soon as this commits. A look that is under way is
    /// discarded, since it may have begun before whatever prompts this one.
    pub fn examine_now(&mut self) {
        self.runtime.examine_at = Some(self.now);
    }

    /// Changes what recovery remembers, and leaves nothing stored if nothing is left to remember.
    pub fn edit_recovery<T>(&mut self, change: impl FnOnce(&mut Recovery) -> T) -> T {
        let mut recovery = self.runtime.recovery.take().unwrap_or_default();
        let result = change(&mut recovery);
        self.runtime.recovery = (recovery != Recovery::default()).then_some(recovery);
        result
    }

    pub fn live_job(&self, kind: JobKind) -> Option<&Job> {
        self.live_jobs().find(|job| job.kind() == Some(kind))
    }

    pub fn live_jobs(&self) -> impl Iterator<Item = &Job> {
        self.jobs.iter().filter(|job| job.is_live())
    }

    pub fn job(&self, id: JobId) -> Option<&Job> {
        self.jobs.iter().find(|job| job.id == id)
    }

    /// Changes one of the game's jobs and the game together.
    pub fn with_job<T>(
        &mut self,
        id: JobId,
        change: impl FnOnce(&mut Self, &mut Job) -> T,
    ) -> Option<T> {
        let place = self.jobs.iter().position(|job| job.id == id)?;
        let mut job = self.jobs.swap_remove(place);
        let result = change(self, &mut job);
        self.jobs.push(job);
        Some(result)
    }

    /// Deletes the game's row and its players. Its jobs and audit rows stay.
    pub fn remove(&mut self) {
        self.removed = true;
    }

    pub fn add_players(&mut self, players: impl IntoIterator<Item = PlayerMapping>) {
        self.players.extend(players);
    }

    pub fn set_standings(&mut self, standings: &[Standing]) {
        self.runtime.standings = to_json(&standings);
    }

    pub fn audit(&mut self, operation: NewOperation) {
        self.audit_with(operation, None);
    }

    /// Like [`Self::audit`], with what the operation was given and the values that it replaced.
    pub fn audit_with(&mut self, operation: NewOperation, details: Option<Value>) {
        let actor = self.actor(&operation.origin);
        self.operations.push(operation);
        self.notes.push(AuditNotes { actor, details });
    }

    /// Like [`Self::audit_with`], for the end of a job. That is recorded under whoever asked for the
    /// job, even if another's request ends it.
    pub fn audit_job(&mut self, job: &Job, operation: NewOperation, details: Option<Value>) {
        let actor = operation.origin.actor(job.actor.as_deref());
        self.operations.push(operation);
        self.notes.push(AuditNotes { actor, details });
    }

    /// Who a change that comes from `origin` is recorded as being from.
    pub fn actor(&self, origin: &Origin) -> Option<String> {
        origin.actor(self.caller.as_deref())
    }

    /// The nonce that the game's events get when they are committed.
    pub(crate) fn fix_nonce(&mut self) -> i64 {
        *self.nonce.get_or_insert_with(draw_nonce)
    }

    pub fn emit(&mut self, event: Event) {
        self.runtime.event_position += 1;
        self.events.push((self.runtime.event_position, event));
    }

    /// Emits the game as it now stands. `stats` is empty unless an engine has just given some.
    pub fn emit_snapshot(&mut self, stats: Vec<PlayerStats>) {
        self.emit(Event::Snapshot {
            current_turn: self.runtime.current_turn,
            runtime_status: self.runtime.status,
            engine_health_summary: self.runtime.engine_health.clone(),
            player_turn_stats: stats,
        });
    }

    /// Has people told of the event emitted last.
    pub fn notify(&mut self, notice: Notice) {
        self.notices.push((self.runtime.event_position, notice));
    }

    /// The row as it was when the lock was taken.
    pub fn before(&self) -> &Runtime {
        &self.stored_runtime
    }

    /// The row as it will be once committed.
    pub fn after(&self) -> Runtime {
        Runtime {
            updated_at: self.updated_at(),
            ..self.runtime.clone()
        }
    }

    /// Plans to look at a game are no change to it. Otherwise each look would make
    /// callers think that something had happened.
    pub(crate) fn updated_at(&self) -> Time {
        let (before, after) = (&self.stored_runtime, &self.runtime);
        let is_unchanged =
            if (before.examine_at, before.review_at) == (after.examine_at, after.review_at) {
                before == after
            } else {
                *before
                    == Runtime {
                        examine_at: before.examine_at,
                        review_at: before.review_at,
                        ..after.clone()
                    }
            };
        if is_unchanged {
            before.updated_at
        } else {
            self.now
        }
    }

    /// Takes in a job that was read under this lock, so that changes to it are committed.
    pub fn include(&mut self, job: Job) {
        self.stored_jobs.push(job.clone());
        self.jobs.push(job);
    }

    pub fn changed_jobs(&self) -> impl Iterator<Item = &Job> {
        self.jobs
            .iter()
            .filter(|job| !self.stored_jobs.contains(job))
    }

    pub fn operations(&self) -> &[NewOperation] {
        &self.operations
    }

    pub fn is_removed(&self) -> bool {
        self.removed
    }

    /// The events that are to be committed.
    pub fn events(&self) -> impl Iterator<Item = &Event> {
        self.events.iter().map(|(_, event)| event)
    }

    pub fn has_events(&self) -> bool {
        !self.events.is_empty()
    }

    pub fn has_notices(&self) -> bool {
        !self.notices.is_empty()
    }
}
