//! A player's word that they have moved, and that the turn need not wait for them.

use gamemaster_entities::{
    Failure, Queue,
    values::{GameId, UserId},
};

use super::{Players, check_not_banished};
use crate::{
    rules::timing::readiness::{self, ActivePlayers, ReadyCount},
    workflows,
};

impl Players {
    /// Without a turn, it takes the word back.
    pub(crate) async fn say_ready(
        &self,
        id: &GameId,
        user: &UserId,
        turn: Option<i32>,
    ) -> Result<ReadyCount, Failure> {
        let game = self.games.confirmed(id, self.games.get(id).await?).await?;
        let (player, members) = self.member(id, &game, user).await?;
        check_not_banished(player)?;
        let active = ActivePlayers::among(game.players.values(), &members, game.roster_epoch);
        let (user, policy) = (user.clone(), self.grace);
        let said = self.writer.change(Queue::Control, id, move |game| {
            let count = readiness::say(game, user.as_str(), turn, &active)?;
            workflows::review_deadline(game, policy);
            // Who plays has changed since the list was read.
            if readiness::needs_count(&game.runtime) {
                game.review_now();
            }
            Ok(count)
        });
        said.await?
            .unwrap_or_else(|| Err(Failure::runtime_not_found(id)))
    }
}
