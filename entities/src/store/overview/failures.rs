//! Failures that still need an operator.

use sea_orm::FromQueryResult;
use serde::Serialize;

use crate::Time;
use crate::store::{
    Store, StoreError,
    sql::{is_decodable, sql},
};

/// Failures with one cause. The first three fields are a filter for the bulk retry.
#[derive(Clone, Debug, FromQueryResult, Serialize)]
pub struct FailureGroup {
    kind: String,
    error_code: String,
    engine_version: String,
    count: i64,
    /// How many of the games have moved to another version since.
    patched: i64,
    first_at: Time,
    last_at: Time,
    /// This and what follows are the latest failure's.
    job_id: String,
    game_id: String,
    error_message: String,
}

impl Store {
    /// The largest group first. A game counts once for each kind of job. A failure is resolved when
    /// its game has ended, or another job of its kind is live or has since succeeded. An owed turn
    /// and a failed restart of recovery's own are left out, unless recovery has given up. So is
    /// a rollout's patch, which its rollout shows, and a rollback or a move, which is never retried.
    pub async fn unresolved_failures(&self) -> Result<Vec<FailureGroup>, StoreError> {
        let is_dated = is_decodable("finished_at");
        let text = format!("
            WITH turns AS (
                SELECT job.*, current_engine_version FROM runtime_records AS game, LATERAL (
                    SELECT id, game_id, kind, error_code, engine_version, finished_at FROM jobs
                    WHERE game_id = game.game_id AND ending LIKE 'failed %' AND kind = 'turn_generation'
                      AND args->'turn' = to_jsonb(current_turn::bigint + 1)
                    ORDER BY finished_at DESC LIMIT 1) AS job
                WHERE status = 'generation_failed' AND (recovery ->> 'gave_up' IS NOT NULL
                    OR recovery -> 'owed_turn' IS DISTINCT FROM to_jsonb(current_turn::bigint + 1))),
            others AS (
                SELECT id, game_id, kind, error_code, engine_version, finished_at, current_engine_version
                FROM jobs AS job, LATERAL (
                    SELECT current_engine_version, recovery FROM runtime_records
                    WHERE game_id = job.game_id AND status NOT IN ('stopped', 'finished') LIMIT 1) AS game
                WHERE ending LIKE 'failed control %' AND kind NOT IN ('turn_generation', 'rollback', 'move')
                  AND (kind <> 'patch' OR op_source <> 'scheduler')
                  AND (kind <> 'restart' OR op_source <> 'scheduler' OR recovery ->> 'gave_up' IS NOT NULL) AND id = (
                    SELECT id FROM jobs
                    WHERE game_id = job.game_id AND ending IS NOT NULL AND kind = job.kind AND state <> 'cancelled'
                    ORDER BY finished_at DESC LIMIT 1)),
            unresolved AS (
                SELECT *, engine_version <> current_engine_version AS patched
                FROM (TABLE turns UNION ALL TABLE others) AS job
                WHERE {is_dated}
                  AND NOT EXISTS (SELECT FROM jobs WHERE game_id = job.game_id AND kind = job.kind AND finished_at IS NULL)),
            groups AS (
                SELECT kind, error_code, engine_version, count(*), count(*) FILTER (WHERE patched) AS patched,
                       min(finished_at) AS first_at, max(finished_at) AS last_at,
                       (array_agg(id ORDER BY finished_at DESC))[1] AS latest
                FROM unresolved GROUP BY kind, error_code, engine_version)
            SELECT groups.*, id::text AS job_id, game_id, error_message
            FROM groups JOIN jobs ON id = latest
            ORDER BY count DESC, groups.kind, groups.error_code, groups.engine_version");
        self.0.readable_rows(sql(text, [])).await
    }
}
