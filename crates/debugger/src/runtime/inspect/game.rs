//! A game: its runtime record, its recent jobs and its players.

use gamemaster_entities::{
    Failure, Job, JobFilter, JobState, PageRequest, Player, Runtime,
    values::{GameId, RuntimeStatus},
};
use gamemaster_jobs::{Cause, Diagnosis, GameMaster};
use serde_json::{Value, json};

use super::{View, latest_jobs, turn_interval};
use crate::wire::snapshot::{Diagnostics, Entity, FrameState};

const RECENT_JOBS: u64 = 10;
const WHOLE_ROSTER: u64 = 1000;
const LOGS_TIMEOUT: std::time::Duration = std::time::Duration::from_secs(1);

const RUNTIME_ENTITY: u64 = 1;
/// A game's races never change, so a player keeps the place that the order of their names gives.
const FIRST_PLAYER_ENTITY: u64 = 100;
/// A job's entity is this plus its id.
const JOB_ENTITIES: u64 = 10_000;

pub(super) async fn view(
    game_master: &GameMaster,
    id: &GameId,
    selected: Option<u64>,
) -> Result<View, Failure> {
    let store = game_master.store();
    let (game, diagnosis) = tokio::join!(store.known_runtime(id), game_master.diagnose(id));
    let diagnosis = diagnosis?;
    let game = game.map_err(|failure| match diagnosis.cause {
        Cause::StoreDown => Failure::new(failure.code, &diagnosis.message),
        _ => failure,
    })?;
    let of_game = JobFilter {
        game_id: Some(id.clone()),
        ..JobFilter::default()
    };
    let jobs = latest_jobs(store, of_game, RECENT_JOBS).await?;
    let roster = PageRequest {
        size: WHOLE_ROSTER,
        token: None,
    };
    let mut players = store.players(id, &roster).await?.items;
    players.sort_by(|a, b| a.mapping.race_name.cmp(&b.mapping.race_name));
    let age = store.now().await? - game.started_at.unwrap_or(game.created_at);

    let mut record = Entity::new(RUNTIME_ENTITY, "runtime")
        .with("runtime", gamemaster_api::runtime_json(game.clone()))
        .with(
            "turn_call",
            json!({"state": game.call_state, "sent_at": game.call_sent_at}),
        );
    if selected == Some(RUNTIME_ENTITY) {
        record = record.with("engine", engine(game_master, &game).await);
    }
    let mut entities = vec![record];
    entities.extend(jobs.iter().map(|job| job_entity(job, selected)));
    entities.extend((FIRST_PLAYER_ENTITY..).zip(&players).map(player_entity));

    let unreachable = game.status == RuntimeStatus::EngineUnreachable;
    Ok(View {
        scene: id.to_string(),
        frame: FrameState {
            index: game.current_turn.unsigned_abs().into(),
            delta_seconds: turn_interval(&jobs),
            total_seconds: age.as_seconds_f64(),
        },
        entities,
        diagnostics: Diagnostics {
            last_engine_output: last_engine_output(game_master, &game).await,
            ..diagnostics(&game, &jobs, &diagnosis)
        },
        paused: game.is_paused(),
        time_scale: game.time_scale(),
        profiling_fault: None,
        network_fault: unreachable.then(|| "the engine is unreachable".to_owned()),
    })
}

async fn engine(game_master: &GameMaster, game: &Runtime) -> Value {
    match game_master.engine_state(game).await {
        Ok(state) => json!({"turn": state.turn, "finished": state.finished}),
        Err(failure) => json!({"error": failure.to_string()}),
    }
}

/// The Runtime Manager keeps more of it, and for longer, than the game's own row does.
async fn last_engine_output(game_master: &GameMaster, game: &Runtime) -> Option<String> {
    let logs = tokio::time::timeout(LOGS_TIMEOUT, game_master.engine_logs(&game.game_id, 1)).await;
    let exit = logs.ok().and_then(|logs| logs.ok()?.last_exit);
    exit.map(|exit| exit.output)
        .or_else(|| game.recovery.as_ref()?.last_output.clone())
}

fn job_entity(job: &Job, selected: Option<u64>) -> Entity {
    let id = JOB_ENTITIES + job.id.unsigned_abs();
    let summary = json!({
        "id": job.id,
        "kind": job.kind,
        "turn": job.args["turn"],
        "state": job.state,
        "queue": job.queue,
        "op_source": job.op_source,
        "failed_attempts": job.failed_attempts,
        "max_attempts": job.max_attempts,
        "run_at": job.run_at,
        "finished_at": job.finished_at,
        "error_code": job.error_code,
        "error_message": job.error_message,
    });
    let entity = Entity::new(id, format!("job {}", job.id)).with("job", summary);
    if selected != Some(id) {
        return entity;
    }
    let lease = json!({"worker": job.worker, "until": job.lease_until});
    let reply = job.failure().and_then(|failure| failure.engine_response);
    entity
        .with("attempts", json!(job.attempts()))
        .with("lease", lease)
        .with("engine_response", json!(reply))
}

fn player_entity((id, player): (u64, &Player)) -> Entity {
    let mapping = &player.mapping;
    let state = json!({
        "user_id": mapping.user_id,
        "race_name": mapping.race_name,
        "engine_player_uuid": mapping.engine_player_uuid,
        "banished_at": mapping.banished_at,
        "planets": player.planets,
        "population": player.population,
    });
    Entity::new(id, mapping.race_name.as_str()).with("player", state)
}

/// Errors are what is wrong now. The last fault may be one that the game has got over.
fn diagnostics(game: &Runtime, jobs: &[Job], diagnosis: &Diagnosis) -> Diagnostics {
    let describe = |job: &Job, code: &Option<String>, message: &Option<String>| {
        let (code, message) = (code.as_ref()?, message.as_ref()?);
        Some(format!("{} job {}: {code}: {message}", job.kind, job.id))
    };
    let mut errors = Vec::new();
    if let RuntimeStatus::GenerationFailed | RuntimeStatus::EngineUnreachable = game.status {
        errors.push(format!("the game is {}", game.status));
    }
    if !matches!(game.engine_health.as_str(), "" | "healthy") {
        errors.push(format!("the engine's health is {}", game.engine_health));
    }
    if let Cause::QueuePaused | Cause::NoWorkers | Cause::StoreDown = diagnosis.cause {
        errors.push(diagnosis.message.clone());
    }
    for (place, job) in jobs.iter().enumerate() {
        let made_good = |later: &Job| later.kind == job.kind && later.state == JobState::Succeeded;
        let stands = job.is_live() || job.state == JobState::Failed;
        if stands && !jobs[..place].iter().any(made_good) {
            errors.extend(describe(job, &job.error_code, &job.error_message));
        }
    }
    let faults = jobs.iter().flat_map(|job| {
        job.attempts().into_iter().filter_map(move |attempt| {
            let fault = describe(job, &attempt.error_code, &attempt.error_message)?;
            Some((attempt.finished_at, fault))
        })
    });
    Diagnostics {
        last_fault: faults.max().map(|(_, fault)| fault),
        errors,
        diagnosis: Some(json!(diagnosis)),
        last_engine_output: None,
    }
}
