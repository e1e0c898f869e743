//! The process: what it depends on, the queues, and the workers of all replicas. This view never
//! fails, since it is the one to look at when things are down.

use std::{collections::BTreeMap, fmt::Display, time::Instant};

use gamemaster_entities::{Failure, JobFilter, JobState, Queue, QueueStatus, Store, Worker};
use serde_json::json;

use super::{View, latest_jobs, turn_interval};
use crate::{
    directories::short_hash,
    runtime::Host,
    wire::{
        manifest::CapabilityState::{Faulted, Ready},
        snapshot::{Diagnostics, Entity, FrameState},
    },
};

const FIRST_QUEUE_ENTITY: u64 = 10;
/// Workers come and go, so a worker's entity is this plus a hash of its name.
const WORKER_ENTITIES: u64 = 100;

pub(super) async fn view(host: &Host) -> View {
    let game_master = &host.game_master;
    let (postgres, redis, lobby, runtime_manager, work) = tokio::join!(
        probe(1, "postgres", game_master.store().ping()),
        probe(2, "redis", game_master.redis().ping()),
        probe(3, "lobby", game_master.ping_lobby()),
        probe(4, "runtime_manager", game_master.ping_runtime_manager()),
        Work::read(game_master.store()),
    );
    let (mut entities, faults): (Vec<_>, Vec<_>) = [postgres, redis, lobby, runtime_manager]
        .into_iter()
        .unzip();
    let mut errors: Vec<String> = faults.into_iter().flatten().collect();
    let network_fault = errors.first().cloned();

    let unread = work.as_ref().err().map(|failure| failure.message.clone());
    errors.extend(unread.iter().map(|cause| format!("queues: {cause}")));
    let work = work.unwrap_or_default();
    entities.extend((FIRST_QUEUE_ENTITY..).zip(&work.queues).map(queue_entity));
    entities.extend(work.workers.iter().map(worker_entity));
    let turns = work.queues.iter().find(|of| of.queue == Queue::Turns);
    let played = turns.and_then(|turns| turns.counts.get(&JobState::Succeeded));
    View {
        scene: "process".to_owned(),
        frame: FrameState {
            index: played.map_or(0, |count| count.unsigned_abs()),
            delta_seconds: work.turn_interval,
            total_seconds: host.started.elapsed().as_secs_f64(),
        },
        entities,
        diagnostics: Diagnostics {
            last_fault: errors.first().cloned(),
            errors,
            diagnosis: None,
            last_engine_output: None,
        },
        paused: false,
        time_scale: 1.0,
        profiling_fault: unread,
        network_fault,
    }
}

#[derive(Default)]
struct Work {
    queues: Vec<QueueStatus>,
    workers: Vec<Worker>,
    turn_interval: f32,
}

impl Work {
    async fn read(store: &Store) -> Result<Self, Failure> {
        let played = JobFilter {
            queue: Some(Queue::Turns),
            state: Some(JobState::Succeeded),
            ..JobFilter::default()
        };
        Ok(Self {
            queues: store.queues().await?,
            workers: store.live_workers().await?,
            turn_interval: turn_interval(&latest_jobs(store, played, 2).await?),
        })
    }
}

/// The entity of a dependency, and its fault if it has one.
async fn probe(
    id: u64,
    name: &str,
    ping: impl Future<Output = Result<(), impl Display>>,
) -> (Entity, Option<String>) {
    let started = Instant::now();
    let fault = ping.await.err().map(|error| error.to_string());
    let health = json!({
        "state": if fault.is_some() { Faulted } else { Ready },
        "detail": fault,
        "latency_ms": started.elapsed().as_micros() as f64 / 1000.0,
    });
    let entity = Entity::new(id, name).with("health", health);
    (entity, fault.map(|fault| format!("{name}: {fault}")))
}

fn queue_entity((id, status): (u64, &QueueStatus)) -> Entity {
    let count = |state: &JobState| (state.as_str(), *status.counts.get(state).unwrap_or(&0));
    let state = json!({
        "name": status.queue,
        "paused": status.paused,
        "counts": JobState::ALL.iter().map(count).collect::<BTreeMap<_, _>>(),
        "oldest_waiting_ms": status.oldest_wait.as_millis() as u64,
    });
    Entity::new(id, format!("queue {}", status.queue)).with("queue", state)
}

fn worker_entity(worker: &Worker) -> Entity {
    let name = format!("worker {} {}", worker.name, worker.queue);
    let state = json!({
        "name": worker.name,
        "queue": worker.queue,
        "concurrency": worker.concurrency,
        "running": worker.running,
        "started_at": worker.started_at,
        "seen_at": worker.seen_at,
    });
    Entity::new(WORKER_ENTITIES + u64::from(short_hash(&name)), name).with("worker", state)
}
