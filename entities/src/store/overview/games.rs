//! Counts of games.

use std::collections::BTreeMap;

use sea_orm::{EntityTrait, FromQueryResult};
use serde::Serialize;

use crate::Time;
use crate::store::{
    Store, StoreError,
    deadlines::NOT_HELD_BACK,
    runtimes::live_games,
    sql::{is_decodable, sql},
};
use crate::tables::runtime::{Column, Entity};

#[derive(Clone, Debug, Serialize)]
pub struct GameCounts {
    /// A status without games is left out.
    statuses: BTreeMap<String, i64>,
    /// This hour and the 23 that follow. A running game that is not held counts once, for its next turn.
    hours: Vec<Hour>,
    #[serde(flatten)]
    horizon: Option<DeadlineCounts>,
}

#[derive(Clone, Debug, FromQueryResult, Serialize)]
struct Hour {
    start: Time,
    turns: i64,
}

#[derive(Clone, Debug, FromQueryResult, Serialize)]
struct DeadlineCounts {
    /// Running games whose turn has been due for some seconds and has not begun, unless they are
    /// held or a debugger has paused them.
    overdue: i64,
    held: i64,
    next_turn_at: Option<Time>,
}

impl Store {
    pub async fn game_counts(&self) -> Result<GameCounts, StoreError> {
        // All games are counted in the index alone, and the few that are held are then taken off.
        let hours = "
            WITH held AS MATERIALIZED (SELECT status, next_generation_at FROM runtime_records WHERE hold IS NOT NULL)
            SELECT start, (SELECT count(*) FROM runtime_records
                           WHERE status = 'running' AND next_generation_at >= greatest(start, now())
                             AND next_generation_at < start + interval '1 hour')
                        - (SELECT count(*) FROM held
                           WHERE status = 'running' AND next_generation_at >= greatest(start, now())
                             AND next_generation_at < start + interval '1 hour') AS turns
            FROM generate_series(0, 23) AS n,
                 LATERAL (SELECT date_trunc('hour', now(), 'UTC') + make_interval(hours => n) AS start) AS hour
            ORDER BY start";
        let horizon = format!(
            "SELECT (SELECT count(*) FROM runtime_records r
                    WHERE status = 'running' AND next_generation_at < now() - interval '5 seconds'
                      AND {NOT_HELD_BACK}) AS overdue,
                   (SELECT count(*) FROM runtime_records WHERE hold IS NOT NULL) AS held,
                   (SELECT min(next_generation_at) FROM runtime_records
                    WHERE status = 'running' AND hold IS NULL AND next_generation_at >= now() - interval '5 seconds'
                      AND {}) AS next_turn_at",
            is_decodable("next_generation_at")
        );
        let statuses = self.0.count_by(Entity::find(), Column::Status).await?;
        Ok(GameCounts {
            statuses: statuses.into_iter().collect(),
            hours: self.0.rows(sql(hours, [])).await?,
            horizon: self.0.rows(sql(horizon, [])).await?.pop(),
        })
    }

    /// How many games that have not ended run on each engine version.
    pub async fn live_games_by_version(&self) -> Result<BTreeMap<String, i64>, StoreError> {
        let counts = self
            .0
            .count_by(live_games(), Column::CurrentEngineVersion)
            .await?;
        Ok(counts.into_iter().collect())
    }
}
