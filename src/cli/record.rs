//! An object that the API gave.
//!
//! It is read loosely, so that a newer server's states and fields do not break an older command
//! line, and keeps its text, so that `--json` neither rounds a number nor reorders a key.

use std::collections::BTreeMap;

use chrono::Utc;
use gamemaster_entities::Time;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

#[derive(Serialize)]
#[serde(transparent)]
pub(super) struct Record {
    raw: Box<RawValue>,
    #[serde(skip)]
    fields: BTreeMap<String, Box<RawValue>>,
}

impl<'de> Deserialize<'de> for Record {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        let fields = serde_json::from_str(raw.get()).map_err(D::Error::custom)?;
        Ok(Self { raw, fields })
    }
}

impl Record {
    /// `None` for a field that is absent, null or of another type.
    pub(super) fn get<T: for<'de> Deserialize<'de>>(&self, field: &str) -> Option<T> {
        serde_json::from_str(self.fields.get(field)?.get()).ok()?
    }

    /// A string as it is, any other value as JSON, and nothing for null.
    pub(super) fn text(&self, field: &str) -> String {
        let other = || self.get::<Box<RawValue>>(field).map(|raw| raw.to_string());
        self.get(field).or_else(other).unwrap_or_default()
    }

    pub(super) fn list(&self, field: &str) -> Vec<Record> {
        self.get(field).unwrap_or_default()
    }

    /// The same object with one more field.
    pub(super) fn with(self, field: &str, value: &impl Serialize) -> serde_json::Result<Self> {
        let mut fields = self.fields;
        fields.insert(field.to_owned(), serde_json::value::to_raw_value(value)?);
        Ok(Self {
            raw: serde_json::value::to_raw_value(&fields)?,
            fields,
        })
    }

    /// Such as `5m 3s ago` or `in 2h 10m`.
    pub(super) fn relative_time(&self, field: &str) -> String {
        self.get(field).map(relative).unwrap_or_default()
    }

    /// The time in UTC, and how far off it is.
    pub(super) fn time(&self, field: &str) -> String {
        let both = |time: Time| format!("{} ({})", time.format("%F %T UTC"), relative(time));
        self.get(field).map(both).unwrap_or_default()
    }

    /// The time from `started_at` to `finished_at`.
    pub(super) fn took(&self) -> String {
        let times = self
            .get::<Time>("started_at")
            .zip(self.get::<Time>("finished_at"));
        times
            .map(|(start, end)| span((end - start).num_milliseconds()))
            .unwrap_or_default()
    }

    /// The error's code and message, if there is one.
    pub(super) fn error(&self) -> String {
        let both = |code: String| format!("{code}: {}", self.text("error_message"));
        self.get("error_code").map(both).unwrap_or_default()
    }
}

fn relative(time: Time) -> String {
    match (time - Utc::now()).num_milliseconds() {
        ahead @ 1000.. => format!("in {}", span(ahead)),
        behind @ ..=-1000 => format!("{} ago", span(-behind)),
        _ => "now".to_owned(),
    }
}

/// A length of time in its two largest units.
pub(super) fn span(milliseconds: i64) -> String {
    match milliseconds / 1000 {
        ..1 => format!("{milliseconds}ms"),
        seconds @ 1..60 => format!("{seconds}s"),
        seconds @ 60..3600 => format!("{}m {}s", seconds / 60, seconds % 60),
        seconds @ 3600..86_400 => format!("{}h {}m", seconds / 3600, seconds % 3600 / 60),
        seconds => format!("{}d {}h", seconds / 86_400, seconds % 86_400 / 3600),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_span_has_its_two_largest_units() {
        let spans = [999, 59_999, 60_000, 3_725_000, 90_000_000].map(super::span);
        assert_eq!(spans, ["999ms", "59s", "1m 0s", "1h 2m", "1d 1h"]);
    }
}
