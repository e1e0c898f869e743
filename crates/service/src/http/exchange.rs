//! What happens to every request, whatever its route. It is one function and not
//! a stack of middleware, because each layer would cost an allocation. The body
//! is read here, so that no route can forget its size limit or its deadline.

use std::future::poll_fn;
use std::panic::AssertUnwindSafe;
use std::pin::{Pin, pin};
use std::time::Duration;

use bytes::Bytes;
use futures_util::FutureExt;
use hyper::body::{Body, Incoming};
use poem::http::header::CONNECTION;
use poem::http::request::Parts;
use poem::http::uri::Scheme;
use poem::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use poem::web::{LocalAddr, RemoteAddr};
use poem::{Endpoint, IntoResponse, Request, Response};
use tokio::time::{Instant, timeout, timeout_at};

use super::{ApiError, proxy};
use crate::access::Tokens;
use crate::limits::{BodyBuffer, Purpose};
use crate::telemetry::{self, RequestSpan, Scope};

const MAX_BODY_BYTES: usize = 1 << 20;
const MAX_REQUEST_ID_BYTES: usize = 256;
/// Lets a neighbour's timeout of the same length as ours report its better message first.
const GRACE: Duration = Duration::from_millis(250);

/// A body that is sent with its head is read well within this time.
const SLOW_BODY: Duration = Duration::from_millis(10);

static REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

#[derive(Clone, Copy)]
struct HeadArrivedAt(Instant);

/// When the request's head arrived, if its body came noticeably later.
pub fn slow_body_since(request: &Request) -> Option<Instant> {
    request.data().map(|HeadArrivedAt(at)| *at)
}

pub(super) async fn answer(
    endpoint: &impl Endpoint,
    tokens: Option<&Tokens>,
    request: hyper::Request<Incoming>,
    read_by: Instant,
    write_timeout: Duration,
) -> Response {
    let request_id = request_id(request.headers());
    let echo = HeaderValue::from_str(&request_id);
    let span = RequestSpan::start(request.headers());
    let scope = Scope {
        request_id: Some(request_id),
        ..Scope::default()
    };
    let prefix = proxy::prefix(request.headers());
    let work = pin!(logged(endpoint, tokens, request, read_by, write_timeout));
    let mut response = scope.run(span.run(work)).await;
    if let Ok(echo) = echo {
        response.headers_mut().insert(&REQUEST_ID, echo);
    }
    if let Some(prefix) = prefix {
        proxy::add_prefix(&prefix, &mut response);
    }
    response
}

async fn logged(
    endpoint: &impl Endpoint,
    tokens: Option<&Tokens>,
    request: hyper::Request<Incoming>,
    read_by: Instant,
    write_timeout: Duration,
) -> Response {
    let ((mut head, body), arrived_at) = (request.into_parts(), Instant::now());
    let (method, uri) = (head.method.clone(), head.uri.clone());
    let mut is_stranger = false;
    if let Some(identity) = tokens.map(|tokens| tokens.identify(&head.headers)) {
        is_stranger = !identity.enter();
        head.extensions.insert(identity);
    }
    // No open route takes a body, so a stranger's is never read and takes no memory.
    let skips_body = is_stranger && !body.is_end_stream();
    let body = match skips_body {
        true => Ok(Ok(Bytes::new())),
        false => timeout_at(read_by, read_body(body)).await,
    };
    if arrived_at.elapsed() > SLOW_BODY {
        head.extensions.insert(HeadArrivedAt(arrived_at));
    }
    let body = body.unwrap_or_else(|_| {
        let late = ApiError::invalid("the request body did not arrive within the read timeout");
        Err(late.with_status(StatusCode::REQUEST_TIMEOUT))
    });
    let outcome = match body {
        Ok(body) => call(endpoint, head, body, write_timeout).await,
        Err(error) => Err(error.with_header(CONNECTION, "close")),
    };

    let (method, path) = (method.as_str(), uri.path());
    let mut response = match outcome {
        Ok(response) => {
            let status = response.status().as_u16();
            tracing::debug!(method, path, status, outcome = "success", "request served");
            response
        }
        Err(error) => {
            error.log(method, path);
            error.into_response()
        }
    };
    if skips_body || crate::process::is_leaving() {
        let close = HeaderValue::from_static("close");
        response.headers_mut().insert(CONNECTION, close);
    }
    if telemetry::span_is_recorded() {
        let status = i64::from(response.status().as_u16());
        telemetry::span_attribute("http.request.method", method.to_owned());
        telemetry::span_attribute("url.path", path.to_owned());
        telemetry::span_attribute("http.response.status_code", status);
    }
    response
}

async fn call(
    endpoint: &impl Endpoint,
    head: Parts,
    body: Bytes,
    write_timeout: Duration,
) -> Result<Response, ApiError> {
    if !head.method.is_safe() && proxy::is_cross_site(&head.headers) {
        let message = "a page on another site may not change anything here; a proxy must pass on \
            the host and port that the browser asked for, as Host or X-Forwarded-Host";
        return Err(ApiError::new(StatusCode::FORBIDDEN, "forbidden", message));
    }
    let head = (
        head,
        LocalAddr::default(),
        RemoteAddr::default(),
        Scheme::HTTP,
    );
    let request = Request::from_parts(head.into(), body.into());
    let work = pin!(AssertUnwindSafe(endpoint.call(request)).catch_unwind());
    match timeout(write_timeout + GRACE, work).await {
        Ok(Ok(answer)) => Ok(answer?.into_response()),
        Ok(Err(_panic)) => Err(ApiError::internal()),
        Err(_) => Err(ApiError::unavailable(
            "the request was not done within the write timeout, and may still take effect",
        )),
    }
}

async fn read_body(mut body: Incoming) -> Result<Bytes, ApiError> {
    let too_large = || {
        ApiError::invalid("the request body is larger than 1 MiB")
            .with_status(StatusCode::PAYLOAD_TOO_LARGE)
    };
    if body.size_hint().lower() > MAX_BODY_BYTES as u64 {
        return Err(too_large());
    }
    let mut whole = BodyBuffer::new(Purpose::Caller);
    while let Some(frame) = poll_fn(|cx| Pin::new(&mut body).poll_frame(cx)).await {
        let frame = frame.map_err(|_| ApiError::invalid("the request body is cut short"))?;
        let Ok(chunk) = frame.into_data() else {
            continue;
        };
        if whole.received() + chunk.len() > MAX_BODY_BYTES {
            return Err(too_large());
        }
        if whole.can_pass(&chunk) && body.is_end_stream() {
            return Ok(chunk);
        }
        whole.push(&chunk);
    }
    if whole.received() == 0 {
        return Ok(Bytes::new());
    }
    Ok(whole.finish()?)
}

/// The caller's id, if it is fit for logs and the audit trail; otherwise a new one.
fn request_id(headers: &HeaderMap) -> String {
    let given = headers
        .get(&REQUEST_ID)
        .and_then(|id| str::from_utf8(id.as_bytes()).ok())
        .filter(|id| (1..=MAX_REQUEST_ID_BYTES).contains(&id.len()));
    // `Uuid::new_v4` would make a system call.
    let fresh = || uuid::Builder::from_random_bytes(rand::random()).into_uuid();
    given.map_or_else(|| fresh().to_string(), str::to_owned)
}
