//! A start, and the preparations that it shares with a restart. They disturb no running engine.

use gamemaster_entities::values::ImageRef;
use gamemaster_rtmanager_wire::{DesiredStatus, Status};

use super::{Operation, Outcome};
use crate::clock::now;
use crate::driver::Place;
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
                let place = self.prepare(&image).await?;
                self.launch(&image, &place).await
            }
        }
    }

    pub(super) async fn prepare(&self, image: &ImageRef) -> Result<Place> {
        let (runtimes, game) = (self.runtimes, self.context.game);
        runtimes.driver.prepare(game, image).await?;
        self.lease.confirm().await?;
        let endpoint = self
            .record
            .as_ref()
            .map(|record| record.engine_endpoint.as_str());
        runtimes
            .driver
            .placer()
            .provide(&runtimes.store, game, endpoint)
            .await
    }

    pub(super) fn running(&self, id: &str, image_ref: &str, place: &Place) -> Record {
        let (game, now) = (self.context.game, now());
        Record {
            game_id: game.clone(),
            status: Status::Running,
            container_id: Some(id.to_owned()),
            image_ref: image_ref.to_owned(),
            engine_endpoint: place.endpoint.clone(),
            state_path: place.state_path.clone(),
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
