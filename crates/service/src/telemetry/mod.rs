//! Logs, traces and metrics. Logs are `tracing` events and traces use the
//! OpenTelemetry API directly. Both find their context in task-locals: `tracing`
//! spans would cost every request a registry entry even with no collector.
//! `docs/performance.md` has the measured difference.

pub(crate) mod access_metrics;
mod console;
mod context;
mod export;
mod failures;
mod log_queue;
mod logs;
mod otlp;
mod scope;
mod spans;
mod variables;

pub use export::{Metrics, Telemetry, init};
pub use log_queue::flush_logs;
pub use logs::init_logs;
pub use scope::Scope;
pub(crate) use spans::{RequestSpan, span_is_recorded};
pub use spans::{
    add_trace_headers, in_span, span_attribute, span_error, trace_context, traceparent,
};
pub use variables::Error;
