//! One JSON object per line on stdout, with the key names of Go's slog that the
//! platform's log pipeline expects. Only our own crates are heard: libraries log
//! connection strings and statement arguments.

use std::fmt;

use chrono::{SecondsFormat, Utc};
use serde::Serialize;
use tracing::field::{Field, Visit};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use super::spans::Ids;
use super::{Scope, log_queue};

/// A text in a line is cut to this length, since it may quote a neighbour or a caller.
const MAX_TEXT_BYTES: usize = 8 << 10;

/// Starts logging, panics included. Only the first call in a process has an effect. The last lines
/// are lost unless [`Telemetry::shutdown`](super::Telemetry::shutdown) or
/// [`flush_logs`](super::flush_logs) comes before the exit.
pub fn init_logs(service: &'static str, level: Level) {
    let ours = Targets::new().with_targets([("gamemaster", level), (service, level)]);
    let subscriber = tracing_subscriber::registry()
        .with(JsonLines { service })
        .with(ours);
    if tracing::subscriber::set_global_default(subscriber).is_ok() {
        std::panic::set_hook(Box::new(|panic| {
            let location = panic.location().map(tracing::field::display);
            tracing::error!(error = panic.payload_as_str(), location, "panic");
            // This panic ends the process.
            if std::thread::current().name() == Some("main") {
                log_queue::flush_logs();
            }
        }));
    }
}

struct JsonLines {
    service: &'static str,
}

impl<S: Subscriber> Layer<S> for JsonLines {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut line = Line::new(self.service, *event.metadata().level());
        event.record(&mut line);
        line.add_context();
        line.print();
    }
}

pub(super) struct Line {
    json: Vec<u8>,
    keys: Vec<&'static str>,
}

impl Line {
    pub(super) fn new(service: &str, level: Level) -> Self {
        let mut line = Self {
            json: Vec::with_capacity(512),
            keys: Vec::with_capacity(16),
        };
        let now = Utc::now().to_rfc3339_opts(SecondsFormat::Micros, true);
        line.add("time", now);
        line.add("level", level.as_str());
        line.add("service", service);
        line
    }

    /// The first value of a key wins, so an event's own field hides the scope's.
    pub(super) fn add(&mut self, key: &'static str, value: impl Serialize) {
        if self.keys.contains(&key) {
            return;
        }
        let opening = if self.keys.is_empty() { b'{' } else { b',' };
        self.json.push(opening);
        self.keys.push(key);
        // Strings, numbers and JSON values cannot fail to serialise into memory.
        let _ = serde_json::to_writer(&mut self.json, key);
        self.json.push(b':');
        let _ = serde_json::to_writer(&mut self.json, &value);
    }

    fn add_context(&mut self) {
        let (scope, actor) = (Scope::current(), Scope::actor());
        for (key, value) in [
            ("request_id", scope.request_id.as_deref()),
            ("game_id", scope.game_id.as_deref()),
            ("user_id", scope.user_id.as_deref()),
            ("op_kind", scope.op_kind),
            ("op_source", scope.op_source),
            ("actor", actor.as_deref()),
        ] {
            if let Some(value) = value {
                self.add(key, value);
            }
        }
        if let Some(ids) = Ids::current() {
            self.add("trace_id", format_args!("{}", ids.trace));
            self.add("span_id", format_args!("{}", ids.span));
        }
    }

    pub(super) fn print(mut self) {
        self.json.extend_from_slice(b"}\n");
        log_queue::push(&self.json);
    }

    fn add_text(&mut self, key: &'static str, text: &str) {
        self.add(key, &text[..text.floor_char_boundary(MAX_TEXT_BYTES)]);
    }
}

impl Visit for Line {
    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        let key = match field.name() {
            "message" => "msg",
            name => name,
        };
        self.add_text(key, &format!("{value:?}"));
    }

    fn record_str(&mut self, field: &Field, value: &str) {
        self.add_text(field.name(), value);
    }

    fn record_i64(&mut self, field: &Field, value: i64) {
        self.add(field.name(), value);
    }

    fn record_u64(&mut self, field: &Field, value: u64) {
        self.add(field.name(), value);
    }

    fn record_f64(&mut self, field: &Field, value: f64) {
        self.add(field.name(), value);
    }

    fn record_bool(&mut self, field: &Field, value: bool) {
        self.add(field.name(), value);
    }
}
