//! The calls that the Lobby and the Gateway would make to the services.

use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use anyhow::Context;
use reqwest::{Method, RequestBuilder};
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Value, json};

use super::roster::{Game, ID_PREFIX};

const START_TIMEOUT: Duration = Duration::from_secs(60);
const CALL_TIMEOUT: Duration = Duration::from_secs(35);

pub(super) struct Api {
    http: reqwest::Client,
    url: String,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error("{}: {}", .0.code, .0.message)]
    Refused(Refusal),
    #[error(transparent)]
    Transport(#[from] reqwest::Error),
}

impl Error {
    pub(super) fn is(&self, code: &str) -> bool {
        matches!(self, Self::Refused(refusal) if refusal.code == code)
    }
}

#[derive(Debug, Deserialize)]
pub(super) struct Refusal {
    code: String,
    message: String,
}

#[derive(Deserialize)]
struct Envelope {
    error: Refusal,
}

#[derive(Deserialize)]
pub(super) struct Runtime {
    pub(super) game_id: String,
    pub(super) status: String,
    pub(super) current_turn: u32,
}

impl Runtime {
    pub(super) fn has_ended(&self) -> bool {
        self.status == "finished" || self.status == "stopped"
    }
}

#[derive(Deserialize)]
struct Image {
    image_ref: String,
}

#[derive(Deserialize)]
struct Page<T> {
    runtimes: Vec<T>,
    next_page_token: Option<String>,
}

impl Api {
    pub(super) fn new(mut addr: SocketAddr) -> anyhow::Result<Self> {
        if addr.ip().is_unspecified() {
            addr.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        // No root certificates, which a minimal system may lack.
        let http = reqwest::Client::builder()
            .tls_certs_only([])
            .no_proxy()
            .timeout(CALL_TIMEOUT)
            .build()?;
        Ok(Self {
            http,
            url: format!("http://{addr}"),
        })
    }

    pub(super) fn http(&self) -> &reqwest::Client {
        &self.http
    }

    pub(super) fn url(&self) -> &str {
        &self.url
    }

    pub(super) async fn wait_until_ready(&self) -> anyhow::Result<()> {
        let probe = || self.http.get(format!("{}/readyz", self.url)).send();
        let ready = async {
            while !probe()
                .await
                .is_ok_and(|response| response.status().is_success())
            {
                tokio::time::sleep(Duration::from_millis(50)).await;
            }
        };
        tokio::time::timeout(START_TIMEOUT, ready)
            .await
            .with_context(|| format!("the service at {} did not become ready", self.url))
    }

    /// A version that is already there is left as it is.
    pub(super) async fn add_version(&self, version: &str, image: &str) -> Result<(), Error> {
        let body = json!({"version": version, "image_ref": format!("{image}:{version}")});
        create(
            self.request(Method::POST, "engine-versions", "admin")
                .json(&body),
        )
        .await
    }

    /// A game that is already there is left as it is.
    pub(super) async fn register(
        &self,
        game: &Game,
        endpoint: &str,
        version: &str,
        schedule: &str,
    ) -> Result<(), Error> {
        let members = game
            .members
            .iter()
            .map(|member| json!({"user_id": member.user_id, "race_name": member.race_name}));
        let body = json!({
            "engine_endpoint": endpoint,
            "members": members.collect::<Vec<_>>(),
            "target_engine_version": version,
            "turn_schedule": schedule,
            "early_turns": game.early_turns,
        });
        let path = format!("games/{}/register-runtime", game.id);
        create(self.request(Method::POST, &path, "lobby").json(&body)).await
    }

    pub(super) async fn runtime(&self, game_id: &str) -> Result<Runtime, Error> {
        send(self.request(Method::GET, &format!("runtimes/{game_id}"), "lobby")).await
    }

    pub(super) async fn image_ref(&self, version: &str) -> Result<String, Error> {
        let path = format!("engine-versions/{version}/image-ref");
        let image: Image = send(self.request(Method::GET, &path, "lobby")).await?;
        Ok(image.image_ref)
    }

    pub(super) async fn demo_runtimes(&self) -> Result<Vec<Runtime>, Error> {
        self.runtimes(&[("game_id_prefix", ID_PREFIX)]).await
    }

    /// Every page of the list, which both services have.
    pub(super) async fn runtimes<T: DeserializeOwned>(
        &self,
        filter: &[(&str, &str)],
    ) -> Result<Vec<T>, Error> {
        let (mut runtimes, mut token) = (Vec::new(), None);
        loop {
            let request = self.request(Method::GET, "runtimes", "admin").query(filter);
            let page: Page<T> = send(request.query(&[("page_token", &token)])).await?;
            runtimes.extend(page.runtimes);
            token = page.next_page_token;
            if token.is_none() {
                return Ok(runtimes);
            }
        }
    }

    pub(super) async fn report<T: DeserializeOwned>(
        &self,
        game_id: &str,
        user_id: &str,
        turn: u32,
    ) -> Result<T, Error> {
        let path = format!("games/{game_id}/reports/{turn}");
        send(
            self.request(Method::GET, &path, "gateway")
                .header("X-User-ID", user_id),
        )
        .await
    }

    /// `route` is `commands` or `orders`.
    pub(super) async fn submit(
        &self,
        game_id: &str,
        user_id: &str,
        route: &str,
        command: &Value,
    ) -> Result<(), Error> {
        let request = self.request(Method::POST, &format!("games/{game_id}/{route}"), "gateway");
        let request = request
            .header("X-User-ID", user_id)
            .json(&json!({"commands": [command]}));
        send::<IgnoredAny>(request).await.map(drop)
    }

    pub(super) async fn say_ready(
        &self,
        game_id: &str,
        user_id: &str,
        turn: u32,
    ) -> Result<(), Error> {
        let request = self.request(Method::PUT, &format!("games/{game_id}/ready"), "gateway");
        let request = request
            .header("X-User-ID", user_id)
            .json(&json!({"turn": turn}));
        send::<IgnoredAny>(request).await.map(drop)
    }

    pub(super) fn request(&self, method: Method, path: &str, caller: &str) -> RequestBuilder {
        self.http
            .request(method, format!("{}/api/v1/internal/{path}", self.url))
            .header("X-Galaxy-Caller", caller)
    }
}

pub(super) async fn send<T: DeserializeOwned>(request: RequestBuilder) -> Result<T, Error> {
    let response = request.send().await?;
    if response.status().is_success() {
        return Ok(response.json().await?);
    }
    Err(Error::Refused(response.json::<Envelope>().await?.error))
}

async fn create(request: RequestBuilder) -> Result<(), Error> {
    match send::<IgnoredAny>(request).await {
        Err(error) if !error.is("conflict") => Err(error),
        _ => Ok(()),
    }
}
