//! Deletes all that is stored of a game.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::{Store, StoreError, Tx, audit::operations_of, sql::sql};
use crate::{LockedGame, OpKind, Operation, tables::operation, values::GameId};

/// The nonces of pruned events come after the events, since a trigger adds to them as those go.
/// The audit rows of earlier purges stay, and so do those of a version or a queue of the game's name.
const DELETIONS: [&str; 6] = [
    "DELETE FROM jobs WHERE game_id = $1 AND ending IS NOT NULL",
    "DELETE FROM game_events WHERE game_id = $1",
    "DELETE FROM pruned_events WHERE game_id = $1",
    "DELETE FROM notifications WHERE game_id = $1",
    "DELETE FROM rollout_games WHERE game_id = $1 AND rollout_id = ANY(ARRAY(SELECT id FROM rollouts))",
    "DELETE FROM operation_log WHERE game_id = $1 AND op_kind NOT LIKE 'engine_version_%'
       AND op_kind NOT LIKE 'queue_%' AND (op_kind, outcome) <> ('purge', 'success')",
];

impl Store {
    /// The audit row of the latest purge of a game with this id.
    pub async fn last_purge(&self, id: &GameId) -> Result<Option<Operation>, StoreError> {
        use operation::Column;
        let query = operations_of(operation::Entity::find(), id)
            .filter(Column::OpKind.eq(OpKind::Purge))
            .filter(Column::Outcome.eq("success"))
            .order_by_desc(Column::Id);
        Ok(self.0.lenient(query.limit(1)).await?.pop())
    }
}

impl Tx {
    /// Whether an event or a notification of the game has yet to reach Redis.
    pub async fn has_unpublished(&self, id: &GameId) -> Result<bool, StoreError> {
        let text = "SELECT EXISTS (SELECT FROM game_events WHERE game_id = $1 AND published_at IS NULL)
                        OR EXISTS (SELECT FROM notifications WHERE game_id = $1 AND published_at IS NULL) AS found";
        self.0.value(sql(text, [id.as_str().into()]), "found").await
    }

    /// Deletes the rows of a game that has no live job. Its own row goes when it is committed.
    pub async fn purge(&self, game: &mut LockedGame) -> Result<(), StoreError> {
        self.forget_players(game.id()).await?;
        for deletion in DELETIONS {
            let statement = sql(deletion, [game.id().as_str().into()]);
            self.0.execute(statement).await?;
        }
        game.remove();
        Ok(())
    }
}
