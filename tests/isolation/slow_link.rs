//! A network link of limited speed, in front of a test's own Redis.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use galaxy_sandbox::ANY_PORT;
use tokio::io::{AsyncReadExt, AsyncWriteExt, copy};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{Instant, sleep_until};

use crate::support::*;

pub(super) struct SlowLink {
    addr: SocketAddr,
    carried: Arc<AtomicUsize>,
}

impl SlowLink {
    /// Only what is sent to `target` is slowed down, and not its replies.
    pub(super) async fn to(target: String, bytes_per_second: u32) -> Self {
        let listener = TcpListener::bind(ANY_PORT).await.unwrap();
        let link = Self {
            addr: listener.local_addr().unwrap(),
            carried: Arc::default(),
        };
        let carried = link.carried.clone();
        tokio::spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                let server = TcpStream::connect(&target).await.unwrap();
                tokio::spawn(carry(client, server, bytes_per_second, carried.clone()));
            }
        });
        link
    }

    pub(super) fn addr(&self) -> String {
        self.addr.to_string()
    }

    /// The bytes that have gone to the target.
    pub(super) fn carried(&self) -> usize {
        self.carried.load(Ordering::Relaxed)
    }
}

async fn carry(
    mut client: TcpStream,
    mut server: TcpStream,
    bytes_per_second: u32,
    carried: Arc<AtomicUsize>,
) -> std::io::Result<()> {
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    let ((mut requests, mut to_client), (mut replies, mut to_server)) =
        (client.split(), server.split());
    let slowly = async {
        let mut buffer = vec![0; 1 << 16];
        while let size @ 1.. = requests.read(&mut buffer).await? {
            let time_on_the_wire = Duration::from_secs(size as u64) / bytes_per_second;
            sleep_until(Instant::now() + time_on_the_wire).await;
            to_server.write_all(&buffer[..size]).await?;
            carried.fetch_add(size, Ordering::Relaxed);
        }
        Ok(())
    };
    tokio::select! {
        ended = slowly => ended,
        ended = copy(&mut replies, &mut to_client) => ended.map(drop),
    }
}
