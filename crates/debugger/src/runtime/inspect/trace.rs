//! Where the time of recent turns went. It is read from their jobs, so it costs turns nothing and
//! covers those of every replica.

use gamemaster_entities::{
    Failure, Job, JobFilter, JobId, JobKind, JobState, Store, Time, values::GameId,
};
use serde::Serialize;

use super::latest_jobs;

const RECENT_TURNS: u64 = 50;

#[derive(Serialize)]
pub(in crate::runtime) struct Trace {
    turns: Vec<Timing>,
}

#[derive(Serialize)]
struct Timing {
    game_id: GameId,
    turn: Option<u64>,
    job_id: JobId,
    state: JobState,
    attempts: usize,
    created_at: Time,
    /// Until the first attempt began.
    queued_ms: Option<f64>,
    /// In the attempts that have ended.
    run_ms: f64,
    /// Until the job's end, back-offs included.
    total_ms: Option<f64>,
}

/// Of one game or of all, newest first.
pub(in crate::runtime) async fn trace(
    store: &Store,
    game: Option<&GameId>,
) -> Result<Trace, Failure> {
    let filter = JobFilter {
        kind: Some(JobKind::TurnGeneration),
        game_id: game.cloned(),
        ..JobFilter::default()
    };
    let jobs = latest_jobs(store, filter, RECENT_TURNS).await?;
    let turns = jobs.iter().map(timing).collect();
    Ok(Trace { turns })
}

fn timing(job: &Job) -> Timing {
    let ms = |span: chrono::TimeDelta| span.num_microseconds().unwrap_or(0) as f64 / 1000.0;
    let attempts = job.attempts();
    let ended = attempts.iter();
    let ended = ended.filter_map(|attempt| Some(attempt.finished_at? - attempt.started_at));
    Timing {
        game_id: job.game_id.clone(),
        turn: job.args["turn"].as_u64(),
        job_id: job.id,
        state: job.state,
        attempts: attempts.len(),
        created_at: job.created_at,
        queued_ms: attempts
            .first()
            .map(|first| ms(first.started_at - job.created_at)),
        run_ms: ms(ended.sum()),
        total_ms: job.finished_at.map(|end| ms(end - job.created_at)),
    }
}
