//! The record of when replicas have served, from which downtime is worked out.

use std::time::Duration;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryTrait, sea_query::Expr};

use super::{
    Store, StoreError,
    sql::{ASYNC_COMMIT, sql},
};
use crate::{
    LockOut, Time,
    tables::uptime::{Column, Entity},
    values::GameId,
};

/// A downtime for which not all games have had their grace yet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct UnfinishedGrace {
    pub downtime: LockOut,
    /// The games up to this id have had it.
    pub through: String,
}

impl Store {
    /// Records that a replica serves now. If none has for longer than `threshold`, that time is
    /// recorded as downtime. It joins an earlier one whose grace is unfinished.
    pub async fn note_serving(&self, threshold: Option<Duration>) -> Result<(), StoreError> {
        // Release 0.1.0 leaves no trace of its serving but its heartbeats.
        let text = format!(
            "INSERT INTO uptime (is_only_row, served_at) VALUES (true, now())
             ON CONFLICT (is_only_row) DO UPDATE SET (served_at, down_from, down_until, graced_through) = (
                 SELECT clock_timestamp(),
                        CASE WHEN was_down AND uptime.graced_through IS NULL THEN last ELSE uptime.down_from END,
                        CASE WHEN was_down THEN clock_timestamp() ELSE uptime.down_until END,
                        CASE WHEN was_down THEN '' ELSE uptime.graced_through END
                 FROM (SELECT greatest(uptime.served_at, max(seen_at)) AS last FROM workers WHERE release IS NULL) AS known,
                      LATERAL (SELECT last < clock_timestamp() - make_interval(secs => $1) AS was_down) AS verdict)
             WHERE {ASYNC_COMMIT}"
        );
        let threshold = threshold.map(|threshold| threshold.as_secs_f64());
        self.0
            .execute(sql(text, [threshold.into()]))
            .await
            .map(drop)
    }

    pub async fn unfinished_grace(&self) -> Result<Option<UnfinishedGrace>, StoreError> {
        let query = Entity::find().filter(Column::GracedThrough.is_not_null());
        let columns = [Column::DownFrom, Column::DownUntil, Column::GracedThrough];
        let mut found: Vec<(Time, Time, String)> = self.0.pick(query, columns).await?;
        Ok(found.pop().map(|(from, until, through)| UnfinishedGrace {
            downtime: LockOut::new(from, until),
            through,
        }))
    }

    /// Records that the games up to `through` have had their grace, or with `None` that all have.
    /// It does nothing if there has been more downtime since.
    pub async fn note_grace(
        &self,
        downtime: LockOut,
        through: Option<&GameId>,
    ) -> Result<(), StoreError> {
        let update = Entity::update_many()
            .col_expr(
                Column::GracedThrough,
                Expr::value(through.map(ToString::to_string)),
            )
            .filter(Column::DownUntil.eq(downtime.until));
        self.0.write(update.into_query()).await.map(drop)
    }
}
