//! Spans that cost two random numbers when nothing exports them. The ids exist either way, so that
//! logs can be joined. But a neighbour is never told of a span that no collector will see: with no
//! exporter it gets the caller's context unchanged, or none, and then decides on sampling itself.

use std::cell::RefCell;
use std::sync::OnceLock;

use opentelemetry::trace::{
    Span as _, SpanBuilder, SpanContext, SpanId, SpanKind, Status, TraceContextExt, TraceFlags,
    TraceId, TraceState,
};
use opentelemetry::{Context, KeyValue, Value};
use opentelemetry_sdk::trace::{SdkTracer, Span};
use poem::http::{HeaderMap, HeaderValue};

use super::context::{TRACEPARENT, TRACESTATE, TraceContext};

/// Set only when traces are exported.
pub(super) static TRACER: OnceLock<SdkTracer> = OnceLock::new();

tokio::task_local! {
    static CURRENT: Current;
}

struct Current {
    /// What is passed on.
    context: TraceContext,
    /// The id in log lines.
    span: SpanId,
    /// Ends when dropped, so a cancelled future still reports its span.
    recorded: Option<Box<RefCell<Span>>>,
}

pub(super) struct Ids {
    pub(super) trace: TraceId,
    pub(super) span: SpanId,
}

impl Ids {
    pub(super) fn current() -> Option<Self> {
        let ids = CURRENT.try_with(|current| Self {
            trace: current.context.trace,
            span: current.span,
        });
        ids.ok()
    }
}

/// Runs `future` in a new span. `parent` is a `traceparent` header or a [`trace_context`]; without
/// a valid one the span continues the current trace, or begins a new one.
pub fn in_span<F: Future>(
    name: &'static str,
    kind: SpanKind,
    parent: Option<&str>,
    future: F,
) -> impl Future<Output = F::Output> + use<F> {
    let remote = parent.and_then(TraceContext::from_text);
    CURRENT.scope(start(name, kind, remote), future)
}

/// The span of a request, which continues the trace that its headers name.
pub(crate) struct RequestSpan(Current);

impl RequestSpan {
    pub(crate) fn start(headers: &HeaderMap) -> Self {
        let caller = TraceContext::from_headers(headers);
        Self(start("request", SpanKind::Server, caller))
    }

    pub(crate) fn run<F: Future>(self, future: F) -> impl Future<Output = F::Output> {
        CURRENT.scope(self.0, future)
    }
}

fn start(name: &'static str, kind: SpanKind, remote: Option<TraceContext>) -> Current {
    let is_remote = remote.is_some();
    let parent = remote.or_else(|| CURRENT.try_with(|current| current.context.clone()).ok());
    let Some(tracer) = TRACER.get() else {
        return Current {
            context: parent.unwrap_or_else(|| TraceContext {
                trace: rand::random::<u128>().into(),
                parent: SpanId::INVALID,
                flags: TraceFlags::NOT_SAMPLED,
                state: TraceState::NONE,
            }),
            span: rand::random::<u64>().into(),
            recorded: None,
        };
    };

    let parent = parent.filter(TraceContext::has_parent);
    let context = parent.map_or_else(Context::new, |of| {
        let parent = SpanContext::new(of.trace, of.parent, of.flags, is_remote, of.state);
        Context::new().with_remote_span_context(parent)
    });
    let span = SpanBuilder::from_name(name)
        .with_kind(kind)
        .start_with_context(tracer, &context);
    let started = span.span_context().clone();
    Current {
        context: TraceContext {
            trace: started.trace_id(),
            parent: started.span_id(),
            flags: started.trace_flags(),
            state: started.trace_state().clone(),
        },
        span: started.span_id(),
        recorded: span.is_recording().then(|| Box::new(RefCell::new(span))),
    }
}

/// The `traceparent` header for a neighbour, if there is a span that it could be a child of.
pub fn traceparent() -> Option<String> {
    let header =
        |Current { context, .. }: &Current| context.has_parent().then(|| context.traceparent());
    CURRENT.try_with(header).ok()?
}

/// Adds the headers that carry the current trace to a neighbour.
pub fn add_trace_headers(headers: &mut HeaderMap) {
    let Some(parent) = traceparent() else { return };
    let state = CURRENT.with(|current| current.context.tracestate());
    for (name, value) in [(&TRACEPARENT, Some(parent)), (&TRACESTATE, state)] {
        if let Some(Ok(value)) = value.map(HeaderValue::try_from) {
            headers.insert(name, value);
        }
    }
}

/// What [`in_span`] needs to continue the current trace in another task or in a job. It is no header.
pub fn trace_context() -> Option<String> {
    CURRENT.try_with(|current| current.context.to_text()).ok()
}

/// Lets a hot path skip building attributes that nobody will see.
pub(crate) fn span_is_recorded() -> bool {
    CURRENT.try_with(|current| current.recorded.is_some()) == Ok(true)
}

pub fn span_attribute(key: &'static str, value: impl Into<Value>) {
    with_recorded(|span| span.set_attribute(KeyValue::new(key, value)));
}

pub fn span_error(message: &str) {
    with_recorded(|span| span.set_status(Status::error(message.to_owned())));
}

fn with_recorded(change: impl FnOnce(&mut Span)) {
    let _ = CURRENT.try_with(|current| {
        if let Some(span) = &current.recorded {
            change(&mut span.borrow_mut());
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    const CALLER: &str = "00-0af7651916cd43dd8448eb211c80319c-00ad6b7169203331-01";

    async fn seen_under(parent: &str) -> Option<String> {
        let inner =
            async { in_span("inner", SpanKind::Client, None, async { traceparent() }).await };
        in_span("outer", SpanKind::Server, Some(parent), inner).await
    }

    #[tokio::test]
    async fn a_callers_parent_is_passed_on_unchanged_without_an_exporter() {
        assert_eq!(seen_under(CALLER).await.as_deref(), Some(CALLER));
    }

    #[tokio::test]
    async fn a_malformed_parent_is_not_passed_on() {
        assert_eq!(seen_under(&CALLER[..50]).await, None);
    }
}
