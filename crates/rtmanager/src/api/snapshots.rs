//! The routes for a game's save and its snapshots.

use std::sync::Arc;
use std::time::Duration;

use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::{RestoreRequest, Snapshot, SnapshotList, SnapshotRequest};
use gamemaster_service::http::ApiError;
use gamemaster_service::openapi::{Header, Json, Query, Segment};
use poem::http::HeaderMap;
use poem_openapi::{ApiResponse, OpenApi};

use super::params::{DesiredStatusParam, Milliseconds, guards, origin, snapshot_request};
use super::{Reply, Tag};
use crate::error::parse;
use crate::operations::{Request, Restore, Runtimes};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

pub(super) struct SnapshotRoutes(pub(super) Arc<Runtimes>);

#[derive(ApiResponse)]
enum Done {
    /// Done.
    #[oai(status = 204)]
    NoContent,
}

#[OpenApi(prefix_path = "/api/v1/internal", tag = "Tag::Snapshots")]
impl SnapshotRoutes {
    /// List a game's snapshots
    ///
    /// Newest first. They are read from the store, so the game needs no record.
    ///
    /// Errors: `snapshot_failed`.
    #[oai(
        path = "/runtimes/:game_id/snapshots",
        method = "get",
        operation_id = "listSnapshots"
    )]
    async fn list(&self, game_id: Segment<String>) -> Reply<SnapshotList> {
        let game = parse("game_id", &game_id.0)?;
        Ok(Json(SnapshotList::new(self.0.snapshots.list(&game).await?)))
    }

    /// Take a snapshot before a turn
    ///
    /// The engine must run and be idle. The snapshot is neither listed nor restored until it is confirmed.
    /// Until then a repeat takes it anew.
    ///
    /// Errors: `runtime_not_found`, `conflict`, `precondition_failed`, `snapshot_failed`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/snapshots",
        method = "post",
        operation_id = "takeSnapshot"
    )]
    async fn take(
        &self,
        headers: &HeaderMap,
        game_id: Segment<String>,
        /// Do nothing unless the record has this `desired_status`.
        if_desired_status: Query<Option<DesiredStatusParam>>,
        /// Do nothing unless this is the game's container.
        if_container_id: Query<Option<String>>,
        /// The copy stops after this time. 30,000 by default; more than an hour counts as an hour.
        timeout_ms: Query<Option<Milliseconds>>,
        body: Json<SnapshotRequest>,
    ) -> Reply<Snapshot> {
        let game = parse("game_id", &game_id.0)?;
        let request = snapshot_request("", body.0)?;
        let guards = guards(if_desired_status, if_container_id);
        let timeout = timeout_ms.0.map_or(DEFAULT_TIMEOUT, Duration::from);
        let origin = origin(headers, None)?;
        let taken = self.0.take_snapshot(game, request, guards, timeout, origin);
        Ok(Json(taken.await?))
    }

    /// Make a snapshot count
    ///
    /// The caller vouches that the save did not change while it was copied. This can be repeated,
    /// and works while the game is busy.
    ///
    /// Errors: `snapshot_not_found`, `snapshot_failed`.
    #[oai(
        path = "/runtimes/:game_id/snapshots/:snapshot_id/confirm",
        method = "post",
        operation_id = "confirmSnapshot"
    )]
    async fn confirm(
        &self,
        game_id: Segment<String>,
        snapshot_id: Segment<String>,
    ) -> Result<Done, ApiError> {
        let game = parse("game_id", &game_id.0)?;
        let id: GameId = parse("snapshot_id", &snapshot_id.0)?;
        self.0.snapshots.confirm(&game, id.as_str()).await?;
        Ok(Done::NoContent)
    }

    /// Put a snapshot in place of the save, and start an engine on it
    ///
    /// Works in any status, and is no stop on request. After one of the three snapshot errors the save
    /// is unchanged, and an engine that was running runs. After `container_start_failed` the save is the restored one.
    ///
    /// Errors: `runtime_not_found`, `conflict`, `precondition_failed`, `snapshot_not_found`, `snapshot_damaged`, `snapshot_failed`, `start_config_invalid`, `image_pull_failed`, `container_start_failed`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/restore",
        method = "post",
        operation_id = "restoreSnapshot"
    )]
    async fn restore(
        &self,
        headers: &HeaderMap,
        game_id: Segment<String>,
        /// Do nothing unless the record has this `desired_status`.
        if_desired_status: Query<Option<DesiredStatusParam>>,
        /// Do nothing unless this is the game's container, or was its last. Empty means that it has none.
        if_container_id: Query<Option<String>>,
        /// A repeat with this key changes nothing if the first restore succeeded or failed for its image, and gets the same answer.
        #[oai(name = "Idempotency-Key")]
        key: Header<Option<String>>,
        body: Json<RestoreRequest>,
    ) -> Reply {
        let (game, body) = (parse("game_id", &game_id.0)?, body.0);
        parse::<GameId>("snapshot_id", &body.snapshot_id)?;
        let present = body.present.map(|own| snapshot_request("present.", own));
        let present = present.transpose()?;
        if present
            .as_ref()
            .is_some_and(|own| own.id == body.snapshot_id)
        {
            return Err(ApiError::invalid(
                "present.id: must differ from snapshot_id",
            ));
        }
        let image = body.image_ref.map(|image| parse("image_ref", &image));
        let request = Request::Restore(Restore {
            snapshot_id: body.snapshot_id,
            image: image.transpose()?,
            present,
            guards: guards(if_desired_status, if_container_id),
        });
        let outcome = self.0.perform(game, request, origin(headers, key.0)?);
        Ok(Json(outcome.await?.record.into()))
    }

    /// Delete a stopped game for good
    ///
    /// Removes its snapshots, container, save and record. The game must have been stopped on request.
    ///
    /// Errors: `runtime_not_found`, `conflict`, `snapshot_failed`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/save",
        method = "delete",
        operation_id = "deleteSave"
    )]
    async fn delete(
        &self,
        headers: &HeaderMap,
        game_id: Segment<String>,
    ) -> Result<Done, ApiError> {
        let (game, origin) = (parse("game_id", &game_id.0)?, origin(headers, None)?);
        self.0.perform(game, Request::DeleteSave, origin).await?;
        Ok(Done::NoContent)
    }
}
