//! Starting an engine, in two halves: `prepare` disturbs no running engine, and `launch` follows it.

use std::fs::{self, DirBuilder};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, chown};
use std::path::{Path, PathBuf};
use std::time::Duration;

use gamemaster_entities::values::ImageRef;
use gamemaster_rtmanager_wire::{Health, Status};
use tokio::time::{Instant, sleep, timeout_at};

use super::{Operation, Outcome};
use crate::clock::now;
use crate::driver::{self, Launch, State};
use crate::error::{Because, Code, Result};
use crate::settings::Owner;
use crate::store::{OpKind, Record};

const READINESS_POLL: Duration = Duration::from_millis(50);

impl Operation<'_> {
    pub(super) async fn start(&mut self, image: &str) -> Result<Outcome> {
        let image = parse_image(image)?;
        match self
            .record
            .as_ref()
            .filter(|record| record.status == Status::Running)
        {
            Some(running) if running.image_ref == image.as_str() => self.nothing_to_do(),
            Some(running) => Err(Code::Conflict.because(format!(
                "game {} already runs {}; patch it, or stop it first",
                running.game_id, running.image_ref
            ))),
            None => {
                let port = self.prepare(&image).await?;
                self.launch(&image, port).await
            }
        }
    }

    /// Gives the game's loopback port, where those are used.
    pub(super) async fn prepare(&self, image: &ImageRef) -> Result<Option<u16>> {
        let (runtimes, game) = (self.runtimes, self.context.game);
        runtimes.driver.prepare(image).await?;
        self.lease.confirm().await?;

        let path = self.state_path();
        make_state_directory(&path, runtimes.settings.state_owner).map_err(|error| {
            let message = format!(
                "cannot keep the game's state in {}: {error}",
                path.display()
            );
            Code::StartConfigInvalid.because(message)
        })?;
        let Some(range) = runtimes.settings.loopback_ports.clone() else {
            return Ok(None);
        };
        // Nobody knows the port of an earlier, failed start, and it may have been the cause.
        if self.record.is_none() {
            runtimes.store.release_port(game).await?;
        }
        runtimes.store.reserve_port(game, range).await.map(Some)
    }

    /// No engine of the game may be running.
    pub(super) async fn launch(&mut self, image: &ImageRef, port: Option<u16>) -> Result<Outcome> {
        let (driver, game) = (&self.runtimes.driver, self.context.game);
        // Besides the recorded container, an interrupted start may have left one that holds the name.
        let recorded = self
            .record
            .as_ref()
            .and_then(|record| record.container_id.clone());
        let leftovers = driver.list(Some(game)).await?.into_iter();
        let leftovers = leftovers.filter(|found| !found.alive).map(|found| found.id);
        for id in recorded.into_iter().chain(leftovers) {
            driver.remove(&id).await?;
        }

        let state_path = &self.state_path();
        let id = driver
            .run(&Launch {
                game,
                image,
                state_path,
                port,
            })
            .await?;
        let record = self.running(&id, image.as_str(), port);
        let recorded = async {
            self.await_answer(&id, &record.engine_endpoint).await?;
            let event = Health::ContainerStarted {
                image_ref: image.to_string(),
            };
            let saved = self.save(record, Some(OpKind::Start), Some(event)).await;
            saved.map_err(|failure| {
                let cause = format!(
                    "the engine started, but cannot be recorded: {}",
                    failure.message
                );
                Code::ContainerStartFailed.because(cause)
            })
        };
        let recorded = recorded.await;
        if recorded.is_err()
            && let Err(error) = driver.remove(&id).await
        {
            tracing::warn!(%error, "cannot remove an unrecorded container; the reconciler adopts it");
        }
        recorded
    }

    /// Callers use the endpoint as soon as they have it. A slow engine is no failure, since the
    /// probe reports on it; one that has ended is.
    async fn await_answer(&self, id: &str, endpoint: &str) -> Result<()> {
        let runtimes = self.runtimes;
        let deadline = Instant::now() + runtimes.settings.start_timeout;
        let ask = || timeout_at(deadline, runtimes.health_check.ask(endpoint));
        while !matches!(ask().await, Ok(Ok(()))) {
            // The deadline must not cut this off: inspecting an engine that has ended can be slow.
            let state = runtimes.driver.inspect(id).await?.map(|found| found.state);
            let how = match state {
                Some(State::Alive { .. }) if Instant::now() < deadline => {
                    sleep(READINESS_POLL).await;
                    continue;
                }
                Some(State::Alive { .. }) => {
                    tracing::warn!(endpoint, "the engine runs, but does not answer yet");
                    break;
                }
                Some(State::Exited { oom: true, .. }) => "ran out of memory".to_owned(),
                Some(State::Exited {
                    code: Some(code), ..
                }) => format!("exited with code {code}"),
                _ => "ended".to_owned(),
            };
            let output = runtimes.driver.last_output(id).await;
            let cause = format!(
                "the engine {how} at its start; its last output: {:?}",
                output.trim()
            );
            return Err(Code::ContainerStartFailed.because(cause));
        }
        Ok(())
    }

    pub(super) fn running(&self, id: &str, image_ref: &str, port: Option<u16>) -> Record {
        let (game, now) = (self.context.game, now());
        Record {
            game_id: game.clone(),
            status: Status::Running,
            container_id: Some(id.to_owned()),
            image_ref: image_ref.to_owned(),
            engine_endpoint: driver::endpoint(game, port),
            state_path: self.state_path().to_string_lossy().into_owned(),
            unhealthy: false,
            replacing: false,
            created_at: self.record.as_ref().map_or(now, |record| record.created_at),
            started_at: now,
            stopped_at: None,
            removed_at: None,
            last_op_at: now,
        }
    }

    /// A game id is one path segment and never starts with a dot.
    fn state_path(&self) -> PathBuf {
        self.runtimes
            .settings
            .state_root
            .join(self.context.game.as_str())
    }
}

pub(super) fn parse_image(text: &str) -> Result<ImageRef> {
    text.parse()
        .map_err(|cause| Code::StartConfigInvalid.because(format!("image_ref: {cause}")))
}

fn make_state_directory(path: &Path, Owner(owner): Owner) -> io::Result<()> {
    match DirBuilder::new().mode(0o750).create(path) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
        _ => {}
    }
    // A link could lead out of the state root.
    if !fs::symlink_metadata(path)?.is_dir() {
        return Err(io::Error::other("it is a file or a link, not a directory"));
    }
    owner.map_or(Ok(()), |(user, group)| chown(path, Some(user), Some(group)))
}
