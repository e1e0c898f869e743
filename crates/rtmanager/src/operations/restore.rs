//! A restore: a new container on the save of a snapshot.
//!
//! All that can fail without harm comes first, while the old engine still runs. The save changes in
//! one rename, so a kill leaves the old one or the new one. A repeat does all the steps again, but
//! for taking the present, which by then may be the restored save.

use std::io::ErrorKind;
use std::sync::Arc;

use gamemaster_entities::values::ImageRef;
use gamemaster_rtmanager_wire::{Guards, SnapshotCause, SnapshotRequest, Status};

use super::start::parse_image;
use super::{Operation, Outcome};
use crate::blocking::blocking;
use crate::driver::Place;
use crate::error::{Because, Code, Failure, Result};
use crate::save::{Save, Staged};
use crate::store::OpKind;

#[derive(Clone)]
pub(crate) struct Restore {
    pub(crate) snapshot_id: String,
    pub(crate) image: Option<ImageRef>,
    /// The snapshot to take of the save that is replaced.
    pub(crate) present: Option<SnapshotRequest>,
    pub(crate) guards: Guards,
}

impl Operation<'_> {
    pub(super) async fn restore(&mut self, request: &Restore) -> Result<Outcome> {
        self.check(&request.guards)?;
        // This row keeps the game's snapshots from being pruned.
        self.log(&self.step(OpKind::BeginRestore, None)).await?;
        let may_have_swapped = match self.swap_key(request) {
            Some(key) => self.has_passed(OpKind::SwapSave, key).await?,
            None => false,
        };
        let outcome = async {
            let save = self.open_save().await?;
            self.clear_staging(&save).await;
            let outcome = self.replace_save(request, &save, may_have_swapped).await;
            self.clear_staging(&save).await;
            outcome
        };
        let outcome = outcome.await;
        match may_have_swapped {
            true => outcome.map_err(without_promise),
            false => outcome,
        }
    }

    /// What tells a repeat of this request from another one.
    fn swap_key<'a>(&'a self, request: &'a Restore) -> Option<&'a str> {
        let present = request.present.as_ref().map(|present| present.id.as_str());
        present.or(self.context.origin.key.as_ref().map(|key| key.as_str()))
    }

    async fn replace_save(
        &mut self,
        request: &Restore,
        save: &Arc<dyn Save>,
        is_repeat: bool,
    ) -> Result<Outcome> {
        let before = self.existing()?;
        let image = match &request.image {
            Some(image) => image.clone(),
            None => parse_image(&before.image_ref)?,
        };
        let (snapshots, game) = (&self.runtimes.snapshots, self.context.game);
        let staged = snapshots.fetch(game, save.clone(), &request.snapshot_id);
        let staged = staged.await?;
        let place = &self.prepare(&image).await?;
        self.stop_old_engine(&request.guards).await?;

        let failure = match self.swap(request, save, staged, is_repeat).await {
            Ok(()) => return self.launch(&image, place).await,
            Err(failure) => failure,
        };
        if failure.code != Code::SnapshotFailed || before.status != Status::Running {
            return self.fail_replacement(failure, None).await;
        }
        match self.start_again(&before.image_ref, place).await {
            Ok(()) => Err(failure),
            Err(also) => {
                let message = format!(
                    "{}; the engine did not start again: {also}",
                    failure.message
                );
                let failure = failure.code.because(message);
                self.fail_replacement(failure, None).await
            }
        }
    }

    /// The record must show that the engine has ended. After `snapshot_failed` this try has changed nothing.
    async fn swap(
        &self,
        request: &Restore,
        save: &Arc<dyn Save>,
        staged: Staged,
        is_repeat: bool,
    ) -> Result<()> {
        if !is_repeat {
            if let Some(present) = &request.present {
                let timeout = self.runtimes.settings.snapshots.restore_timeout;
                self.snapshot(
                    present,
                    SnapshotCause::Rollback,
                    async { Ok(save.clone()) },
                    timeout,
                )
                .await?;
            }
            // The row comes first. The store alone could not show that the folder had been empty.
            self.log(&self.step(OpKind::SwapSave, self.swap_key(request)))
                .await?;
        }
        self.lease.confirm().await?;
        let save = save.clone();
        let swapped = blocking(move || save.swap(staged)).await;
        swapped.map_err(|error| {
            let code = match error.kind() {
                ErrorKind::ConnectionAborted => Code::ServiceUnavailable,
                _ => Code::SnapshotFailed,
            };
            code.because(format!("cannot put the save in place: {error}"))
        })
    }

    async fn start_again(&mut self, image: &str, place: &Place) -> Result<()> {
        self.lease.confirm().await?;
        self.launch(&parse_image(image)?, place).await.map(drop)
    }

    /// What cannot be removed only takes up room, so it fails nothing.
    pub(super) async fn clear_staging(&self, save: &Arc<dyn Save>) {
        // Whoever has the lease now may be restoring the game.
        if self.lease.confirm().await.is_err() {
            return;
        }
        let save = save.clone();
        if let Err(error) = blocking(move || save.clear_staging()).await {
            tracing::warn!(%error, "cannot remove a save that is no longer needed");
        }
    }
}

/// The snapshot errors promise that the save is unchanged, which is not known once an earlier try
/// has come as far as the swap. The caller is told to try again, or to put the present back.
fn without_promise(failure: Failure) -> Failure {
    let code = match failure.code {
        Code::SnapshotFailed => Code::ServiceUnavailable,
        Code::SnapshotNotFound | Code::SnapshotDamaged => Code::ContainerStartFailed,
        _ => return failure,
    };
    let cause = failure.message;
    code.because(format!(
        "{cause}; an earlier try may have replaced the save"
    ))
}
