//! What happened lately, step by step. It comes from the audit log, whose rows are narrow, and
//! which keeps a failure when its job is retried.
//!
//! Ids rise with time, so the recent rows are a range of the primary key. Finding where
//! that range begins takes a few dozen look-ups, and spares every turn an index on time.

use std::time::Duration;

use chrono::{DateTime, TimeDelta};
use sea_orm::FromQueryResult;
use serde::Serialize;

use crate::Time;
use crate::store::{Store, StoreError, seconds, sql};

const STEPS: i32 = 60;
/// A row takes its time before its id, so the two orders can differ by a transaction's length.
const DISORDER: TimeDelta = TimeDelta::seconds(30);

#[derive(Clone, Debug, Serialize)]
pub struct Activity {
    step_seconds: i64,
    /// Oldest first. The last is still under way.
    steps: Vec<Step>,
}

#[derive(Clone, Debug, FromQueryResult, Serialize)]
struct Step {
    start: Time,
    succeeded: i64,
    failed: i64,
    /// The turns among those that succeeded. Each is late by the time from due to done.
    turns: i64,
    mean_late_ms: f64,
    max_late_ms: f64,
}

impl Store {
    /// The last `minutes`, in steps whose borders stay put from one call to the next.
    pub async fn activity(&self, minutes: u32) -> Result<Activity, StoreError> {
        let step = Duration::from_secs(u64::from(minutes.max(1)) * 60) / STEPS.unsigned_abs();
        let step_seconds = step.as_secs().cast_signed();
        let first = self.now().await?.timestamp() / step_seconds - i64::from(STEPS - 1);
        let since = DateTime::UNIX_EPOCH + TimeDelta::seconds(first * step_seconds);
        let first_id = self.first_operation_since(since - DISORDER).await?;

        // Grouping by the series tells the planner how few groups there are, which avoids a sort.
        let text = "
            SELECT $1 + make_interval(secs => $2 * n) AS start,
                   count(*) FILTER (WHERE outcome = 'success') AS succeeded,
                   count(*) FILTER (WHERE outcome = 'failure') AS failed,
                   count(late) AS turns,
                   coalesce(avg(late) * 1000, 0) AS mean_late_ms, coalesce(max(late) * 1000, 0) AS max_late_ms
            FROM generate_series(0, $3 - 1) AS n LEFT JOIN (
                SELECT floor(date_part('epoch', finished_at - $1) / $2)::int AS n, outcome,
                       CASE WHEN op_kind = 'turn_generation' AND outcome = 'success'
                            THEN date_part('epoch', finished_at - due_at) END AS late
                FROM operation_log WHERE id >= $4 AND due_at IS NOT NULL OFFSET 0
            ) AS ends USING (n)
            GROUP BY n ORDER BY 1";
        let values = [since.into(), seconds(step), STEPS.into(), first_id.into()];
        let steps = self.0.rows(sql(text, values)).await?;
        Ok(Activity {
            step_seconds,
            steps,
        })
    }

    /// Found by bisection.
    async fn first_operation_since(&self, since: Time) -> Result<i64, StoreError> {
        let text = "
            WITH RECURSIVE search (low, high) AS (
                SELECT min(id), max(id) + 1 FROM operation_log
                UNION ALL
                SELECT CASE WHEN early THEN middle + 1 ELSE low END, CASE WHEN early THEN high ELSE middle END
                FROM search, LATERAL (SELECT (low + high) / 2 AS middle) AS half, LATERAL (
                    SELECT finished_at < $1 AS early FROM operation_log WHERE id >= middle ORDER BY id LIMIT 1) AS probe
                WHERE low < high)
            SELECT coalesce(max(low), 0) FROM search";
        self.0.value(sql(text, [since.into()])).await
    }
}
