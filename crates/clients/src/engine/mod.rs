//! A game's engine.

mod address;
mod calls;
mod document;
mod game_share;
mod players;
mod state;
#[cfg(test)]
mod tests;

use std::{
    sync::{Arc, LazyLock},
    time::{Duration, Instant},
};

use bytes::Bytes;
use gamemaster_entities::{
    ErrorCode, Failure,
    values::{EngineEndpoint, GameId, RaceName, Roster},
};
use gamemaster_service::{
    limits::{Files, Limit, Place, Places, Purpose},
    telemetry,
};
use hyper::{Request, Response, header};
use opentelemetry::{KeyValue, metrics::Histogram, trace::SpanKind};
use serde_json::json;
use tokio::time::sleep;

pub use address::Address;
pub use calls::{Verdict, Verdicts};
pub use document::document;
pub use players::Reply;
pub use state::{Player, State};

use crate::{
    CallError, Transcript,
    body::{self, Account},
    http::{self, within},
    pool::Pool,
};

static LATENCY: LazyLock<Histogram<f64>> = LazyLock::new(|| {
    opentelemetry::global::meter("gamemaster")
        .f64_histogram("gamemaster.engine_call.latency")
        .with_description("How long engines take to answer")
        .with_unit("s")
        .with_boundaries(crate::SECONDS.to_vec())
        .build()
});

/// Servers commonly close idle connections after five seconds or more. A call that met such a
/// close would have an unknown end, so we close first.
const IDLE_TIMEOUT: Duration = Duration::from_secs(2);

const WHILE_WE_ARE_SHORT: Duration = Duration::from_millis(250);

/// The header that names the turn for which a batch of commands or orders is meant.
pub static TURN_HEADER: header::HeaderName = header::HeaderName::from_static("x-galaxy-turn");

/// The two kinds of batch that a player sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Batch {
    /// Run at once.
    Commands,
    /// Checked now, and run with the turn.
    Orders,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub call_timeout: Duration,
    pub probe_timeout: Duration,
}

/// Serves every engine; each call names its endpoint.
///
/// Calls that the service starts itself wait for one of their places. Calls that somebody waits
/// for have connections of their own, and are refused at once past their game's share.
#[derive(Clone)]
pub struct Engine {
    for_jobs: Arc<Pool>,
    for_callers: Arc<Pool>,
    places: Arc<Places>,
    user: User,
    settings: Settings,
}

/// For whom init, status and turn are called. The other calls are always a caller's.
#[derive(Clone)]
enum User {
    /// Each call waits for a place, unless there is one here.
    Job(Option<Arc<Place>>),
    Caller,
}

impl Engine {
    pub fn new(settings: Settings) -> reqwest::Result<Self> {
        // Shorter than any call's timeout, so that a host that never answers reads as not connected.
        let connect_timeout = settings.probe_timeout.min(settings.call_timeout) * 9 / 10;
        let files = Files::shares();
        Ok(Self {
            for_jobs: Pool::new(connect_timeout, IDLE_TIMEOUT, files.engine_calls),
            for_callers: Pool::new(connect_timeout, IDLE_TIMEOUT, files.player_calls),
            places: Arc::new(Places::new(files.engine_calls, Limit::EngineCalls)),
            user: User::Job(None),
            settings,
        })
    }

    /// Waits for a place, and gives a client whose calls use it, one after another. So nothing
    /// waits between what a job checks and what it then sends.
    pub async fn with_place(&self, endpoint: &EngineEndpoint) -> Self {
        let place = self.places.take(endpoint.as_str()).await;
        Self {
            user: User::Job(Some(Arc::new(place))),
            ..self.clone()
        }
    }

    /// A client whose calls never wait, and take nothing that turns need.
    pub fn for_callers(&self) -> Self {
        Self {
            user: User::Caller,
            ..self.clone()
        }
    }

    /// Has this client and its clones note each call from now on.
    pub fn transcript(&self) -> Transcript {
        let transcript = self.for_jobs.transcript.get_or_init(Transcript::default);
        self.for_callers
            .transcript
            .get_or_init(|| transcript.clone());
        transcript.clone()
    }

    /// Asks what the Runtime Manager's probe asks.
    pub async fn health(&self, endpoint: &EngineEndpoint) -> Result<(), CallError> {
        let (pool, address) = (&self.for_jobs, Address::of(endpoint)?);
        let call = async {
            let request = address.base.request(calls::HEALTH, Bytes::new())?;
            let answer = pool.send(&address.base.origin, request).await?;
            pool.read(&address.base.origin, answer, &mut Purpose::Job)
                .await
        };
        within(self.settings.probe_timeout, call).await.map(drop)
    }

    pub async fn init(
        &self,
        endpoint: &EngineEndpoint,
        roster: &Roster,
    ) -> Result<State, CallError> {
        let members = roster.members().iter();
        let races = members
            .map(|member| calls::Race {
                race_name: member.race_name.to_string(),
            })
            .collect();
        let body = json!(calls::NewGame { races }).to_string();
        let request = |to: &Address| to.base.request(calls::INIT, body.into());
        let limit = self.settings.call_timeout;
        self.state("init", endpoint, request, limit, || true)
            .await
            .0
    }

    /// A job's read outlasts a shortage of ours, so its error is always the engine's.
    pub async fn status(&self, endpoint: &EngineEndpoint) -> Result<State, CallError> {
        loop {
            match (self.try_status(endpoint).await, &self.user) {
                (Err(error), User::Job(_)) if error.is_shortage() => {}
                (status, _) => return status,
            }
            sleep(WHILE_WE_ARE_SHORT).await;
        }
    }

    /// Like [`Self::status`], but gives a shortage of ours as its error.
    pub async fn try_status(&self, endpoint: &EngineEndpoint) -> Result<State, CallError> {
        let request = |to: &Address| to.base.request(calls::STATUS, Bytes::new());
        let limit = self.settings.probe_timeout;
        self.state("status", endpoint, request, limit, || true)
            .await
            .0
    }

    /// Generates a turn. This is not idempotent, unless the engine honours the key.
    pub async fn turn(
        &self,
        endpoint: &EngineEndpoint,
        game: &GameId,
        turn: i32,
    ) -> Result<State, CallError> {
        self.turn_or_pause(endpoint, game, turn).await.0
    }

    /// Like [`Self::turn`], and also gives the pause that the answer asks for with `Retry-After`.
    pub async fn turn_or_pause(
        &self,
        endpoint: &EngineEndpoint,
        game: &GameId,
        turn: i32,
    ) -> (Result<State, CallError>, Option<Duration>) {
        self.turn_if(endpoint, game, turn, || true).await
    }

    /// Like [`Self::turn_or_pause`], but asks `may_send` once it has its connection. If that says no,
    /// the error is [`CallError::NotConnected`]. So the call can reach no engine that started later.
    pub async fn turn_if(
        &self,
        endpoint: &EngineEndpoint,
        game: &GameId,
        turn: i32,
        may_send: impl FnOnce() -> bool,
    ) -> (Result<State, CallError>, Option<Duration>) {
        let request = |to: &Address| {
            let mut request = to.base.request(calls::TURN, Bytes::new())?;
            let key = header::HeaderValue::try_from(format!("{game}:{turn}"));
            let key = key.map_err(|cause| CallError::NotConnected(cause.to_string()))?;
            request.headers_mut().insert("idempotency-key", key);
            Ok(request)
        };
        let limit = self.settings.call_timeout;
        self.state("turn", endpoint, request, limit, may_send).await
    }

    pub async fn banish(
        &self,
        endpoint: &EngineEndpoint,
        race: &RaceName,
    ) -> Result<(), CallError> {
        let address = Address::of(endpoint)?;
        let mut admitted = address.share().admit(0).map_err(CallError::NotSent)?;
        let call = async {
            let race_name = race.to_string();
            let body = json!(calls::Banishment { race_name }).to_string().into();
            let request = address.base.request(calls::BANISH, body)?;
            let answer = self.for_callers.send(&address.base.origin, request).await?;
            // The status is all that counts, so a long or slow body is not waited for.
            if answer.head.status.is_success() {
                return Ok(());
            }
            let refusal = self
                .for_callers
                .read(&address.base.origin, answer, &mut admitted);
            refusal.await.map(drop)
        };
        observed("banish", endpoint, within(self.settings.call_timeout, call)).await
    }

    /// Makes a call that answers with the state, and also gives its `Retry-After`.
    async fn state(
        &self,
        op: &'static str,
        endpoint: &EngineEndpoint,
        request: impl FnOnce(&Address) -> Result<Request<Bytes>, CallError>,
        limit: Duration,
        may_send: impl FnOnce() -> bool,
    ) -> (Result<State, CallError>, Option<Duration>) {
        let _place = match self.user {
            User::Job(None) => Some(self.places.take(endpoint.as_str()).await),
            _ => None,
        };
        let mut pause = None;
        let call = async {
            let address = Address::of(endpoint)?;
            let call = (&address, request(&address)?, limit, &mut pause);
            let state = match self.user {
                User::Job(_) => {
                    read_state(&self.for_jobs, call, may_send, &mut Purpose::Job).await?
                }
                User::Caller => {
                    let mut admitted = address.share().admit(0).map_err(CallError::NotSent)?;
                    read_state(&self.for_callers, call, may_send, &mut admitted).await?
                }
            };
            state.log_odd_figure(endpoint.as_str());
            Ok(state)
        };
        // Boxed, since every job's future would otherwise hold several of these.
        let state = Box::pin(observed(op, endpoint, call)).await;
        (state, pause)
    }
}

async fn read_state(
    pool: &Arc<Pool>,
    (address, request, limit, pause): (&Address, Request<Bytes>, Duration, &mut Option<Duration>),
    may_send: impl FnOnce() -> bool,
    account: &mut impl Account,
) -> Result<State, CallError> {
    let origin = &address.base.origin;
    let (answer, sent_at) = pool.send_within(origin, request, limit, may_send).await?;
    *pause = http::retry_after(&answer.head.headers);
    let left = limit.saturating_sub(sent_at.elapsed());
    let reply: Response<Bytes> = within(left, pool.read(origin, answer, account)).await?;
    if body::is_encoded(reply.headers()) {
        let name = &reply.headers()[header::CONTENT_ENCODING];
        let cause = format!("its Content-Encoding is {name:?}, and not gzip or deflate");
        return Err(CallError::protocol(cause));
    }
    http::parse::<State>(reply.body())?.checked()
}

async fn observed<T>(
    op: &'static str,
    endpoint: &EngineEndpoint,
    call: impl Future<Output = Result<T, CallError>>,
) -> Result<T, CallError> {
    telemetry::in_span("engine_call", SpanKind::Client, None, async {
        telemetry::span_attribute("op", op);
        let started = Instant::now();
        let result = call.await;
        LATENCY.record(started.elapsed().as_secs_f64(), &[KeyValue::new("op", op)]);
        let engine_endpoint = endpoint.as_str();
        match &result {
            // The limit has logged itself.
            Err(error) if error.is_shortage() => telemetry::span_error(&error.to_string()),
            Err(error) if !error.is_refusal() => {
                telemetry::span_error(&error.to_string());
                tracing::warn!(op, engine_endpoint, %error, "engine call failed");
            }
            _ => tracing::debug!(op, engine_endpoint, "engine answered"),
        }
        result
    })
    .await
}

/// What our callers are told of a failed engine call.
pub fn failure(error: &CallError) -> Failure {
    if error.is_shortage() {
        return Failure::new(ErrorCode::ServiceUnavailable, error.to_string());
    }
    let message = format!("engine: {error}");
    match error {
        CallError::Status { status, body } if status.is_client_error() => Failure {
            engine_response: Some(String::from_utf8_lossy(body).into_owned()),
            ..Failure::new(ErrorCode::EngineValidationError, message)
        },
        CallError::Status { status, .. } if !status.is_server_error() => {
            Failure::new(ErrorCode::EngineProtocolViolation, message)
        }
        CallError::Protocol(_) => Failure::new(ErrorCode::EngineProtocolViolation, message),
        _ => Failure::new(ErrorCode::EngineUnreachable, message),
    }
}
