//! What the double knows of one game, and how each operation changes that.

use chrono::Utc;
use gamemaster_rtmanager_wire::{
    DesiredStatus, EngineExit, ErrorCode, ExitCause, Guards, Health, HealthEntry, Logs, Runtime,
    Status, StopReason,
};
use uuid::Uuid;

use crate::Times;
use crate::flaw::Flaw;
use crate::http::Reply;
use crate::process_states::{Condition, ProcessState};

/// A game that nobody has started is said to run this image.
const ASSUMED_IMAGE: &str = "galaxy/sandbox";
const CRASH_OUTPUT: &str = "error: the sandbox was told to crash at its start\n";
const CRASH_EXIT_CODE: i64 = 2;
const SIGKILL_EXIT_CODE: i64 = 137;

pub(super) struct Game {
    pub(super) record: Runtime,
    pub(super) is_known: bool,
    pub(super) process: ProcessState,
    pub(super) output: String,
    pub(super) crashes: Times,
    pub(super) restarts: usize,
    /// The change under way has caused these.
    pub(super) events: Vec<HealthEntry>,
    last_exit: Option<EngineExit>,
    removed_container: Option<String>,
    /// Only the image of a game that was started by a request is checked against a patch.
    was_started: bool,
    /// The latest patch that had an `Idempotency-Key`, and its result.
    last_patch: Option<(String, Result<(), Reply>)>,
}

pub(super) fn refusal(code: ErrorCode, message: impl ToString) -> Reply {
    Reply::error(code.http_status(), code.as_str(), message)
}

/// Requests.
impl Game {
    pub(super) fn require_known(&self) -> Result<(), Reply> {
        let message = || format!("game {} has never been started", self.record.game_id);
        let known = self.is_known.then_some(());
        known.ok_or_else(|| refusal(ErrorCode::RuntimeNotFound, message()))
    }

    pub(super) fn check(&self, guards: &Guards) -> Result<(), Reply> {
        self.require_known()?;
        let checked = guards.check(
            self.record.desired_status.unwrap_or(DesiredStatus::Running),
            self.record.container_id.as_deref(),
            self.removed_container.as_deref(),
        );
        checked.map_err(|cause| refusal(ErrorCode::PreconditionFailed, cause))
    }

    pub(super) fn logs(&self, lines: u32) -> Logs {
        Logs::new(&self.output, self.last_exit.clone(), lines)
    }

    pub(super) fn start(&mut self, image: String) -> Result<(), Reply> {
        if !self.is_known || !self.record.is_running() {
            self.launch(image)?;
            (self.is_known, self.was_started) = (true, true);
        } else if self.record.image_ref != image {
            let message = format!("the game already runs {}", self.record.image_ref);
            return Err(refusal(ErrorCode::Conflict, message));
        }
        Ok(())
    }

    pub(super) fn stop(&mut self, reason: StopReason) {
        let reason = Some(reason);
        self.record.desired_status = Some(DesiredStatus::Stopped);
        self.record.stop_reason = reason;
        self.record.stop_requested_at = Some(Utc::now());
        self.end();
        self.publish(Health::ContainerStopped { reason });
    }

    pub(super) fn restart(&mut self) -> Result<(), Reply> {
        self.restarts += 1;
        self.launch(self.record.image_ref.clone())
    }

    pub(super) fn patch(
        &mut self,
        image: String,
        guards: &Guards,
        key: Option<String>,
    ) -> Result<(), Reply> {
        if let Some((last, result)) = &self.last_patch
            && key.as_ref() == Some(last)
        {
            return result.clone();
        }
        self.check(guards)?;
        if self.was_started && major_and_minor(&self.record.image_ref)? != major_and_minor(&image)?
        {
            let message = format!("{image} has another major or minor number");
            return Err(refusal(ErrorCode::SemverPatchOnly, message));
        }
        let result = self.launch(image);
        self.last_patch = key.map(|key| (key, result.clone()));
        result
    }

    pub(super) fn clean_up(&mut self) -> Result<(), Reply> {
        if self.record.is_running() {
            let message = "the game is running; stop it first";
            return Err(refusal(ErrorCode::Conflict, message));
        }
        self.remove();
        Ok(())
    }
}

/// What happens to the engine.
impl Game {
    pub(super) fn assumed(id: &str) -> Self {
        let mut record = Runtime::new(id, Status::Running, Utc::now());
        record.container_id = Some(new_container_id());
        record.image_ref = ASSUMED_IMAGE.into();
        record.engine_endpoint = format!("http://galaxy-game-{id}:8080");
        record.state_path = format!("/var/lib/galaxy/games/{id}");
        record.desired_status = Some(DesiredStatus::Running);
        record.replacing = Some(false);
        Self {
            record,
            is_known: true,
            process: ProcessState::default(),
            output: String::new(),
            crashes: Times::Next(0),
            restarts: 0,
            events: Vec::new(),
            last_exit: None,
            removed_container: None,
            was_started: false,
            last_patch: None,
        }
    }

    pub(super) fn kill(&mut self) {
        if self.record.is_running() {
            self.keep_exit(ExitCause::Exited, Some(SIGKILL_EXIT_CODE));
            self.end();
            self.publish_exit(SIGKILL_EXIT_CODE);
        }
    }

    pub(super) fn lose_container(&mut self) {
        if self.record.is_running() {
            self.output.clear();
            self.keep_exit(ExitCause::Disappeared, None);
            self.end();
            self.publish(Health::ContainerDisappeared {});
            self.remove();
        }
    }

    fn launch(&mut self, image: String) -> Result<(), Reply> {
        let flaw = Flaw::of(&image);
        if flaw == Some(Flaw::Pull) {
            let message = format!("cannot pull {image}: manifest unknown");
            return Err(refusal(ErrorCode::ImagePullFailed, message));
        }
        if self.process.condition == Condition::Frozen {
            self.keep_exit(ExitCause::Unresponsive, None);
        }
        self.end();
        if flaw == Some(Flaw::Start) || self.crashes.take_one() {
            return Err(self.crash(&image));
        }
        let record = &mut self.record;
        record.status = Status::Running;
        record.container_id = Some(new_container_id());
        record.image_ref.clone_from(&image);
        record.started_at = Utc::now();
        record.last_op_at = record.started_at;
        (record.stopped_at, record.removed_at) = (None, None);
        record.desired_status = Some(DesiredStatus::Running);
        (record.stop_reason, record.stop_requested_at) = (None, None);
        self.output = format!("listening on {}\n", record.engine_endpoint);
        self.process = ProcessState {
            condition: Condition::Running,
            generation: self.process.generation + 1,
            flaw,
        };
        self.publish(Health::ContainerStarted { image_ref: image });
        Ok(())
    }

    fn crash(&mut self, image: &str) -> Reply {
        self.output = CRASH_OUTPUT.into();
        let mut exit = EngineExit::new(
            &new_container_id(),
            image,
            ExitCause::StartFailed,
            Utc::now(),
        );
        (exit.exit_code, exit.output) = (Some(CRASH_EXIT_CODE), self.output.clone());
        self.last_exit = Some(exit);
        if self.is_known {
            self.publish_exit(CRASH_EXIT_CODE);
        }
        let message = format!(
            "the engine exited with code {CRASH_EXIT_CODE} at its start; its last output: {:?}",
            CRASH_OUTPUT.trim()
        );
        refusal(ErrorCode::ContainerStartFailed, message)
    }

    fn end(&mut self) {
        if self.record.is_running() {
            self.process.condition = Condition::Ended;
            self.record.status = Status::Stopped;
            self.record.last_op_at = Utc::now();
            self.record.stopped_at = Some(self.record.last_op_at);
        }
    }

    fn remove(&mut self) {
        if let Some(id) = self.record.container_id.take() {
            self.removed_container = Some(id);
            self.record.status = Status::Removed;
            self.record.last_op_at = Utc::now();
            self.record.removed_at = Some(self.record.last_op_at);
        }
    }

    fn keep_exit(&mut self, cause: ExitCause, exit_code: Option<i64>) {
        let id = self.record.container_id.as_deref().unwrap_or_default();
        let mut exit = EngineExit::new(id, &self.record.image_ref, cause, Utc::now());
        (exit.exit_code, exit.output) = (exit_code, self.output.clone());
        self.last_exit = Some(exit);
    }

    fn publish_exit(&mut self, exit_code: i64) {
        self.publish(Health::ContainerExited {
            exit_code: Some(exit_code),
            output: Some(self.output.clone()),
        });
    }

    fn publish(&mut self, event: Health) {
        let (id, container) = (&self.record.game_id, self.record.container_id.as_deref());
        self.events.push(HealthEntry::new(id, container, event));
    }
}

fn new_container_id() -> String {
    Uuid::new_v4().simple().to_string()
}

fn major_and_minor(image: &str) -> Result<(u64, u64), Reply> {
    let tag = image.rsplit_once(':').map_or("", |(_, tag)| tag);
    let version = semver::Version::parse(tag.trim_start_matches('v')).map_err(|_| {
        let message = format!("the tag of {image} is not a version such as 1.4.2");
        refusal(ErrorCode::ImageRefNotSemver, message)
    })?;
    Ok((version.major, version.minor))
}
