//! Accepting work: the callers' requests that become jobs, and what an operator or a debugger does
//! to jobs, queues, schedules and rollouts. Each commits with its job or its audit row, and none calls an
//! engine.

mod cancel;
mod debug_clock;
mod force;
mod hold;
mod intake;
mod patch;
mod pause;
mod postpone;
mod purge;
mod register;
mod repairs;
mod reschedule;
mod restart;
mod retry;
mod rollouts;
mod step;
mod stop;

use std::sync::Arc;

pub(crate) use force::Force;
use gamemaster_entities::Job;
use gamemaster_entities::Store;
use gamemaster_service::redis::Redis;
pub(crate) use hold::older_replica;
pub(crate) use intake::to_json;
pub use intake::{Accepted, Caller};
pub(crate) use patch::PatchTo;
pub use postpone::Postponed;
pub use repairs::{GameSnapshot, RollbackTo};
pub use reschedule::ScheduleChange;
pub(crate) use restart::PlannedRestart;
pub use retry::Retried;
pub use rollouts::RolloutPlan;
use serde_json::{Value, json};

use crate::{
    commit::GameWriter, neighbours::Neighbours, rules::timing::GracePolicy, signals::Signals,
};

pub(crate) struct Requests {
    pub(crate) replica: Arc<str>,
    pub(crate) store: Store,
    pub(crate) redis: Redis,
    pub(crate) writer: Arc<GameWriter>,
    pub(crate) signals: Arc<Signals>,
    pub(crate) neighbours: Arc<Neighbours>,
    /// The attempts that a new or retried job is given.
    pub(crate) max_attempts: i32,
    pub(crate) grace: GracePolicy,
}

/// What the audit row of a retry or a cancellation says of its job.
fn job_details(job: &Job) -> Value {
    let mut details = json!({"job_id": job.id.to_string(), "kind": job.kind});
    if let Some(turn) = job.turn() {
        details["turn"] = turn.into();
    }
    details
}
