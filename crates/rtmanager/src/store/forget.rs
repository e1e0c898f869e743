//! Deleting a game's rows, so that its id can be used afresh.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::tables::{engine_exit, engine_port, operation};
use super::{LogRow, Record, Store, changed_meanwhile, swap};
use crate::error::Result;

impl Store {
    /// Deletes the record, its port and its last exit, unless the record has changed. The log stays,
    /// but loses its keys, so that no request for a new game of this id is taken for a repeat.
    pub(crate) async fn forget(&self, record: &Record, row: &LogRow) -> Result<()> {
        let game = &record.game_id;
        let write = async {
            let tx = self.db.begin().await?;
            if !swap(&tx, Some(record), record).await? {
                return Ok(false);
            }
            super::Entity::delete_by_id(game.clone()).exec(&tx).await?;
            let exit = engine_exit::Entity::delete_by_id(game.clone());
            exit.exec(&tx).await?;
            engine_port::Entity::delete_many()
                .filter(engine_port::Column::GameId.eq(game.clone()))
                .exec(&tx)
                .await?;
            operation::Entity::update_many()
                .col_expr(operation::Column::RequestKey, Expr::value(None::<String>))
                .filter(operation::Column::GameId.eq(game.clone()))
                .filter(operation::Column::RequestKey.is_not_null())
                .exec(&tx)
                .await?;
            row.insert(&tx).await?;
            tx.commit().await.map(|()| true)
        };
        match self.bounded(write).await? {
            true => Ok(()),
            false => Err(changed_meanwhile()),
        }
    }
}
