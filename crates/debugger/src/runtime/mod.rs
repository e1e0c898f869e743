//! The debugger inside a replica: a socket, a manifest, and a route for each game in play.

mod attachment;
mod inspect;
mod publisher;
mod routes;
mod session;
mod verbs;

use std::{
    io,
    sync::{Arc, atomic::AtomicU64},
    time::{Duration, Instant},
};

use gamemaster_jobs::GameMaster;
use tokio::{net::UnixListener, task::block_in_place, time::sleep};
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use crate::{Settings, directories::Directories};
use publisher::Publisher;
use routes::Routes;

/// All that happens to games within this time costs one rewrite of the manifest.
const SCAN_INTERVAL: Duration = Duration::from_millis(500);
/// However many games there are, scanning takes at most this share of the time.
const REST_PER_SCAN: u32 = 10;
const AFTER_A_FAILED_ACCEPT: Duration = Duration::from_millis(100);

#[derive(Debug, thiserror::Error)]
#[error("the debugger cannot publish its socket: {0}")]
pub struct StartError(io::Error);

/// A process's running debugger.
pub struct Debugger {
    stop: CancellationToken,
    tasks: TaskTracker,
}

/// What its sessions share.
struct Host {
    game_master: GameMaster,
    routes: Routes,
    started: Instant,
    sessions: AtomicU64,
}

impl Debugger {
    /// `None`, with nothing started or written, unless the settings ask for it.
    pub async fn start(
        settings: &Settings,
        game_master: &GameMaster,
    ) -> Result<Option<Self>, StartError> {
        if !(settings.enabled && settings.publish_local_attach) {
            if settings.enabled || settings.publish_local_attach {
                tracing::warn!(
                    "no tool can attach unless both DEBUGGER_ENABLED and DEBUGGER_PUBLISH_LOCAL_ATTACH are true"
                );
            }
            return Ok(None);
        }
        // Small enough for tools that read every JSON number as a double.
        let nonce = rand::random_range(1..1 << 48);
        let host = Arc::new(Host {
            game_master: game_master.clone(),
            routes: Routes::new(nonce, settings.route_label.clone()),
            started: Instant::now(),
            sessions: AtomicU64::new(0),
        });
        let (mut publisher, listener) =
            Publisher::bind(&Directories::from_env(), nonce).map_err(StartError)?;
        scan(&host, &mut publisher).await.map_err(StartError)?;
        tracing::info!(manifest = %publisher.path().display(), "the debugger is listening");

        let (stop, tasks) = (CancellationToken::new(), TaskTracker::new());
        let scanning = keep_scanning(host.clone(), publisher);
        tasks.spawn(stop.clone().run_until_cancelled_owned(scanning));
        let accepting = accept(listener, host, stop.clone());
        tasks.spawn(stop.clone().run_until_cancelled_owned(accepting));
        tasks.close();
        Ok(Some(Self { stop, tasks }))
    }

    /// Ends the sessions, and removes the manifest and the socket.
    pub async fn stop(self) {
        self.stop.cancel();
        self.tasks.wait().await;
    }
}

/// Any replica may start or end a game, so the database is asked.
async fn scan(host: &Host, publisher: &mut Publisher) -> io::Result<()> {
    let games = host.game_master.store().live_game_ids().await;
    let revision = host.routes.update(games.ok());
    // Not on another thread, where the write could outlive the removal of the file.
    block_in_place(|| publisher.publish(revision, || host.routes.summaries()))
}

async fn keep_scanning(host: Arc<Host>, mut publisher: Publisher) {
    let (mut rest, mut failing) = (SCAN_INTERVAL, false);
    loop {
        sleep(rest).await;
        let started = Instant::now();
        let scanned = scan(&host, &mut publisher).await;
        if let (Err(error), false) = (&scanned, failing) {
            tracing::warn!(%error, "the debugger cannot rewrite its manifest");
        }
        failing = scanned.is_err();
        rest = (started.elapsed() * REST_PER_SCAN).clamp(SCAN_INTERVAL, SCAN_INTERVAL * 10);
    }
}

async fn accept(listener: UnixListener, host: Arc<Host>, stop: CancellationToken) {
    loop {
        match listener.accept().await {
            Ok((stream, _)) => {
                // The future is large, and each wrapper would copy it on the stack.
                let session = Box::pin(session::serve(stream, host.clone()));
                tokio::spawn(stop.clone().run_until_cancelled_owned(session));
            }
            Err(error) => {
                tracing::warn!(%error, "the debugger cannot accept a connection");
                sleep(AFTER_A_FAILED_ACCEPT).await;
            }
        }
    }
}
