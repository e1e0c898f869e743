//! What the debugger looks for among all games.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use super::{Store, StoreError, runtimes::live_games};
use crate::{
    DebugClock,
    tables::runtime::{Column, Entity},
    values::GameId,
};

impl Store {
    /// The games that are neither stopped nor finished.
    pub async fn live_game_ids(&self) -> Result<Vec<GameId>, StoreError> {
        let query = live_games().order_by_asc(Column::GameId);
        self.0.pick(query, [Column::GameId]).await
    }

    /// The games that a debugger has paused or scaled.
    pub async fn debug_clocks(&self) -> Result<Vec<(GameId, DebugClock)>, StoreError> {
        let query = Entity::find().filter(Column::DebugClock.is_not_null());
        self.0
            .pick(query, [Column::GameId, Column::DebugClock])
            .await
    }
}
