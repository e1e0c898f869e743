//! Entries wait here from their commit until Redis has them.

use gamemaster_rtmanager_wire::Status;
use sea_orm::sea_query::Expr;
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

/// An entry as it is stored, which this release may not be able to read.
pub(crate) struct StoredEntry {
    pub(crate) id: i64,
    pub(crate) json: String,
}

/// The oldest entries. They stay locked, so that a second manager cannot publish later ones first,
/// and they stay in the outbox unless they are acknowledged.
pub(crate) struct Batch {
    pub(crate) entries: Vec<StoredEntry>,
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

    /// Gives `None` when the outbox has no entries but those in `except`.
    pub(crate) async fn take_entries(&self, except: &[i64]) -> Result<Option<Batch>> {
        let oldest = Entity::find()
            .select_only()
            .column(Column::Id)
            .expr(Expr::cust("entry::text"))
            .filter(Expr::cust_with_values("id <> ALL($1)", [except.to_vec()]))
            .order_by_asc(Column::Id)
            .limit(BATCH_SIZE);
        self.bounded(async {
            let tx = self.db.begin().await?;
            let rows = oldest.lock_exclusive().into_tuple().all(&tx).await?;
            if rows.is_empty() {
                return tx.commit().await.map(|()| None);
            }
            let entries = rows.into_iter().map(|(id, json)| StoredEntry { id, json });
            let entries = entries.collect();
            Ok(Some(Batch { entries, tx }))
        })
        .await
    }

    /// Deletes the `published` entries of a batch, and lets go of the others.
    pub(crate) async fn acknowledge(&self, batch: Batch, published: Vec<i64>) -> Result<()> {
        self.bounded(async {
            let delete = Entity::delete_many().filter(Column::Id.is_in(published));
            delete.exec(&batch.tx).await?;
            batch.tx.commit().await
        })
        .await
    }
}
