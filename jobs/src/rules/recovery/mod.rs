//! What recovery does about a game, given the Runtime Manager's record and the engine's answer.
//!
//! The manager observes and obeys. The Game Master decides, since it knows which games should be
//! playing. Its two dangers are to revive a game that was meant to stop, and to play a turn twice.
//! So it acts on the record and never on an event, and it only creates ordinary, guarded jobs.

mod examination;
mod owed_turn;
mod pacing;
mod restarts;
mod retention;
#[cfg(test)]
mod tests;

use std::time::Duration;

pub(crate) use examination::{Findings, FollowUp, ManagerRecord, conclude, was_stopped_on_request};
use gamemaster_entities::{Job, JobKind, OpSource, Origin};
pub(crate) use owed_turn::play as play_failed_turn;
pub(crate) use pacing::pace;
pub(crate) use restarts::{begin_restart, engine_is_back, restart_did_nothing, start_afresh};

#[derive(Clone, Copy, Debug)]
pub(crate) struct RecoveryPolicy {
    /// Without it, stops on request and the retention of finished games' engines still take effect.
    pub(crate) is_enabled: bool,
    /// How long an engine may fail its probes before it is restarted.
    pub(crate) delay: Duration,
    pub(crate) max_restarts: u32,
    pub(crate) finished_engine_retention: Option<Duration>,
}

/// Who recovery's jobs and audit rows are from. Release 0.1.0 fails on a source that it does not
/// know, so the source is the scheduler.
pub(crate) fn origin() -> Origin {
    Origin {
        source: OpSource::Scheduler,
        request_id: Some("recovery".into()),
    }
}

/// Whether a job is one of recovery's restarts. Unlike an operator's, it runs between the attempts
/// of a turn, which would otherwise spend them all on a dead engine.
pub(crate) fn is_automatic_restart(job: &Job) -> bool {
    job.kind() == Some(JobKind::Restart) && job.args.get("outage").is_some()
}
