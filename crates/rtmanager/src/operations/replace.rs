//! Restart and patch: a new container on the same endpoint and state directory.
//!
//! Both work from any status, so that a crashed engine can be brought back and a patch that failed
//! midway can be repeated. The record names the new image only once that runs.

use std::time::Duration;

use gamemaster_entities::values::{EngineVersion, ImageRef};
use gamemaster_rtmanager_wire::{ExitCause, Guards, SnapshotRequest};

use super::start::parse_image;
use super::{Operation, Outcome};
use crate::error::{Because, Code, Result};
use crate::store::OpKind;

/// An engine that does not answer is unlikely to act on SIGTERM, and its players are waiting.
const GRACE_WHEN_UNRESPONSIVE: Duration = Duration::from_secs(1);

impl Operation<'_> {
    pub(super) async fn restart(&mut self, guards: &Guards) -> Result<Outcome> {
        self.check(guards)?;
        let image = parse_image(&self.existing()?.image_ref)?;
        self.replace(&image, guards, None).await
    }

    pub(super) async fn patch(
        &mut self,
        image: &ImageRef,
        guards: &Guards,
        snapshot: Option<&SnapshotRequest>,
    ) -> Result<Outcome> {
        self.check(guards)?;
        let (from, to) = (
            version(&self.existing()?.image_ref)?,
            version(image.as_str())?,
        );
        if !to.is_patch_of(&from) {
            let message = format!("{to} has another major or minor number than {from}");
            return Err(Code::SemverPatchOnly.because(message));
        }
        self.replace(image, guards, snapshot).await
    }

    pub(super) fn check(&self, guards: &Guards) -> Result<()> {
        let record = self.existing()?;
        let checked = guards.check(
            record.desired_status,
            record.container_id.as_deref(),
            record.removed_container_id.as_deref(),
        );
        checked.map_err(|cause| Code::PreconditionFailed.because(cause))
    }

    async fn replace(
        &mut self,
        image: &ImageRef,
        guards: &Guards,
        snapshot: Option<&SnapshotRequest>,
    ) -> Result<Outcome> {
        let place = &self.prepare(image).await?;
        // A volume is quickest to reach while its engine still has it mounted.
        let save = match snapshot {
            Some(_) => Some(self.open_save_for_patch().await),
            None => None,
        };
        self.stop_old_engine(guards).await?;
        let ready = async {
            if let Some((snapshot, save)) = snapshot.zip(save) {
                self.snapshot_before_patch(snapshot, save).await?;
            }
            self.lease.confirm().await
        };
        match ready.await {
            Ok(()) => self.launch(image, place).await,
            Err(failure) => self.fail_replacement(failure, None).await,
        }
    }

    /// This is no stop on request: the game stays meant to run, and no event is published.
    pub(super) async fn stop_old_engine(&mut self, guards: &Guards) -> Result<()> {
        let (runtimes, record) = (self.runtimes, self.existing()?);
        let Some(id) = record.running_container() else {
            return Ok(());
        };
        // A busy engine may not answer either. Recovery, which names the container, knows that no
        // turn is under way; for any other caller the engine gets the whole stop timeout.
        let answer = runtimes.health_check.ask(&record.engine_endpoint);
        let is_unresponsive = guards.container_id.is_some() && answer.await.is_err();
        let grace = runtimes.settings.stop_timeout;
        let exit = if is_unresponsive {
            let grace = grace.min(GRACE_WHEN_UNRESPONSIVE);
            runtimes.driver.stop(id, grace).await?;
            let exit = runtimes.describe_exit(id, &record.image_ref, ExitCause::Unresponsive, None);
            Some(exit.await)
        } else {
            runtimes.driver.stop(id, grace).await?;
            None
        };
        self.save_with_exit(record.replacing(), Some(OpKind::Stop), None, exit)
            .await
            .map(drop)
    }
}

fn version(image: &str) -> Result<EngineVersion> {
    let parsed = image.parse::<ImageRef>().ok();
    let version = parsed.and_then(|image| image.tag()?.parse().ok());
    version.ok_or_else(|| {
        Code::ImageRefNotSemver
            .because(format!("the tag of {image} is not a version such as 1.4.2"))
    })
}
