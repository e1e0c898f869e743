//! Stands for a host name that moves: new connections go elsewhere, while old ones stay where they
//! are or go silent.

use std::net::{SocketAddr, TcpListener};
use std::sync::{Arc, Mutex};

use galaxy_sandbox::ANY_PORT;
use tokio::io::copy_bidirectional;
use tokio::net::TcpStream;
use tokio_util::sync::{CancellationToken, DropGuard};

#[derive(Clone)]
struct Route {
    target: String,
    silenced: CancellationToken,
    cut: CancellationToken,
}

pub(crate) struct MovingName {
    addr: SocketAddr,
    route: Arc<Mutex<Route>>,
    _closer: DropGuard,
}

impl MovingName {
    /// It has a thread of its own, since a test's runtime stands still while a server starts.
    pub(crate) fn leading_to(target: &str) -> Self {
        let listener = TcpListener::bind(ANY_PORT).unwrap();
        listener.set_nonblocking(true).unwrap();
        let closed = CancellationToken::new();
        let name = Self {
            addr: listener.local_addr().unwrap(),
            route: Arc::new(Mutex::new(Route::to(target))),
            _closer: closed.clone().drop_guard(),
        };
        let route = name.route.clone();
        std::thread::spawn(move || {
            let mut runtime = tokio::runtime::Builder::new_current_thread();
            let runtime = runtime.enable_all().build().unwrap();
            runtime.block_on(closed.run_until_cancelled(accept(listener, &route)));
        });
        name
    }

    pub(crate) fn addr(&self) -> String {
        self.addr.to_string()
    }

    pub(crate) fn move_to(&self, target: &str) {
        *self.route.lock().unwrap() = Route::to(target);
    }

    /// Like [`move_to`](Self::move_to), and closes the connections that are open.
    pub(crate) fn cut_over_to(&self, target: &str) {
        let old = std::mem::replace(&mut *self.route.lock().unwrap(), Route::to(target));
        old.cut.cancel();
    }

    /// Connections to the present target, old and new, stay open and carry nothing ever again.
    pub(crate) fn go_silent(&self) {
        self.route.lock().unwrap().silenced.cancel();
    }
}

impl Route {
    fn to(target: &str) -> Self {
        Self {
            target: target.to_owned(),
            silenced: CancellationToken::new(),
            cut: CancellationToken::new(),
        }
    }

    async fn carry(self, mut client: TcpStream) -> std::io::Result<()> {
        let mut server = TcpStream::connect(&self.target).await?;
        client.set_nodelay(true)?;
        server.set_nodelay(true)?;
        tokio::select! {
            biased;
            () = self.silenced.cancelled() => std::future::pending().await,
            () = self.cut.cancelled() => Ok(()),
            copied = copy_bidirectional(&mut client, &mut server) => copied.map(drop),
        }
    }
}

async fn accept(listener: TcpListener, route: &Mutex<Route>) {
    let listener = tokio::net::TcpListener::from_std(listener).unwrap();
    loop {
        if let Ok((client, _)) = listener.accept().await {
            let route = route.lock().unwrap().clone();
            tokio::spawn(route.carry(client));
        }
    }
}
