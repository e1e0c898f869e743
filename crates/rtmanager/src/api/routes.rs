//! The routes for engines. Each only reads its input; the work is an [`operations::Request`](Request).

use std::sync::Arc;

use gamemaster_entities::PageRequest;
use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::{
    ImageRequest, Logs, RestartRequest, RuntimePage, SnapshotRequest, StopRequest,
};
use gamemaster_service::http::ApiError;
use gamemaster_service::openapi::{Header, Json, Query, Segment};
use poem::http::HeaderMap;
use poem_openapi::OpenApi;

use super::params::{
    DesiredStatusParam, LineCount, PageSize, StatusParam, Turn, guards, origin, snapshot_request,
};
use super::{Reply, Tag};
use crate::error::parse;
use crate::operations::{Request, Runtimes, not_found};

pub(super) struct Routes(pub(super) Arc<Runtimes>);

#[OpenApi(prefix_path = "/api/v1/internal", tag = "Tag::Runtimes")]
impl Routes {
    /// List the records
    ///
    /// Errors: `service_unavailable`.
    #[oai(path = "/runtimes", method = "get", operation_id = "listRuntimes")]
    async fn list(
        &self,
        status: Query<Option<StatusParam>>,
        /// From 1 to 1,000; 100 by default.
        page_size: Query<Option<PageSize>>,
        /// The previous page's `next_page_token`.
        page_token: Query<Option<String>>,
    ) -> Reply<RuntimePage> {
        let size = page_size.0.map(|size| u64::from(size.0));
        let paging = PageRequest {
            size: size.unwrap_or(PageRequest::DEFAULT_SIZE),
            token: page_token.0,
        };
        let after = paging
            .after_name::<GameId>()
            .map_err(|refusal| ApiError::invalid(refusal.message))?;
        let status = status.0.map(|status| status.0);
        let records = self.0.store.page(status, after, paging.size + 1).await?;
        let page = paging.cut(records, |last| PageRequest::name_key(&last.game_id));
        let runtimes = page.items.into_iter().map(Into::into).collect();
        Ok(Json(RuntimePage::new(runtimes, page.next_token)))
    }

    /// Read a game's record
    ///
    /// Errors: `runtime_not_found`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id",
        method = "get",
        operation_id = "getRuntime"
    )]
    async fn read(&self, game_id: Segment<String>) -> Reply {
        let game = parse("game_id", &game_id.0)?;
        let record = self.0.store.record(&game).await?;
        Ok(Json(record.ok_or_else(|| not_found(&game))?.into()))
    }

    /// Read what a game's engine wrote
    ///
    /// Works for an engine that has ended too. At most 1 MiB is given.
    ///
    /// Errors: `runtime_not_found`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/logs",
        method = "get",
        operation_id = "getLogs"
    )]
    async fn logs(
        &self,
        game_id: Segment<String>,
        /// The number of lines, from 1 to 10,000; 100 by default.
        tail: Query<Option<LineCount>>,
    ) -> Reply<Logs> {
        let game = parse("game_id", &game_id.0)?;
        let lines = tail.0.map_or(Logs::DEFAULT_LINES, |lines| lines.0);
        Ok(Json(self.0.logs(&game, lines).await?))
    }

    /// Start a game's engine
    ///
    /// If that image already runs, nothing is done. If another does, the answer is `conflict`.
    ///
    /// Errors: `conflict`, `start_config_invalid`, `image_pull_failed`, `container_start_failed`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/start",
        method = "post",
        operation_id = "startRuntime"
    )]
    async fn start(
        &self,
        headers: &HeaderMap,
        game_id: Segment<String>,
        body: Json<ImageRequest>,
    ) -> Reply {
        self.perform(headers, game_id, Request::Start(body.0.image_ref))
            .await
    }

    /// Stop a game's engine
    ///
    /// The container is kept. The game is then meant to be stopped, even if no engine ran.
    ///
    /// Errors: `runtime_not_found`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/stop",
        method = "post",
        operation_id = "stopRuntime"
    )]
    async fn stop(
        &self,
        headers: &HeaderMap,
        game_id: Segment<String>,
        body: Json<StopRequest>,
    ) -> Reply {
        self.perform(headers, game_id, Request::Stop(body.0.reason))
            .await
    }

    /// Give a game a new container of the same image
    ///
    /// Works in any status. The endpoint and the state directory stay.
    ///
    /// Errors: `runtime_not_found`, `conflict`, `precondition_failed`, `start_config_invalid`, `image_pull_failed`, `container_start_failed`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/restart",
        method = "post",
        operation_id = "restartRuntime"
    )]
    async fn restart(
        &self,
        headers: &HeaderMap,
        game_id: Segment<String>,
        /// Do nothing unless the record has this `desired_status`.
        if_desired_status: Query<Option<DesiredStatusParam>>,
        /// Do nothing unless this is the game's container, or was its last. Empty means that it has none.
        if_container_id: Query<Option<String>>,
        _body: Json<Option<RestartRequest>>,
    ) -> Reply {
        let guards = guards(if_desired_status, if_container_id);
        self.perform(headers, game_id, Request::Restart(guards))
            .await
    }

    /// Move a game to another patch version
    ///
    /// Like a restart. The new image is fetched before the old engine is stopped.
    /// The four `snapshot_` parameters, if all are given, ask for a snapshot between the two engines. Its failure does not fail the patch.
    ///
    /// Errors: `runtime_not_found`, `conflict`, `precondition_failed`, `image_ref_not_semver`, `semver_patch_only`, `start_config_invalid`, `image_pull_failed`, `container_start_failed`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/patch",
        method = "post",
        operation_id = "patchRuntime"
    )]
    #[allow(
        clippy::too_many_arguments,
        reason = "each is a parameter of the route"
    )]
    async fn patch(
        &self,
        headers: &HeaderMap,
        game_id: Segment<String>,
        /// Do nothing unless the record has this `desired_status`.
        if_desired_status: Query<Option<DesiredStatusParam>>,
        /// Do nothing unless this is the game's container, or was its last. Empty means that it has none.
        if_container_id: Query<Option<String>>,
        /// A repeat with this key changes nothing if the first patch succeeded or failed for its image, and gets the same answer.
        #[oai(name = "Idempotency-Key")]
        key: Header<Option<String>>,
        /// The snapshot's `id`. It is tried only once.
        snapshot_id: Query<Option<String>>,
        /// The snapshot's `turn`.
        snapshot_turn: Query<Option<Turn>>,
        /// The snapshot's `history`.
        snapshot_history: Query<Option<String>>,
        /// Whether the snapshot is `marked`.
        snapshot_marked: Query<Option<bool>>,
        body: Json<ImageRequest>,
    ) -> Reply {
        let guards = guards(if_desired_status, if_container_id);
        let image = parse("image_ref", &body.0.image_ref)?;
        let snapshot = match (
            snapshot_id.0,
            snapshot_turn.0,
            snapshot_history.0,
            snapshot_marked.0,
        ) {
            (None, None, None, None) => None,
            (Some(id), Some(Turn(turn)), Some(history), Some(marked)) => {
                let request = SnapshotRequest::new(id, turn, history, marked);
                Some(snapshot_request("snapshot_", request)?)
            }
            _ => {
                let names = "snapshot_id, snapshot_turn, snapshot_history and snapshot_marked";
                return Err(ApiError::invalid(format!("{names}: give all or none")));
            }
        };
        let request = Request::Patch(image, guards, snapshot);
        self.perform_once(headers, game_id, request, key.0).await
    }

    /// Remove a stopped game's container
    ///
    /// The state directory stays.
    ///
    /// Errors: `runtime_not_found`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/container",
        method = "delete",
        operation_id = "removeContainer"
    )]
    async fn cleanup(&self, headers: &HeaderMap, game_id: Segment<String>) -> Reply {
        self.perform(headers, game_id, Request::Cleanup).await
    }
}

impl Routes {
    async fn perform(
        &self,
        headers: &HeaderMap,
        game_id: Segment<String>,
        request: Request,
    ) -> Reply {
        self.perform_once(headers, game_id, request, None).await
    }

    async fn perform_once(
        &self,
        headers: &HeaderMap,
        game_id: Segment<String>,
        request: Request,
        key: Option<String>,
    ) -> Reply {
        let game = parse("game_id", &game_id.0)?;
        let outcome = self.0.perform(game, request, origin(headers, key)?).await?;
        Ok(Json(outcome.record.into()))
    }
}
