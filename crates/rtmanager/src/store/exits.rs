//! The last death of each game's engine.

use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::EngineExit;
use sea_orm::sea_query::OnConflict;
use sea_orm::{
    ConnectionTrait, DbBackend, DbErr, EntityTrait, FromQueryResult, IntoActiveModel, Iterable,
    QueryTrait,
};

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
    /// An exit that this release cannot read is left out, so that the engine's output can still be had.
    pub(crate) async fn last_exit(&self, game: &GameId) -> Result<Option<EngineExit>> {
        let query = Entity::find_by_id(game.clone()).build(DbBackend::Postgres);
        let row = self.bounded(self.db.query_one_raw(query)).await?;
        let exit = row
            .map(|row| Model::from_query_result(&row, ""))
            .transpose();
        let exit =
            exit.inspect_err(|error| tracing::warn!(%error, "cannot read an engine's last exit"));
        Ok(exit.ok().flatten().map(Into::into))
    }
}
