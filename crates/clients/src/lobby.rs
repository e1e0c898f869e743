//! The Game Lobby, behind the membership cache.
//!
//! An entry is keyed by its game's roster epoch. An invalidation raises the epoch in PostgreSQL,
//! and so holds on every replica, whatever becomes of the signal that announces it.

use std::{
    collections::{BTreeSet, HashSet},
    sync::{Arc, LazyLock},
    time::Duration,
};

use bytes::Bytes;
use gamemaster_entities::{ErrorCode, Failure, values::GameId};
use gamemaster_service::access::Token;
use gamemaster_service::limits::{Files, Limit, Purpose};
use gamemaster_service::telemetry;
use hyper::{
    Method, StatusCode,
    header::{AUTHORIZATION, HeaderValue},
};
use opentelemetry::{KeyValue, metrics::Counter, trace::SpanKind};
use serde::{Deserialize, de::DeserializeOwned};

use crate::{
    CallError, LoadingCache,
    base_url::BaseUrl,
    connector::Connector,
    http::{self, Calls},
    pool::Pool,
};

const IDLE_TIMEOUT: Duration = Duration::from_secs(4);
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
    connections: Arc<Connections>,
    /// `None` stands for a game that the Lobby does not know.
    members: LoadingCache<(GameId, i64), Option<Members>>,
}

/// Each notification needs two calls, so they go through the cheaper of our two clients.
struct Connections {
    pool: Arc<Pool>,
    calls: Calls,
    base: Result<BaseUrl, CallError>,
    authorization: Option<HeaderValue>,
    timeout: Duration,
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
        let (files, timeout) = (Files::shares().lobby_calls, settings.timeout);
        Ok(Self {
            connections: Arc::new(Connections {
                pool: Pool::with(Connector::ToPlatform, timeout, IDLE_TIMEOUT, files),
                calls: Calls::new(files, timeout, Limit::LobbyCalls),
                base: BaseUrl::of(&settings.base_url),
                authorization: http::credentials(&settings.base_url)?.or(token.map(Token::header)),
                timeout,
            }),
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
            self.current_members(game)
        });
        let members = members.await;
        CACHE_HITS.add(1, &[KeyValue::new("result", result)]);
        members
    }

    /// Like [`Self::listed_members`], past the cache.
    pub fn current_members(
        &self,
        game: &GameId,
    ) -> impl Future<Output = Result<Option<Members>, Failure>> + use<> {
        let (connections, route) = (self.connections.clone(), route(game, "/memberships"));
        let parent = telemetry::trace_context();
        async move {
            let load = load_members(&connections, &route);
            let loaded =
                telemetry::in_span("lobby_call", SpanKind::Client, parent.as_deref(), load);
            loaded.await.map_err(|error| {
                Failure::new(ErrorCode::ServiceUnavailable, format!("Lobby: {error}"))
            })
        }
    }

    /// Frees the entry of an epoch, so that the next look-up asks the Lobby.
    pub fn forget_members(&self, game: &GameId, roster_epoch: i64) {
        self.members.invalidate(&(game.clone(), roster_epoch));
        CACHE_HITS.add(1, &[KeyValue::new("result", "invalidate")]);
    }

    /// The game's name, or its id where the Lobby gives none.
    pub async fn game_name(&self, game: &GameId) -> String {
        match self.connections.json::<Game>(&route(game, "")).await {
            Ok(Game { game_name }) if !game_name.trim().is_empty() => game_name,
            Ok(_) => game.to_string(),
            Err(error) => {
                tracing::debug!(game_id = game.as_str(), %error, "the Lobby gave no game name");
                game.to_string()
            }
        }
    }

    pub async fn ping(&self) -> Result<(), CallError> {
        self.connections.get("/healthz").await.map(drop)
    }
}

impl Connections {
    /// Any answer but a 2xx is an error.
    async fn get(&self, route: &str) -> Result<Bytes, CallError> {
        let base = self.base.as_ref().map_err(Clone::clone)?;
        let mut request = base.request((Method::GET, route), Bytes::new())?;
        if let Some(authorization) = &self.authorization {
            request
                .headers_mut()
                .insert(AUTHORIZATION, authorization.clone());
        }
        let _place = self.calls.place().await.map_err(CallError::NotSent)?;
        let call = async {
            let answer = self.pool.send(&base.origin, request).await?;
            self.pool
                .read(&base.origin, answer, &mut Purpose::Job)
                .await
        };
        Ok(Box::pin(http::within(self.timeout, call))
            .await?
            .into_body())
    }

    async fn json<T: DeserializeOwned>(&self, route: &str) -> Result<T, CallError> {
        http::parse(&self.get(route).await?)
    }
}

fn route(game: &GameId, rest: &str) -> String {
    format!("/api/v1/internal/games/{game}{rest}")
}

async fn load_members(lobby: &Connections, route: &str) -> Result<Option<Members>, CallError> {
    let first = format!("{route}?page_size={PAGE_SIZE}");
    let (mut members, mut tokens) = (BTreeSet::new(), HashSet::new());
    let mut route = first.clone();
    loop {
        let page: MembershipPage = match lobby.json(&route).await {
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
        let escaped: String = url::form_urlencoded::byte_serialize(token.as_bytes()).collect();
        route = format!("{first}&page_token={escaped}");
        if !tokens.insert(token) || tokens.len() > MAX_PAGES {
            return Err(CallError::Protocol(
                "its pages of memberships never end".into(),
            ));
        }
    }
}
