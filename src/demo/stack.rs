//! What the services run on: the stores, the Lobby and a folder.

use std::net::{SocketAddr, TcpListener};
use std::path::Path;

use anyhow::{Context, anyhow};
use galaxy_sandbox::Lobby;
use galaxy_sandbox::stores::{Lifeline, Postgres, PostgresOptions, Redis, RedisOptions, free_port};
use redis::AsyncConnectionConfig;
use redis::aio::MultiplexedConnection;
use tokio::task::spawn_blocking;

use super::folder::Folder;
use super::roster::Game;
use super::terminal::say;

pub(super) const EVENT_STREAM: &str = "gm:lobby_events";

/// Checks that the address which `flag` gave is free, and resolves port 0.
pub(super) fn claim(mut addr: SocketAddr, flag: &str) -> anyhow::Result<SocketAddr> {
    if addr.port() == 0 {
        addr.set_port(free_port()?);
    }
    TcpListener::bind(addr).map_err(|error| {
        anyhow!("cannot listen on {addr}: {error}. Choose another address with {flag}")
    })?;
    Ok(addr)
}

/// Fields drop in order: the folder is unlocked only after its users have stopped.
pub(super) struct Stack {
    pub(super) started_at_ms: i64,
    /// How many each game has.
    pub(super) players: usize,
    /// The engines end with it.
    pub(super) lifeline: Lifeline,
    pub(super) lobby: Lobby,
    pub(super) redis: Redis,
    pub(super) postgres: Postgres,
    pub(super) folder: Folder,
}

impl Stack {
    pub(super) async fn start(
        data_dir: Option<&Path>,
        lobby: SocketAddr,
        players: usize,
    ) -> anyhow::Result<Self> {
        let started_at_ms = chrono::Utc::now().timestamp_millis();
        let folder = Folder::open(data_dir)?;

        say("Starting the sandbox Lobby");
        let lobby = Lobby::start(&lobby.to_string()).await.with_context(|| {
            format!("cannot listen on {lobby}. Choose another address with --lobby-addr")
        })?;
        // Saved games are overdue, and the service will ask for their members at once.
        for number in 1..=folder.games_started() {
            Game::new(number, players).add_to_lobby(&lobby);
        }
        Game::faulty().add_to_lobby(&lobby);

        say("Starting a private PostgreSQL and Redis");
        let options = PostgresOptions {
            data_dir: folder.database(),
            ..PostgresOptions::default()
        };
        let redis = spawn_blocking(|| Redis::start(RedisOptions::default())).await??;
        let postgres = spawn_blocking(|| Postgres::start(options)).await??;
        Ok(Self {
            started_at_ms,
            players,
            lifeline: Lifeline::new()?,
            lobby,
            redis,
            postgres,
            folder,
        })
    }

    /// No timeouts: a laptop that wakes from sleep should find its demo still running.
    pub(super) async fn connect_to_redis(&self) -> anyhow::Result<MultiplexedConnection> {
        let config = AsyncConnectionConfig::new()
            .set_response_timeout(None)
            .set_connection_timeout(None);
        let client = redis::Client::open(self.redis.url())?;
        let connecting = client.get_multiplexed_async_connection_with_config(&config);
        connecting.await.context("cannot connect to Redis")
    }
}
