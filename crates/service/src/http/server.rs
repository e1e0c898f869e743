//! The listener. Binding is a step of its own, so that a service learns of a
//! taken port before it starts any work.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use poem::Endpoint;
use tokio::net::{TcpListener, TcpSocket, lookup_host};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::{Settings, Timeouts, connection};
use crate::settings::HostPort;

const BACKLOG: u32 = 4096;
const PAUSE_AFTER_ACCEPT_ERROR: Duration = Duration::from_millis(100);

pub struct Server {
    listener: TcpListener,
    addr: SocketAddr,
    timeouts: Timeouts,
}

impl Server {
    pub async fn bind(settings: &Settings) -> io::Result<Self> {
        let wanted = &settings.addr.0;
        let listener = listen(wanted).await.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot listen on {wanted}: {error}"))
        })?;
        Ok(Self {
            addr: listener.local_addr()?,
            listener,
            timeouts: settings.timeouts,
        })
    }

    /// The address that was bound, with the real port where 0 was asked for.
    pub fn addr(&self) -> SocketAddr {
        self.addr
    }

    /// Serves until `stop` is cancelled, then until the requests under way are answered.
    pub async fn run(self, endpoint: impl Endpoint + 'static, stop: CancellationToken) {
        let endpoint = Arc::new(endpoint);
        let connections = TaskTracker::new();
        while let Some(accepted) = stop.run_until_cancelled(self.listener.accept()).await {
            match accepted {
                Ok((stream, _)) => {
                    let (endpoint, stop) = (endpoint.clone(), stop.child_token());
                    connections.spawn(connection::serve(stream, endpoint, self.timeouts, stop));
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
