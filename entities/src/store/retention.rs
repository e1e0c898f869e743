//! Deletes what is no longer needed, a batch at a time. Replicas may do so at once: none waits for
//! another, or for a row that is in use.

use std::time::Duration;

use super::{
    Store, StoreError,
    sql::{ASYNC_COMMIT, seconds, sql},
};

/// The rows that have a retention.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Prunable {
    /// Those that succeeded or were cancelled.
    Jobs,
    FailedJobs,
    /// Published ones only, like the notifications.
    Events,
    Notifications,
    /// The sums behind the charts.
    Activity,
    /// The same sums by the minute, which those by the second become.
    PastActivity,
}

const CUTOFF: &str = "now() - make_interval(secs => $1)";

impl Store {
    /// Deletes about `limit` rows that have been done with for `retention`, and says how many.
    pub async fn prune(
        &self,
        rows: Prunable,
        retention: Duration,
        limit: u64,
    ) -> Result<u64, StoreError> {
        let text = match rows {
            Prunable::Jobs => oldest_jobs(false),
            Prunable::FailedJobs => oldest_jobs(true),
            Prunable::Notifications => oldest("notifications", "published_at", "true"),
            Prunable::Activity => oldest("activity", "at", "true"),
            Prunable::PastActivity => oldest("past_activity", "at", "true"),
            Prunable::Events => oldest_events(),
        };
        self.0
            .execute(sql(text, [seconds(retention), (limit as i64).into()]))
            .await
    }
}

/// Worded as the index `jobs_by_age` is.
fn oldest_jobs(failed: bool) -> String {
    let condition = format!("ending IS NOT NULL AND (ending LIKE 'failed %') = {failed}");
    oldest("jobs", "finished_at", &condition)
}

fn oldest(table: &str, done_at: &str, condition: &str) -> String {
    format!(
        "DELETE FROM {table} WHERE {ASYNC_COMMIT} AND ctid = ANY(ARRAY(
             SELECT ctid FROM {table} WHERE {done_at} < {CUTOFF} AND isfinite({done_at}) AND {condition}
             ORDER BY {done_at} LIMIT $2 FOR UPDATE SKIP LOCKED))"
    )
}

/// The feed relies on a history that loses only its beginning. So an event takes all earlier ones
/// with it and waits for any that is unpublished, and one replica at a time deletes.
fn oldest_events() -> String {
    format!(
        "WITH expired AS (
             SELECT game_id, max(position) AS through FROM (
                 SELECT game_id, position FROM game_events WHERE published_at < {CUTOFF}
                 ORDER BY published_at, id LIMIT $2
             ) AS oldest GROUP BY game_id)
         DELETE FROM game_events WHERE {ASYNC_COMMIT}
             AND (SELECT pg_try_advisory_xact_lock('game_events'::regclass::oid::bigint))
             AND published_at IS NOT NULL
             AND ctid = ANY(ARRAY(
                 SELECT place FROM expired, LATERAL (
                     SELECT ctid AS place, every(published_at IS NOT NULL) OVER (ORDER BY position) AS is_free
                     FROM game_events WHERE game_id = expired.game_id AND position <= through
                 ) AS beginning WHERE is_free))"
    )
}
