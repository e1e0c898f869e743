//! What operators are shown of rollouts.

use std::time::Duration;

use sea_orm::{
    ColumnTrait, ConnectionTrait, EntityTrait, FromQueryResult, QueryFilter, QueryOrder, QueryTrait,
};

use super::{IS_LIVE_GAME, IS_NOT_TAKEN, is_live, unknown};
use crate::{
    Failure, Page, PageRequest, Rollout, RolloutGameState, RolloutState, Time,
    store::{
        Store, StoreError, Tx,
        session::Session,
        sql::{is_decodable, sql, time_left},
    },
    tables::rollout::{Column, Entity},
    values::GameId,
};

/// How far a rollout has come. The first five count each of its games once.
#[derive(Clone, Copy, Debug, FromQueryResult)]
#[non_exhaustive]
pub struct RolloutProgress {
    pub pending: i64,
    pub patched: i64,
    pub proven: i64,
    pub failed: i64,
    pub reverted: i64,
    /// Those of the pending games that it has not taken.
    pub not_taken: i64,
    /// Its patch jobs that have not ended.
    pub patching: i64,
    /// The games whose first turn on the new version is still to come.
    pub watched: i64,
    /// The nearest turn of a canary that is still to be proven.
    pub next_turn_at: Option<Time>,
}

impl RolloutProgress {
    pub fn count(&self, state: RolloutGameState) -> i64 {
        match state {
            RolloutGameState::Pending => self.pending,
            RolloutGameState::Patched => self.patched,
            RolloutGameState::Proven => self.proven,
            RolloutGameState::Failed => self.failed,
            RolloutGameState::Reverted => self.reverted,
        }
    }
}

/// A game in a rollout's list.
#[derive(Clone, Debug, FromQueryResult)]
#[non_exhaustive]
pub struct RolloutEntry {
    pub game_id: GameId,
    /// Text, since a newer release may have written another.
    pub state: String,
    pub is_canary: bool,
    pub job_id: Option<i64>,
    pub error_code: Option<String>,
    pub error_message: Option<String>,
}

impl Store {
    pub async fn rollout(&self, id: i64) -> Result<Rollout, Failure> {
        let found = self.0.lenient(Entity::find_by_id(id)).await?.pop();
        found.ok_or_else(|| unknown(id))
    }

    /// Newest first.
    pub async fn rollouts(&self, page: &PageRequest) -> Result<Page<Rollout>, Failure> {
        let before: Option<i64> = page.after(|key| key.parse().ok())?;
        let query = Entity::find().apply_if(before, |query, id| query.filter(Column::Id.lt(id)));
        self.page(query.order_by_desc(Column::Id), page, |last: &Rollout| {
            last.id.to_string()
        })
        .await
    }

    pub async fn live_rollouts(&self) -> Result<Vec<Rollout>, StoreError> {
        self.0
            .lenient(Entity::find().filter(is_live()).order_by_desc(Column::Id))
            .await
    }

    /// The time until some rollout has work due, if any will.
    pub async fn next_rollout_step_in(&self) -> Result<Option<Duration>, StoreError> {
        let text = format!(
            "SELECT extract(epoch FROM min(advance_at) - now())::float8 AS seconds FROM rollouts WHERE {}",
            is_decodable("advance_at")
        );
        Ok(time_left(self.0.value(sql(text, []), "seconds").await?))
    }

    pub async fn rollouts_by_state(&self) -> Result<Vec<(RolloutState, i64)>, StoreError> {
        self.0.count_by(Entity::find(), Column::State).await
    }

    pub async fn rollout_progress(&self, rollout: &Rollout) -> Result<RolloutProgress, StoreError> {
        progress(&self.0, rollout).await
    }

    /// In the order of their ids.
    pub async fn rollout_entries(
        &self,
        rollout: &Rollout,
        state: Option<RolloutGameState>,
        page: &PageRequest,
    ) -> Result<Page<RolloutEntry>, Failure> {
        let after = page.after_name::<GameId>()?.unwrap_or_default();
        let of_state = state.map_or("true".to_owned(), |state| format!("state = '{state}'"));
        let with_pending = state.is_none_or(|state| state == RolloutGameState::Pending)
            && rollout.games_left != Some(0);
        let text = format!(
            "(SELECT game_id, state, is_canary, job_id, error_code, error_message FROM rollout_games
              WHERE rollout_id = $1 AND game_id > $3 AND {of_state} ORDER BY game_id LIMIT $4)
             UNION ALL
             (SELECT game_id, 'pending', false, NULL::bigint, NULL::text, NULL::text FROM runtime_records r
              WHERE {with_pending} AND game_id > $3 AND current_engine_version = $2 AND {IS_LIVE_GAME}
                AND (created_at > $5) IS NOT TRUE AND {IS_NOT_TAKEN} ORDER BY game_id LIMIT $4)
             ORDER BY game_id LIMIT $4"
        );
        let values = [
            rollout.id.into(),
            rollout.from_version.as_str().into(),
            after.into(),
            (page.size + 1).cast_signed().into(),
            rollout.finished_at.into(),
        ];
        let entries: Vec<RolloutEntry> = self.0.rows(sql(text, values)).await?;
        Ok(page.cut(entries, |last| PageRequest::name_key(&last.game_id)))
    }
}

impl Tx {
    pub async fn rollout_progress(&self, rollout: &Rollout) -> Result<RolloutProgress, StoreError> {
        progress(&self.0, rollout).await
    }
}

/// One statement, so that no game is counted twice or not at all while the rollout moves.
async fn progress<C: ConnectionTrait>(
    session: &Session<C>,
    rollout: &Rollout,
) -> Result<RolloutProgress, StoreError> {
    // EXCEPT is never planned as a nested loop, which a join may be while the statistics are old.
    let text = format!(
        "SELECT *, pending_taken + not_taken AS pending FROM (
             SELECT count(*) FILTER (WHERE state = 'pending') AS pending_taken,
                    count(*) FILTER (WHERE state = 'patched') AS patched,
                    count(*) FILTER (WHERE state = 'proven') AS proven,
                    count(*) FILTER (WHERE state = 'failed') AS failed,
                    count(*) FILTER (WHERE state = 'reverted') AS reverted,
                    count(*) FILTER (WHERE is_busy) AS patching, count(*) FILTER (WHERE is_watched) AS watched,
                    min((SELECT next_generation_at FROM runtime_records WHERE game_id = g.game_id AND {}))
                        FILTER (WHERE is_watched AND is_canary) AS next_turn_at,
                    coalesce($3, (SELECT count(*) FROM (
                        SELECT game_id FROM runtime_records r WHERE current_engine_version = $2 AND {IS_LIVE_GAME}
                        EXCEPT SELECT game_id FROM rollout_games WHERE rollout_id = $1) AS games)) AS not_taken
             FROM rollout_games g WHERE rollout_id = $1) AS counts",
        is_decodable("next_generation_at")
    );
    let values = [
        rollout.id.into(),
        rollout.from_version.as_str().into(),
        rollout.games_left.into(),
    ];
    session.row(sql(text, values)).await
}
