//! Engines as plain processes, which outlive the manager as containers do.
//!
//! Each has a folder under `.engines` in the state root, a name that no game id can have.

mod folder;
mod live_engines;

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use gamemaster_entities::values::{GameId, ImageRef};
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use tokio::process::{Child, Command};
use tokio::sync::Notify;
use tokio::time::{Instant, sleep};
use uuid::Uuid;

use self::folder::{EngineFolder, Metadata, unless_missing};
use self::live_engines::LiveEngines;
use super::{Container, Driver, HostPlacer, Launch, Listed, Placer, State};
use crate::blocking::blocking;
use crate::clock::now;
use crate::error::{Because, Code, Failure, Result};
use crate::loopback::port_is_free;
use crate::output::Tail;

/// An engine gets only these of our variables, since the others hold the stores' passwords.
const INHERITED: [&str; 5] = ["PATH", "HOME", "LANG", "TMPDIR", "TZ"];
const POLL: Duration = Duration::from_millis(10);
const WATCH_INTERVAL: Duration = Duration::from_millis(200);
const KILL_TIMEOUT: Duration = Duration::from_secs(10);
const PORT_TIMEOUT: Duration = Duration::from_secs(1);

pub(super) struct ProcessDriver {
    command: String,
    placer: HostPlacer,
    folders: PathBuf,
    log_size: u64,
    live: Arc<LiveEngines>,
    exited: Arc<Notify>,
}

impl ProcessDriver {
    pub(super) fn open(command: &str, placer: HostPlacer, log_size: u64) -> Result<Self> {
        let folders = placer.root.join(".engines");
        fs::create_dir_all(&folders).map_err(unavailable)?;
        Ok(Self {
            // The engine starts only once its folder names it. If we die before that, the shell reads
            // the end of its input and exits, where the engine would hold its port with nobody to find it.
            command: format!("read -r _ && exec </dev/null && exec {command}"),
            placer,
            folders,
            log_size,
            live: Arc::default(),
            exited: Arc::default(),
        })
    }

    fn folder(&self, id: &str) -> EngineFolder {
        EngineFolder(self.folders.join(id))
    }

    async fn spawn(&self, folder: &EngineFolder, launch: &Launch<'_>, port: u16) -> io::Result<()> {
        let inherited = INHERITED.map(|name| Some((name, std::env::var_os(name)?)));
        let state_path = &launch.place.state_path;
        let (permission, mut give_permission) = io::pipe()?;
        let mut command = Command::new("/bin/sh");
        command
            .args(["-c", &self.command])
            .env_clear()
            .envs(inherited.into_iter().flatten())
            .envs(launch.environment(state_path, &format!("127.0.0.1:{port}")))
            .stdin(permission)
            .process_group(0);
        let (folder, image_ref) = (folder.clone(), launch.image.to_string());
        let (live, exited) = (self.live.clone(), self.exited.clone());
        blocking(move || {
            let (output, started_at) = (folder.create()?, now());
            command.stdout(output.try_clone()?);
            let child = command.stderr(output.try_clone()?).spawn()?;
            let metadata = Metadata {
                pid: child.id().ok_or(ErrorKind::NotFound)?.cast_signed(),
                port,
                image_ref,
                started_at,
            };
            let known = folder.write_metadata(&metadata);
            let known = known.and_then(|()| live.add(&folder));
            let known = known.and_then(|()| io::Write::write_all(&mut give_permission, b"\n"));
            if known.is_err() {
                let _ = killpg(Pid::from_raw(metadata.pid), Signal::SIGKILL);
            }
            tokio::spawn(reap(child, output, folder, exited));
            known
        })
        .await
    }

    /// Sends the signal, and says whether the engine has ended within `timeout`.
    async fn end(&self, id: &str, signal: Signal, timeout: Duration) -> io::Result<bool> {
        let folder = self.folder(id);
        blocking(move || {
            if let Some(metadata) = folder.metadata()?
                && folder.is_alive()?
            {
                // A suspended engine acts on no signal until it is continued.
                for signal in [signal, Signal::SIGCONT] {
                    let _ = killpg(Pid::from_raw(metadata.pid), signal);
                }
            }
            Ok(())
        })
        .await?;
        wait_for_end(self.folder(id), timeout).await
    }

    async fn kill(&self, id: &str) -> Result<()> {
        match self.end(id, Signal::SIGKILL, KILL_TIMEOUT).await {
            Ok(true) => Ok(()),
            Ok(false) => Err(Code::ServiceUnavailable
                .because(format!("{id} outlives SIGKILL"))
                .of_this_engine()),
            Err(error) => Err(unavailable(error)),
        }
    }
}

#[async_trait]
impl Driver for ProcessDriver {
    fn placer(&self) -> &dyn Placer {
        &self.placer
    }

    async fn prepare(&self, _: &GameId, _: &ImageRef) -> Result<()> {
        Ok(())
    }

    async fn run(&self, launch: &Launch<'_>) -> Result<String> {
        let failed = |cause: String| Code::ContainerStartFailed.because(cause);
        let port = launch
            .place
            .port
            .ok_or_else(|| failed("the engine has no port".into()))?;
        // A dying predecessor may drop its lock a moment before its socket.
        if !matches!(
            wait_until(PORT_TIMEOUT, move || Ok(port_is_free(port))).await,
            Ok(true)
        ) {
            return Err(failed(format!(
                "another program listens on the game's port {port}"
            )));
        }
        let id = format!("{}.{}", launch.game, Uuid::new_v4().simple());
        let folder = self.folder(&id);
        if let Err(error) = self.spawn(&folder, launch, port).await {
            let _ = blocking(move || folder.remove()).await;
            return Err(failed(format!(
                "cannot start the engine's process: {error}"
            )));
        }
        Ok(id)
    }

    async fn stop(&self, id: &str, grace: Duration) -> Result<()> {
        let asked = self.end(id, Signal::SIGTERM, grace);
        asked.await.map_err(unavailable)?;
        self.kill(id).await
    }

    async fn remove(&self, id: &str) -> Result<()> {
        self.kill(id).await?;
        let folder = self.folder(id);
        in_state_root(move || folder.remove()).await
    }

    async fn list(&self, only: Option<&GameId>) -> Result<Vec<Listed>> {
        let (folders, only, live) = (self.folders.clone(), only.cloned(), self.live.clone());
        in_state_root(move || {
            let mut found = Vec::new();
            for entry in unless_missing(folders.read_dir())?.into_iter().flatten() {
                let entry = entry?;
                let id = entry.file_name().to_string_lossy().into_owned();
                if let Some(game) = id.rsplit_once('.').and_then(|(game, _)| game.parse().ok())
                    && only.as_ref().is_none_or(|only| *only == game)
                    && entry.file_type()?.is_dir()
                {
                    let folder = EngineFolder(entry.path());
                    let alive = folder.is_alive()?;
                    // This is how engines that another manager started come to be watched.
                    if alive {
                        live.add(&folder)?;
                    }
                    found.push(Listed {
                        id,
                        game,
                        alive,
                        unhealthy: false,
                        is_ending: false,
                    });
                }
            }
            Ok(found)
        })
        .await
    }

    async fn inspect(&self, id: &str) -> Result<Option<Container>> {
        let folder = self.folder(id);
        in_state_root(move || {
            let Some(metadata) = folder.metadata()? else {
                return Ok(None);
            };
            let state = if folder.is_alive()? {
                State::Alive { unhealthy: None }
            } else {
                let code = folder.exit_code();
                State::Exited { code, oom: false }
            };
            Ok(Some(Container {
                image_ref: metadata.image_ref,
                port: Some(metadata.port),
                started_at: metadata.started_at,
                state,
            }))
        })
        .await
    }

    async fn output(&self, id: &str, tail: Tail) -> Result<Option<String>> {
        let folder = self.folder(id);
        let output = in_state_root(move || folder.read_output(tail.bytes as u64)).await?;
        Ok(output.map(|output| tail.of(output)))
    }

    async fn watch(&self) -> Result<Duration> {
        let (live, log_size) = (self.live.clone(), self.log_size);
        if in_state_root(move || Ok(live.check(log_size))).await? {
            self.exited.notify_one();
        }
        Ok(WATCH_INTERVAL)
    }

    async fn changed(&self) {
        self.exited.notified().await;
    }
}

/// Shares the engine's lock until the exit code is on disk, so that no exit is seen without it.
async fn reap(mut child: Child, lock: File, folder: EngineFolder, exited: Arc<Notify>) {
    let group = child.id().map(|pid| Pid::from_raw(pid.cast_signed()));
    let status = child.wait().await.ok();
    // As in a container, the main process takes the others with it.
    let _ = group.map(|group| killpg(group, Signal::SIGKILL));
    if let Some(code) = status.and_then(|end| end.code().or(end.signal().map(|n| 128 + n))) {
        let folder = folder.clone();
        let _ = blocking(move || folder.write_exit_code(code)).await;
    }
    drop(lock);
    let _ = wait_for_end(folder, KILL_TIMEOUT).await;
    exited.notify_one();
}

async fn wait_for_end(folder: EngineFolder, timeout: Duration) -> io::Result<bool> {
    wait_until(timeout, move || Ok(!folder.is_alive()?)).await
}

async fn wait_until(
    timeout: Duration,
    holds: impl Fn() -> io::Result<bool> + Clone + Send + 'static,
) -> io::Result<bool> {
    let since = Instant::now();
    while !blocking(holds.clone()).await? {
        if since.elapsed() >= timeout {
            return Ok(false);
        }
        sleep(POLL).await;
    }
    Ok(true)
}

async fn in_state_root<T: Send + 'static>(
    work: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> Result<T> {
    blocking(work).await.map_err(unavailable)
}

fn unavailable(error: io::Error) -> Failure {
    Code::ServiceUnavailable.because(format!("cannot use .engines in the state root: {error}"))
}
