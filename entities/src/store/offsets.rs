//! How far each consumer of a Redis stream has got.

use sea_orm::{ColumnTrait, EntityTrait, IntoActiveModel, QueryTrait, sea_query::OnConflict};

use super::{Store, StoreError, Tx};
use crate::tables::stream_offset::{Column, Entity, Model};

impl Store {
    /// The last stream entry that a consumer has dealt with.
    pub async fn offset(&self, label: &str) -> Result<Option<String>, StoreError> {
        let row = self.0.one(Entity::find_by_id(label)).await?;
        Ok(row.map(|row| row.entry_id))
    }
}

impl Tx {
    /// Moves a stream consumer's offset, unless another replica has moved it from `from` already.
    pub async fn advance_offset(
        &self,
        label: &str,
        from: &str,
        to: &str,
    ) -> Result<bool, StoreError> {
        let row = Model {
            label: label.to_owned(),
            entry_id: to.to_owned(),
        };
        let mut advance = OnConflict::column(Column::Label);
        advance
            .update_column(Column::EntryId)
            .action_and_where(Column::EntryId.eq(from));
        let insert = Entity::insert(row.into_active_model()).on_conflict(advance);
        Ok(self.0.write(insert.into_query()).await? == 1)
    }
}
