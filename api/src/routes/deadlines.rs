//! Putting turns off, and bringing them forward.

use gamemaster_entities::values::UserId;
use gamemaster_service::openapi::{Header, Json};
use poem_openapi::OpenApi;

use super::{Game, Tag};
use crate::Context;
use crate::caller::Caller;
use crate::errors::Result;
use crate::shapes::Valid;
use crate::shapes::deadlines::{HoldRequest, PostponeRequest, Postponed, Readiness, ReadyRequest};
use crate::shapes::runtimes::Runtime;

pub(crate) struct Deadlines(pub(crate) Context);

#[OpenApi(prefix_path = "/api/v1/internal")]
impl Deadlines {
    /// Hold a game
    ///
    /// It starts no scheduled or early turn until the hold ends. Its status stays, players go on
    /// sending orders, and a force still works. A game that is held already takes the new reason
    /// and end. While a replica of release 0.1.0 is live, the answer is `conflict`.
    ///
    /// Errors: `runtime_not_found`, `runtime_not_running`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/hold",
        method = "post",
        operation_id = "holdRuntime",
        tag = "Tag::Runtimes"
    )]
    async fn hold(
        &self,
        game_id: Game,
        caller: Caller,
        body: Json<HoldRequest>,
    ) -> Result<Json<Runtime>> {
        let HoldRequest { reason, until } = body.0;
        let until = until.map(|valid| valid.0.0);
        let held = self.0.game_master.hold(&game_id, &reason, until, &caller.0);
        Ok(Json(held.await?.into()))
    }

    /// Release a held game
    ///
    /// If its deadline has passed, the next turn is the first tick that leaves half an interval.
    /// A game that is not held stays as it is.
    ///
    /// Errors: `runtime_not_found`, `service_unavailable`.
    #[oai(
        path = "/runtimes/:game_id/hold",
        method = "delete",
        operation_id = "releaseRuntime",
        tag = "Tag::Runtimes"
    )]
    async fn release(&self, game_id: Game, caller: Caller) -> Result<Json<Runtime>> {
        let released = self.0.game_master.release(&game_id, &caller.0);
        Ok(Json(released.await?.into()))
    }

    /// Postpone the turns of many games
    ///
    /// No game that matches starts a scheduled or early turn before `until`, and each deadline that
    /// falls before it moves there. Only a force or a reschedule overrides that. The work goes on if
    /// the caller hangs up, and sending the request again is harmless. While a replica of release
    /// 0.1.0 is live, the answer is `conflict`.
    ///
    /// Errors: `engine_version_not_found`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/runtimes/postpone",
        method = "post",
        operation_id = "postponeRuntimes",
        tag = "Tag::Runtimes"
    )]
    async fn postpone(
        &self,
        caller: Caller,
        body: Json<PostponeRequest>,
    ) -> Result<Json<Postponed>> {
        let (games, request) = (body.0.games(), body.0);
        let (until, reason) = (request.until.0.0, request.reason.0);
        let postponed = self.0.game_master.postpone(games, until, reason, &caller.0);
        Ok(Json(postponed.await?.into()))
    }

    /// Say that a player is ready for the turn
    ///
    /// When the last player does, the turn is generated at once, unless the game is held or
    /// postponed. Another turn than the next, a turn that has begun, and a game without
    /// `early_turns` are a `conflict`.
    ///
    /// Errors: `forbidden`, `runtime_not_found`, `runtime_not_running`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/games/:game_id/ready",
        method = "put",
        operation_id = "putReady",
        tag = "Tag::Players"
    )]
    async fn ready(
        &self,
        game_id: Game,
        #[oai(name = "X-User-ID")] user: Header<Valid<UserId>>,
        body: Json<ReadyRequest>,
    ) -> Result<Json<Readiness>> {
        let turn = body.0.turn.get().cast_signed();
        let count = self.0.game_master.say_ready(&game_id, &user, turn);
        Ok(Json(count.await?.into()))
    }

    /// Take a player's "ready" back
    ///
    /// Once the turn has begun, the answer is `conflict`.
    ///
    /// Errors: `forbidden`, `runtime_not_found`, `runtime_not_running`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/games/:game_id/ready",
        method = "delete",
        operation_id = "deleteReady",
        tag = "Tag::Players"
    )]
    async fn not_ready(
        &self,
        game_id: Game,
        #[oai(name = "X-User-ID")] user: Header<Valid<UserId>>,
    ) -> Result<Json<Readiness>> {
        let count = self.0.game_master.take_back_ready(&game_id, &user);
        Ok(Json(count.await?.into()))
    }
}
