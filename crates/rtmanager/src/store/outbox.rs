//! Entries wait here from their commit until Redis has them.

use gamemaster_rtmanager_wire::Status;
use sea_orm::{
    ColumnTrait, ConnectionTrait, DatabaseTransaction, DbErr, EntityTrait, NotSet, QueryFilter,
    QueryOrder, QuerySelect, Set,
};
use serde_json::json;

use super::Store;
use super::tables::outbox_entry::{ActiveModel, Column, Entity};
use super::tables::runtime_record::{self, Model as Record};
use crate::error::Result;
use crate::events::Entry;

const BATCH_SIZE: u64 = 200;

pub(super) async fn insert(tx: &impl ConnectionTrait, entry: &Entry) -> Result<(), DbErr> {
    let row = ActiveModel {
        id: NotSet,
        entry: Set(json!(entry)),
    };
    Entity::insert(row).exec_without_returning(tx).await?;
    Ok(())
}

/// The oldest entries. They stay locked, so that a second manager cannot publish later ones first,
/// and they return to the outbox unless the batch is acknowledged.
pub(crate) struct Batch {
    pub(crate) entries: Vec<Entry>,
    tx: DatabaseTransaction,
}

impl Store {
    /// Drops the entry if the engine has been stopped or replaced since `record` was read. The
    /// record stays locked meanwhile, or the entry could follow the news of the engine's end.
    pub(crate) async fn publish_if_running(&self, record: &Record, entry: &Entry) -> Result<()> {
        let unchanged = runtime_record::Entity::find_by_id(record.game_id.clone())
            .filter(runtime_record::Column::ContainerId.eq(record.container_id.clone()))
            .filter(runtime_record::Column::Status.eq(Status::Running));
        self.bounded(async {
            let tx = self.db.begin().await?;
            if unchanged.lock_shared().one(&tx).await?.is_some() {
                insert(&tx, entry).await?;
            }
            tx.commit().await
        })
        .await?;
        self.committed.notify_one();
        Ok(())
    }

    /// Gives `None` when the outbox is empty.
    pub(crate) async fn take_entries(&self) -> Result<Option<Batch>> {
        let oldest = Entity::find().order_by_asc(Column::Id).limit(BATCH_SIZE);
        self.bounded(async {
            let tx = self.db.begin().await?;
            let rows = oldest.lock_exclusive().all(&tx).await?;
            if rows.is_empty() {
                return tx.commit().await.map(|()| None);
            }
            let taken = Column::Id.is_in(rows.iter().map(|row| row.id));
            Entity::delete_many().filter(taken).exec(&tx).await?;
            let mut entries = Vec::new();
            for row in rows {
                match serde_json::from_value(row.entry) {
                    Ok(entry) => entries.push(entry),
                    Err(error) => tracing::error!(%error, "dropping an unreadable outbox entry"),
                }
            }
            Ok(Some(Batch { entries, tx }))
        })
        .await
    }

    pub(crate) async fn acknowledge(&self, batch: Batch) -> Result<()> {
        self.bounded(batch.tx.commit()).await
    }
}
