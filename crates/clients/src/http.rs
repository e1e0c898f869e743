//! What all three HTTP neighbours share: one kind of client, and errors told apart by what the
//! other side may have done.

use std::{error::Error, time::Duration};

use bytes::Bytes;
use chrono::{DateTime, Utc};
use gamemaster_entities::storable;
use gamemaster_service::{
    limits::{Limit, Purpose, Shortage},
    telemetry, traffic,
};
use reqwest::{
    Client, RequestBuilder, StatusCode,
    header::{DATE, HeaderMap, RETRY_AFTER},
};
use serde::de::DeserializeOwned;
use tokio::{
    sync::{Semaphore, SemaphorePermit},
    time::timeout,
};

use crate::body::Gathering;

/// So much of each end of a long cause is kept. What is wrong often follows a quotation.
const KEPT_OF_A_CAUSE: usize = 400;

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
    /// Nothing was sent, for a shortage of our own.
    #[error("nothing was sent, since {0}")]
    NotSent(Shortage),
    /// The answer was a 2xx, and we had no room for it.
    #[error("the call took effect, but its answer is lost, since {0}")]
    AnswerDropped(Shortage),
}

impl CallError {
    /// A [`Self::Protocol`] whose cause is cut short if it quotes much of the reply.
    pub fn protocol(mut cause: String) -> Self {
        if cause.len() > 3 * KEPT_OF_A_CAUSE {
            let from = cause.floor_char_boundary(KEPT_OF_A_CAUSE);
            let to = cause.floor_char_boundary(cause.len() - KEPT_OF_A_CAUSE);
            cause = format!("{}…{}", &cause[..from], &cause[to..]);
        }
        Self::Protocol(cause)
    }

    /// Whether the fault is ours, and says nothing about the neighbour.
    pub fn is_shortage(&self) -> bool {
        matches!(self, Self::NotSent(_) | Self::AnswerDropped(_))
    }

    pub(crate) fn not_connected(error: &(dyn Error + 'static)) -> Self {
        let not_connected = || Self::NotConnected(root_cause(error));
        Shortage::behind(error).map_or_else(not_connected, Self::NotSent)
    }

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
            Self::not_connected(&error)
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

fn root_cause(error: &(dyn Error + 'static)) -> String {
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

/// Bounds the calls under way to one neighbour, each of which holds a file.
pub(crate) struct Calls {
    places: Semaphore,
    may_wait: Duration,
    limit: Limit,
}

impl Calls {
    pub(crate) fn new(count: usize, may_wait: Duration, limit: Limit) -> Self {
        Self {
            places: Semaphore::new(count),
            may_wait,
            limit,
        }
    }

    /// Sends a request within the current trace. Any answer but a 2xx is an error.
    pub(crate) async fn send(&self, request: RequestBuilder) -> Result<Bytes, CallError> {
        let _place = self.place().await.map_err(CallError::NotSent)?;
        let (client, request) = request.build_split();
        let mut request = request?;
        telemetry::add_trace_headers(request.headers_mut());
        let sent = request.body().and_then(reqwest::Body::as_bytes);
        let sent = sent.map_or(0, <[u8]>::len);
        let response = client.execute(request).await?;
        traffic::SENT.add(sent);
        Gathering::new(response.status(), &mut Purpose::Job)
            .read_body(reqwest::Body::from(response))
            .await
    }

    pub(crate) async fn json<T: DeserializeOwned>(
        &self,
        request: RequestBuilder,
    ) -> Result<T, CallError> {
        parse(&self.send(request).await?)
    }

    /// Asks the neighbour whether it is alive.
    pub(crate) async fn ping(&self, client: &Client, base_url: &url::Url) -> Result<(), CallError> {
        let probe = client.get(join(base_url.as_str(), "/healthz"));
        self.send(probe).await.map(drop)
    }

    async fn place(&self) -> Result<SemaphorePermit<'_>, Shortage> {
        match timeout(self.may_wait, self.places.acquire()).await {
            Ok(Ok(place)) => Ok(place),
            _ => Err(self.limit.reached()),
        }
    }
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

pub(crate) fn parse<T: DeserializeOwned>(body: &[u8]) -> Result<T, CallError> {
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
    serde_json::from_slice(body).map_err(|cause| {
        // Tracking the path costs time, so only a reply that is known to be bad is read that way.
        let json = &mut serde_json::Deserializer::from_slice(body);
        let with_path = serde_path_to_error::deserialize::<_, T>(json).err();
        CallError::protocol(with_path.map_or_else(|| cause.to_string(), |cause| cause.to_string()))
    })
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
