//! The entries of the health stream, which are flat lists of string fields.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::Time;
use crate::requests::StopReason;

/// What the Runtime Manager saw of an engine.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr, strum::VariantNames,
)]
#[strum(serialize_all = "snake_case")]
pub enum HealthEventType {
    ContainerStarted,
    ContainerExited,
    ContainerOom,
    ContainerDisappeared,
    InspectUnhealthy,
    ProbeFailed,
    ProbeRecovered,
    ContainerStopped,
}

/// An event with its particulars. The fields of a variant are the entry's `details`, and each has
/// a default, because an event must take effect even if its details cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "type", content = "details", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Health {
    ContainerStarted {
        #[serde(default)]
        image_ref: String,
    },
    ContainerExited {
        exit_code: Option<i64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        output: Option<String>,
    },
    ContainerOom {
        exit_code: Option<i64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        output: Option<String>,
    },
    ContainerDisappeared {},
    InspectUnhealthy {
        /// This is `paused`, `restarting` or `unhealthy`.
        #[serde(default)]
        state: String,
    },
    ProbeFailed {
        #[serde(default)]
        consecutive_failures: u32,
        /// This is 0 when there was no answer.
        #[serde(default)]
        last_status: u16,
        #[serde(default)]
        last_error: String,
    },
    ProbeRecovered {
        #[serde(default)]
        prior_failure_count: u32,
    },
    /// The game was stopped on request, whether or not an engine ran.
    ContainerStopped {
        reason: Option<StopReason>,
    },
}

impl Health {
    pub fn event_type(&self) -> HealthEventType {
        match self {
            Self::ContainerStarted { .. } => HealthEventType::ContainerStarted,
            Self::ContainerExited { .. } => HealthEventType::ContainerExited,
            Self::ContainerOom { .. } => HealthEventType::ContainerOom,
            Self::ContainerDisappeared {} => HealthEventType::ContainerDisappeared,
            Self::InspectUnhealthy { .. } => HealthEventType::InspectUnhealthy,
            Self::ProbeFailed { .. } => HealthEventType::ProbeFailed,
            Self::ProbeRecovered { .. } => HealthEventType::ProbeRecovered,
            Self::ContainerStopped { .. } => HealthEventType::ContainerStopped,
        }
    }

    /// The end of what an engine wrote before it died.
    pub fn output(&self) -> Option<&str> {
        match self {
            Self::ContainerExited { output, .. } | Self::ContainerOom { output, .. } => {
                output.as_deref()
            }
            _ => None,
        }
    }

    /// Gives `None` for a type that this release does not know.
    fn read(event_type: &str, details: Option<String>) -> Option<Self> {
        let with = |details: Map<String, Value>| {
            serde_json::from_value(json!({"type": event_type, "details": details})).ok()
        };
        let details = details.and_then(|details| serde_json::from_str(&details).ok());
        details.and_then(with).or_else(|| with(Map::new()))
    }
}

/// One entry of the health stream.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HealthEntry {
    pub game_id: String,
    pub container_id: Option<String>,
    pub event: Health,
}

impl HealthEntry {
    pub fn new(game_id: &str, container_id: Option<&str>, event: Health) -> Self {
        Self {
            game_id: game_id.to_owned(),
            container_id: container_id.map(str::to_owned),
            event,
        }
    }

    /// The fields to add to the stream. The event's type comes first.
    pub fn fields(&self, occurred_at: Time) -> Vec<(&'static str, String)> {
        let event_type: &str = self.event.event_type().into();
        vec![
            ("event_type", event_type.to_owned()),
            ("game_id", self.game_id.clone()),
            (
                "container_id",
                self.container_id.clone().unwrap_or_default(),
            ),
            ("occurred_at_ms", occurred_at.timestamp_millis().to_string()),
            ("details", json!(self.event)["details"].to_string()),
        ]
    }

    /// Reads an entry through a look-up of its fields. The error says what is wrong with it.
    pub fn read(field: impl Fn(&str) -> Option<String>) -> Result<Self, String> {
        let required = |name: &str| field(name).ok_or_else(|| format!("{name} is missing"));
        let event_type = required("event_type")?;
        Ok(Self {
            game_id: required("game_id")?,
            container_id: field("container_id").filter(|id| !id.is_empty()),
            event: Health::read(&event_type, field("details"))
                .ok_or_else(|| format!("event_type {event_type:?} is unknown"))?,
        })
    }
}

#[cfg(test)]
mod tests {
    use strum::VariantNames;

    use super::*;

    #[test]
    fn every_type_of_event_is_read_whatever_its_details_hold() {
        for &name in HealthEventType::VARIANTS {
            for details in [None, Some("{}"), Some("[1"), Some(r#"{"exit_code":"x"}"#)] {
                let event = Health::read(name, details.map(String::from)).unwrap();
                assert_eq!(<&str>::from(event.event_type()), name);
            }
        }
        assert_eq!(Health::read("container_melted", None), None);
    }
}
