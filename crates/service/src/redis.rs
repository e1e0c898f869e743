//! Connections to Redis that fail fast. A reconnect is one attempt, so that no
//! command queues behind a back-off. The client reconnects only after a command
//! has failed, so a background ping takes that failure in place of real work.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use redis::aio::{ConnectionManager, ConnectionManagerConfig, PubSub};
use redis::io::tcp::TcpSettings;
use redis::{Client, IntoConnectionInfo, RedisConnectionInfo, RedisError, RedisResult};
use tokio_util::task::AbortOnDropHandle;

use crate::settings::{HostPort, Reader, Secret};

const PING_WHILE_UP: Duration = Duration::from_millis(250);
const PING_WHILE_DOWN: Duration = Duration::from_millis(50);

#[derive(Clone, Debug)]
pub struct Settings {
    pub operation_timeout: Duration,
    addr: HostPort,
    password: Secret,
    db: u32,
}

impl Settings {
    pub fn read(env: &mut Reader) -> Option<Self> {
        let addr = env.required("REDIS_MASTER_ADDR");
        let _unused: String = env.optional("REDIS_REPLICA_ADDRS", "");
        let password = env.required("REDIS_PASSWORD");
        Some(Self {
            db: env.optional("REDIS_DB", "0"),
            operation_timeout: env.optional("REDIS_OPERATION_TIMEOUT", "2s"),
            addr: addr?,
            password: password?,
        })
    }
}

#[derive(Debug, thiserror::Error)]
#[error("cannot connect to Redis at {addr}: {cause}")]
pub struct Error {
    addr: HostPort,
    cause: RedisError,
}

#[derive(Clone)]
pub struct Redis {
    client: Client,
    shared: ConnectionManager,
    timeout: Duration,
    _pinger: Arc<AbortOnDropHandle<()>>,
}

impl Redis {
    pub async fn connect(settings: &Settings) -> Result<Self, Error> {
        Self::open(settings).await.map_err(|cause| Error {
            addr: settings.addr.clone(),
            cause,
        })
    }

    async fn open(settings: &Settings) -> RedisResult<Self> {
        let mut login = RedisConnectionInfo::default().set_db(settings.db.into());
        if !settings.password.expose().is_empty() {
            login = login.set_password(settings.password.expose());
        }
        let target = (settings.addr.host.as_str(), settings.addr.port)
            .into_connection_info()?
            .set_tcp_settings(TcpSettings::default().set_nodelay(true))
            .set_redis_settings(login);
        let client = Client::open(target)?;
        let timeout = settings.operation_timeout;
        let mut shared = manager(&client, timeout, Duration::ZERO).await?;
        ping(&mut shared).await?;
        let pinger = tokio::spawn(keep_connected(shared.clone()));
        Ok(Self {
            client,
            shared,
            timeout,
            _pinger: Arc::new(AbortOnDropHandle::new(pinger)),
        })
    }

    /// The connection that everything shares. Never send a blocking command on it.
    pub fn connection(&self) -> ConnectionManager {
        self.shared.clone()
    }

    /// A new connection, for commands that block for up to `block`.
    pub async fn dedicated(&self, block: Duration) -> RedisResult<ConnectionManager> {
        manager(&self.client, self.timeout, block).await
    }

    pub async fn pubsub(&self) -> RedisResult<PubSub> {
        tokio::time::timeout(self.timeout, self.client.get_async_pubsub())
            .await
            .map_err(io::Error::from)?
    }

    /// The database's number. Channels are shared by all databases, so names should include it.
    pub fn db(&self) -> i64 {
        self.client.get_connection_info().redis_settings().db()
    }

    pub async fn ping(&self) -> RedisResult<()> {
        ping(&mut self.connection()).await
    }
}

async fn manager(
    client: &Client,
    timeout: Duration,
    block: Duration,
) -> RedisResult<ConnectionManager> {
    let config = ConnectionManagerConfig::new()
        .set_number_of_retries(0)
        .set_connection_timeout(Some(timeout))
        .set_response_timeout(Some(timeout + block));
    ConnectionManager::new_with_config(client.clone(), config).await
}

async fn ping(connection: &mut ConnectionManager) -> RedisResult<()> {
    redis::cmd("PING").exec_async(connection).await
}

async fn keep_connected(mut connection: ConnectionManager) {
    let mut up = true;
    loop {
        tokio::time::sleep(if up { PING_WHILE_UP } else { PING_WHILE_DOWN }).await;
        let answer = ping(&mut connection).await;
        match &answer {
            Err(error) if up => tracing::warn!(%error, "Redis does not answer"),
            Ok(()) if !up => tracing::info!("Redis answers again"),
            _ => {}
        }
        up = answer.is_ok();
    }
}
