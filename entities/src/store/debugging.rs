//! What the debugger looks for among all games.

use super::{Store, StoreError, sql};
use crate::{DebugClock, values::GameId};

/// Whether no debugger has paused the game `r`. Written so, the planner expects it to hold for
/// nearly every row, even before the table has statistics.
pub(super) const NOT_PAUSED: &str = "(r.debug_clock ? 'paused_by') IS NOT TRUE";

impl Store {
    /// The games that are neither stopped nor finished.
    pub async fn live_game_ids(&self) -> Result<Vec<GameId>, StoreError> {
        let text = "SELECT game_id FROM runtime_records
                    WHERE status NOT IN ('stopped', 'finished') ORDER BY game_id";
        self.0.column(sql(text, [])).await
    }

    /// The games that a debugger has paused or scaled.
    pub async fn debug_clocks(&self) -> Result<Vec<(GameId, DebugClock)>, StoreError> {
        let text = "SELECT game_id, debug_clock FROM runtime_records WHERE debug_clock IS NOT NULL";
        let rows = self.0.query(sql(text, [])).await?;
        rows.iter()
            .map(|row| Ok(row.try_get_many_by_index()?))
            .collect()
    }
}
