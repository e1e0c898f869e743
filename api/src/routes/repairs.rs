//! A game's snapshots, and its purge. The repairs that run as jobs are among the workflows.

use gamemaster_entities::values::{GameId, Reason};
use gamemaster_service::openapi::{Json, Query};
use poem_openapi::OpenApi;

use super::{Done, Game, Tag};
use crate::Context;
use crate::caller::Caller;
use crate::errors::Result;
use crate::shapes::Valid;
use crate::shapes::params::given;
use crate::shapes::repairs::Snapshots;

pub(crate) struct Repairs(pub(crate) Context);

#[OpenApi(prefix_path = "/api/v1/internal", tag = "Tag::Runtimes")]
impl Repairs {
    /// List a game's snapshots
    ///
    /// The Runtime Manager keeps them. There are none while snapshots are off, and for an engine
    /// that it does not run.
    ///
    /// Errors: `runtime_not_found`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/snapshots",
        method = "get",
        operation_id = "listSnapshots"
    )]
    async fn snapshots(&self, game_id: Game) -> Result<Json<Snapshots>> {
        Ok(Json(self.0.game_master.snapshots(&game_id).await?.into()))
    }

    /// Purge a game that has ended
    ///
    /// Its record, players, jobs, events and audit log are deleted for good, but for one audit row,
    /// and its id is free again. A game that has not ended, or that has a live job, an open turn call
    /// or an unpublished event, is a `conflict`. A repeat succeeds, and changes nothing.
    ///
    /// Errors: `runtime_not_found`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id",
        method = "delete",
        operation_id = "purgeRuntime"
    )]
    async fn purge(
        &self,
        game_id: Game,
        /// Also have the Runtime Manager stop the engine, and delete the save and all its snapshots.
        with_save: Query<Option<bool>>,
        reason: Query<Option<Valid<Reason>>>,
        caller: Caller,
    ) -> Result<Done> {
        self.purge_game(&game_id, with_save, reason, caller).await
    }

    /// The route that postpones games has this path, and would hide a game that has its name.
    #[oai(path = "/runtimes/postpone", method = "delete", hidden)]
    async fn purge_game_named_postpone(
        &self,
        with_save: Query<Option<bool>>,
        reason: Query<Option<Valid<Reason>>>,
        caller: Caller,
    ) -> Result<Done> {
        let id = "postpone".parse().expect("it is a game id");
        self.purge_game(&id, with_save, reason, caller).await
    }

    async fn purge_game(
        &self,
        id: &GameId,
        with_save: Query<Option<bool>>,
        reason: Query<Option<Valid<Reason>>>,
        caller: Caller,
    ) -> Result<Done> {
        let (with_save, reason) = (with_save.0.unwrap_or(false), given(reason));
        self.0
            .game_master
            .purge(id, with_save, reason, &caller.0)
            .await?;
        Ok(Done::NoContent)
    }
}
