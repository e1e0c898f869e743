//! What all three HTTP neighbours share: one kind of client, and the reading of answers.

use std::time::Duration;

use bytes::Bytes;
use chrono::{DateTime, Utc};
use gamemaster_service::{
    access::Token,
    limits::{Limit, Purpose, Shortage},
    telemetry, traffic,
};
use reqwest::{
    Client, RequestBuilder,
    header::{AUTHORIZATION, DATE, HeaderMap, HeaderValue, RETRY_AFTER},
};
use serde::de::DeserializeOwned;
use tokio::{
    sync::{Semaphore, SemaphorePermit},
    time::timeout,
};

use crate::{CallError, body::Gathering};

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

/// The headers of a client that sends `token` with every call.
pub(crate) fn authorization(token: Option<&Token>) -> HeaderMap {
    HeaderMap::from_iter(token.map(|token| (AUTHORIZATION, token.header())))
}

/// The Basic authorization that a user's name in `url` stands for.
pub(crate) fn credentials(url: &url::Url) -> reqwest::Result<Option<HeaderValue>> {
    let client = client(Duration::ZERO, Duration::ZERO).build()?;
    Ok(client
        .get(url.clone())
        .build()?
        .headers_mut()
        .remove(AUTHORIZATION))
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

    pub(crate) async fn place(&self) -> Result<SemaphorePermit<'_>, Shortage> {
        match timeout(self.may_wait, self.places.acquire()).await {
            Ok(Ok(place)) => Ok(place),
            _ => Err(self.limit.reached()),
        }
    }
}

pub(crate) async fn within<T>(
    limit: Duration,
    call: impl Future<Output = Result<T, CallError>>,
) -> Result<T, CallError> {
    let ended = timeout(limit, call).await;
    ended.unwrap_or(Err(CallError::TimedOut))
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
    fn a_name_in_a_url_is_sent_as_basic_authorization() {
        let of = |url: &str| credentials(&url.parse().unwrap()).unwrap();
        assert_eq!(of("http://k%65y@lobby").unwrap(), "Basic a2V5Og==");
        assert_eq!(of("http://lobby"), None);
    }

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
