//! Entries wait here from their commit until Redis has them.

use sea_orm::{ConnectionTrait, DatabaseTransaction, Statement, TransactionTrait};
use serde_json::{Value, json};

use super::{Record, Store, sql};
use crate::error::Result;
use crate::events::Entry;

pub(super) fn insert(entry: &Entry) -> Statement {
    sql(
        "INSERT INTO outbox (entry) VALUES ($1)",
        [json!(entry).into()],
    )
}

/// The oldest entries. They stay locked, which keeps their order, and return unless acknowledged.
pub(crate) struct Batch {
    pub(crate) entries: Vec<Entry>,
    tx: DatabaseTransaction,
}

impl Store {
    /// Drops news of an engine that has been stopped or replaced since `record` was read.
    pub(crate) async fn publish_if_running(&self, record: &Record, entry: &Entry) -> Result<()> {
        let insert = sql(
            "INSERT INTO outbox (entry) SELECT $1 FROM runtime_records
             WHERE game_id = $2 AND container_id = $3 AND status = 'running' FOR SHARE",
            [
                json!(entry).into(),
                record.game_id.as_str().into(),
                record.container_id.clone().into(),
            ],
        );
        self.bounded(self.db.execute_raw(insert)).await?;
        self.committed.notify_one();
        Ok(())
    }

    /// `None` when the outbox is empty.
    pub(crate) async fn take_entries(&self) -> Result<Option<Batch>> {
        let take = "WITH taken AS (
                        DELETE FROM outbox
                        WHERE id = ANY(ARRAY(SELECT id FROM outbox ORDER BY id LIMIT 200 FOR UPDATE))
                        RETURNING id, entry)
                    SELECT entry FROM taken ORDER BY id";
        self.bounded(async {
            let tx = self.db.begin().await?;
            let rows = tx.query_all_raw(sql(take, [])).await?;
            if rows.is_empty() {
                return tx.commit().await.map(|()| None);
            }
            let mut entries = Vec::new();
            for row in rows {
                match serde_json::from_value(row.try_get_by_index::<Value>(0)?) {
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
