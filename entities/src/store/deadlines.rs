//! Finding the games whose deadlines have to be decided anew.

use std::time::Duration;

use sea_orm::{ColumnTrait, FromQueryResult, QueryFilter, QueryOrder, QuerySelect, QueryTrait};

use super::{
    RuntimeFilter, Store, StoreError,
    runtimes::live_games,
    sql::{sql, time_left},
};
use crate::{Time, tables::runtime::Column, values::GameId};

/// Whether the game `r` is neither held nor paused by a debugger. Written so, the planner expects it
/// to hold for nearly every row, even before the table has statistics.
pub(super) const NOT_HELD_BACK: &str =
    "(r.hold ? 'since' OR r.debug_clock ? 'paused_by') IS NOT TRUE";

#[derive(Debug)]
#[non_exhaustive]
pub struct DueReviews {
    /// Longest due first.
    pub games: Vec<GameId>,
    /// The time until the next review falls due, if that is within a minute.
    pub next_in: Option<Duration>,
}

#[derive(FromQueryResult)]
struct DueRow {
    games: Vec<String>,
    next_in: Option<f64>,
}

impl Store {
    pub async fn due_reviews(&self, limit: usize) -> Result<DueReviews, StoreError> {
        let text = format!(
            "SELECT ARRAY(SELECT game_id FROM runtime_records WHERE review_at <= now() AND isfinite(review_at)
                          ORDER BY review_at LIMIT {limit}) AS games,
                    (SELECT extract(epoch FROM min(review_at) - clock_timestamp())::float8 FROM runtime_records
                     WHERE review_at > now() AND review_at < now() + interval '1 minute') AS next_in"
        );
        let due: DueRow = self.0.row(sql(text, [])).await?;
        Ok(DueReviews {
            games: due.games.iter().filter_map(|id| id.parse().ok()).collect(),
            next_in: time_left(due.next_in),
        })
    }

    /// The games that match and have not ended, in the order of their ids, beginning `after` one.
    /// `due_before` leaves out those whose deadline is then or later.
    pub async fn live_game_ids_after(
        &self,
        filter: RuntimeFilter,
        due_before: Option<Time>,
        after: &str,
        limit: usize,
    ) -> Result<Vec<GameId>, StoreError> {
        let query = filter
            .narrow(live_games())
            .apply_if(due_before, |query, time| {
                query.filter(Column::NextGenerationAt.lt(time))
            })
            .filter(Column::GameId.gt(after))
            .order_by_asc(Column::GameId);
        self.0
            .pick(query.limit(limit as u64), [Column::GameId])
            .await
    }
}
