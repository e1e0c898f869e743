//! A start, and the preparations that it shares with a restart. They disturb no running engine.

use gamemaster_entities::values::ImageRef;
use gamemaster_rtmanager_wire::{DesiredStatus, Status};

use super::{Operation, Outcome};
use crate::blocking::blocking;
use crate::clock::now;
use crate::driver;
use crate::error::{Because, Code, Result};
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

        let (folder, owner) = (self.folder(), runtimes.settings.state_owner);
        let made = blocking(move || folder.create(owner)).await;
        made.map_err(|error| {
            let message = format!(
                "cannot keep the game's state in {}: {error}",
                self.folder().path().display()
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
            state_path: self.folder().path().to_string_lossy().into_owned(),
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
}

pub(super) fn parse_image(text: &str) -> Result<ImageRef> {
    text.parse()
        .map_err(|cause| Code::StartConfigInvalid.because(format!("image_ref: {cause}")))
}
