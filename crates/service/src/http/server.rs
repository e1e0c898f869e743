//! The listener. Binding is a step of its own, so that a service learns of a
//! taken port before it starts any work.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use poem::Endpoint;
use tokio::net::{TcpListener, TcpSocket, lookup_host};
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::{Settings, Timeouts, connection, refusal};
use crate::access::TokensReloader;
use crate::duty;
use crate::limits::{Files, Limit};
use crate::settings::HostPort;

const BACKLOG: u32 = 4096;
/// Each refusal holds a file for a moment, and further connections wait in the backlog meanwhile.
const REFUSALS_AT_ONCE: usize = 16;
const PAUSE_AFTER_ACCEPT_ERROR: Duration = Duration::from_millis(100);

pub struct Server {
    listener: TcpListener,
    addr: SocketAddr,
    timeouts: Timeouts,
    tokens: Option<TokensReloader>,
}

impl Server {
    pub async fn bind(settings: &Settings) -> io::Result<Self> {
        let tokens = match &settings.tokens_file {
            Some(path) => Some(TokensReloader::open(path).await.map_err(io::Error::other)?),
            None => None,
        };
        let wanted = &settings.addr.0;
        let listener = listen(wanted).await.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot listen on {wanted}: {error}"))
        })?;
        let addr = listener.local_addr()?;
        if tokens.is_none() && !addr.ip().to_canonical().is_loopback() {
            tracing::warn!(
                %addr,
                "no TOKENS_FILE is set, so whoever reaches this address may do anything"
            );
        }
        Ok(Self {
            addr,
            listener,
            timeouts: settings.timeouts,
            tokens,
        })
    }

    /// The address that was bound, with the real port where 0 was asked for.
    pub fn addr(&self) -> SocketAddr {
        self.addr
    }

    /// Serves until `stop` is cancelled, then until the requests under way are answered.
    pub async fn run(self, endpoint: impl Endpoint + 'static, stop: CancellationToken) {
        let endpoint = Arc::new(endpoint);
        let tokens = self.tokens.as_ref().map(TokensReloader::tokens);
        if let Some(reloader) = self.tokens {
            tokio::spawn(duty::perform(reloader, stop.clone()));
        }
        let connections = TaskTracker::new();
        let (files, refusals) = (Files::shares(), Arc::new(Semaphore::new(REFUSALS_AT_ONCE)));
        while let Some(accepted) = stop.run_until_cancelled(self.listener.accept()).await {
            match accepted {
                Ok((stream, _)) if connections.len() >= files.connections => {
                    let shortage = Limit::Connections.reached();
                    let place = refusals.clone().acquire_owned().await;
                    tokio::spawn(async move {
                        refusal::send(stream, shortage).await;
                        drop(place);
                    });
                }
                Ok((stream, _)) => {
                    // Otherwise idle connections could take every place, and keep the probes out.
                    let keep_alive =
                        connections.len() + files.spare_connections < files.connections;
                    let (endpoint, stop) = (endpoint.clone(), stop.child_token());
                    let (tokens, timeouts) = (tokens.clone(), self.timeouts);
                    let served =
                        connection::serve(stream, endpoint, tokens, timeouts, keep_alive, stop);
                    connections.spawn(served);
                }
                // Usually no file descriptor is free, which passes.
                Err(error) => {
                    tracing::warn!(%error, "cannot accept a connection");
                    tokio::time::sleep(PAUSE_AFTER_ACCEPT_ERROR).await;
                }
            }
        }
        drop(self.listener);
        connections.close();
        connections.wait().await;
    }
}

async fn listen(HostPort { host, port }: &HostPort) -> io::Result<TcpListener> {
    if host.is_empty() {
        // An IPv6 socket takes IPv4 too, but a container may have no IPv6 at all.
        let on = |ip: IpAddr| listen_on(SocketAddr::new(ip, *port));
        return on(Ipv6Addr::UNSPECIFIED.into()).or_else(|_| on(Ipv4Addr::UNSPECIFIED.into()));
    }
    let addrs = lookup_host((host.as_str(), *port)).await?;
    let preferred = addrs.min_by_key(SocketAddr::is_ipv6);
    listen_on(preferred.ok_or(io::ErrorKind::AddrNotAvailable)?)
}

fn listen_on(addr: SocketAddr) -> io::Result<TcpListener> {
    let socket = if addr.is_ipv6() {
        TcpSocket::new_v6()?
    } else {
        TcpSocket::new_v4()?
    };
    socket.set_reuseaddr(true)?;
    socket.bind(addr)?;
    socket.listen(BACKLOG)
}
