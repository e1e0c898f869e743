//! The Runtime Manager, which runs the engines' containers.

mod error;
mod snapshots;

use std::time::Duration;

use error::unless;
pub use error::{ReplaceError, error_code, failure};
use gamemaster_entities::values::{GameId, ImageRef, StopReason};
use gamemaster_rtmanager_wire::{self as wire, ImageRequest, RuntimePage, StopRequest};
pub use gamemaster_rtmanager_wire::{
    DesiredStatus, EngineExit, ErrorCode, ExitCause, Guards, Logs, RestoreRequest, Runtime,
    Snapshot, SnapshotRequest, Status,
};
use gamemaster_service::access::Token;
use gamemaster_service::{
    limits::{Files, Limit},
    telemetry::{self, Scope},
};
use opentelemetry::trace::SpanKind;
use reqwest::{Client, Method, RequestBuilder};
use serde::{Deserialize, de::DeserializeOwned};
use tokio::sync::Semaphore;

use crate::{
    CallError,
    http::{self, Calls},
};

/// This is the largest page that the manager gives.
const PAGE_SIZE: u32 = 1000;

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
    reads: Calls,
    /// These never wait for a place, since their jobs have just checked their leases.
    changes: Calls,
    /// Snapshots come in storms and can be slow, so they get only half of the places for reads.
    snapshot_calls: Semaphore,
    base_url: url::Url,
}

impl RuntimeManager {
    pub fn new(settings: Settings) -> reqwest::Result<Self> {
        Self::with_token(settings, None)
    }

    /// Like [`Self::new`], with a bearer token for every call.
    pub fn with_token(settings: Settings, token: Option<&Token>) -> reqwest::Result<Self> {
        let client = http::client(settings.timeout * 9 / 10, Duration::from_secs(2));
        let files = Files::shares().manager_calls;
        let client = client
            .timeout(settings.timeout)
            .default_headers(http::authorization(token));
        Ok(Self {
            client: client.pool_max_idle_per_host(files).build()?,
            reads: Calls::new(files / 2, settings.timeout, Limit::ManagerCalls),
            changes: Calls::new(files / 2, Duration::ZERO, Limit::ManagerCalls),
            snapshot_calls: Semaphore::new((files / 4).max(1)),
            base_url: settings.base_url,
        })
    }

    pub async fn record(&self, game: &GameId) -> Result<Record, CallError> {
        self.call(self.request(Method::GET, game, "")).await
    }

    /// The game's whole record, or `None` if the manager does not know the game. A 404 without the
    /// manager's own code is an error, since a wrong address gives that too. So is a record that
    /// the manager cannot read, since nothing may be decided by it.
    pub async fn find(&self, game: &GameId) -> Result<Option<Runtime>, CallError> {
        let record = self.call(self.request(Method::GET, game, "")).await;
        let record: Option<Runtime> = unless(record, &[ErrorCode::RuntimeNotFound])?;
        match record
            .as_ref()
            .and_then(|record| record.unreadable.as_ref())
        {
            Some(columns) => Err(CallError::Protocol(format!("it cannot read {columns:?}"))),
            None => Ok(record),
        }
    }

    /// Every record, in the order of the games' ids.
    pub async fn list(&self) -> Result<Vec<Runtime>, CallError> {
        let (mut records, mut token) = self.list_page(None).await?;
        while token.is_some() {
            let page;
            (page, token) = self.list_page(token.as_deref()).await?;
            records.extend(page);
        }
        Ok(records)
    }

    /// One page of [`Self::list`], and the token of the next if there is one.
    pub async fn list_page(
        &self,
        token: Option<&str>,
    ) -> Result<(Vec<Runtime>, Option<String>), CallError> {
        let request = self.request_to(Method::GET, "");
        let request = request.query(&[("page_size", PAGE_SIZE)]);
        let page: RuntimePage = self.call(request.query(&[("page_token", token)])).await?;
        let next = page.next_page_token.filter(|next| !next.is_empty());
        if next.is_some() && next.as_deref() == token {
            return Err(CallError::Protocol("a page leads to itself".into()));
        }
        Ok((page.runtimes, next))
    }

    /// The last `tail` lines that the game's engine wrote, and how the last one died. It is `None`
    /// for an unknown game, and from release 0.1.0, which has no such route.
    pub async fn logs(&self, game: &GameId, tail: u32) -> Result<Option<Logs>, CallError> {
        let request = self.request(Method::GET, game, "/logs");
        let logs = self.call(request.query(&[("tail", tail)])).await;
        unless(logs, &[ErrorCode::RuntimeNotFound, ErrorCode::NotFound])
    }

    pub async fn stop(&self, game: &GameId, reason: StopReason) -> Result<Record, CallError> {
        let body = StopRequest::new(match reason {
            StopReason::AdminRequest => wire::StopReason::AdminRequest,
            StopReason::Finished => wire::StopReason::Finished,
            StopReason::Timeout => wire::StopReason::Timeout,
        });
        self.call(self.request(Method::POST, game, "/stop").json(&body))
            .await
    }

    pub async fn restart(&self, game: &GameId) -> Result<Record, CallError> {
        self.call(self.restart_request(game)).await
    }

    /// Restarts the game if the guards hold. Release 0.1.0 restarts it in any case.
    pub async fn restart_if(
        &self,
        game: &GameId,
        guards: &Guards,
    ) -> Result<Runtime, ReplaceError> {
        Ok(self
            .call(self.restart_request(game).query(&guards.query()))
            .await?)
    }

    pub async fn patch(&self, game: &GameId, image_ref: &ImageRef) -> Result<Record, CallError> {
        self.call(self.patch_request(game, image_ref)).await
    }

    /// Patches the game if the guards hold, and once for one `key`. Release 0.1.0 patches it in any case.
    pub async fn patch_if(
        &self,
        game: &GameId,
        image_ref: &ImageRef,
        guards: &Guards,
        key: &str,
    ) -> Result<Runtime, ReplaceError> {
        self.change_once(self.patch_request(game, image_ref), guards, key)
            .await
    }

    pub async fn ping(&self) -> Result<(), CallError> {
        self.reads.ping(&self.client, &self.base_url).await
    }

    async fn change_once(
        &self,
        request: RequestBuilder,
        guards: &Guards,
        key: &str,
    ) -> Result<Runtime, ReplaceError> {
        let request = request.query(&guards.query());
        Ok(self.call(request.header("idempotency-key", key)).await?)
    }

    fn restart_request(&self, game: &GameId) -> RequestBuilder {
        let request = self.request(Method::POST, game, "/restart");
        request.header("content-length", 0)
    }

    fn patch_request(&self, game: &GameId, image_ref: &ImageRef) -> RequestBuilder {
        let request = self.request(Method::POST, game, "/patch");
        request.json(&ImageRequest::new(image_ref.as_str()))
    }

    fn request(&self, method: Method, game: &GameId, action: &str) -> RequestBuilder {
        self.request_to(method, &format!("/{game}{action}"))
    }

    fn request_to(&self, method: Method, path: &str) -> RequestBuilder {
        let url = http::join(
            self.base_url.as_str(),
            &format!("/api/v1/internal/runtimes{path}"),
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

    async fn call<T: DeserializeOwned>(&self, request: RequestBuilder) -> Result<T, CallError> {
        let (client, request) = request.build_split();
        let request = request?;
        let calls = match request.method().is_safe() {
            true => &self.reads,
            false => &self.changes,
        };
        Self::traced(calls.json(RequestBuilder::from_parts(client, request))).await
    }

    async fn traced<T>(call: impl Future<Output = T>) -> T {
        telemetry::in_span("runtime_manager_call", SpanKind::Client, None, call).await
    }
}
