//! What all three HTTP neighbours share: one kind of client, and errors told apart by what the
//! other side may have done.

use std::{error::Error, future::poll_fn, pin::pin, time::Duration};

use bytes::{Bytes, BytesMut};
use chrono::{DateTime, Utc};
use gamemaster_entities::storable;
use gamemaster_service::{telemetry, traffic};
use hyper::body::Body;
use reqwest::{
    Client, RequestBuilder, Response, StatusCode,
    header::{DATE, HeaderMap, RETRY_AFTER},
};
use serde::de::DeserializeOwned;

const MAX_REPLY: usize = 16 << 20;
const MAX_ERROR_REPLY: usize = 1 << 20;

#[derive(Clone, Debug, thiserror::Error)]
pub enum CallError {
    /// Nothing was sent.
    #[error("could not connect: {0}")]
    NotConnected(String),
    #[error("the connection broke: {0}")]
    Broken(String),
    #[error("no answer in time")]
    TimedOut,
    /// Any answer but a 2xx.
    #[error("answered {status}: {}", storable(&String::from_utf8_lossy(.body)))]
    Status { status: StatusCode, body: Bytes },
    #[error("the reply breaks the protocol: {0}")]
    Protocol(String),
}

impl CallError {
    pub fn status(&self) -> Option<StatusCode> {
        match self {
            Self::Status { status, .. } => Some(*status),
            _ => None,
        }
    }

    pub fn is_conflict(&self) -> bool {
        self.status() == Some(StatusCode::CONFLICT)
    }

    /// Whether it is a 4xx.
    pub fn is_refusal(&self) -> bool {
        self.status().is_some_and(|status| status.is_client_error())
    }
}

impl From<reqwest::Error> for CallError {
    fn from(error: reqwest::Error) -> Self {
        // The outer errors only repeat the URL, which may hold a password.
        let error = error.without_url();
        let cause = root_cause(&error);
        if error.is_connect() || error.is_builder() {
            Self::NotConnected(cause)
        } else if error.is_timeout() {
            Self::TimedOut
        } else {
            Self::Broken(cause)
        }
    }
}

impl From<hyper::Error> for CallError {
    fn from(error: hyper::Error) -> Self {
        Self::Broken(root_cause(&error))
    }
}

pub(crate) fn root_cause(error: &(dyn Error + 'static)) -> String {
    let causes = std::iter::successors(Some(error), |&error| error.source());
    causes.last().map(ToString::to_string).unwrap_or_default()
}

/// A client that sends each request once, and only to the address that it names.
pub(crate) fn client(connect_timeout: Duration, idle_timeout: Duration) -> reqwest::ClientBuilder {
    Client::builder()
        .tls_backend_preconfigured(crate::tls::config())
        .redirect(reqwest::redirect::Policy::none())
        .retry(reqwest::retry::never())
        .no_proxy()
        .connect_timeout(connect_timeout)
        .pool_idle_timeout(idle_timeout)
}

/// Sends a request within the current trace. Any answer but a 2xx is an error.
pub(crate) async fn send(request: RequestBuilder) -> Result<Response, CallError> {
    successful(exchange(request).await?).await
}

/// Like [`send`], but gives an answer of any status.
pub(crate) async fn exchange(request: RequestBuilder) -> Result<Response, CallError> {
    let (client, request) = request.build_split();
    let mut request = request?;
    telemetry::add_trace_headers(request.headers_mut());
    let sent = request
        .body()
        .and_then(reqwest::Body::as_bytes)
        .map_or(0, <[u8]>::len);
    let response = client.execute(request).await?;
    traffic::SENT.add(sent);
    Ok(response)
}

/// The pause that an answer's `Retry-After` asks for, in seconds or as a date.
pub(crate) fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let date = |name| DateTime::parse_from_rfc2822(headers.get(name)?.to_str().ok()?).ok();
    let seconds = headers.get(RETRY_AFTER)?.to_str().ok()?.trim().parse();
    seconds.ok().map(Duration::from_secs).or_else(|| {
        // The date is by the other side's clock, which its own `Date` shows.
        let now = date(DATE).map_or_else(Utc::now, |sent| sent.to_utc());
        (date(RETRY_AFTER)?.to_utc() - now).to_std().ok()
    })
}

pub(crate) async fn successful(response: Response) -> Result<Response, CallError> {
    let status = response.status();
    if status.is_success() {
        return Ok(response);
    }
    Err(refusal(status, reqwest::Body::from(response)).await)
}

/// The error for an answer that is not a 2xx.
pub(crate) async fn refusal(
    status: StatusCode,
    body: impl Body<Data = Bytes, Error: Into<CallError>>,
) -> CallError {
    let body = read(body, MAX_ERROR_REPLY).await.unwrap_or_default();
    CallError::Status { status, body }
}

/// Asks a neighbour whether it is alive.
pub(crate) async fn ping(client: &Client, base_url: &url::Url) -> Result<(), CallError> {
    let probe = client.get(join(base_url.as_str(), "/healthz"));
    send(probe).await.map(drop)
}

pub(crate) async fn json<T: DeserializeOwned>(request: RequestBuilder) -> Result<T, CallError> {
    parse(send(request).await?).await
}

pub(crate) async fn parse<T: DeserializeOwned>(response: Response) -> Result<T, CallError> {
    let body = body(reqwest::Body::from(response)).await?;
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&body);
    serde_json::from_slice(body).map_err(|cause| CallError::Protocol(cause.to_string()))
}

pub(crate) fn body(
    body: impl Body<Data = Bytes, Error: Into<CallError>>,
) -> impl Future<Output = Result<Bytes, CallError>> {
    read(body, MAX_REPLY)
}

async fn read(
    body: impl Body<Data = Bytes, Error: Into<CallError>>,
    limit: usize,
) -> Result<Bytes, CallError> {
    let too_large = || CallError::Protocol(format!("it is larger than {} MiB", limit >> 20));
    if body.size_hint().lower() > limit as u64 {
        return Err(too_large());
    }
    let (mut body, mut whole) = (pin!(body), BytesMut::new());
    while let Some(frame) = poll_fn(|task| body.as_mut().poll_frame(task)).await {
        let chunk = frame.map_err(Into::into)?.into_data().unwrap_or_default();
        traffic::RECEIVED.add(chunk.len());
        if whole.len() + chunk.len() > limit {
            return Err(too_large());
        }
        if whole.is_empty() && body.is_end_stream() {
            return Ok(chunk);
        }
        whole.extend_from_slice(&chunk);
    }
    Ok(whole.freeze())
}

pub(crate) fn join(base: &str, path: &str) -> String {
    [base.trim_end_matches('/'), path].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_read_as_seconds_or_as_a_date_by_the_senders_clock() {
        for (value, seconds) in [
            ("120", Some(120)),
            ("Tue, 01 Jan 2030 12:00:30 GMT", Some(30)),
            ("Tue, 01 Jan 2030 11:00:00 GMT", None),
            ("-5", None),
            ("soon", None),
        ] {
            let headers = [
                (RETRY_AFTER, value),
                (DATE, "Tue, 01 Jan 2030 12:00:00 GMT"),
            ];
            let headers =
                HeaderMap::from_iter(headers.map(|(name, text)| (name, text.parse().unwrap())));
            assert_eq!(
                retry_after(&headers),
                seconds.map(Duration::from_secs),
                "{value}"
            );
        }
    }
}
