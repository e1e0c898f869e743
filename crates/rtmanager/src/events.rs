//! The stream entries that we publish, which are flat lists of string fields.

use chrono::Utc;
use gamemaster_entities::storable;
use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::{Health, HealthEntry};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::error::Failure;

/// The `error_code` of a success that had nothing to do.
pub(crate) const REPLAY: &str = "replay_no_op";
/// The streams that we own keep about this many entries.
const KEPT: u32 = 100_000;

#[derive(Clone)]
pub(crate) struct Streams {
    pub(crate) start_jobs: String,
    pub(crate) stop_jobs: String,
    pub(crate) job_results: String,
    pub(crate) health_events: String,
    pub(crate) notification_intents: String,
    pub(crate) block_timeout: std::time::Duration,
}

/// What a job's result tells of a success.
#[derive(Clone, Copy)]
pub(crate) struct JobSuccess<'a> {
    pub(crate) container_id: Option<&'a str>,
    pub(crate) engine_endpoint: &'a str,
    /// There was nothing to do.
    pub(crate) replay: bool,
}

/// This is also the outbox's stored format.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Entry {
    stream: Stream,
    fields: Vec<(String, String)>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Stream {
    HealthEvents,
    NotificationIntents,
    JobResults,
}

impl Entry {
    fn new<'a>(
        stream: Stream,
        fields: impl IntoIterator<Item = (&'a str, impl Into<String>)>,
    ) -> Self {
        let fields = fields.into_iter();
        let fields = fields.map(|(name, value)| (name.to_owned(), value.into()));
        Self {
            stream,
            fields: fields.collect(),
        }
    }

    pub(crate) fn health(game: &GameId, container_id: Option<&str>, event: Health) -> Self {
        let entry = HealthEntry::new(game.as_str(), container_id, event);
        Self::new(Stream::HealthEvents, entry.fields(Utc::now()))
    }

    pub(crate) fn start_failure(game: &GameId, image_ref: &str, failure: &Failure) -> Self {
        let kind = format!("runtime.{}", failure.code.as_str());
        let now = Utc::now().timestamp_millis();
        let payload = json!({
            "game_id": game,
            "image_ref": storable(image_ref),
            "error_code": failure.code.as_str(),
            "error_message": failure.message,
            "attempted_at_ms": now,
        });
        let fields = [
            ("notification_type", kind.as_str()),
            ("producer", "runtime_manager"),
            ("audience_kind", "admin_email"),
            (
                "idempotency_key",
                &format!("{kind}:{game}:{}", Uuid::now_v7()),
            ),
            ("occurred_at_ms", &now.to_string()),
            ("payload_json", &payload.to_string()),
        ];
        Self::new(Stream::NotificationIntents, fields)
    }

    /// `game_id` is the job's, which need not be valid.
    pub(crate) fn job_result(game_id: &str, result: Result<JobSuccess<'_>, &Failure>) -> Self {
        let (outcome, code, message) = match result {
            Ok(success) if success.replay => ("success", REPLAY, ""),
            Ok(_) => ("success", "", ""),
            Err(failure) => ("failure", failure.code.as_str(), failure.message.as_str()),
        };
        let container_id = result.ok().and_then(|success| success.container_id);
        let fields = [
            ("game_id", game_id),
            ("outcome", outcome),
            ("container_id", container_id.unwrap_or("")),
            (
                "engine_endpoint",
                result.map_or("", |success| success.engine_endpoint),
            ),
            ("error_code", code),
            ("error_message", message),
        ];
        Self::new(Stream::JobResults, fields)
    }

    /// Reads an entry of the outbox. Redis would refuse one without fields, and its batch with it.
    pub(crate) fn read(json: &str) -> Result<Self, String> {
        let entry: Self = serde_json::from_str(json).map_err(|cause| cause.to_string())?;
        match entry.fields.is_empty() {
            true => Err("it has no fields".into()),
            false => Ok(entry),
        }
    }

    /// Gives the game that an entry of the outbox names, even if the rest cannot be read.
    pub(crate) fn game_of(json: &str) -> Option<String> {
        let entry: Value = serde_json::from_str(json).ok()?;
        let mut fields = entry["fields"].as_array()?.iter();
        let field = fields.find(|field| field[0] == "game_id")?;
        field[1].as_str().map(str::to_owned)
    }

    /// Gives the type of a health event or a notification.
    pub(crate) fn kind(&self) -> String {
        let first = self.fields.first();
        first.map(|(_, value)| value.clone()).unwrap_or_default()
    }

    pub(crate) fn command(&self, streams: &Streams) -> redis::Cmd {
        let mut command = redis::cmd("XADD");
        let trim = ("MAXLEN", "~", KEPT);
        match self.stream {
            Stream::HealthEvents => command.arg(&streams.health_events).arg(trim),
            Stream::JobResults => command.arg(&streams.job_results).arg(trim),
            Stream::NotificationIntents => command.arg(&streams.notification_intents),
        };
        command.arg("*").arg(&self.fields);
        command
    }
}
