//! A game's engine.

mod address;

use std::{
    collections::HashSet,
    pin::pin,
    sync::{Arc, LazyLock},
    time::{Duration, Instant},
};

use bytes::Bytes;
use gamemaster_entities::{
    ErrorCode, Failure,
    values::{EngineEndpoint, GameId, RaceName, Roster},
};
use gamemaster_service::telemetry;
use opentelemetry::{KeyValue, metrics::Histogram, trace::SpanKind};
use reqwest::{Client, Method, RequestBuilder, Response, StatusCode, header};
use serde::{Deserialize, Serialize};
use serde_json::{json, value::RawValue};
use tokio::time::timeout;
use uuid::Uuid;

pub use address::Address;

use crate::{CallError, http, pool::Pool};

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

/// The header that names the turn for which a batch of commands or orders is meant.
pub static TURN_HEADER: header::HeaderName = header::HeaderName::from_static("x-galaxy-turn");

/// The game as an engine reports it.
#[derive(Clone, Debug, Deserialize)]
pub struct State {
    pub turn: i32,
    pub finished: bool,
    #[serde(rename = "player")]
    pub players: Vec<Player>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Player {
    pub id: Uuid,
    #[serde(rename = "raceName")]
    pub race_name: String,
    pub planets: u32,
    pub population: f64,
}

impl Player {
    /// Its planets, and its population as a whole number.
    pub fn figures(&self) -> (i64, i64) {
        (self.planets.into(), self.population.round() as i64)
    }
}

impl State {
    fn checked(self) -> Result<Self, CallError> {
        if self.turn == i32::MAX {
            let cause = format!("no turn can follow turn {}", self.turn);
            return Err(CallError::Protocol(cause));
        }
        let mut races = HashSet::new();
        for Player {
            race_name,
            population,
            ..
        } in &self.players
        {
            if !races.insert(race_name) {
                return Err(CallError::Protocol(format!(
                    "race {race_name:?} is listed twice"
                )));
            }
            if *population < 0.0 {
                return Err(CallError::Protocol(format!(
                    "race {race_name:?} has a negative population"
                )));
            }
        }
        Ok(self)
    }
}

/// The two kinds of batch that a player sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Batch {
    /// Run at once.
    Commands,
    /// Checked now, and run with the turn.
    Orders,
}

/// An engine's 2xx answer to a batch.
#[derive(Clone, Debug)]
pub struct Reply {
    pub status: StatusCode,
    pub content_type: Option<header::HeaderValue>,
    pub body: Bytes,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub call_timeout: Duration,
    pub probe_timeout: Duration,
}

/// Serves every engine; each call names its endpoint.
#[derive(Clone)]
pub struct Engine {
    client: Client,
    /// For reports, where only a silence counts against the timeout.
    streaming: Client,
    /// For commands and orders.
    pool: Arc<Pool>,
    settings: Settings,
}

impl Engine {
    pub fn new(settings: Settings) -> reqwest::Result<Self> {
        // Shorter than any call's timeout, so that a host that never answers reads as not connected.
        let connect_timeout = settings.probe_timeout.min(settings.call_timeout) * 9 / 10;
        let client = || http::client(connect_timeout, IDLE_TIMEOUT);
        Ok(Self {
            client: client().build()?,
            streaming: client().read_timeout(settings.call_timeout).build()?,
            pool: Pool::new(connect_timeout, IDLE_TIMEOUT),
            settings,
        })
    }

    pub async fn init(
        &self,
        endpoint: &EngineEndpoint,
        roster: &Roster,
    ) -> Result<State, CallError> {
        let races = roster
            .members()
            .iter()
            .map(|member| json!({ "raceName": member.race_name }));
        let request = self.request(Method::POST, endpoint, "/api/v1/admin/init");
        let request = request.json(&json!({ "races": races.collect::<Vec<_>>() }));
        observed("init", endpoint, state(request)).await
    }

    pub async fn status(&self, endpoint: &EngineEndpoint) -> Result<State, CallError> {
        let request = self.request(Method::GET, endpoint, "/api/v1/admin/status");
        observed(
            "status",
            endpoint,
            state(request.timeout(self.settings.probe_timeout)),
        )
        .await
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
        let request = self
            .request(Method::PUT, endpoint, "/api/v1/admin/turn")
            .header("idempotency-key", format!("{game}:{turn}"))
            .header(header::CONTENT_LENGTH, 0);
        let mut pause = None;
        let call = async {
            let response = http::exchange(request).await?;
            pause = http::retry_after(response.headers());
            http::parse::<State>(http::successful(response).await?)
                .await?
                .checked()
        };
        (observed("turn", endpoint, call).await, pause)
    }

    pub async fn banish(
        &self,
        endpoint: &EngineEndpoint,
        race: &RaceName,
    ) -> Result<(), CallError> {
        let request = self.request(Method::POST, endpoint, "/api/v1/admin/race/banish");
        let request = request.json(&json!({ "race_name": race }));
        observed("banish", endpoint, http::send(request))
            .await
            .map(drop)
    }

    /// Forwards a player's `commands`, a JSON array, byte for byte.
    pub async fn forward(
        &self,
        address: &Address,
        batch: Batch,
        actor: &RaceName,
        commands: &RawValue,
    ) -> Result<Reply, CallError> {
        self.forward_for_turn(address, batch, actor, commands, None)
            .await
    }

    /// Like [`Self::forward`], and tells the engine which turn the batch is meant for.
    pub async fn forward_for_turn(
        &self,
        address: &Address,
        batch: Batch,
        actor: &RaceName,
        commands: &RawValue,
        turn: Option<i32>,
    ) -> Result<Reply, CallError> {
        #[derive(Serialize)]
        struct Envelope<'a> {
            actor: &'a RaceName,
            cmd: &'a RawValue,
        }
        let envelope = serde_json::to_string(&Envelope {
            actor,
            cmd: commands,
        });
        let envelope = envelope.map_err(|cause| CallError::NotConnected(cause.to_string()))?;
        let op = match batch {
            Batch::Commands => "command",
            Batch::Orders => "order",
        };
        // Pinned here, since each future that took it by value would hold a copy.
        let call = pin!(async {
            let sent = self
                .pool
                .send(&address.origin, address.put(batch, turn, envelope));
            let reply = timeout(self.settings.call_timeout, sent).await;
            reply.unwrap_or(Err(CallError::TimedOut))
        });
        let (mut head, body) = observed(op, &address.endpoint, call).await?.into_parts();
        Ok(Reply {
            status: head.status,
            content_type: head.headers.remove(header::CONTENT_TYPE),
            body,
        })
    }

    /// A report whose body is still to be read.
    pub async fn report(
        &self,
        endpoint: &EngineEndpoint,
        race: &RaceName,
        turn: u32,
    ) -> Result<Response, CallError> {
        let request = self
            .streaming
            .get(http::join(endpoint.as_str(), "/api/v1/report"));
        let request = request.query(&[("player", race.as_str()), ("turn", &turn.to_string())]);
        observed("report", endpoint, http::send(request)).await
    }

    fn request(&self, method: Method, endpoint: &EngineEndpoint, path: &str) -> RequestBuilder {
        let request = self
            .client
            .request(method, http::join(endpoint.as_str(), path));
        request.timeout(self.settings.call_timeout)
    }
}

async fn state(request: RequestBuilder) -> Result<State, CallError> {
    http::json::<State>(request).await?.checked()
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
