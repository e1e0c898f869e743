//! What a request's headers say of who sent it, and of how it wants a job's result.

use gamemaster_entities::values::IdempotencyKey;
use gamemaster_entities::{OpSource, Origin};
use gamemaster_service::http::ApiError;
use gamemaster_service::openapi::Header;
use gamemaster_service::telemetry::Scope;
use poem::{Endpoint, FromRequest, Request, RequestBody};
use tokio::time::Instant;

use crate::shapes::Valid;

pub(crate) const CALLER: &str = "X-Galaxy-Caller";
pub(crate) const PREFER: &str = "Prefer";
pub(crate) const IDEMPOTENCY_KEY: &str = "Idempotency-Key";
pub(crate) const RESPOND_ASYNC: &str = "respond-async";

fn op_source(request: &Request) -> OpSource {
    let caller = request.header(CALLER).unwrap_or_default();
    if caller.eq_ignore_ascii_case("gateway") {
        OpSource::GatewayPlayer
    } else if caller.eq_ignore_ascii_case("lobby") {
        OpSource::LobbyInternal
    } else {
        OpSource::AdminRest
    }
}

/// Names each request's source in its log lines.
pub(crate) struct Attributed<E>(pub(crate) E);

impl<E: Endpoint> Endpoint for Attributed<E> {
    type Output = E::Output;

    fn call(&self, request: Request) -> impl Future<Output = poem::Result<E::Output>> + Send {
        Scope::update(|scope| scope.op_source = Some(op_source(&request).as_str()));
        self.0.call(request)
    }
}

/// Who sent a request, for the audit log.
pub(crate) struct Caller(pub(crate) Origin);

fn origin(request: &Request) -> Origin {
    Origin {
        source: op_source(request),
        request_id: Scope::current().request_id,
    }
}

impl FromRequest<'_> for Caller {
    async fn from_request(request: &Request, _: &mut RequestBody) -> poem::Result<Self> {
        Ok(Self(origin(request)))
    }
}

/// The sender of a request that runs as a job.
pub(crate) struct JobCaller {
    pub(crate) terms: gamemaster_jobs::Caller,
    pub(crate) arrived: Instant,
}

impl FromRequest<'_> for JobCaller {
    async fn from_request(request: &Request, _: &mut RequestBody) -> poem::Result<Self> {
        let mut preferences = request.headers().get_all(PREFER).iter();
        let waits = !preferences.any(|list| list.to_str().is_ok_and(prefers_async));
        let terms = gamemaster_jobs::Caller {
            origin: origin(request),
            key: key(request)?,
            waits,
        };
        Ok(Self {
            terms,
            arrived: Instant::now(),
        })
    }
}

fn key(request: &Request) -> Result<Option<IdempotencyKey>, ApiError> {
    let key = Header::<Option<Valid<IdempotencyKey>>>::read(request, IDEMPOTENCY_KEY)?;
    Ok(key.map(|key| key.0))
}

/// RFC 7240: a list of preferences, of which unknown ones are ignored.
fn prefers_async(list: &str) -> bool {
    let mut names = list
        .split(',')
        .filter_map(|preference| preference.split([';', '=']).next());
    names.any(|name| name.trim().eq_ignore_ascii_case(RESPOND_ASYNC))
}

#[cfg(test)]
mod tests {
    #[test]
    fn respond_async_is_found_among_other_preferences() {
        assert!(super::prefers_async("wait=10, Respond-Async; x"));
        assert!(!super::prefers_async("return=respond-async"));
    }
}
