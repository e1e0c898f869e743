//! Where games stand in their turns, for the players' path to check its cache against.

use std::{collections::HashMap, sync::LazyLock, time::Duration};

use sea_orm::{
    ColumnTrait, DbBackend, EntityTrait, FromQueryResult, QueryFilter, QuerySelect, QueryTrait,
    sea_query::Expr,
};

use super::{Store, StoreError, sql::now};
use crate::{
    Failure, JobKind, Time,
    tables::runtime::{Column, Entity},
    values::{GameId, RuntimeStatus},
};

/// It is read from the job and not kept on the game, so it ends with the job whichever release ends that.
/// A job that backs off before it has asked the Runtime Manager keeps nobody out.
/// The OFFSET makes it one look-up for each game, where a join may read all live jobs.
static IS_BEING_PATCHED: LazyLock<String> = LazyLock::new(|| {
    let kinds = JobKind::KEEP_PLAYERS_OUT.map(JobKind::as_str).join("', '");
    format!(
        "EXISTS (SELECT FROM jobs WHERE jobs.game_id = runtime_records.game_id AND kind IN ('{kinds}')
                   AND finished_at IS NULL AND (state = 'running' OR coalesce(progress ->> 'step', progress ->> 'failed') IS NOT NULL) OFFSET 0)"
    )
});

#[derive(Clone, Debug, FromQueryResult)]
#[non_exhaustive]
pub struct TurnState {
    game_id: GameId,
    pub status: RuntimeStatus,
    pub roster_epoch: i64,
    pub current_turn: i32,
    pub next_generation_at: Option<Time>,
    /// A patch, a rollback or a move has begun and not ended, so the engine must get nothing that changes the game.
    pub is_being_patched: bool,
    /// The database's clock at the read.
    pub now: Time,
}

impl Store {
    /// The turn that was to be generated next so long `ago`, or `None` if there is no such game.
    pub async fn turn_that_was_next(
        &self,
        id: &GameId,
        ago: Duration,
    ) -> Result<Option<i32>, StoreError> {
        let turn = Expr::cust_with_values(
            "current_turn + 1 - (
                 SELECT count(*)::int FROM operation_log AS log
                 WHERE log.game_id = runtime_records.game_id AND log.op_kind = 'turn_generation'
                   AND log.outcome = 'success' AND log.finished_at <= now()
                   AND log.finished_at > now() - make_interval(secs => $1)
                   AND log.started_at > now() - interval '1 day')",
            [ago.as_secs_f64()],
        );
        let query = Entity::find_by_id(id.clone()).select_only();
        let query = query.expr_as(turn, "turn").into_tuple();
        self.0.bounded(query.one(&self.0.connection)).await
    }

    /// Like [`Self::turn_states`], for one game that has to be there.
    pub async fn turn_state(&self, id: &GameId) -> Result<TurnState, Failure> {
        let state = self.turn_states(&[id]).await?.remove(id);
        state.ok_or_else(|| Failure::runtime_not_found(id))
    }

    /// Games that do not exist or cannot be read are left out.
    pub async fn turn_states(
        &self,
        ids: &[&GameId],
    ) -> Result<HashMap<GameId, TurnState>, StoreError> {
        let ids: Vec<String> = ids.iter().map(ToString::to_string).collect();
        let query = Entity::find()
            .select_only()
            .columns([
                Column::GameId,
                Column::Status,
                Column::RosterEpoch,
                Column::CurrentTurn,
                Column::NextGenerationAt,
            ])
            .expr_as(Expr::cust(IS_BEING_PATCHED.as_str()), "is_being_patched")
            .expr_as(now(), "now")
            .filter(Column::GameId.eq_any(ids))
            .build(DbBackend::Postgres);
        let states: Vec<TurnState> = self.0.readable_rows(query).await?;
        Ok(states
            .into_iter()
            .map(|state| (state.game_id.clone(), state))
            .collect())
    }
}
