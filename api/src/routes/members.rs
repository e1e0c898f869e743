//! What the Lobby tells us when a roster changes.

use gamemaster_entities::values::RaceName;
use gamemaster_service::openapi::{Json, Segment};
use poem_openapi::OpenApi;

use super::{Done, Game, Tag};
use crate::Context;
use crate::caller::Caller;
use crate::errors::Result;
use crate::shapes::Valid;
use crate::shapes::repairs::HandOverRequest;

pub(crate) struct Members(pub(crate) Context);

#[OpenApi(prefix_path = "/api/v1/internal", tag = "Tag::Lobby")]
impl Members {
    /// Banish a race
    ///
    /// Takes the race out of the engine's game, in any status. Its player's commands are refused from then on.
    ///
    /// Errors: `runtime_not_found`, `engine_unreachable`, `service_unavailable`.
    #[oai(
        path = "/games/:game_id/race/:race_name/banish",
        method = "post",
        operation_id = "banishRace"
    )]
    async fn banish(
        &self,
        game_id: Game,
        race_name: Segment<Valid<RaceName>>,
        caller: Caller,
    ) -> Result<Done> {
        self.0
            .game_master
            .banish(&game_id, &race_name, &caller.0)
            .await?;
        Ok(Done::NoContent)
    }

    /// Hand a race over to another user
    ///
    /// The race, its figures and its reports pass to the substitute, whose feed of the game begins
    /// here. The old user's ends. The Lobby must list the substitute as an active member by then.
    /// A repeat changes nothing. A banished race, or a user who has a race in the game, is a `conflict`.
    ///
    /// Errors: `forbidden`, `runtime_not_found`, `runtime_not_running`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/games/:game_id/race/:race_name/hand-over",
        method = "post",
        operation_id = "handOverRace"
    )]
    async fn hand_over(
        &self,
        game_id: Game,
        race_name: Segment<Valid<RaceName>>,
        caller: Caller,
        body: Json<HandOverRequest>,
    ) -> Result<Done> {
        let (user, reason) = (&body.0.user_id.0.0, body.0.reason.as_deref());
        self.0
            .game_master
            .hand_over(&game_id, &race_name, user, reason, &caller.0)
            .await?;
        Ok(Done::NoContent)
    }

    /// Forget a game's cached members
    ///
    /// Every replica asks the Lobby again. The game need not be registered.
    ///
    /// Errors: `service_unavailable`.
    #[oai(
        path = "/games/:game_id/memberships/invalidate",
        method = "post",
        operation_id = "invalidateMemberships"
    )]
    async fn invalidate(&self, game_id: Game) -> Result<Done> {
        self.0.game_master.invalidate_memberships(&game_id).await?;
        Ok(Done::NoContent)
    }
}
