//! What the double knows of one game, and how each operation changes that.

use chrono::Utc;
use gamemaster_rtmanager_wire::{ErrorCode, Runtime, Status};
use uuid::Uuid;

use crate::http::Reply;

/// A game that nobody has started is said to run this image.
const ASSUMED_IMAGE: &str = "galaxy/sandbox";

pub(super) struct Game {
    pub(super) record: Runtime,
    pub(super) is_known: bool,
    /// Only the image of a game that was started by a request is checked against a patch.
    was_started: bool,
}

pub(super) fn refusal(code: ErrorCode, message: impl ToString) -> Reply {
    Reply::error(code.http_status(), code.as_str(), message)
}

impl Game {
    pub(super) fn assumed(id: &str) -> Self {
        let mut record = Runtime::new(id, Status::Running, Utc::now());
        record.container_id = Some(new_container_id());
        record.image_ref = ASSUMED_IMAGE.into();
        record.engine_endpoint = format!("http://galaxy-game-{id}:8080");
        record.state_path = format!("/var/lib/galaxy/games/{id}");
        Self {
            record,
            is_known: true,
            was_started: false,
        }
    }

    pub(super) fn require_known(&self) -> Result<(), Reply> {
        let message = || format!("game {} has never been started", self.record.game_id);
        let known = self.is_known.then_some(());
        known.ok_or_else(|| refusal(ErrorCode::RuntimeNotFound, message()))
    }

    pub(super) fn start(&mut self, image: String) -> Result<(), Reply> {
        if !self.is_known || !self.record.is_running() {
            self.launch(image);
            (self.is_known, self.was_started) = (true, true);
        } else if self.record.image_ref != image {
            let message = format!("the game already runs {}", self.record.image_ref);
            return Err(refusal(ErrorCode::Conflict, message));
        }
        Ok(())
    }

    pub(super) fn stop(&mut self) {
        if self.record.is_running() {
            self.record.status = Status::Stopped;
            self.record.last_op_at = Utc::now();
            self.record.stopped_at = Some(self.record.last_op_at);
        }
    }

    pub(super) fn restart(&mut self) {
        self.launch(self.record.image_ref.clone());
    }

    pub(super) fn patch(&mut self, image: String) -> Result<(), Reply> {
        if self.was_started && major_and_minor(&self.record.image_ref)? != major_and_minor(&image)?
        {
            let message = format!("{image} has another major or minor number");
            return Err(refusal(ErrorCode::SemverPatchOnly, message));
        }
        self.launch(image);
        Ok(())
    }

    pub(super) fn clean_up(&mut self) -> Result<(), Reply> {
        if self.record.is_running() {
            let message = "the game is running; stop it first";
            return Err(refusal(ErrorCode::Conflict, message));
        }
        if self.record.container_id.take().is_some() {
            self.record.status = Status::Removed;
            self.record.last_op_at = Utc::now();
            self.record.removed_at = Some(self.record.last_op_at);
        }
        Ok(())
    }

    fn launch(&mut self, image: String) {
        let record = &mut self.record;
        record.status = Status::Running;
        record.container_id = Some(new_container_id());
        record.image_ref = image;
        record.started_at = Utc::now();
        record.last_op_at = record.started_at;
        (record.stopped_at, record.removed_at) = (None, None);
    }
}

fn new_container_id() -> String {
    Uuid::new_v4().simple().to_string()
}

fn major_and_minor(image: &str) -> Result<(u64, u64), Reply> {
    let tag = image.rsplit_once(':').map_or("", |(_, tag)| tag);
    let version = semver::Version::parse(tag.trim_start_matches('v'));
    let message = |_| format!("the tag of {image} is not a version such as 1.4.2");
    version
        .map(|version| (version.major, version.minor))
        .map_err(|error| refusal(ErrorCode::ImageRefNotSemver, message(error)))
}
