//! Gives a race to another user.

use super::{StoreError, Tx, players::mappings, sql::sql};
use crate::{
    EventId, LockedGame, PlayerMapping,
    values::{GameId, UserId},
};

impl Tx {
    /// The players of a locked game.
    pub async fn mappings(&self, id: &GameId) -> Result<Vec<PlayerMapping>, StoreError> {
        mappings(&self.0, id).await
    }

    /// Passes a player's race to `substitute`. The game's next event must be the one that tells of
    /// it, which is the last in the old user's feed and the first in the new one's.
    pub async fn hand_over(
        &self,
        game: &mut LockedGame,
        player: &UserId,
        substitute: &UserId,
    ) -> Result<(), StoreError> {
        let (nonce, position) = (game.fix_nonce(), game.runtime.event_position);
        let last = EventId::new(game.id(), position + 1, Some(nonce));
        self.close_spans(player, last).await?;
        // A feed follows a game once, so a user who comes back can no longer read their earlier time in it.
        let text = "
            WITH earlier AS (
                UPDATE past_players SET game_id = NULL, user_id = NULL WHERE game_id = $1 AND user_id = $3)
            UPDATE player_mappings SET user_id = $3, joined_after = $4, created_at = now()
            WHERE game_id = $1 AND user_id = $2";
        let values = [
            game.id().as_str().into(),
            player.as_str().into(),
            substitute.as_str().into(),
            position.into(),
        ];
        self.0.execute(sql(text, values)).await.map(drop)
    }
}
