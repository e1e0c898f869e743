//! Keeps the service on the Redis that takes writes.
//!
//! The client connects again only when a connection breaks. It keeps one to a primary that has
//! become a replica, one to a host that has gone silent, and the failure of a refused log-in. So
//! the server is checked four times a second, and replaced as soon as a new connection can write.

use std::sync::Arc;
use std::time::Duration;

use futures_util::{StreamExt, stream::FuturesUnordered};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use super::connect::Error;
use super::sentinel::{Report, Sentinels};
use super::server::Server;
use super::settings::{Location, Settings};
use crate::settings::HostPort;

const CHECK_EVERY: Duration = Duration::from_millis(250);
/// A check that takes this long starts the search for a successor. That costs a server which is
/// only slow nothing, since it is kept if it answers before a new connection does.
const SUSPECT_AFTER: Duration = Duration::from_secs(1);
const RETRY_AFTER: Duration = Duration::from_millis(100);
/// An attempt that went to a silent host does not hold up the next for longer than this.
const OVERLAP_AFTER: Duration = Duration::from_millis(500);
/// How often the name is tried while all is well, in case the old primary was never demoted.
const TRY_NAME_EVERY: Duration = Duration::from_secs(5);

enum Source {
    Name(HostPort),
    Sentinels(Sentinels),
}

pub(super) struct Failover {
    settings: Settings,
    source: Source,
}

impl Failover {
    pub(super) async fn new(settings: &Settings) -> Self {
        let source = match &settings.location {
            Location::Address(addr) => Source::Name(addr.clone()),
            Location::Sentinel(group) => {
                Source::Sentinels(Sentinels::follow(settings, group).await)
            }
        };
        let settings = settings.clone();
        Self { settings, source }
    }

    pub(super) async fn connect(&self) -> Result<Server, Error> {
        let found = match &self.source {
            Source::Name(addr) => Report {
                addr: addr.clone(),
                epoch: 0,
            },
            Source::Sentinels(sentinels) => sentinels.newest_report()?,
        };
        Server::connect(&self.settings, found).await
    }

    pub(super) async fn run(self, in_use: watch::Sender<Arc<Server>>) {
        loop {
            let current = in_use.borrow().clone();
            let next = tokio::select! {
                next = self.moved_from(&current) => next,
                error = fault_of(&current) => {
                    tracing::warn!(error, "Redis takes no writes");
                    tokio::select! {
                        biased;
                        () = recovery_of(&current) => {
                            tracing::info!("Redis takes writes again");
                            continue;
                        }
                        next = self.successor() => next,
                    }
                }
            };
            let next = Arc::new(next);
            tracing::info!(addr = %next.found.addr, "Redis takes writes on a new connection");
            in_use.send_replace(next.clone());
            current.replaced.cancel();
            next.warn_of_eviction().await;
        }
    }

    async fn connect_writable(&self) -> Result<Server, Error> {
        let server = self.connect().await?;
        match server.try_write().await {
            Ok(()) => Ok(server),
            Err(cause) => Err(Error::new(&server.found.addr, cause)),
        }
    }

    async fn successor(&self) -> Server {
        let (mut attempts, mut last_error) = (FuturesUnordered::new(), String::new());
        loop {
            attempts.push(self.connect_writable());
            match timeout(OVERLAP_AFTER, attempts.next()).await {
                Ok(Some(Ok(server))) => return server,
                Ok(Some(Err(error))) => {
                    let error = error.to_string();
                    if error != last_error {
                        tracing::warn!(error, "no Redis that takes writes has been found yet");
                    }
                    last_error = error;
                    sleep(RETRY_AFTER).await;
                }
                Ok(None) | Err(_) => {}
            }
        }
    }

    /// Waits until another server is the primary. The old one may go on taking writes for long,
    /// and nobody else would see them.
    async fn moved_from(&self, current: &Server) -> Server {
        loop {
            match &self.source {
                Source::Name(_) => sleep(TRY_NAME_EVERY).await,
                Source::Sentinels(sentinels) => {
                    sleep(CHECK_EVERY).await;
                    let is_news = sentinels.newest_report().is_ok_and(|report| {
                        report.epoch > current.found.epoch
                            && report.addr.to_string() != current.found.addr.to_string()
                    });
                    if !is_news {
                        continue;
                    }
                }
            }
            if let Ok(next) = self.connect_writable().await
                && (next.process != current.process || next.found.epoch > current.found.epoch)
            {
                return next;
            }
        }
    }
}

async fn fault_of(server: &Server) -> String {
    loop {
        match timeout(SUSPECT_AFTER, server.check()).await {
            Ok(Ok(())) => sleep(CHECK_EVERY).await,
            Ok(Err(error)) => return error.to_string(),
            Err(_) => return format!("no answer within {SUSPECT_AFTER:?}"),
        }
    }
}

async fn recovery_of(server: &Server) {
    while server.check().await.is_err() {
        sleep(RETRY_AFTER).await;
    }
}
