//! The last death of each game's engine.

use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::EngineExit;
use sea_orm::sea_query::OnConflict;
use sea_orm::{ConnectionTrait, DbErr, EntityTrait, IntoActiveModel, Iterable};

use super::Store;
use super::tables::engine_exit::{Column, Entity, Model};
use crate::error::Result;

pub(super) async fn replace(
    tx: &impl ConnectionTrait,
    game: &GameId,
    exit: &EngineExit,
) -> Result<(), DbErr> {
    let row = Model::new(game, exit.clone()).into_active_model();
    let mut overwrite = OnConflict::column(Column::GameId);
    overwrite.update_columns(Column::iter());
    let insert = Entity::insert(row).on_conflict(overwrite);
    insert.exec_without_returning(tx).await.map(drop)
}

impl Store {
    pub(crate) async fn last_exit(&self, game: &GameId) -> Result<Option<EngineExit>> {
        let row = Entity::find_by_id(game.clone()).one(&self.db);
        Ok(self.bounded(row).await?.map(Into::into))
    }
}
