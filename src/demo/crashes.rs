//! Kills an engine now and then, and tells how its game came back. The demo itself repairs nothing.

use std::time::{Duration, Instant};

use anyhow::Context;
use chrono::{DateTime, Utc};
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use reqwest::Method;
use serde::Deserialize;
use tokio::time::{sleep, timeout};

use super::api::{Api, Runtime, send};
use super::engines::Engines;
use super::roster::Game;
use super::terminal::report;

/// The first kill comes this soon at the latest, so that a short visit sees one.
const FIRST_AFTER: Duration = Duration::from_secs(15);
const LONGEST_RECOVERY: Duration = Duration::from_secs(60);
const POLL: Duration = Duration::from_millis(100);

#[derive(Deserialize)]
struct EngineInfo {
    pid: i32,
}

#[derive(Deserialize)]
struct Operations {
    operations: Vec<Operation>,
}

#[derive(Deserialize)]
struct Operation {
    op_kind: String,
    source_ref: Option<String>,
    outcome: String,
    finished_at: DateTime<Utc>,
}

/// Returns only if `interval` is zero.
pub(super) async fn stage(api: &Api, engines: &Engines<'_>, interval: Duration) {
    if interval.is_zero() {
        return;
    }
    sleep(interval.min(FIRST_AFTER)).await;
    for round in 0_usize.. {
        let mut games = api.demo_runtimes().await.unwrap_or_default();
        // The faulty game's engine must keep the fault that it was given.
        games.retain(|game| game.status == "running" && game.game_id != Game::faulty().id);
        // All may be in the middle of a turn, and would be again after a whole number of seconds.
        let Some(game) = games.get(round % games.len().max(1)) else {
            sleep(POLL * 3).await;
            continue;
        };
        if let Err(error) = crash(api, engines, game).await {
            report(&game.game_id, format!("{error:#}"));
        }
        sleep(interval).await;
    }
}

async fn crash(api: &Api, engines: &Engines<'_>, game: &Runtime) -> anyhow::Result<()> {
    let id = &game.game_id;
    let pid = engine_process(engines, id).await;
    let pid = pid.context("keeps its engine, whose process was not found")?;
    let (killed_at, stopwatch) = (Utc::now(), Instant::now());
    killpg(pid, Signal::SIGKILL).context("keeps its engine, which cannot be killed")?;
    report(
        id,
        format!("has its engine killed on purpose (kill -9 {pid})"),
    );

    let back = timeout(LONGEST_RECOVERY, recovered(api, id, killed_at)).await;
    if let Some(turn) = back.context("has not been recovered; see `gamemaster games show`")?? {
        let seconds = stopwatch.elapsed().as_secs_f64();
        let story = format!(
            "is back after {seconds:.1} s, at turn {turn}: the Runtime Manager saw the engine end, \
             and the Game Master had it restarted from its save"
        );
        report(id, story);
    }
    Ok(())
}

/// The group of the engine's processes, which the process driver notes beside its output.
async fn engine_process(engines: &Engines<'_>, id: &str) -> anyhow::Result<Pid> {
    #[derive(Deserialize)]
    struct Record {
        status: String,
        container_id: String,
    }
    let request = engines
        .manager
        .request(Method::GET, &format!("runtimes/{id}"), "admin");
    let record: Record = send(request).await?;
    anyhow::ensure!(record.status == "running", "it is {}", record.status);
    let folder = engines
        .stack
        .folder
        .engine_state()
        .join(".engines")
        .join(record.container_id);
    let info: EngineInfo = serde_json::from_slice(&std::fs::read(folder.join("engine.json"))?)?;
    anyhow::ensure!(info.pid > 1, "{} is no engine's process", info.pid);
    Ok(Pid::from_raw(info.pid))
}

/// Waits for a restart by recovery, and gives the game's turn. Gives `None` if the game ends first.
async fn recovered(api: &Api, id: &str, since: DateTime<Utc>) -> anyhow::Result<Option<u32>> {
    let is_recovery = |operation: &Operation| {
        (operation.op_kind.as_str(), operation.outcome.as_str()) == ("restart", "success")
            && operation.source_ref.as_deref() == Some("recovery")
            && operation.finished_at > since
    };
    loop {
        let request = api.request(Method::GET, &format!("runtimes/{id}/operations"), "admin");
        let history: Operations = send(request).await?;
        let game = api.runtime(id).await?;
        if game.has_ended() {
            return Ok(None);
        }
        if game.status == "running" && history.operations.iter().any(is_recovery) {
            return Ok(Some(game.current_turn));
        }
        sleep(POLL).await;
    }
}
