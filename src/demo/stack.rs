//! What the demo runs: the stores and neighbours first, then the service that uses them.

use std::fs::{self, File};
use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, anyhow};
use galaxy_sandbox::stores::{
    Postgres, PostgresOptions, Redis, RedisOptions, Signal, Supervised, free_port,
};
use galaxy_sandbox::{ANY_PORT, Engine, EngineOptions, Lobby, Rules, RuntimeManager};
use tokio::task::spawn_blocking;

use super::cast::Game;
use super::folder::Folder;
use super::terminal::say;
use crate::terminal::printable;

pub(super) const EVENT_STREAM: &str = "gm:lobby_events";

/// A minute of play, at the default pace.
const TURN_LIMIT: u32 = 20;
const SHUTDOWN_GRACE: Duration = Duration::from_secs(8);
const LOG_LINES_SHOWN: usize = 10;

/// The sandbox engine is quick, so recovering from a fault need not take the production minute.
/// The caller's own environment wins over these.
const SHORTER_WAITS: [(&str, &str); 3] = [
    ("GAMEMASTER_ENGINE_CALL_TIMEOUT", "10s"),
    ("GAMEMASTER_TURN_GENERATION_TIMEOUT", "20s"),
    ("GAMEMASTER_SHUTDOWN_TIMEOUT", "5s"),
];

/// Checks the service's address before anything slow is started, and resolves port 0.
pub(super) fn claim(mut addr: SocketAddr) -> anyhow::Result<SocketAddr> {
    if addr.port() == 0 {
        addr.set_port(free_port()?);
    }
    TcpListener::bind(addr).map_err(|error| {
        anyhow!("cannot listen on {addr}: {error}. Choose another address with --addr")
    })?;
    Ok(addr)
}

/// Fields drop in order: the folder is unlocked only after its users have stopped.
pub(super) struct Stack {
    pub(super) started_at_ms: i64,
    pub(super) engine: Engine,
    pub(super) lobby: Lobby,
    runtime_manager: RuntimeManager,
    pub(super) redis: Redis,
    postgres: Postgres,
    pub(super) folder: Folder,
}

impl Stack {
    pub(super) async fn start(data_dir: Option<&Path>) -> anyhow::Result<Self> {
        let started_at_ms = chrono::Utc::now().timestamp_millis();
        let folder = Folder::open(data_dir)?;

        say("Starting the sandbox: a game engine, a Lobby and a Runtime Manager");
        let options = EngineOptions {
            state_path: Some(folder.engine_state()),
            seed: started_at_ms.unsigned_abs(),
            rules: Rules::TurnLimit(TURN_LIMIT),
            image_ref: None,
        };
        let engine = Engine::start(&format!("127.0.0.1:{}", folder.engine_port()), options)
            .await
            .context("cannot start the engine where this folder's games expect it")?;
        folder.save()?;
        let lobby = Lobby::start(ANY_PORT).await?;
        // Saved games are overdue, and the service will ask for their members at once.
        for number in 1..=folder.games_started() {
            Game::new(number).enrol(&lobby);
        }
        Game::faulty().enrol(&lobby);
        let runtime_manager = RuntimeManager::start(ANY_PORT).await?;

        say("Starting a private PostgreSQL and Redis");
        let options = PostgresOptions {
            data_dir: folder.database(),
            ..PostgresOptions::default()
        };
        let redis = spawn_blocking(|| Redis::start(RedisOptions::default())).await??;
        let postgres = spawn_blocking(|| Postgres::start(options)).await??;
        Ok(Self {
            started_at_ms,
            engine,
            lobby,
            runtime_manager,
            redis,
            postgres,
            folder,
        })
    }
}

/// `gamemaster serve`, as a child process.
pub(super) struct Service {
    process: Supervised,
    log: PathBuf,
}

impl Service {
    pub(super) fn start(stack: &Stack, addr: SocketAddr) -> anyhow::Result<Self> {
        say("Starting the Game Master");
        let log = stack.folder.log();
        let output =
            File::create(&log).with_context(|| format!("cannot write {}", log.display()))?;
        let mut command = Command::new(std::env::current_exe()?);
        command
            .arg("serve")
            .envs(
                SHORTER_WAITS
                    .into_iter()
                    .filter(|(name, _)| std::env::var_os(name).is_none()),
            )
            .env("GAMEMASTER_INTERNAL_HTTP_ADDR", addr.to_string())
            .env(
                "GAMEMASTER_POSTGRES_PRIMARY_DSN",
                stack.postgres.dsn("postgres"),
            )
            .env("GAMEMASTER_REDIS_MASTER_ADDR", stack.redis.addr())
            .env("GAMEMASTER_REDIS_PASSWORD", stack.redis.password())
            .env("GAMEMASTER_REDIS_DB", "0")
            .env("GAMEMASTER_REDIS_LOBBY_EVENTS_STREAM", EVENT_STREAM)
            .env("GAMEMASTER_LOBBY_INTERNAL_BASE_URL", stack.lobby.url())
            .env(
                "GAMEMASTER_RTM_INTERNAL_BASE_URL",
                stack.runtime_manager.url(),
            )
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(output);
        Ok(Self {
            process: Supervised::spawn(&mut command)?,
            log,
        })
    }

    /// Returns only if the service exits. The error quotes the log, which may be about to be removed.
    pub(super) async fn failure(&mut self) -> anyhow::Error {
        let status = loop {
            match self.process.exit_status() {
                Ok(Some(status)) => break status,
                Ok(None) => tokio::time::sleep(Duration::from_millis(100)).await,
                Err(error) => return error.into(),
            }
        };
        let log = fs::read_to_string(&self.log).unwrap_or_default();
        let mut tail: Vec<_> = log
            .lines()
            .rev()
            .take(LOG_LINES_SHOWN)
            .map(printable)
            .collect();
        tail.reverse();
        anyhow!(
            "the Game Master exited ({status}). Its log ends with:\n{}",
            tail.join("\n")
        )
    }

    pub(super) async fn stop(mut self) -> anyhow::Result<()> {
        spawn_blocking(move || self.process.stop(Signal::SIGTERM, SHUTDOWN_GRACE)).await??;
        Ok(())
    }
}
