//! A start, and the preparations that it shares with a restart. They disturb no running engine.

use std::fs::{self, DirBuilder};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, chown};
use std::path::{Path, PathBuf};

use gamemaster_entities::values::ImageRef;
use gamemaster_rtmanager_wire::{DesiredStatus, Status};

use super::{Operation, Outcome};
use crate::blocking::blocking;
use crate::clock::now;
use crate::driver;
use crate::error::{Because, Code, Result};
use crate::settings::Owner;
use crate::store::Record;

impl Operation<'_> {
    pub(super) async fn start(&mut self, image: &str) -> Result<Outcome> {
        let image = parse_image(image)?;
        match self
            .record
            .as_ref()
            .filter(|record| record.status == Status::Running)
        {
            Some(running) if running.image_ref == image.as_str() => {
                // The engine may have been adopted, or have outlived a stop that was cut off.
                if running.desired_status != DesiredStatus::Running {
                    let record = Record {
                        desired_status: DesiredStatus::Running,
                        stop_reason: None,
                        stop_requested_at: None,
                        ..running.clone()
                    };
                    self.save(record, None, None).await?;
                }
                self.nothing_to_do()
            }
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

        let (path, owner) = (self.state_path(), runtimes.settings.state_owner);
        let made = blocking(move || make_state_directory(&path, owner)).await;
        made.map_err(|error| {
            let message = format!(
                "cannot keep the game's state in {}: {error}",
                self.state_path().display()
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
            desired_status: DesiredStatus::Running,
            stop_reason: None,
            stop_requested_at: None,
            removed_container_id: None,
            unreadable: Vec::new(),
        }
    }

    /// A game id is one path segment and never starts with a dot.
    pub(super) fn state_path(&self) -> PathBuf {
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
