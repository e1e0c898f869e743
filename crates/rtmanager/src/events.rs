//! The stream entries that we publish, which are flat lists of string fields.

use chrono::Utc;
use gamemaster_entities::storable;
use gamemaster_entities::values::GameId;
use serde::{Deserialize, Serialize};
use serde_json::json;
use uuid::Uuid;

use crate::error::{Failure, Result};
use crate::operations::{Done, REPLAY};
use crate::settings::Streams;
use crate::store::Record;

/// The streams that we own keep about this many entries.
const KEPT: u32 = 100_000;

/// What was seen of an engine. The fields are the entry's `details`.
#[derive(Serialize, strum::IntoStaticStr)]
#[serde(untagged)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Health {
    ContainerStarted {
        image_ref: String,
    },
    ContainerExited {
        exit_code: Option<i64>,
    },
    ContainerOom {
        exit_code: Option<i64>,
    },
    ContainerDisappeared {},
    InspectUnhealthy {
        state: &'static str,
    },
    ProbeFailed {
        consecutive_failures: u32,
        last_status: u16,
        last_error: String,
    },
    ProbeRecovered {
        prior_failure_count: u32,
    },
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
    fn new<const N: usize>(stream: Stream, fields: [(&str, &str); N]) -> Self {
        let fields = fields.map(|(name, value)| (name.to_owned(), value.to_owned()));
        Self {
            stream,
            fields: fields.into(),
        }
    }

    pub(crate) fn health(record: &Record, event: &Health) -> Self {
        let fields = [
            ("event_type", event.into()),
            ("game_id", record.game_id.as_str()),
            ("container_id", record.container_id.as_deref().unwrap_or("")),
            ("occurred_at_ms", &Utc::now().timestamp_millis().to_string()),
            ("details", &json!(event).to_string()),
        ];
        Self::new(Stream::HealthEvents, fields)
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
    pub(crate) fn job_result(game_id: &str, result: &Result<Done>) -> Self {
        let (outcome, code, message) = match result {
            Ok(done) if done.replay => ("success", REPLAY, ""),
            Ok(_) => ("success", "", ""),
            Err(failure) => ("failure", failure.code.as_str(), failure.message.as_str()),
        };
        let record = result.as_ref().ok().map(|done| &done.record);
        let container_id = record.and_then(|record| record.container_id.as_deref());
        let fields = [
            ("game_id", game_id),
            ("outcome", outcome),
            ("container_id", container_id.unwrap_or("")),
            (
                "engine_endpoint",
                record.map_or("", |record| &record.engine_endpoint),
            ),
            ("error_code", code),
            ("error_message", message),
        ];
        Self::new(Stream::JobResults, fields)
    }

    /// The type of a health event or a notification.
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
