//! Engines as plain processes, which outlive the manager as containers do.
//!
//! Each has a folder under `.engines` in the state root, a name that no game id can have. Its
//! output goes to a locked file there. The kernel drops that lock with the engine's last process,
//! so the lock tells whether it lives, which a pid cannot: pids are reused.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use gamemaster_entities::Time;
use gamemaster_entities::values::{GameId, ImageRef};
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use serde::{Deserialize, Serialize};
use tokio::process::{Child, Command};
use tokio::sync::Notify;
use tokio::time::{Instant, sleep};
use uuid::Uuid;

use super::{Container, Driver, LAST_LINES, Launch, Listed, State};
use crate::clock::now;
use crate::error::{Because, Code, Failure, Result};
use crate::loopback::port_is_free;

const NOTES: &str = "engine.json";
const OUTPUT: &str = "output.log";
const EXIT_CODE: &str = "exit_code";
/// The rest of our environment has the stores' passwords in it.
const INHERITED: [&str; 5] = ["PATH", "HOME", "LANG", "TMPDIR", "TZ"];
const POLL: Duration = Duration::from_millis(20);
const KILL_TIMEOUT: Duration = Duration::from_secs(10);
const PORT_TIMEOUT: Duration = Duration::from_secs(1);

pub(super) struct ProcessDriver {
    command: String,
    folder: PathBuf,
    stop_timeout: Duration,
    exited: Arc<Notify>,
}

#[derive(Serialize, Deserialize)]
struct Notes {
    /// Also of the engine's process group.
    pid: i32,
    port: u16,
    image_ref: String,
    started_at: Time,
}

impl ProcessDriver {
    pub(super) fn open(command: &str, root: &Path, stop_timeout: Duration) -> Result<Self> {
        let folder = root.join(".engines");
        fs::create_dir_all(&folder).map_err(unavailable)?;
        Ok(Self {
            command: format!("exec {command}"),
            folder,
            stop_timeout,
            exited: Arc::default(),
        })
    }

    fn spawn(&self, folder: &Path, launch: &Launch<'_>, port: u16) -> io::Result<()> {
        fs::create_dir_all(folder)?;
        let output = File::options()
            .create_new(true)
            .append(true)
            .open(folder.join(OUTPUT))?;
        output.lock()?;
        let inherited = INHERITED.map(|name| Some((name, std::env::var_os(name)?)));
        let state_path = launch.state_path.to_string_lossy();
        let child = Command::new("/bin/sh")
            .args(["-c", &self.command])
            .env_clear()
            .envs(inherited.into_iter().flatten())
            .envs(launch.environment(&state_path, &format!("127.0.0.1:{port}")))
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(output.try_clone()?)
            .process_group(0)
            .spawn()?;
        let notes = Notes {
            pid: child.id().ok_or(ErrorKind::NotFound)?.cast_signed(),
            port,
            image_ref: launch.image.to_string(),
            started_at: now(),
        };
        let draft = folder.join("draft");
        let noted = fs::write(&draft, serde_json::to_vec(&notes)?)
            .and_then(|()| fs::rename(&draft, folder.join(NOTES)));
        if noted.is_err() {
            let _ = killpg(Pid::from_raw(notes.pid), Signal::SIGKILL);
        }
        tokio::spawn(reap(child, output, folder.to_owned(), self.exited.clone()));
        noted
    }

    /// Whether the engine has ended within `timeout`.
    async fn end(&self, id: &str, signal: Signal, timeout: Duration) -> io::Result<bool> {
        let folder = self.folder.join(id);
        if let Some(notes) = read_notes(&folder)?
            && is_alive(&folder)?
        {
            // A suspended engine acts on no signal until it is continued.
            for signal in [signal, Signal::SIGCONT] {
                let _ = killpg(Pid::from_raw(notes.pid), signal);
            }
        }
        wait_until(timeout, || Ok(!is_alive(&folder)?)).await
    }

    async fn kill(&self, id: &str) -> Result<()> {
        match self.end(id, Signal::SIGKILL, KILL_TIMEOUT).await {
            Ok(true) => Ok(()),
            Ok(false) => Err(Code::ServiceUnavailable.because(format!("{id} outlives SIGKILL"))),
            Err(error) => Err(unavailable(error)),
        }
    }
}

#[async_trait]
impl Driver for ProcessDriver {
    async fn prepare(&self, _: &ImageRef) -> Result<()> {
        Ok(())
    }

    async fn run(&self, launch: &Launch<'_>) -> Result<String> {
        let failed = |cause: String| Code::ContainerStartFailed.because(cause);
        let port = launch
            .port
            .ok_or_else(|| failed("the engine has no port".into()))?;
        // A dying predecessor may drop its lock a moment before its socket.
        if !matches!(
            wait_until(PORT_TIMEOUT, || Ok(port_is_free(port))).await,
            Ok(true)
        ) {
            return Err(failed(format!(
                "another program listens on the game's port {port}"
            )));
        }
        let id = format!("{}.{}", launch.game, Uuid::new_v4().simple());
        let folder = self.folder.join(&id);
        if let Err(error) = self.spawn(&folder, launch, port) {
            let _ = fs::remove_dir_all(&folder);
            return Err(failed(format!(
                "cannot start the engine's process: {error}"
            )));
        }
        Ok(id)
    }

    async fn stop(&self, id: &str) -> Result<()> {
        let asked = self.end(id, Signal::SIGTERM, self.stop_timeout);
        asked.await.map_err(unavailable)?;
        self.kill(id).await
    }

    async fn remove(&self, id: &str) -> Result<()> {
        self.kill(id).await?;
        let removed = unless_missing(fs::remove_dir_all(self.folder.join(id)));
        removed.map(drop).map_err(unavailable)
    }

    async fn list(&self, only: Option<&GameId>) -> Result<Vec<Listed>> {
        let (folder, only) = (self.folder.clone(), only.cloned());
        let list = move || {
            let mut found = Vec::new();
            for entry in unless_missing(folder.read_dir())?.into_iter().flatten() {
                let entry = entry?;
                let id = entry.file_name().to_string_lossy().into_owned();
                if let Some(game) = id.rsplit_once('.').and_then(|(game, _)| game.parse().ok())
                    && only.as_ref().is_none_or(|only| *only == game)
                    && entry.file_type()?.is_dir()
                {
                    let alive = is_alive(&entry.path())?;
                    found.push(Listed {
                        id,
                        game,
                        alive,
                        unhealthy: false,
                    });
                }
            }
            Ok(found)
        };
        let listed = tokio::task::spawn_blocking(list).await;
        listed
            .unwrap_or_else(|panic| Err(panic.into()))
            .map_err(unavailable)
    }

    async fn inspect(&self, id: &str) -> Result<Option<Container>> {
        let folder = self.folder.join(id);
        let Some(notes) = read_notes(&folder).map_err(unavailable)? else {
            return Ok(None);
        };
        let state = if is_alive(&folder).map_err(unavailable)? {
            State::Alive { unhealthy: None }
        } else {
            let code = fs::read_to_string(folder.join(EXIT_CODE)).ok();
            let code = code.and_then(|code| code.parse().ok());
            State::Exited { code, oom: false }
        };
        Ok(Some(Container {
            image_ref: notes.image_ref,
            port: Some(notes.port),
            started_at: notes.started_at,
            state,
        }))
    }

    async fn last_output(&self, id: &str) -> String {
        let mut tail = Vec::new();
        if let Ok(mut output) = File::open(self.folder.join(id).join(OUTPUT)) {
            // A shorter file refuses the seek, and is read whole.
            let _ = output.seek(SeekFrom::End(-2048));
            let _ = output.read_to_end(&mut tail);
        }
        let tail = String::from_utf8_lossy(&tail);
        let lines: Vec<_> = tail.lines().collect();
        lines[lines.len().saturating_sub(LAST_LINES)..].join("\n")
    }

    /// There is nothing to do, since each engine's exit is awaited by a task of its own.
    async fn watch(&self) -> Result<Duration> {
        std::future::pending().await
    }

    async fn changed(&self) {
        self.exited.notified().await;
    }
}

/// Shares the engine's lock until the exit code is on disk, so that no exit is seen without it.
async fn reap(mut child: Child, lock: File, folder: PathBuf, exited: Arc<Notify>) {
    let group = child.id().map(|pid| Pid::from_raw(pid.cast_signed()));
    let status = child.wait().await.ok();
    // As in a container, the main process takes the others with it.
    let _ = group.map(|group| killpg(group, Signal::SIGKILL));
    if let Some(code) = status.and_then(|end| end.code().or(end.signal().map(|n| 128 + n))) {
        let _ = fs::write(folder.join(EXIT_CODE), code.to_string());
    }
    drop(lock);
    let _ = wait_until(KILL_TIMEOUT, || Ok(!is_alive(&folder)?)).await;
    exited.notify_one();
}

async fn wait_until(timeout: Duration, holds: impl Fn() -> io::Result<bool>) -> io::Result<bool> {
    let since = Instant::now();
    while !holds()? {
        if since.elapsed() >= timeout {
            return Ok(false);
        }
        sleep(POLL).await;
    }
    Ok(true)
}

fn is_alive(folder: &Path) -> io::Result<bool> {
    let output = unless_missing(File::open(folder.join(OUTPUT)))?;
    match output.map(|output| output.try_lock_shared()) {
        None | Some(Ok(())) => Ok(false),
        Some(Err(TryLockError::WouldBlock)) => Ok(true),
        Some(Err(TryLockError::Error(error))) => Err(error),
    }
}

/// Notes that a power cut has left empty are as good as none: their engine is gone too.
fn read_notes(folder: &Path) -> io::Result<Option<Notes>> {
    let notes = unless_missing(fs::read(folder.join(NOTES)))?;
    Ok(notes.and_then(|notes| serde_json::from_slice(&notes).ok()))
}

fn unless_missing<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}

fn unavailable(error: io::Error) -> Failure {
    Code::ServiceUnavailable.because(format!("cannot use .engines in the state root: {error}"))
}
