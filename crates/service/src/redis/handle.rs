//! What the rest of a service holds of Redis. Its connections fail fast, and follow a failover.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use redis::aio::{ConnectionLike, ConnectionManager, PubSub};
use redis::{Cmd, Pipeline, RedisError, RedisFuture, RedisResult, Value};
use tokio::sync::watch;
use tokio_util::sync::CancellationToken;
use tokio_util::task::AbortOnDropHandle;

use super::connect::{self, Error};
use super::failover::Failover;
use super::server::Server;
use super::settings::Settings;

#[derive(Clone)]
pub struct Redis(Arc<Inner>);

struct Inner {
    settings: Settings,
    server: watch::Receiver<Arc<Server>>,
    _failover: AbortOnDropHandle<()>,
}

impl Redis {
    /// A server that answers is enough, even if it takes no writes yet.
    pub async fn connect(settings: &Settings) -> Result<Self, Error> {
        let failover = Failover::new(settings).await;
        let first = failover.connect().await?;
        first.warn_of_eviction().await;
        let (in_use, server) = watch::channel(Arc::new(first));
        Ok(Self(Arc::new(Inner {
            settings: settings.clone(),
            server,
            _failover: AbortOnDropHandle::new(tokio::spawn(failover.run(in_use))),
        })))
    }

    /// The connection that everything shares. Never send a blocking command on it.
    pub fn shared(&self) -> SharedConnection {
        SharedConnection(self.clone())
    }

    /// The shared connection as it is now. Unlike [`shared`](Self::shared), one that is kept stays
    /// with the old server after a failover.
    pub fn connection(&self) -> ConnectionManager {
        self.server().shared.clone()
    }

    /// A new connection, for commands that block for up to `block`. Give it up at any error.
    pub async fn dedicated(&self, block: Duration) -> RedisResult<ConnectionManager> {
        let (server, timeout) = (self.server(), self.settings().operation_timeout);
        let mut connection = connect::open(&server.client, timeout, block).await?;
        server.confirm(&mut connection).await?;
        Ok(connection)
    }

    /// A new connection. Open and use it within [`until_replaced`](Self::until_replaced).
    pub async fn pubsub(&self) -> RedisResult<PubSub> {
        let (server, timeout) = (self.server(), self.settings().operation_timeout);
        tokio::time::timeout(timeout, server.client.get_async_pubsub())
            .await
            .map_err(io::Error::from)?
    }

    /// Ends `work` with an error once the service has moved to another server. A connection that
    /// only listens would otherwise stay with the old one, which need never close it.
    pub async fn until_replaced<T, E: From<RedisError>>(
        &self,
        work: impl Future<Output = Result<T, E>>,
    ) -> Result<T, E> {
        self.server().until_replaced(work).await
    }

    /// Names the Redis process in use. When it changes, the latest writes may have been lost.
    pub fn process(&self) -> String {
        self.server().process.clone()
    }

    /// The database's number. Channels are shared by all databases, so names should include it.
    pub fn db(&self) -> i64 {
        self.settings().login.db.into()
    }

    /// Checks that Redis answers and takes writes.
    pub async fn ping(&self) -> RedisResult<()> {
        let server = self.server();
        server.until_replaced(server.try_write()).await
    }

    /// Says, for as long as it is kept, whether the server that is in use now has been replaced.
    pub(crate) fn replacement(&self) -> CancellationToken {
        self.server().replaced.clone()
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.0.settings
    }

    fn server(&self) -> Arc<Server> {
        self.0.server.borrow().clone()
    }
}

/// Sends each command to the server that is in use at that moment. A command that still waits for
/// the old server after a failover fails, and may or may not have been carried out.
#[derive(Clone)]
pub struct SharedConnection(Redis);

impl ConnectionLike for SharedConnection {
    fn req_packed_command<'a>(&'a mut self, command: &'a Cmd) -> RedisFuture<'a, Value> {
        Box::pin(async move {
            let server = self.0.server();
            let mut connection = server.shared.clone();
            let reply = connection.send_packed_command(command);
            server.until_replaced(reply).await
        })
    }

    fn req_packed_commands<'a>(
        &'a mut self,
        commands: &'a Pipeline,
        offset: usize,
        count: usize,
    ) -> RedisFuture<'a, Vec<Value>> {
        Box::pin(async move {
            let server = self.0.server();
            let mut connection = server.shared.clone();
            let replies = connection.send_packed_commands(commands, offset, count);
            server.until_replaced(replies).await
        })
    }

    fn get_db(&self) -> i64 {
        self.0.db()
    }
}
