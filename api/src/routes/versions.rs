//! The engine version registry.

use gamemaster_entities::values::EngineVersion;
use gamemaster_entities::{ErrorCode, Failure, VersionStatus};
use gamemaster_service::openapi::{Json, Query, Segment};
use poem_openapi::{ApiResponse, OpenApi};

use super::{Done, Tag};
use crate::Context;
use crate::caller::Caller;
use crate::errors::Result;
use crate::shapes::Valid;
use crate::shapes::params::{PageSize, PageToken, given, page};
use crate::shapes::versions::{NewVersion, Version, VersionChange, VersionImage, VersionPage};

pub(crate) struct Versions(pub(crate) Context);

type Named = Segment<Valid<EngineVersion>>;

#[derive(ApiResponse)]
enum Created {
    /// The new version.
    #[oai(status = 201)]
    Version(Json<Version>),
}

#[OpenApi(prefix_path = "/api/v1/internal", tag = "Tag::Versions")]
impl Versions {
    /// List engine versions
    ///
    /// Errors: `service_unavailable`.
    #[oai(
        path = "/engine-versions",
        method = "get",
        operation_id = "listEngineVersions"
    )]
    async fn list(
        &self,
        status: Query<Option<Valid<VersionStatus>>>,
        page_size: PageSize,
        page_token: PageToken,
    ) -> Result<Json<VersionPage>> {
        let page = page(page_size, page_token);
        Ok(Json(
            self.0.store().versions(given(status), &page).await?.into(),
        ))
    }

    /// Add an engine version
    ///
    /// Errors: `conflict`, `service_unavailable`.
    #[oai(
        path = "/engine-versions",
        method = "post",
        operation_id = "createEngineVersion"
    )]
    async fn create(&self, caller: Caller, body: Json<NewVersion>) -> Result<Created> {
        let NewVersion {
            version,
            image_ref,
            options,
        } = body.0;
        let options = options.map(|options| options.0).unwrap_or_default();
        let created = self
            .0
            .store()
            .create_version(version.0, image_ref.0, options, &caller.0);
        Ok(Created::Version(Json(created.await?.into())))
    }

    /// Read an engine version
    ///
    /// Errors: `engine_version_not_found`, `service_unavailable`.
    #[oai(
        path = "/engine-versions/:version",
        method = "get",
        operation_id = "getEngineVersion"
    )]
    async fn get(&self, version: Named) -> Result<Json<Version>> {
        Ok(Json(self.0.store().version(&version).await?.into()))
    }

    /// Change an engine version
    ///
    /// Games that already run on it keep their image.
    ///
    /// Errors: `engine_version_not_found`, `service_unavailable`.
    #[oai(
        path = "/engine-versions/:version",
        method = "patch",
        operation_id = "updateEngineVersion"
    )]
    async fn update(
        &self,
        version: Named,
        caller: Caller,
        body: Json<VersionChange>,
    ) -> Result<Json<Version>> {
        let change = body.0.into_change().ok_or_else(|| {
            let message = "body: give at least one of image_ref, options and status";
            Failure::new(ErrorCode::InvalidRequest, message)
        })?;
        Ok(Json(
            self.0
                .store()
                .update_version(&version, change, &caller.0)
                .await?
                .into(),
        ))
    }

    /// Deprecate or remove an engine version
    ///
    /// Errors: `engine_version_not_found`, `engine_version_in_use`, `service_unavailable`.
    #[oai(
        path = "/engine-versions/:version",
        method = "delete",
        operation_id = "deleteEngineVersion"
    )]
    async fn delete(
        &self,
        version: Named,
        /// Remove the version, which only finished games may still use. By default it is deprecated.
        hard: Query<Option<bool>>,
        caller: Caller,
    ) -> Result<Done> {
        if hard.0 == Some(true) {
            self.0.store().delete_version(&version, &caller.0).await?;
        } else {
            self.0
                .store()
                .deprecate_version(&version, &caller.0)
                .await?;
        }
        Ok(Done::NoContent)
    }

    /// Find the image to start a game with
    ///
    /// A deprecated version is refused.
    ///
    /// Errors: `engine_version_not_found`, `service_unavailable`.
    #[oai(
        path = "/engine-versions/:version/image-ref",
        method = "get",
        operation_id = "resolveImageRef"
    )]
    async fn image_ref(&self, version: Named) -> Result<Json<VersionImage>> {
        let image_ref = Valid(self.0.store().active_version(&version).await?.image_ref);
        Ok(Json(VersionImage { image_ref }))
    }
}
