//! Routes that only read. They go past every cache, and never to an engine.

use chrono::Utc;
use gamemaster_clients::runtime_manager::Logs;
use gamemaster_entities::values::{EngineVersion, RuntimeStatus};
use gamemaster_entities::{OpKind, OperationFilter, RuntimeFilter};
use gamemaster_service::openapi::{Json, Query};
use poem_openapi::OpenApi;

use super::{Game, Tag};
use crate::Context;
use crate::errors::Result;
use crate::shapes::Valid;
use crate::shapes::diagnosis::Diagnosis;
use crate::shapes::params::{
    IdPrefix, Moment, Name, PageSize, PageToken, TypedSchedule, Whole, given, page,
};
use crate::shapes::runtimes::{
    Liveness, OperationPage, PlayerPage, Runtime, RuntimePage, SchedulePreview,
};

const DEFAULT_TICKS: u32 = 5;

pub(crate) struct Inspection(pub(crate) Context);

#[OpenApi(prefix_path = "/api/v1/internal")]
impl Inspection {
    /// List games
    ///
    /// Errors: `service_unavailable`.
    #[oai(
        path = "/runtimes",
        method = "get",
        operation_id = "listRuntimes",
        tag = "Tag::Runtimes"
    )]
    async fn runtimes(
        &self,
        status: Query<Option<Valid<RuntimeStatus>>>,
        /// Only games that now run on this version.
        engine_version: Query<Option<Valid<EngineVersion>>>,
        /// Only games whose id starts with this.
        game_id_prefix: Query<Option<Valid<IdPrefix>>>,
        page_size: PageSize,
        page_token: PageToken,
    ) -> Result<Json<RuntimePage>> {
        let filter = RuntimeFilter {
            status: given(status),
            engine_version: given(engine_version),
            game_id_prefix: given(game_id_prefix).map(|prefix| prefix.0),
        };
        Ok(Json(
            self.0
                .store()
                .runtimes(filter, &page(page_size, page_token))
                .await?
                .into(),
        ))
    }

    /// Read a game
    ///
    /// Errors: `runtime_not_found`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id",
        method = "get",
        operation_id = "getRuntime",
        tag = "Tag::Runtimes"
    )]
    async fn runtime(&self, game_id: Game) -> Result<Json<Runtime>> {
        Ok(Json(self.0.store().runtime_to_show(&game_id).await?.into()))
    }

    /// The route that postpones games has this path, and would hide a game that has its name.
    #[oai(path = "/runtimes/postpone", method = "get", hidden)]
    async fn runtime_named_postpone(&self) -> Result<Json<Runtime>> {
        let id = "postpone".parse().expect("it is a game id");
        Ok(Json(self.0.store().runtime_to_show(&id).await?.into()))
    }

    /// Ask why a game is not moving
    ///
    /// It also answers while a store is down, and then says so.
    ///
    /// Errors: `runtime_not_found`.
    #[oai(
        path = "/runtimes/:game_id/diagnosis",
        method = "get",
        operation_id = "getDiagnosis",
        tag = "Tag::Runtimes"
    )]
    async fn diagnosis(&self, game_id: Game) -> Result<Json<Diagnosis>> {
        Ok(Json(self.0.game_master.diagnose(&game_id).await?.into()))
    }

    /// List a game's players
    ///
    /// Errors: `runtime_not_found`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/players",
        method = "get",
        operation_id = "listPlayers",
        tag = "Tag::Runtimes"
    )]
    async fn players(
        &self,
        game_id: Game,
        page_size: PageSize,
        page_token: PageToken,
    ) -> Result<Json<PlayerPage>> {
        Ok(Json(
            self.0
                .store()
                .players(&game_id, &page(page_size, page_token))
                .await?
                .into(),
        ))
    }

    /// Read a game's audit log
    ///
    /// It also shows failed registrations, which leave no game.
    ///
    /// Errors: `runtime_not_found`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/operations",
        method = "get",
        operation_id = "listOperations",
        tag = "Tag::Runtimes"
    )]
    async fn operations(
        &self,
        game_id: Game,
        page_size: PageSize,
        page_token: PageToken,
    ) -> Result<Json<OperationPage>> {
        Ok(Json(
            self.0
                .store()
                .operations(&game_id, &page(page_size, page_token))
                .await?
                .into(),
        ))
    }

    /// Read the audit log
    ///
    /// Operations on all games, versions, queues and rollouts, the last to end first. Turns that
    /// succeeded are left out, unless `op_kind` is `turn_generation`.
    ///
    /// Errors: `service_unavailable`.
    #[oai(
        path = "/operations",
        method = "get",
        operation_id = "listAllOperations",
        tag = "Tag::Runtimes"
    )]
    #[allow(clippy::too_many_arguments, reason = "each is a query parameter")]
    async fn all_operations(
        &self,
        /// Only operations on this game, version or queue, or on `rollout:ID`.
        game_id: Query<Option<Valid<Name>>>,
        op_kind: Query<Option<Valid<OpKind>>>,
        /// Only operations of the token with this name, of `recovery` or of `rollout:ID`.
        actor: Query<Option<Valid<Name>>>,
        /// Only operations that started at this time or later.
        since: Query<Option<Valid<Moment>>>,
        /// Only operations that started before this time.
        until: Query<Option<Valid<Moment>>>,
        page_size: PageSize,
        page_token: PageToken,
    ) -> Result<Json<OperationPage>> {
        let mut filter = OperationFilter::default();
        filter.subject = given(game_id).map(|name| name.0);
        filter.kind = given(op_kind);
        filter.actor = given(actor).map(|name| name.0);
        filter.since = given(since).map(|moment| moment.0);
        filter.until = given(until).map(|moment| moment.0);
        let page = page(page_size, page_token);
        Ok(Json(
            self.0.store().all_operations(filter, &page).await?.into(),
        ))
    }

    /// Read what a game's engine wrote
    ///
    /// The Runtime Manager keeps it, also for the last engine that died. It is `not_found` for an
    /// engine that the Runtime Manager does not run.
    ///
    /// Errors: `runtime_not_found`, `not_found`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/logs",
        method = "get",
        operation_id = "getEngineLogs",
        tag = "Tag::Runtimes"
    )]
    async fn logs(
        &self,
        game_id: Game,
        /// How many lines to give, from the end. By default, 100.
        tail: Query<Option<Valid<Whole<1, 10_000>>>>,
    ) -> Result<Json<Logs>> {
        let lines = given(tail).map_or(Logs::DEFAULT_LINES, Whole::get);
        Ok(Json(self.0.game_master.engine_logs(&game_id, lines).await?))
    }

    /// Ask whether a game is running
    ///
    /// The answer is what the Game Master has on record; the engine is not asked.
    ///
    /// Errors: `service_unavailable`.
    #[oai(
        path = "/games/:game_id/liveness",
        method = "get",
        operation_id = "getLiveness",
        tag = "Tag::Lobby"
    )]
    async fn liveness(&self, game_id: Game) -> Result<Json<Liveness>> {
        let status = self
            .0
            .store()
            .runtime(&game_id)
            .await?
            .map(|runtime| runtime.status);
        Ok(Json(Liveness {
            ready: status == Some(RuntimeStatus::Running),
            status: status.map(|status| status.to_string()).unwrap_or_default(),
        }))
    }

    /// Try out a schedule
    #[oai(
        path = "/schedule-preview",
        method = "get",
        operation_id = "previewSchedule",
        tag = "Tag::Runtimes"
    )]
    async fn schedule_preview(
        &self,
        turn_schedule: Query<Valid<TypedSchedule>>,
        /// Give the ticks that come after this time. By default, now.
        after: Query<Option<Valid<Moment>>>,
        /// How many ticks to give. By default, 5.
        count: Query<Option<Valid<Whole<1, 1000>>>>,
    ) -> Json<SchedulePreview> {
        let after = given(after).map_or_else(Utc::now, |moment| moment.0);
        let count = given(count).map_or(DEFAULT_TICKS, Whole::get);
        let ticks = turn_schedule
            .0
            .0
            .0
            .ticks_after(after)
            .take(count as usize)
            .collect();
        Json(SchedulePreview { ticks })
    }
}
