//! Getting an image, and reading the limits that it asks for.

use bollard::auth::DockerCredentials;
use bollard::query_parameters::CreateImageOptions;
use futures_util::{TryStreamExt, future};
use gamemaster_entities::values::ImageRef;
use gamemaster_service::settings::Setting;

use super::credentials::DockerConfig;
use super::{DockerDriver, Limits, failure, unless_missing};
use crate::error::{Because, Code, Result};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PullPolicy {
    IfMissing,
    Always,
    Never,
}

impl Setting for PullPolicy {
    fn parse(text: &str) -> Result<Self, String> {
        match text {
            "if_missing" => Ok(Self::IfMissing),
            "always" => Ok(Self::Always),
            "never" => Ok(Self::Never),
            _ => Err("expected if_missing, always or never".into()),
        }
    }
}

impl DockerDriver {
    pub(super) async fn pull(&self, image: &ImageRef) -> Result<()> {
        let (policy, timeout) = (self.settings.pull_policy, self.settings.pull_timeout);
        if policy != PullPolicy::Always
            && unless_missing(self.docker.inspect_image(image.as_str()).await)?.is_some()
        {
            return Ok(());
        }
        if policy == PullPolicy::Never {
            let message = format!("{image} is not on this host, and the pull policy is never");
            return Err(Code::ImagePullFailed.because(message));
        }
        // Asked for a bare name, Docker would pull every tag of it.
        let bare = image.tag().is_none() && !image.as_str().contains('@');
        let options = CreateImageOptions {
            from_image: Some(image.to_string()),
            tag: bare.then(|| "latest".into()),
            ..Default::default()
        };
        let patient = self
            .docker
            .clone()
            .with_timeout(timeout + super::CALL_TIMEOUT);
        let progress = patient.create_image(Some(options), None, self.credentials(image).await?);
        match tokio::time::timeout(timeout, progress.try_for_each(|_| future::ok(()))).await {
            Ok(pulled) => pulled.map_err(|error| failure(Code::ImagePullFailed, error)),
            Err(_) => {
                let message = format!("{image} was not pulled within {timeout:?}");
                Err(Code::ImagePullFailed.because(message))
            }
        }
    }

    async fn credentials(&self, image: &ImageRef) -> Result<Option<DockerCredentials>> {
        let Some(folder) = &self.settings.config_folder else {
            return Ok(None);
        };
        let failed = |cause| Code::ImagePullFailed.because(cause);
        let config = DockerConfig::read(folder).await.map_err(failed)?;
        config.credentials(image.as_str()).await.map_err(failed)
    }

    pub(super) async fn limits(&self, image: &ImageRef) -> Result<Limits> {
        let found = self.docker.inspect_image(image.as_str()).await;
        let found = found.map_err(|error| failure(Code::ImagePullFailed, error))?;
        let labels = found.config.and_then(|config| config.labels);
        self.settings
            .limits
            .overridden_by(&labels.unwrap_or_default())
    }
}
