//! Calls to the REST API.

use std::collections::HashMap;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use gamemaster_service::access::Token;
use reqwest::header::{AUTHORIZATION, HeaderMap};
use reqwest::{Method, RequestBuilder, Response, StatusCode, redirect};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use url::Url;

use super::record::Record;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// Longer than the server's default write timeout, which has the better message.
const CALL_TIMEOUT: Duration = Duration::from_secs(120);
const LARGEST_PAGE: usize = 1000;

pub(super) struct Client {
    http: reqwest::Client,
    base: Url,
}

/// An error in the server's own words.
#[derive(Debug, Deserialize, thiserror::Error)]
#[error("{message} ({code})")]
pub(super) struct Refusal {
    pub(super) code: String,
    pub(super) message: String,
}

/// The start of a list, or all of it.
pub(super) struct Listing {
    /// The field under which the API gives the items.
    pub(super) name: &'static str,
    pub(super) items: Vec<Record>,
    pub(super) next_page_token: Option<String>,
}

impl Client {
    pub(super) fn new(url: &str) -> Result<Self> {
        let scheme = if url.contains("://") { "" } else { "http://" };
        // The text is not repeated in errors: it may hold a proxy's password.
        let base = Url::parse(&format!("{scheme}{}", url.trim())).context("--url is not a URL")?;
        ensure!(
            matches!(base.scheme(), "http" | "https"),
            "--url must start with http:// or https://"
        );
        let token = crate::settings::token_from_env()?;
        ensure!(
            token.is_none() || base.username().is_empty() && base.password().is_none(),
            "--url has a user or password, and a request cannot carry both those and GAMEMASTER_TOKEN"
        );
        let headers = token
            .as_ref()
            .map(Token::header)
            .map(|value| (AUTHORIZATION, value));
        let mut http = reqwest::Client::builder()
            .default_headers(HeaderMap::from_iter(headers))
            .no_proxy()
            .redirect(redirect::Policy::none())
            .connect_timeout(CONNECT_TIMEOUT);
        if base.scheme() == "http" {
            // A minimal system may have no root certificates to load.
            http = http.tls_certs_only([]);
        }
        Ok(Self {
            http: http.build()?,
            base,
        })
    }

    /// `path` is made of checked values, none of which can leave its segment.
    pub(super) fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.request_at_root(method, &format!("api/v1/internal/{path}"))
    }

    pub(super) fn request_at_root(&self, method: Method, path: &str) -> RequestBuilder {
        let mut url = self.base.clone();
        let prefix = self.base.path().trim_end_matches('/');
        url.set_path(&format!("{prefix}/{path}"));
        self.http
            .request(method, url)
            .header("X-Galaxy-Caller", "admin")
    }

    pub(super) fn post(&self, path: &str) -> RequestBuilder {
        self.request(Method::POST, path)
    }

    pub(super) async fn get(&self, path: &str) -> Result<Record> {
        self.call(self.request(Method::GET, path)).await
    }

    /// Follows a list's pages until it ends or `most` items are there.
    pub(super) async fn list(
        &self,
        path: &str,
        name: &'static str,
        filter: &impl Serialize,
        most: Option<usize>,
    ) -> Result<Listing> {
        let mut listing = Listing {
            name,
            items: Vec::new(),
            next_page_token: None,
        };
        loop {
            let wanted = most.map_or(LARGEST_PAGE, |most| most - listing.items.len());
            let request = self
                .request(Method::GET, path)
                .query(filter)
                .query(&[("page_size", wanted.min(LARGEST_PAGE))])
                .query(&[("page_token", &listing.next_page_token)]);
            let page: HashMap<String, Box<RawValue>> = self.call(request).await?;
            let field = |name| page.get(name).map_or("null", |raw| raw.get());
            let items: Vec<Record> =
                serde_json::from_str(field(name)).with_context(|| self.not_a_game_master())?;
            listing.items.extend(items);
            listing.next_page_token = serde_json::from_str(field("next_page_token"))?;
            if listing.next_page_token.is_none()
                || most.is_some_and(|most| listing.items.len() >= most)
            {
                return Ok(listing);
            }
        }
    }

    /// Sends a request and reads its JSON answer.
    pub(super) async fn call<T: DeserializeOwned>(&self, request: RequestBuilder) -> Result<T> {
        let body = self.send(request).await?.bytes().await;
        let body = body.map_err(|error| self.unreachable(error))?;
        serde_json::from_slice(&body).with_context(|| self.not_a_game_master())
    }

    pub(super) async fn send(&self, request: RequestBuilder) -> Result<Response> {
        self.open(request.timeout(CALL_TIMEOUT)).await
    }

    /// Gives a successful answer as soon as its head is there, and puts no limit on its body.
    pub(super) async fn open(&self, request: RequestBuilder) -> Result<Response> {
        #[derive(Deserialize)]
        struct Envelope {
            error: Refusal,
        }
        let response = request
            .send()
            .await
            .map_err(|error| self.unreachable(error))?;
        let status = response.status();
        if status.is_success() {
            return Ok(response);
        }
        Err(match response.json::<Envelope>().await {
            Ok(envelope) if status == StatusCode::UNAUTHORIZED => {
                anyhow::Error::from(envelope.error).context("set GAMEMASTER_TOKEN to a valid token")
            }
            Ok(envelope) => envelope.error.into(),
            Err(_) => anyhow!("{}: HTTP {status}", self.not_a_game_master()),
        })
    }

    fn unreachable(&self, error: reqwest::Error) -> anyhow::Error {
        let advice = if error.is_connect() {
            "is it running? Give its address with --url or GAMEMASTER_URL"
        } else {
            "the request may still have taken effect"
        };
        let error = anyhow::Error::from(error.without_url());
        anyhow!(
            "no answer from the Game Master at {} ({}); {advice}",
            self.origin(),
            error.root_cause()
        )
    }

    fn not_a_game_master(&self) -> String {
        format!("the answer from {} is not a Game Master's", self.origin())
    }

    fn origin(&self) -> String {
        self.base.origin().ascii_serialization()
    }
}
