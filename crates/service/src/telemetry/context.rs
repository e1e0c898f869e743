//! A place in a trace, as W3C Trace Context writes it in headers and as we hand it to a job.

use opentelemetry::trace::{SpanId, TraceFlags, TraceId, TraceState};
use poem::http::{HeaderMap, HeaderName};

pub(super) static TRACEPARENT: HeaderName = HeaderName::from_static("traceparent");
pub(super) static TRACESTATE: HeaderName = HeaderName::from_static("tracestate");

/// The length of a `traceparent` of version 00.
const PARENT_LENGTH: usize = 55;
/// "Sampled" and "random trace id". The standard has all other flags set to zero.
const KNOWN_FLAGS: u8 = 0b11;

#[derive(Clone)]
pub(super) struct TraceContext {
    pub(super) trace: TraceId,
    /// The span that whatever comes next is a child of. It is invalid in a trace that began here
    /// and is not exported, whose id serves only to join log lines.
    pub(super) parent: SpanId,
    pub(super) flags: TraceFlags,
    pub(super) state: TraceState,
}

impl TraceContext {
    /// A malformed `tracestate` is dropped alone. Without one valid `traceparent`, both are.
    pub(super) fn from_headers(headers: &HeaderMap) -> Option<Self> {
        let mut parents = headers.get_all(&TRACEPARENT).iter();
        let header = parents.next()?.to_str().ok()?.trim();
        let (mut context, rest) = Self::split(header)?;
        // A later version may add fields, which we must pass over.
        let has_fitting_end = rest.is_empty() || !header.starts_with("00") && rest.starts_with('-');
        if !has_fitting_end || !context.has_parent() || parents.next().is_some() {
            return None;
        }
        let states = headers.get_all(&TRACESTATE).iter();
        let states: Result<Vec<_>, _> = states.map(|state| state.to_str()).collect();
        let state = states.unwrap_or_default().join(",");
        context.state = state.parse().unwrap_or_default();
        Some(context)
    }

    /// Reads what [`Self::to_text`] has written, or a plain `traceparent`.
    pub(super) fn from_text(text: &str) -> Option<Self> {
        let (mut context, rest) = Self::split(text.trim())?;
        if !rest.is_empty() {
            context.state = rest.strip_prefix('-')?.parse().unwrap_or_default();
        }
        Some(context)
    }

    /// The `traceparent`, and after a dash any `tracestate`. Release 0.1.0 ignores what follows
    /// such a dash, so its replicas still continue the trace of a job that was stored in this form.
    pub(super) fn to_text(&self) -> String {
        match self.tracestate() {
            Some(state) => format!("{}-{state}", self.traceparent()),
            None => self.traceparent(),
        }
    }

    pub(super) fn has_parent(&self) -> bool {
        self.parent != SpanId::INVALID
    }

    pub(super) fn traceparent(&self) -> String {
        format!("00-{}-{}-{:02x}", self.trace, self.parent, self.flags)
    }

    pub(super) fn tracestate(&self) -> Option<String> {
        Some(self.state.header()).filter(|header| !header.is_empty())
    }

    /// The four fields that begin a `traceparent`, and what follows them.
    fn split(text: &str) -> Option<(Self, &str)> {
        let (fields, rest) = text.split_at_checked(PARENT_LENGTH)?;
        let mut fields = fields.split('-');
        let mut hex = |digits: usize| {
            let field = fields.next()?;
            let is_digit = |byte: u8| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
            let valid = field.len() == digits && field.bytes().all(is_digit);
            u128::from_str_radix(field, 16).ok().filter(|_| valid)
        };
        let (version, trace, parent, flags) = (hex(2)?, hex(32)?, hex(16)?, hex(2)?);
        let context = Self {
            trace: trace.into(),
            parent: (parent as u64).into(),
            flags: TraceFlags::new(flags as u8 & KNOWN_FLAGS),
            state: TraceState::NONE,
        };
        (version != 0xff && trace != 0).then_some((context, rest))
    }
}
