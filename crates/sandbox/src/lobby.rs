//! The two questions that the Game Master asks the Lobby: who plays, and what the game is called.
//!
//! Pages can be capped below the size that the caller asks for, so that a roster of three is
//! enough to exercise paging.

use std::collections::HashMap;
use std::io;
use std::num::NonZeroU32;
use std::ops::Deref;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::http::{Outcome, Reply, Request};
use crate::server::{Handler, Server};
use crate::{Interceptor, lock};

const DEFAULT_PAGE_CAP: u32 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::AsRefStr, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum LobbyOp {
    /// One page of a game's members.
    Memberships,
    /// A game's name.
    Game,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Member {
    pub user_id: String,
    pub race_name: String,
    #[serde(default = "active")]
    pub status: String,
}

impl Member {
    pub fn active(user_id: impl Into<String>, race_name: impl Into<String>) -> Self {
        Self {
            user_id: user_id.into(),
            race_name: race_name.into(),
            status: active(),
        }
    }
}

fn active() -> String {
    "active".into()
}

/// A running Lobby; it stops when dropped. A game is unknown until it gets a name or members.
pub struct Lobby {
    rosters: Arc<Rosters>,
    server: Server,
}

impl Lobby {
    pub async fn start(addr: &str) -> io::Result<Self> {
        let rosters = Arc::new(Rosters {
            games: Mutex::default(),
            page_cap: DEFAULT_PAGE_CAP.into(),
            interceptor: Interceptor::default(),
        });
        Ok(Self {
            server: Server::start(addr, rosters.clone()).await?,
            rosters,
        })
    }

    pub fn url(&self) -> String {
        self.server.url()
    }

    pub fn set_name(&self, game_id: &str, name: &str) {
        lock(&self.rosters.games)
            .entry(game_id.into())
            .or_default()
            .game_name = Some(name.into());
    }

    pub fn set_members(&self, game_id: &str, members: impl IntoIterator<Item = Member>) {
        lock(&self.rosters.games)
            .entry(game_id.into())
            .or_default()
            .members = members.into_iter().collect();
    }

    /// Returns whether the game has such a member.
    pub fn set_status(&self, game_id: &str, user_id: &str, status: &str) -> bool {
        self.rosters.set_status(game_id, user_id, status)
    }

    /// The most members that one page holds, in every game; at least one.
    pub fn set_page_cap(&self, cap: u32) {
        self.rosters.page_cap.store(cap.max(1), Ordering::Relaxed);
    }
}

impl Deref for Lobby {
    type Target = Interceptor<LobbyOp>;

    fn deref(&self) -> &Self::Target {
        &self.rosters.interceptor
    }
}

struct Rosters {
    games: Mutex<HashMap<String, Game>>,
    page_cap: AtomicU32,
    interceptor: Interceptor<LobbyOp>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Game {
    game_name: Option<String>,
    members: Vec<Member>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StatusChange {
    status: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Paging {
    page_cap: NonZeroU32,
}

impl Handler for Rosters {
    async fn handle(&self, request: &Request) -> Outcome {
        match (request.method.as_str(), request.path().as_slice()) {
            ("GET", ["api", "v1", "internal", "games", id]) => {
                self.interceptor
                    .run(id, LobbyOp::Game, request, async { self.name(id) })
                    .await
            }
            ("GET", ["api", "v1", "internal", "games", id, "memberships"]) => {
                let page = async { self.page(id, request) };
                self.interceptor
                    .run(id, LobbyOp::Memberships, request, page)
                    .await
            }
            ("PUT", ["sandbox", "paging"]) => {
                self.page_cap
                    .store(request.json::<Paging>()?.page_cap.get(), Ordering::Relaxed);
                Ok(Reply::no_content())
            }
            ("PUT", ["sandbox", "games", id]) => {
                let game = request.json()?;
                lock(&self.games).insert((*id).into(), game);
                Ok(Reply::no_content())
            }
            ("PUT", ["sandbox", "games", id, "members", user_id]) => self
                .set_status(id, user_id, &request.json::<StatusChange>()?.status)
                .then(Reply::no_content)
                .ok_or_else(|| Reply::not_found(format!("game {id:?} has no member {user_id:?}"))),
            (_, ["sandbox", "games", id, path @ ..]) => self.interceptor.control(id, path, request),
            _ => Err(request.no_route()),
        }
    }
}

impl Rosters {
    fn name(&self, game_id: &str) -> Outcome {
        let name = lock(&self.games)
            .get(game_id)
            .and_then(|game| game.game_name.clone());
        let name =
            name.ok_or_else(|| Reply::not_found(format!("no name is known for game {game_id:?}")))?;
        Ok(Reply::json(
            200,
            &json!({"game_id": game_id, "game_name": name}),
        ))
    }

    fn page(&self, game_id: &str, request: &Request) -> Outcome {
        let cap = self.page_cap.load(Ordering::Relaxed);
        let size = request.number("page_size")?.unwrap_or(cap).clamp(1, cap) as usize;
        let start = request.number("page_token")?.unwrap_or(0) as usize;
        let games = lock(&self.games);
        let game = games
            .get(game_id)
            .ok_or_else(|| Reply::not_found(format!("unknown game {game_id:?}")))?;
        let mut page =
            json!({"items": game.members.iter().skip(start).take(size).collect::<Vec<_>>()});
        if start + size < game.members.len() {
            page["next_page_token"] = (start + size).to_string().into();
        }
        Ok(Reply::json(200, &page))
    }

    fn set_status(&self, game_id: &str, user_id: &str, status: &str) -> bool {
        let mut games = lock(&self.games);
        let mut members = games
            .get_mut(game_id)
            .into_iter()
            .flat_map(|game| &mut game.members);
        let member = members.find(|member| member.user_id == user_id);
        member.map(|member| member.status = status.into()).is_some()
    }
}
