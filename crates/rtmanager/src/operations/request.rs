//! The kinds of request, and which operation carries out each.

use gamemaster_entities::values::ImageRef;
use gamemaster_rtmanager_wire::{Guards, SnapshotRequest, StopReason};

use super::{LogContext, Operation, Outcome, Restore};
use crate::clock::before_now;
use crate::error::{Because, Code, Result};
use crate::store::{OpKind, OpSource};

#[derive(Clone)]
pub(crate) enum Request {
    /// The image is still text, since a malformed one is a start failure like any other.
    Start(String),
    Stop(StopReason),
    Restart(Guards),
    Patch(ImageRef, Guards, Option<SnapshotRequest>),
    Restore(Restore),
    Cleanup,
    DeleteSave,
}

impl Request {
    pub(super) fn kind(&self) -> OpKind {
        match self {
            Self::Start(_) => OpKind::Start,
            Self::Stop(_) => OpKind::Stop,
            Self::Restart(_) => OpKind::Restart,
            Self::Patch(..) => OpKind::Patch,
            Self::Restore(_) => OpKind::Restore,
            Self::Cleanup => OpKind::CleanupContainer,
            Self::DeleteSave => OpKind::DeleteSave,
        }
    }

    /// A restore is at an operator's word, or undoes a patch that has been reported.
    pub(super) fn notifies_of_failed_start(&self) -> bool {
        !self.is_recovery() && !matches!(self, Self::Restore(_))
    }

    /// Whether a repeat gets this failure again, with no new try. A restore can outlast its caller's
    /// patience, who would otherwise never learn the cause. Only one that puts a save back, and so
    /// takes no snapshot of the present, is tried again after the store has failed.
    fn ends_for_good_with(&self, code: Code) -> bool {
        match code {
            Code::SnapshotNotFound | Code::SnapshotDamaged => true,
            Code::SnapshotFailed => matches!(self, Self::Restore(it) if it.present.is_some()),
            _ => code.is_notified(),
        }
    }

    /// The Game Master's restarts and patches say that the game must be meant to run.
    pub(super) fn is_guarded(&self) -> bool {
        matches!(self, Self::Restart(guards) | Self::Patch(_, guards, _) if guards.desired_status.is_some())
    }

    /// A request that names its container is the Game Master's, which recovers a game or puts an
    /// image back. It may try several times, and sees to it that the administrators are told once.
    pub(super) fn is_recovery(&self) -> bool {
        matches!(self, Self::Restart(guards) | Self::Patch(_, guards, _) if guards.container_id.is_some())
    }
}

impl Operation<'_> {
    /// A start job that is read again must not bring back a game that was stopped since, and a
    /// repeated patch must not try a bad image again.
    pub(super) async fn earlier_outcome(&self, request: &Request) -> Result<Option<Result<()>>> {
        let LogContext { game, origin, .. } = &self.context;
        if origin.source != OpSource::LobbyStream && origin.key.is_none() {
            return Ok(None);
        }
        // The log may have forgotten a job as old as this, and doing it again is the worse mistake.
        let cutoff = before_now(self.runtimes.settings.log_retention);
        let record = self.record.as_ref();
        if origin.sent_at.is_some_and(|sent_at| sent_at < cutoff)
            && record.is_some_and(|record| record.created_at < cutoff)
        {
            return Ok(Some(Ok(())));
        }
        self.runtimes
            .store
            .earlier_outcome(game, request.kind(), origin, |code| {
                request.ends_for_good_with(code)
            })
            .await
    }

    pub(super) async fn run(&mut self, request: &Request) -> Result<Outcome> {
        if let Some(record) = self.record.as_ref().filter(|record| !record.is_readable()) {
            let Request::Stop(reason) = request else {
                let (columns, game) = (record.unreadable.join(", "), &record.game_id);
                return Err(Code::InternalError.because(format!(
                    "this release cannot read {columns} of game {game}, and can only stop it"
                )));
            };
            return self.stop_unreadable(*reason).await;
        }
        match request {
            Request::Start(image) => self.start(image).await,
            Request::Stop(reason) => self.stop(*reason).await,
            Request::Restart(guards) => self.restart(guards).await,
            Request::Patch(image, guards, snapshot) => {
                self.patch(image, guards, snapshot.as_ref()).await
            }
            Request::Restore(restore) => self.restore(restore).await,
            Request::Cleanup => self.cleanup().await,
            Request::DeleteSave => self.delete_save().await,
        }
    }
}
