//! One Redis process, and the connection to it that everything shares.

use std::io;
use std::time::Duration;

use redis::aio::ConnectionManager;
use redis::{Client, ErrorKind, InfoDict, RedisError, RedisResult};
use tokio_util::sync::CancellationToken;

use super::connect::{self, Error};
use super::sentinel::Report;
use super::settings::{Login, Settings};

/// How long work on a replaced server may still take. If that server was only slow, the answers
/// are about to arrive, and giving them up would have their commands sent twice.
const GRACE: Duration = Duration::from_millis(250);

const CLUSTER: &str = "it is a node of a Redis Cluster, which is not supported because scripts \
                       use several keys. Use one primary, alone or behind Sentinel";
const SENTINEL: &str = "it is a Sentinel. Give its address in REDIS_SENTINEL_ADDRS";

/// Why a server with this `INFO` cannot be used, if it cannot.
fn unsupported(about: &InfoDict) -> Option<&'static str> {
    // Valkey has another name for the field.
    let mode: String = about.get("redis_mode").or(about.get("server_mode"))?;
    match mode.as_str() {
        "cluster" => Some(CLUSTER),
        "sentinel" => Some(SENTINEL),
        _ => None,
    }
}

pub(super) struct Server {
    pub(super) found: Report,
    pub(super) client: Client,
    pub(super) shared: ConnectionManager,
    /// Its `run_id`, which is empty if `INFO` is not allowed.
    pub(super) process: String,
    pub(super) replaced: CancellationToken,
    probe_key: String,
}

impl Server {
    pub(super) async fn connect(settings: &Settings, found: Report) -> Result<Self, Error> {
        let open = async |db: u32| {
            let login = Login {
                db,
                ..settings.login.clone()
            };
            let client = connect::client(settings, &found.addr, &login).await?;
            let timeout = settings.operation_timeout;
            let mut shared = connect::open(&client, timeout, Duration::ZERO).await?;
            redis::cmd("PING").exec_async(&mut shared).await?;
            let about = info(&mut shared, "server").await?;
            RedisResult::Ok((client, shared, about))
        };
        let refusal = |cause: &str| Error::new(&found.addr, cause);
        let (client, shared, about) = match open(settings.login.db).await {
            Ok(opened) => opened,
            // A cluster or a Sentinel refuses to select a database, each server in words of its own.
            // Database 0 needs no selecting, so the server can be asked there what it is.
            Err(cause)
                if settings.login.db != 0 && matches!(cause.kind(), ErrorKind::Server(_)) =>
            {
                let mode = open(0)
                    .await
                    .ok()
                    .and_then(|(.., about)| unsupported(&about));
                return Err(refusal(mode.unwrap_or(&cause.to_string())));
            }
            Err(cause) => return Err(refusal(&cause.to_string())),
        };
        match unsupported(&about) {
            Some(reason) => Err(refusal(reason)),
            None => Ok(Self {
                found,
                client,
                shared,
                process: about.get("run_id").unwrap_or_default(),
                replaced: CancellationToken::new(),
                probe_key: format!("{}:never_set", settings.service),
            }),
        }
    }

    /// Redis refuses this whenever it refuses writes, as a replica or a full one does. It changes
    /// nothing, since the key does not exist, and so it adds nothing to Redis's log of writes.
    pub(super) async fn try_write(&self) -> RedisResult<()> {
        let mut write = redis::cmd("SET");
        write.arg(&self.probe_key).arg(1).arg("XX");
        write.exec_async(&mut self.shared.clone()).await
    }

    /// Fails if `connection` leads to another process, as one that was made after a failover does.
    pub(super) async fn confirm(&self, connection: &mut ConnectionManager) -> RedisResult<()> {
        let process: Option<String> = info(connection, "server").await?.get("run_id");
        if process.unwrap_or_default() == self.process {
            return Ok(());
        }
        Err(io::Error::other("another Redis process answers at the address").into())
    }

    /// The client connects again by itself when the shared connection breaks, and may then reach
    /// another process while subscriptions and blocking reads still wait on this one.
    pub(super) async fn check(&self) -> RedisResult<()> {
        self.try_write().await?;
        self.confirm(&mut self.shared.clone()).await
    }

    pub(super) async fn until_replaced<T, E: From<RedisError>>(
        &self,
        work: impl Future<Output = Result<T, E>>,
    ) -> Result<T, E> {
        let given_up = async {
            self.replaced.cancelled().await;
            tokio::time::sleep(GRACE).await;
            RedisError::from(io::Error::other("the connection to Redis was replaced"))
        };
        tokio::select! {
            biased;
            outcome = work => outcome,
            error = given_up => Err(error.into()),
        }
    }

    pub(super) async fn warn_of_eviction(&self) {
        let memory = info(&mut self.shared.clone(), "memory").await.ok();
        let policy: Option<String> = memory.and_then(|memory| memory.get("maxmemory_policy"));
        if let Some(policy) = policy.filter(|policy| policy != "noeviction") {
            tracing::warn!(
                policy,
                "Redis's maxmemory-policy evicts keys, which can lose stream entries and leases \
                 unnoticed; set it to noeviction"
            );
        }
    }
}

/// A section of `INFO`, which is empty if the server does not allow that command.
async fn info(connection: &mut ConnectionManager, section: &str) -> RedisResult<InfoDict> {
    let mut command = redis::cmd("INFO");
    match command.arg(section).query_async(connection).await {
        Err(refusal) if matches!(refusal.kind(), ErrorKind::Server(_)) => Ok(InfoDict::new("")),
        answer => answer,
    }
}
