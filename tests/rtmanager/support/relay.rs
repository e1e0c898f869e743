//! A relay before the Docker daemon, for answers that it gives too rarely to wait for.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use regex::bytes::Regex;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{UnixListener, UnixStream};
use tokio::sync::watch;

use super::{Host, docker};

pub(crate) struct Relay {
    /// Replaced in the daemon's replies. It must be near their start, and so within one read.
    from: Regex,
    to: &'static str,
    has_replaced: AtomicBool,
    /// The daemon's word that this container has started is held until it has exited.
    held_start: Option<String>,
    is_down: watch::Sender<bool>,
}

impl Relay {
    pub(crate) fn replacing(from: &str, to: &'static str) -> Self {
        assert_eq!(from.len(), to.len(), "a reply must keep its length");
        Self {
            from: Regex::new(&regex::escape(from)).unwrap(),
            to,
            has_replaced: AtomicBool::new(false),
            held_start: None,
            is_down: watch::Sender::default(),
        }
    }

    pub(crate) fn unchanging() -> Self {
        Self::replacing("HTTP", "HTTP")
    }

    /// While it is down the relay closes every connection, as a daemon that has stopped would.
    pub(crate) fn set_down(&self, is_down: bool) {
        self.is_down.send_replace(is_down);
    }

    pub(crate) fn holding_the_start_of(self, game_id: &str) -> Self {
        Self {
            held_start: Some(format!("galaxy-game-{game_id}")),
            ..self
        }
    }

    pub(crate) fn has_replaced(&self) -> bool {
        self.has_replaced.load(Ordering::Relaxed)
    }

    /// Managers started from now on go through the relay.
    pub(crate) fn install(self, host: &Host) -> Arc<Self> {
        let daemon = PathBuf::from(&host.docker().unwrap().socket["unix://".len()..]);
        let socket = host.root().with_file_name("docker.sock");
        let listener = UnixListener::bind(&socket).unwrap();
        host.configure(&[("DOCKER_HOST", &format!("unix://{}", socket.display()))]);
        let relay = Arc::new(self);
        let shared = relay.clone();
        tokio::spawn(async move {
            while let Ok((manager, _)) = listener.accept().await {
                let daemon = UnixStream::connect(&daemon).await.unwrap();
                tokio::spawn(shared.clone().connect(manager, daemon));
            }
        });
        relay
    }

    async fn connect(
        self: Arc<Self>,
        mut manager: UnixStream,
        mut daemon: UnixStream,
    ) -> std::io::Result<()> {
        let ((mut requests, mut to_manager), (mut replies, mut to_daemon)) =
            (manager.split(), daemon.split());
        let outward = async {
            let mut buffer = vec![0; 1 << 16];
            while let size @ 1.. = replies.read(&mut buffer).await? {
                to_manager
                    .write_all(&self.pass(&buffer[..size]).await)
                    .await?;
            }
            Ok(())
        };
        let mut is_down = self.is_down.subscribe();
        tokio::select! {
            biased;
            _ = is_down.wait_for(|is_down| *is_down) => Ok(()),
            ended = outward => ended,
            ended = tokio::io::copy(&mut requests, &mut to_daemon) => ended.map(drop),
        }
    }

    async fn pass(&self, reply: &[u8]) -> Vec<u8> {
        // A removal is answered alike, but follows the inspection in which the text is replaced.
        let is_start = reply.starts_with(b"HTTP/1.1 204") && !self.has_replaced();
        if let Some(container) = self.held_start.as_ref().filter(|_| is_start) {
            docker(&["wait", container]).await;
        }
        let changed = self.from.replace(reply, self.to.as_bytes());
        self.has_replaced
            .fetch_or(*changed != *reply, Ordering::Relaxed);
        changed.into_owned()
    }
}
