//! What waits to be published, and the lease of the replica that publishes it.

use std::{collections::HashMap, time::Duration};

use sea_orm::{
    ColumnTrait, ExprTrait,
    sea_query::{Expr, OnConflict, Query},
};

use super::{
    Parts, Store, StoreError,
    parts::is_in_parts,
    sql::{ASYNC_COMMIT, columns_of, from_now, now, sql, texts},
};
use crate::{
    StoredEvent, Time,
    tables::{duty_lease, game_event},
    values::GameId,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outbox {
    Events,
    Notifications,
}

impl Outbox {
    /// Its table's name, which also names its lease.
    pub fn name(self) -> &'static str {
        match self {
            Self::Events => "game_events",
            Self::Notifications => "notifications",
        }
    }
}

/// Matches the rows that `keys` gives.
pub(super) const GIVEN: &str = "FROM (SELECT unnest($1) AS game, unnest($2) AS place) AS given
                     WHERE game_id = game AND position = place";

pub(super) fn keys(rows: &[(&GameId, i64)]) -> [sea_orm::Value; 2] {
    let positions: Vec<i64> = rows.iter().map(|(_, position)| *position).collect();
    [
        texts(rows.iter().map(|(id, _)| id.as_str())),
        positions.into(),
    ]
}

impl Store {
    pub async fn has_unpublished(&self, outbox: Outbox) -> Result<bool, StoreError> {
        self.has_more_unpublished(outbox, 0).await
    }

    /// Whether more than `count` rows wait. Each count makes a statement of its own.
    pub async fn has_more_unpublished(
        &self,
        outbox: Outbox,
        count: u32,
    ) -> Result<bool, StoreError> {
        let due = match outbox {
            Outbox::Events => "ORDER BY published_at, id",
            Outbox::Notifications => "AND run_at <= now() ORDER BY published_at, run_at",
        };
        let text = format!(
            "SELECT FROM {} WHERE published_at IS NULL {due} OFFSET {count} LIMIT 1",
            outbox.name()
        );
        Ok(!self.0.query(sql(text, [])).await?.is_empty())
    }

    /// The oldest unpublished events. Those of one game come in order, with none left out.
    pub async fn unpublished_events(&self, limit: i64) -> Result<Vec<StoredEvent>, StoreError> {
        self.unpublished_events_in(Parts::ALL, &HashMap::new(), limit, i64::MAX)
            .await
    }

    /// Like [`Self::unpublished_events`], for the games in `parts`. A game in `stops` ends before the
    /// position given there, and the event that brings the bodies to `bytes` is the last.
    pub async fn unpublished_events_in(
        &self,
        parts: Parts,
        stops: &HashMap<GameId, i64>,
        limit: i64,
        bytes: i64,
    ) -> Result<Vec<StoredEvent>, StoreError> {
        let is_ours = is_in_parts(4);
        // A JSON object is searched by its key, where a join could compare each row with every stop.
        let text = format!(
            "SELECT {0} FROM (
                 SELECT {0}, sum(octet_length(body)) OVER (ORDER BY published_at, id ROWS UNBOUNDED PRECEDING) AS bytes
                 FROM (SELECT {0} FROM game_events
                       WHERE published_at IS NULL AND (position >= ($1 ->> game_id)::bigint) IS NOT TRUE
                         AND {is_ours}
                       ORDER BY published_at, id LIMIT $2) AS oldest
             ) AS summed WHERE bytes - octet_length(body) < $3 ORDER BY published_at, id",
            columns_of::<game_event::Entity>()
        );
        let values = [
            serde_json::json!(stops).into(),
            limit.into(),
            bytes.into(),
            parts.0.into(),
        ];
        self.0.lenient_rows(sql(text, values)).await
    }

    /// Those of these events, given by game and position, that are not published yet.
    pub async fn unpublished_among(
        &self,
        rows: &[(&GameId, i64)],
    ) -> Result<Vec<StoredEvent>, StoreError> {
        let text = format!(
            "SELECT event.* FROM unnest($1, $2) AS given (game, place), LATERAL (
                 SELECT {} FROM game_events WHERE game_id = game AND position = place LIMIT 1
             ) AS event WHERE published_at IS NULL",
            columns_of::<game_event::Entity>()
        );
        self.0.lenient_rows(sql(text, keys(rows))).await
    }

    /// Does nothing once the outbox's lease has passed from `holder` to another replica.
    pub async fn mark_published(
        &self,
        outbox: Outbox,
        holder: &str,
        rows: &[(&GameId, i64)],
    ) -> Result<(), StoreError> {
        let text = format!(
            "UPDATE {0} SET published_at = now() {GIVEN} AND {ASYNC_COMMIT}
             AND EXISTS (SELECT FROM duty_leases WHERE duty = '{0}' AND holder = $3 FOR SHARE)",
            outbox.name()
        );
        let values = keys(rows).into_iter().chain([holder.into()]);
        self.0.execute(sql(text, values)).await.map(drop)
    }

    /// Makes unpublished again the row that was published last, and those within `window` before it.
    ///
    /// That row marks the last moment at which Redis is known to have had its data. Counted from
    /// now, an outage that is longer than `window` would leave nothing to publish again.
    pub async fn unpublish_recent(
        &self,
        outbox: Outbox,
        window: Duration,
    ) -> Result<u64, StoreError> {
        let table = outbox.name();
        // The last row is in the future if the database's clock has been set back.
        let text = format!(
            "SELECT greatest(least(max(published_at), now()), 'epoch') AS last FROM {table}"
        );
        let since = self.0.value::<Time>(sql(text, []), "last").await? - window;
        let text = format!(
            "UPDATE {table} SET published_at = NULL WHERE ctid = ANY(ARRAY(
                 SELECT ctid FROM {table} WHERE published_at > $1 ORDER BY published_at LIMIT 5000))"
        );
        // A step that changes nothing is not the end: another replica may have had its rows first.
        let left =
            format!("SELECT FROM {table} WHERE published_at > $1 ORDER BY published_at LIMIT 1");
        let mut total = 0;
        while !self.0.query(sql(&left, [since.into()])).await?.is_empty() {
            total += self.0.execute(sql(&text, [since.into()])).await?;
        }
        Ok(total)
    }

    /// Takes or extends the lease on a duty, unless another replica holds it. A zero `lease`
    /// gives it up.
    pub async fn hold_duty(
        &self,
        duty: &str,
        holder: &str,
        lease: Duration,
    ) -> Result<bool, StoreError> {
        use duty_lease::Column;
        let has_expired = Column::ExpiresAt.into_expr().lte(now());
        let mut take_over = OnConflict::column(Column::Duty);
        take_over
            .update_columns([Column::Holder, Column::ExpiresAt])
            .action_and_where(Expr::cust(ASYNC_COMMIT))
            .action_and_where(Column::Holder.eq(holder).or(has_expired));
        let mut insert = Query::insert();
        insert
            .into_table(duty_lease::Entity)
            .columns([Column::Duty, Column::Holder, Column::ExpiresAt])
            .values_panic([duty.into(), holder.into(), from_now(lease)])
            .on_conflict(take_over);
        Ok(self.0.write(insert).await? == 1)
    }
}
