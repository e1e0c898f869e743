//! Restart and patch: a new container on the same endpoint and state directory.
//!
//! Both work from any status, so that a crashed engine can be brought back and a patch that failed
//! midway can be repeated. The record names the new image only once that runs.

use gamemaster_entities::values::{EngineVersion, ImageRef};

use super::start::parse_image;
use super::{Operation, Outcome};
use crate::error::{Because, Code, Result};

impl Operation<'_> {
    pub(super) async fn restart(&mut self) -> Result<Outcome> {
        let image = parse_image(&self.existing()?.image_ref)?;
        self.replace(&image).await
    }

    pub(super) async fn patch(&mut self, image: &ImageRef) -> Result<Outcome> {
        let (from, to) = (
            version(&self.existing()?.image_ref)?,
            version(image.as_str())?,
        );
        if !to.is_patch_of(&from) {
            let message = format!("{to} has another major or minor number than {from}");
            return Err(Code::SemverPatchOnly.because(message));
        }
        self.replace(image).await
    }

    async fn replace(&mut self, image: &ImageRef) -> Result<Outcome> {
        let port = self.prepare(image).await?;
        self.stop_engine(true).await?;
        let launched = async {
            self.lease.confirm().await?;
            self.launch(image, port).await
        };
        let launched = launched.await;
        if launched.is_err()
            && let Err(error) = self.report_failed_replacement().await
        {
            tracing::warn!(%error, "cannot report that the game has no engine; the reconciler will");
        }
        launched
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
