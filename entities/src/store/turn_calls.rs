//! The record that precedes a turn call, written for many games at once.

use super::{
    Store, StoreError,
    sql::{sql, texts},
};
use crate::{Job, JobId, Time, values::GameId};

/// A claim on a turn job, whose worker is about to call the engine.
#[derive(Debug)]
pub struct TurnCall {
    game_id: GameId,
    job: JobId,
    fence: i64,
    created_at: Time,
    worker: String,
}

impl TurnCall {
    pub fn of(job: &Job) -> Self {
        Self {
            game_id: job.game_id.clone(),
            job: job.id,
            fence: job.fence,
            created_at: job.created_at,
            worker: job.worker.clone().unwrap_or_default(),
        }
    }
}

impl Store {
    /// Records each call whose game is generating, is not locked, and has no live job but the one
    /// that still holds this claim. Gives the time of each record, and `None` for the other calls.
    pub async fn record_turn_calls(
        &self,
        calls: &[TurnCall],
    ) -> Result<Vec<Option<Time>>, StoreError> {
        // The jobs are seen as they were when the statement began, a moment before the lock. Nobody
        // can have claimed a job since then whose lease still runs, and a stop that was accepted in
        // that moment counts as having come after the record.
        let text = "WITH plain AS MATERIALIZED (
                 SELECT game.game_id, place
                 FROM unnest((SELECT $1), (SELECT $2), (SELECT $3), (SELECT $4), (SELECT $5))
                     WITH ORDINALITY AS given (game_id, job, fence, created_at, worker, place),
                 LATERAL (
                     SELECT game_id FROM runtime_records
                     WHERE game_id = given.game_id AND status || '' = 'generation_in_progress'
                     FOR NO KEY UPDATE SKIP LOCKED) AS game
                 WHERE (SELECT bool_and((id, fence, created_at, coalesce(worker, ''))
                                        = (given.job, given.fence, given.created_at, given.worker)
                                        AND (lease_until > clock_timestamp()) IS TRUE)
                        FROM jobs WHERE game_id = game.game_id AND finished_at IS NULL))
             UPDATE runtime_records r
             SET call_state = 'unknown', call_container = NULL, call_sent_at = now(), updated_at = now()
             FROM plain WHERE r.game_id = ANY(ARRAY[plain.game_id])
             RETURNING place, call_sent_at";
        let numbers = |number: fn(&TurnCall) -> i64| calls.iter().map(number).collect::<Vec<_>>();
        let created: Vec<Time> = calls.iter().map(|call| call.created_at).collect();
        let values = [
            texts(calls.iter().map(|call| call.game_id.as_str())),
            numbers(|call| call.job).into(),
            numbers(|call| call.fence).into(),
            created.into(),
            texts(calls.iter().map(|call| call.worker.as_str())),
        ];
        let mut times = vec![None; calls.len()];
        for row in self.0.query(sql(text, values)).await? {
            let place: i64 = row.try_get("", "place")?;
            times[place as usize - 1] = Some(row.try_get("", "call_sent_at")?);
        }
        Ok(times)
    }
}
