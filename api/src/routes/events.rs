//! The routes of the event feed.

use std::sync::Arc;

use gamemaster_entities::values::UserId;
use gamemaster_service::openapi::{Header, Query, Segment};
use poem_openapi::OpenApi;

use super::{Game, Tag};
use crate::errors::Result;
use crate::feed::{Feed, Framing, Messages, Subject};
use crate::shapes::Valid;

pub(crate) struct Events(pub(crate) Arc<Feed>);

#[OpenApi(prefix_path = "/api/v1/internal")]
impl Events {
    /// Follow a game
    ///
    /// Server-sent events: a `game_state`, then every event after the cursor, once and in order.
    /// Without a cursor the feed starts from now. The stream stays open when the game ends.
    ///
    /// Errors: `runtime_not_found`, `cursor_expired`, `service_unavailable`.
    #[oai(
        path = "/games/:game_id/events",
        method = "get",
        operation_id = "followGame",
        tag = "Tag::Events"
    )]
    async fn game(
        &self,
        game_id: Game,
        /// The `id` of the last message that was received, or `start` for all that is kept.
        after: Query<Option<String>>,
        /// Like `after`, and used in its place when both are given.
        #[oai(name = "Last-Event-ID")]
        last_event_id: Header<Option<String>>,
        framing: Framing,
    ) -> Result<Messages> {
        self.0
            .subscribe(
                Subject::Game(game_id.0.0),
                after.0,
                last_event_id.0,
                framing,
            )
            .await
    }

    /// Follow a player
    ///
    /// Server-sent events of all the player's games, in order within each game, with no other
    /// user's id or figures. It opens with a `game_state` for each game still being played. A game
    /// that registers later joins from its first event; the player's banishment is a game's last.
    ///
    /// Errors: `cursor_expired`, `service_unavailable`.
    #[oai(
        path = "/users/:user_id/events",
        method = "get",
        operation_id = "followPlayer",
        tag = "Tag::Events"
    )]
    async fn player(
        &self,
        user_id: Segment<Valid<UserId>>,
        /// The `id` of the last message that was received, or `start` for all that is kept.
        after: Query<Option<String>>,
        /// Like `after`, and used in its place when both are given.
        #[oai(name = "Last-Event-ID")]
        last_event_id: Header<Option<String>>,
        framing: Framing,
    ) -> Result<Messages> {
        self.0
            .subscribe(
                Subject::Player(user_id.0.0),
                after.0,
                last_event_id.0,
                framing,
            )
            .await
    }
}
