//! A stand-in for a host name of PostgreSQL: a relay that can lead elsewhere and go silent.

use std::future::pending;
use std::net::Ipv4Addr;

use galaxy_sandbox::ANY_PORT;
use tokio::io::copy_bidirectional;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;

/// It has a thread of its own, so that it goes on while a test waits for a server to start.
pub(crate) struct PostgresName {
    pub(crate) port: u16,
    target: watch::Sender<Option<u16>>,
}

impl PostgresName {
    pub(crate) fn leading_to(port: u16) -> Self {
        let listener = std::net::TcpListener::bind(ANY_PORT).unwrap();
        listener.set_nonblocking(true).unwrap();
        let (target, targets) = watch::channel(Some(port));
        let port = listener.local_addr().unwrap().port();
        std::thread::spawn(move || {
            let mut runtime = tokio::runtime::Builder::new_current_thread();
            let runtime = runtime.enable_all().build().unwrap();
            runtime.block_on(serve(listener, targets));
        });
        Self { port, target }
    }

    /// New connections go to `port`. Those that are open stay open, and pass nothing any more.
    pub(crate) fn move_to(&self, port: u16) {
        self.target.send_replace(Some(port));
    }

    /// No connection passes anything, old or new.
    pub(crate) fn go_silent(&self) {
        self.target.send_replace(None);
    }
}

async fn serve(listener: std::net::TcpListener, mut targets: watch::Receiver<Option<u16>>) {
    let listener = TcpListener::from_std(listener).unwrap();
    loop {
        tokio::select! {
            Ok((client, _)) = listener.accept() => _ = tokio::spawn(relay(client, targets.clone())),
            changed = targets.changed() => if changed.is_err() { return },
        }
    }
}

async fn relay(
    mut client: TcpStream,
    mut targets: watch::Receiver<Option<u16>>,
) -> std::io::Result<()> {
    let target = *targets.borrow_and_update();
    let Some(port) = target else {
        return pending().await;
    };
    let mut server = TcpStream::connect((Ipv4Addr::LOCALHOST, port)).await?;
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    tokio::select! {
        biased;
        _ = targets.changed() => {}
        ended = copy_bidirectional(&mut client, &mut server) => return ended.map(drop),
    }
    pending().await
}
