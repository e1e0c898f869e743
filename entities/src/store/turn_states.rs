//! Where games stand in their turns, for the players' path to check its cache against.

use std::collections::HashMap;

use sea_orm::{
    ColumnTrait, DbBackend, EntityTrait, FromQueryResult, QueryFilter, QuerySelect, QueryTrait,
};

use super::{Store, StoreError, sql::now};
use crate::{
    Time,
    tables::runtime::{Column, Entity},
    values::{GameId, RuntimeStatus},
};

#[derive(Clone, Debug, FromQueryResult)]
#[non_exhaustive]
pub struct TurnState {
    game_id: GameId,
    pub status: RuntimeStatus,
    pub roster_epoch: i64,
    pub current_turn: i32,
    pub next_generation_at: Option<Time>,
    /// The database's clock at the read.
    pub now: Time,
}

impl Store {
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
