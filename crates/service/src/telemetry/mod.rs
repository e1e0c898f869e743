//! Logs, traces and metrics. Logs are `tracing` events and traces use the
//! OpenTelemetry API directly. Both find their context in task-locals: `tracing`
//! spans would cost every request a registry entry even with no collector.
//! `docs/performance.md` has the measured difference.

mod console;
mod export;
mod logs;
mod scope;
mod spans;

pub use export::{Error, Metrics, Telemetry, init};
pub use logs::init_logs;
pub use scope::Scope;
pub(crate) use spans::span_is_recorded;
pub use spans::{in_span, span_attribute, span_error, traceparent};
