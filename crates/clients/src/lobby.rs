//! The Game Lobby, behind the membership cache.
//!
//! An entry is keyed by its game's roster epoch. An invalidation raises the epoch in PostgreSQL,
//! and so holds on every replica, whatever becomes of the signal that announces it.

use std::{
    collections::{BTreeSet, HashSet},
    sync::{Arc, LazyLock},
    time::Duration,
};

use gamemaster_entities::{ErrorCode, Failure, values::GameId};
use gamemaster_service::access::Token;
use gamemaster_service::limits::{Files, Limit};
use opentelemetry::{KeyValue, metrics::Counter};
use reqwest::{Client, RequestBuilder, StatusCode};
use serde::Deserialize;

use crate::{
    CallError, LoadingCache,
    http::{self, Calls},
};

const PAGE_SIZE: &str = "200";
/// Far beyond any roster. It ends a listing that the Lobby never would.
const MAX_PAGES: usize = 2000;

static CACHE_HITS: LazyLock<Counter<u64>> = LazyLock::new(|| {
    opentelemetry::global::meter("gamemaster")
        .u64_counter("gamemaster.membership_cache.hits")
        .with_description("Look-ups and invalidations of the membership cache")
        .build()
});

#[derive(Clone, Debug)]
pub struct Settings {
    pub base_url: url::Url,
    pub timeout: Duration,
    pub cache_ttl: Duration,
    pub cache_max_games: u64,
}

/// The user ids of a game's active members.
pub type Members = Arc<BTreeSet<String>>;

pub struct Lobby {
    client: Client,
    calls: Arc<Calls>,
    base_url: url::Url,
    /// `None` stands for a game that the Lobby does not know.
    members: LoadingCache<(GameId, i64), Option<Members>>,
}

#[derive(Deserialize)]
struct MembershipPage {
    /// Go writes an empty list as `null`.
    #[serde(deserialize_with = "Option::deserialize")]
    items: Option<Vec<Membership>>,
    next_page_token: Option<String>,
}

#[derive(Deserialize)]
struct Membership {
    user_id: String,
    status: String,
}

#[derive(Deserialize)]
struct Game {
    game_name: String,
}

impl Lobby {
    pub fn new(settings: Settings) -> reqwest::Result<Self> {
        Self::with_token(settings, None)
    }

    /// Like [`Self::new`], with a bearer token for every call.
    pub fn with_token(settings: Settings, token: Option<&Token>) -> reqwest::Result<Self> {
        let client = http::client(settings.timeout, Duration::from_secs(4));
        let files = Files::shares().lobby_calls;
        let client = client
            .timeout(settings.timeout)
            .default_headers(http::authorization(token));
        Ok(Self {
            client: client.pool_max_idle_per_host(files).build()?,
            calls: Arc::new(Calls::new(files, settings.timeout, Limit::LobbyCalls)),
            base_url: settings.base_url,
            members: LoadingCache::new(settings.cache_max_games, settings.cache_ttl),
        })
    }

    /// A game that the Lobby does not know has no members.
    pub async fn active_members(
        &self,
        game: &GameId,
        roster_epoch: i64,
    ) -> Result<Members, Failure> {
        let members = self.listed_members(game, roster_epoch).await?;
        if members.is_none() {
            // One stray 404 must not lock the players out for as long as an entry lives.
            self.members.invalidate(&(game.clone(), roster_epoch));
        }
        Ok(members.unwrap_or_default())
    }

    /// The active members, or `None` if the Lobby does not know the game. That answer is cached too.
    pub async fn listed_members(
        &self,
        game: &GameId,
        roster_epoch: i64,
    ) -> Result<Option<Members>, Failure> {
        let mut result = "hit";
        let key = (game.clone(), roster_epoch);
        let members = self.members.get(&key, || {
            result = "miss";
            let (client, url) = (self.client.clone(), self.url(game, "/memberships"));
            let calls = self.calls.clone();
            let parent = gamemaster_service::telemetry::trace_context();
            async move {
                let (kind, load) = (
                    opentelemetry::trace::SpanKind::Client,
                    load_members(&calls, &client, &url),
                );
                let loaded = gamemaster_service::telemetry::in_span(
                    "lobby_call",
                    kind,
                    parent.as_deref(),
                    load,
                );
                loaded.await.map_err(|error| {
                    Failure::new(ErrorCode::ServiceUnavailable, format!("Lobby: {error}"))
                })
            }
        });
        let members = members.await;
        CACHE_HITS.add(1, &[KeyValue::new("result", result)]);
        members
    }

    /// Frees the entry of an epoch, so that the next look-up asks the Lobby.
    pub fn forget_members(&self, game: &GameId, roster_epoch: i64) {
        self.members.invalidate(&(game.clone(), roster_epoch));
        CACHE_HITS.add(1, &[KeyValue::new("result", "invalidate")]);
    }

    /// The game's name, or its id where the Lobby gives none.
    pub async fn game_name(&self, game: &GameId) -> String {
        match self
            .calls
            .json::<Game>(self.client.get(self.url(game, "")))
            .await
        {
            Ok(Game { game_name }) if !game_name.trim().is_empty() => game_name,
            Ok(_) => game.to_string(),
            Err(error) => {
                tracing::debug!(game_id = game.as_str(), %error, "the Lobby gave no game name");
                game.to_string()
            }
        }
    }

    pub async fn ping(&self) -> Result<(), CallError> {
        self.calls.ping(&self.client, &self.base_url).await
    }

    fn url(&self, game: &GameId, rest: &str) -> String {
        http::join(
            self.base_url.as_str(),
            &format!("/api/v1/internal/games/{game}{rest}"),
        )
    }
}

async fn load_members(
    calls: &Calls,
    client: &Client,
    url: &str,
) -> Result<Option<Members>, CallError> {
    let first = || -> RequestBuilder { client.get(url).query(&[("page_size", PAGE_SIZE)]) };
    let (mut members, mut tokens) = (BTreeSet::new(), HashSet::new());
    let mut request = first();
    loop {
        let page: MembershipPage = match calls.json(request).await {
            Err(error) if tokens.is_empty() && error.status() == Some(StatusCode::NOT_FOUND) => {
                tracing::warn!(%error, "the Lobby does not know a game");
                return Ok(None);
            }
            page => page?,
        };
        let active = page
            .items
            .into_iter()
            .flatten()
            .filter(|item| item.status == "active");
        members.extend(active.map(|item| item.user_id));
        let Some(token) = page.next_page_token.filter(|token| !token.is_empty()) else {
            return Ok(Some(Arc::new(members)));
        };
        request = first().query(&[("page_token", &token)]);
        if !tokens.insert(token) || tokens.len() > MAX_PAGES {
            return Err(CallError::Protocol(
                "its pages of memberships never end".into(),
            ));
        }
    }
}
