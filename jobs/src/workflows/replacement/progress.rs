//! How far a patch, a restart or a rollback has come.
//!
//! It is a stored format, and a replica of release 0.1.0 may take the job over. That release records
//! a patch's version as it leaves the step `asked`, so we never write its later step.

use gamemaster_entities::{ErrorCode, Failure, Job, Time};
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(in crate::workflows) struct Progress {
    /// There is none until the Runtime Manager is about to be asked.
    pub(super) step: Option<Step>,
    pub(super) old_container: Option<String>,
    pub(super) since: Time,
    pub(super) ask_again_at: Time,
    /// The record has shown the replacement under way.
    pub(super) has_begun: bool,
    /// The manager has answered the latest request with a failure, so it is no longer at it.
    pub(super) is_answered: bool,
    /// When the record named the new container.
    pub(in crate::workflows) replaced_at: Option<Time>,
    /// The Runtime Manager has told the administrators of the patch's failure.
    pub(in crate::workflows) is_reported: bool,
    /// From then on, the fields above are about putting the old image or save back.
    pub(in crate::workflows) failed: Option<FailedPatch>,
    /// The turn that a patch's new engine showed, if that was not ours, or a rollback's old engine.
    pub(in crate::workflows) engine_turn: Option<i32>,
    /// A patch has asked for a snapshot, and no player can have reached the engine since.
    pub(in crate::workflows) has_snapshot: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Step {
    Asked,
    /// Only release 0.1.0 writes this. `since` is then the time of the replacement.
    Replaced,
}

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::workflows) struct FailedPatch {
    code: ErrorCode,
    message: String,
    /// The container that the game had before the patch.
    pub(in crate::workflows) first_container: Option<String>,
    /// The manager may still be at the patch, as during a long pull, which its record does not show.
    pub(in crate::workflows) may_go_on: bool,
    /// An engine of the new image is known to have run.
    pub(in crate::workflows) was_replaced: bool,
    /// The game is known to have an engine of its old image.
    pub(in crate::workflows) is_undone: bool,
    #[serde(default)]
    pub(super) at: Time,
    /// Why the save could not be put back with the image, if that was tried in vain.
    #[serde(default)]
    pub(in crate::workflows) save_failure: Option<String>,
}

impl FailedPatch {
    /// The patch's failure, followed by what came of it.
    pub(in crate::workflows) fn and(&self, sequel: &str) -> Failure {
        Failure::new(self.code, format!("{}; {sequel}", self.message))
    }
}

impl Progress {
    pub(in crate::workflows) fn of(job: &Job) -> Self {
        let stored = job
            .progress
            .as_ref()
            .and_then(|stored| Self::deserialize(stored).ok());
        let mut progress = stored.unwrap_or_default();
        if progress.step == Some(Step::Replaced) {
            progress.replaced_at = Some(progress.since);
        }
        progress
    }

    pub(in crate::workflows) fn edit(job: &mut Job, change: impl FnOnce(&mut Self)) {
        let mut progress = Self::of(job);
        change(&mut progress);
        job.progress = serde_json::to_value(progress).ok();
    }

    /// Whether the Runtime Manager may have got the request.
    pub(in crate::workflows) fn has_asked(&self) -> bool {
        self.step.is_some()
    }

    /// Gives the new image or save up, and starts afresh for the old one.
    pub(super) fn give_up(&mut self, cause: &Failure, now: Time) {
        let failed = FailedPatch {
            code: cause.code,
            message: cause.message.clone(),
            first_container: self.old_container.take(),
            may_go_on: !self.is_answered,
            was_replaced: self.replaced_at.is_some(),
            is_undone: !self.has_asked(),
            at: now,
            save_failure: None,
        };
        self.start_afresh(Some(failed));
    }

    /// Gives up on putting a failed patch's save back, and starts afresh for its image alone.
    pub(in crate::workflows) fn give_up_save(&mut self, cause: &Failure) {
        let failed = self.failed.take().map(|failed| FailedPatch {
            save_failure: Some(cause.message.clone()),
            // The restore may have ended the engine.
            may_go_on: true,
            ..failed
        });
        self.has_snapshot = false;
        self.start_afresh(failed);
    }

    fn start_afresh(&mut self, failed: Option<FailedPatch>) {
        *self = Self {
            is_reported: self.is_reported,
            engine_turn: self.engine_turn,
            has_snapshot: self.has_snapshot,
            failed,
            ..Self::default()
        };
    }
}
