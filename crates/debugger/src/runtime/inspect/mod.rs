//! Snapshots. A game and the process each give a [`View`], and the rest is the same for both.

mod game;
mod memory;
mod process;
mod trace;

use std::sync::atomic::Ordering;

use gamemaster_entities::{Failure, Job, JobFilter, PageRequest, Store};
use gamemaster_service::traffic;

pub(super) use trace::trace;

use super::attachment::Attachment;
use crate::wire::{
    Refusal,
    frame::MAX_FRAME,
    manifest::CapabilityState::{Faulted, Ready, Unavailable},
    snapshot::{
        DebuggerState, Diagnostics, Entity, FrameState, MemoryStats, NetworkStats, RenderStats,
        SNAPSHOT_VERSION, Scene, Selection, ServiceHealth, Snapshot, Stats,
    },
};

/// What a frame leaves for entities, beside the longest diagnostics.
const ROOM_FOR_ENTITIES: usize = MAX_FRAME * 3 / 4;

/// What a server does not have, and its owner.
const ABSENT: [(&str, &str); 7] = [
    ("renderer", "renderer_adapter"),
    ("physics", "physics_adapter"),
    ("audio", "audio_adapter"),
    ("window", "window_adapter"),
    ("assets", "asset_manager"),
    ("capture", "capture_subsystem"),
    ("replay", "replay_subsystem"),
];

struct View {
    scene: String,
    frame: FrameState,
    entities: Vec<Entity>,
    diagnostics: Diagnostics,
    paused: bool,
    time_scale: f64,
    /// Why the timings of turns cannot be read.
    profiling_fault: Option<String>,
    /// What cannot be reached.
    network_fault: Option<String>,
}

/// The `selected` entity comes with the components that are too large or slow to give for all.
pub(super) async fn snapshot(
    client: &Attachment,
    selected: Option<u64>,
) -> Result<Snapshot, Refusal> {
    let mut view = match &client.route.game {
        Some(id) => game::view(&client.host.game_master, id, selected).await?,
        None => process::view(&client.host).await,
    };
    let selected = selected.filter(|id| view.entities.iter().any(|one| one.entity_id == *id));
    fit(&mut view.entities, selected);
    let memory = memory::resident_bytes();
    Ok(Snapshot {
        snapshot_version: SNAPSHOT_VERSION,
        route_id: client.route.id,
        services: services(&view, memory.is_some()),
        frame: view.frame,
        selection: Selection {
            scene_id: view.scene.clone(),
            entity_id: selected,
        },
        scene: Scene {
            active_scene: view.scene,
            entity_count: view.entities.len() as u32,
        },
        entities: view.entities,
        stats: Stats {
            render: RenderStats { draw_calls: 0 },
            memory: MemoryStats {
                tracked_bytes: memory.unwrap_or(0),
            },
            network: NetworkStats {
                bytes_sent: traffic::SENT.total(),
                bytes_received: traffic::RECEIVED.total(),
            },
        },
        diagnostics: view.diagnostics,
        debugger: DebuggerState {
            paused: view.paused,
            time_scale: view.time_scale as f32,
            attached_clients: client.route.clients.load(Ordering::Relaxed),
        },
    })
}

/// Where a huge roster would overflow the frame, the last entities give up their components.
/// Selecting one still shows it whole.
fn fit(entities: &mut [Entity], selected: Option<u64>) {
    let size = |entity: &Entity| serde_json::to_vec(entity).map_or(0, |json| json.len() + 1);
    let mut total: usize = entities.iter().map(size).sum();
    for entity in entities.iter_mut().rev() {
        if total > ROOM_FOR_ENTITIES && Some(entity.entity_id) != selected {
            total -= size(entity);
            entity.components.clear();
            total += size(entity);
        }
    }
}

fn services(view: &View, has_memory: bool) -> Vec<ServiceHealth> {
    let health = |name, owner, state, detail| ServiceHealth {
        name,
        state,
        owner,
        detail,
        updated_frame: view.frame.index,
    };
    let no_memory = (!has_memory).then(|| "the system gives no figure".to_owned());
    let present = [
        ("debugger", "debugger_runtime", None),
        ("memory", "memory_adapter", no_memory),
        (
            "profiling",
            "debugger_runtime",
            view.profiling_fault.clone(),
        ),
        ("network", "network_adapter", view.network_fault.clone()),
    ];
    let present = present.map(|(name, owner, fault)| {
        let state = if fault.is_some() { Faulted } else { Ready };
        health(name, owner, state, fault)
    });
    let absent = ABSENT.map(|(name, owner)| health(name, owner, Unavailable, None));
    present.into_iter().chain(absent).collect()
}

/// Newest first.
async fn latest_jobs(store: &Store, filter: JobFilter, size: u64) -> Result<Vec<Job>, Failure> {
    let page = PageRequest { size, token: None };
    Ok(store.jobs(filter, &page).await?.items)
}

/// The seconds between the ends of the two latest turns among `jobs`, or zero.
fn turn_interval(jobs: &[Job]) -> f32 {
    use gamemaster_entities::{JobKind::TurnGeneration, JobState::Succeeded};
    let turns = jobs.iter();
    let turns = turns.filter(|job| job.kind() == Some(TurnGeneration) && job.state == Succeeded);
    let mut ends = turns.filter_map(|job| job.finished_at);
    let pair = ends.next().zip(ends.next());
    pair.map_or(0.0, |(last, before)| (last - before).abs().as_seconds_f32())
}
