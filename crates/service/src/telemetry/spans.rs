//! Spans that cost two random numbers when nothing exports them. The ids exist
//! either way, so logs can be joined and a caller's trace reaches our neighbours.

use std::cell::RefCell;
use std::sync::OnceLock;

use opentelemetry::trace::{
    Span as _, SpanBuilder, SpanContext, SpanId, SpanKind, Status, TraceContextExt, TraceFlags,
    TraceId, TraceState,
};
use opentelemetry::{Context, KeyValue, Value};
use opentelemetry_sdk::trace::{SdkTracer, Span};

/// Set only when traces are exported.
pub(super) static TRACER: OnceLock<SdkTracer> = OnceLock::new();

tokio::task_local! {
    static CURRENT: Current;
}

struct Current {
    ids: Ids,
    /// Ends when dropped, so a cancelled future still reports its span.
    recorded: Option<Box<RefCell<Span>>>,
}

#[derive(Clone, Copy)]
pub(super) struct Ids {
    pub(super) trace: TraceId,
    pub(super) span: SpanId,
    flags: TraceFlags,
}

impl Ids {
    pub(super) fn current() -> Option<Self> {
        CURRENT.try_with(|current| current.ids).ok()
    }

    fn from_traceparent(header: &str) -> Option<Self> {
        let mut parts = header.trim().split('-');
        let mut hex = |digits: usize| {
            let part = parts.next()?;
            let valid = part.len() == digits && part.bytes().all(|b| b.is_ascii_hexdigit());
            u128::from_str_radix(part, 16).ok().filter(|_| valid)
        };
        let (version, trace, span, flags) = (hex(2)?, hex(32)?, hex(16)?, hex(2)?);
        (version != 0xff && trace != 0 && span != 0).then(|| Self {
            trace: trace.into(),
            span: (span as u64).into(),
            flags: TraceFlags::new(flags as u8) & TraceFlags::SAMPLED,
        })
    }
}

/// Runs `future` in a new span. `parent` is a `traceparent` header; without a
/// valid one the span continues the current trace, or begins a new one.
pub fn in_span<F: Future>(
    name: &'static str,
    kind: SpanKind,
    parent: Option<&str>,
    future: F,
) -> impl Future<Output = F::Output> + use<F> {
    CURRENT.scope(start(name, kind, parent), future)
}

fn start(name: &'static str, kind: SpanKind, parent: Option<&str>) -> Current {
    let remote = parent.and_then(Ids::from_traceparent);
    let parent = remote.or_else(Ids::current);
    let Some(tracer) = TRACER.get() else {
        let ids = Ids {
            trace: parent.map_or_else(|| rand::random::<u128>().into(), |ids| ids.trace),
            span: rand::random::<u64>().into(),
            flags: parent.map_or(TraceFlags::NOT_SAMPLED, |ids| ids.flags),
        };
        return Current {
            ids,
            recorded: None,
        };
    };

    let context = parent.map_or_else(Context::new, |Ids { trace, span, flags }| {
        let parent = SpanContext::new(trace, span, flags, remote.is_some(), TraceState::NONE);
        Context::new().with_remote_span_context(parent)
    });
    let span = SpanBuilder::from_name(name)
        .with_kind(kind)
        .start_with_context(tracer, &context);
    Current {
        ids: Ids {
            trace: span.span_context().trace_id(),
            span: span.span_context().span_id(),
            flags: span.span_context().trace_flags(),
        },
        recorded: span.is_recording().then(|| Box::new(RefCell::new(span))),
    }
}

/// The header that makes the current span the parent of a neighbour's or a job's.
pub fn traceparent() -> Option<String> {
    let Ids { trace, span, flags } = Ids::current()?;
    Some(format!("00-{trace}-{span}-{flags:02x}"))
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

    async fn seen_under(parent: &str) -> String {
        let inner =
            async { in_span("inner", SpanKind::Client, None, async { traceparent() }).await };
        let outer = in_span("outer", SpanKind::Server, Some(parent), inner);
        outer.await.unwrap()
    }

    #[tokio::test]
    async fn a_callers_trace_is_carried_on_without_an_exporter() {
        let seen = seen_under(CALLER).await;
        assert_eq!(seen[..36], CALLER[..36]);
        assert_ne!(seen, CALLER);
        assert!(seen.ends_with("-01"));
    }

    #[tokio::test]
    async fn a_malformed_parent_begins_a_new_trace() {
        let seen = seen_under(&CALLER[..50]).await;
        assert_ne!(seen[..36], CALLER[..36]);
        assert!(Ids::from_traceparent(&seen).is_some());
    }
}
