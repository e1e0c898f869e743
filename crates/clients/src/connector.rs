//! Opens a TCP connection to the first of a name's addresses that answers.
//!
//! hyper-util's connector races only IPv4 against IPv6. Among addresses of one family it waits
//! out its share of the timeout for each, which a player would feel on every new connection.

use std::{
    io,
    net::SocketAddr,
    task::{Context, Poll},
    time::Duration,
};

use futures_util::{StreamExt, future::BoxFuture, stream::FuturesUnordered};
use gamemaster_service::limits::{Shortage, look_up};
use hyper::Uri;
use hyper_util::rt::TokioIo;
use tokio::{
    net::{TcpStream, lookup_host},
    time::timeout,
};

/// How long an address has to itself before the next is tried beside it, as in RFC 8305.
const HEAD_START: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub(crate) enum Connector {
    /// Names may hang, so a look-up takes one of the places for them, and waits this long for it.
    ToEngines { may_wait: Duration },
    /// The look-up does not depend on the engines' names.
    ToPlatform,
}

impl tower_service::Service<Uri> for Connector {
    type Response = TokioIo<TcpStream>;
    type Error = io::Error;
    type Future = BoxFuture<'static, io::Result<Self::Response>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, origin: Uri) -> Self::Future {
        let connector = self.clone();
        Box::pin(async move {
            let is_secure = origin.scheme_str() == Some("https");
            let port = origin
                .port_u16()
                .unwrap_or(if is_secure { 443 } else { 80 });
            let host = origin.host().unwrap_or_default();
            let mut addresses = match connector {
                Self::ToEngines { may_wait } => look_up(host, may_wait).await?,
                Self::ToPlatform => lookup_host((host.trim_matches(['[', ']']), 0))
                    .await?
                    .collect(),
            };
            addresses.iter_mut().for_each(|one| one.set_port(port));
            let stream = race(addresses).await?;
            stream.set_nodelay(true)?;
            Ok(TokioIo::new(stream))
        })
    }
}

async fn race(addresses: Vec<SocketAddr>) -> io::Result<TcpStream> {
    let (mut untried, mut tries) = (addresses.into_iter(), FuturesUnordered::new());
    let mut failure: Option<io::Error> = None;
    loop {
        tries.extend(untried.next().map(TcpStream::connect));
        let ended = match untried.len() {
            0 => Ok(tries.next().await),
            _ => timeout(HEAD_START, tries.next()).await,
        };
        match ended {
            Ok(Some(Ok(stream))) => return Ok(stream),
            // An address that we could not even try may be the one that works.
            Ok(Some(Err(error))) if failure.is_none() || Shortage::behind(&error).is_some() => {
                failure = Some(error);
            }
            Ok(Some(Err(_))) | Err(_) => {}
            Ok(None) => return Err(failure.unwrap_or(io::ErrorKind::AddrNotAvailable.into())),
        }
    }
}
