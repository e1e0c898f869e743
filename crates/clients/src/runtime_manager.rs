//! The Runtime Manager, which runs the engines' containers.

use std::time::Duration;

use gamemaster_entities::{
    ErrorCode, Failure,
    values::{GameId, ImageRef, StopReason},
};
use gamemaster_rtmanager_wire::{self as wire, ImageRequest, Runtime, StopRequest};
use gamemaster_service::telemetry::{self, Scope};
use opentelemetry::trace::SpanKind;
use reqwest::{Client, Method, RequestBuilder};
use serde::Deserialize;

use crate::{CallError, http};

#[derive(Clone, Debug)]
pub struct Settings {
    pub base_url: url::Url,
    pub timeout: Duration,
}

/// The part of a game's record that names its container.
#[derive(Clone, Debug, Deserialize)]
#[serde(from = "Runtime")]
pub struct Record {
    pub status: String,
    pub container_id: Option<String>,
    pub image_ref: Option<String>,
}

impl Record {
    pub fn is_running(&self) -> bool {
        self.status == "running"
    }
}

impl From<Runtime> for Record {
    fn from(runtime: Runtime) -> Self {
        Self {
            status: runtime.status.to_string(),
            container_id: runtime.container_id,
            image_ref: Some(runtime.image_ref).filter(|image| !image.is_empty()),
        }
    }
}

pub struct RuntimeManager {
    client: Client,
    base_url: url::Url,
}

impl RuntimeManager {
    pub fn new(settings: Settings) -> reqwest::Result<Self> {
        let client = http::client(settings.timeout * 9 / 10, Duration::from_secs(2));
        Ok(Self {
            client: client.timeout(settings.timeout).build()?,
            base_url: settings.base_url,
        })
    }

    pub async fn record(&self, game: &GameId) -> Result<Record, CallError> {
        call(self.request(Method::GET, game, "")).await
    }

    pub async fn stop(&self, game: &GameId, reason: StopReason) -> Result<Record, CallError> {
        let body = StopRequest::new(match reason {
            StopReason::AdminRequest => wire::StopReason::AdminRequest,
            StopReason::Finished => wire::StopReason::Finished,
            StopReason::Timeout => wire::StopReason::Timeout,
        });
        call(self.request(Method::POST, game, "/stop").json(&body)).await
    }

    pub async fn restart(&self, game: &GameId) -> Result<Record, CallError> {
        call(
            self.request(Method::POST, game, "/restart")
                .header("content-length", 0),
        )
        .await
    }

    pub async fn patch(&self, game: &GameId, image_ref: &ImageRef) -> Result<Record, CallError> {
        call(
            self.request(Method::POST, game, "/patch")
                .json(&ImageRequest::new(image_ref.as_str())),
        )
        .await
    }

    pub async fn ping(&self) -> Result<(), CallError> {
        http::ping(&self.client, &self.base_url).await
    }

    fn request(&self, method: Method, game: &GameId, action: &str) -> RequestBuilder {
        let url = http::join(
            self.base_url.as_str(),
            &format!("/api/v1/internal/runtimes/{game}{action}"),
        );
        let request = self
            .client
            .request(method, url)
            .header("x-galaxy-caller", "gm");
        match Scope::current().request_id {
            Some(id) => request.header("x-request-id", id),
            None => request,
        }
    }
}

async fn call(request: RequestBuilder) -> Result<Record, CallError> {
    telemetry::in_span(
        "runtime_manager_call",
        SpanKind::Client,
        None,
        http::json(request),
    )
    .await
}

/// What our callers are told of a failed call: the Runtime Manager's own message, if it gave one.
pub fn failure(error: &CallError) -> Failure {
    #[derive(Deserialize)]
    struct Envelope {
        error: Cause,
    }
    #[derive(Deserialize)]
    struct Cause {
        code: String,
        message: String,
    }
    let envelope = match error {
        CallError::Status { body, .. } => serde_json::from_slice::<Envelope>(body).ok(),
        _ => None,
    };
    let message = match envelope {
        Some(Envelope { error }) => format!("Runtime Manager: {}: {}", error.code, error.message),
        None => format!("Runtime Manager: {error}"),
    };
    Failure::new(ErrorCode::ServiceUnavailable, message)
}
