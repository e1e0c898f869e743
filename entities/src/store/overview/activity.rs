//! What happened lately, step by step. A trigger sums up the audit log by the second, so the cost
//! does not grow with the size of a storm.

use chrono::{DateTime, TimeDelta};
use sea_orm::FromQueryResult;
use serde::Serialize;

use crate::Time;
use crate::store::{Store, StoreError, sql::sql};

const STEPS: i32 = 60;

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
        let step_seconds = i64::from(minutes.max(1)) * 60 / i64::from(STEPS);
        let first = self.now().await?.timestamp() / step_seconds - i64::from(STEPS - 1);
        let since = DateTime::UNIX_EPOCH + TimeDelta::seconds(first * step_seconds);
        let text = "
            SELECT start, sums.*
            FROM generate_series(0, $3 - 1) AS n,
                 LATERAL (SELECT $1 + make_interval(secs => $2 * n) AS start) AS step,
                 LATERAL (
                     SELECT coalesce(sum(succeeded), 0)::bigint AS succeeded, coalesce(sum(failed), 0)::bigint AS failed,
                            coalesce(sum(turns), 0)::bigint AS turns,
                            coalesce(sum(late_sum) / nullif(sum(turns), 0) * 1000, 0) AS mean_late_ms,
                            coalesce(max(late_max) * 1000, 0) AS max_late_ms
                     FROM (SELECT at, succeeded::bigint, failed::bigint, turns::bigint, late_sum, late_max FROM activity
                           UNION ALL
                           SELECT at, succeeded, failed, turns, late_sum, late_max FROM past_activity) AS all_activity
                     WHERE at >= start AND at < start + make_interval(secs => $2)) AS sums
            ORDER BY start";
        let values = [since.into(), step_seconds.into(), STEPS.into()];
        let steps = self.0.rows(sql(text, values)).await?;
        Ok(Activity {
            step_seconds,
            steps,
        })
    }
}
