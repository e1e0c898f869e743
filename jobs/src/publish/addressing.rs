//! Asks the Lobby who is to be told of a game's notices, and decides what becomes of each.

use std::{sync::Arc, time::Duration};

use gamemaster_clients::{
    lobby::{Lobby, Members},
    streams::{self, Entry, Intent},
};
use gamemaster_entities::{Notice, PendingNotification, values::GameId};
use tokio::{sync::Semaphore, time::timeout};

/// The most that a storm asks of the Lobby at once.
pub(super) const LOBBY_CALLS: usize = 32;
/// A notification is given up when it is old and the Lobby has refused it this often. Age alone
/// would not do: after an outage every notification is old at its first try.
const REFUSALS_BEFORE_DROPPING: i32 = 5;

pub(super) struct Addresser {
    pub(super) lobby: Arc<Lobby>,
    calls: Semaphore,
    timeout: Duration,
}

/// A notification, once the Lobby has been asked.
pub(super) struct Addressed {
    pub(super) game: GameId,
    pub(super) position: i64,
    pub(super) notification_type: &'static str,
    pub(super) outcome: Outcome,
    /// It has none unless it is ready and has someone to go to.
    pub(super) entry: Option<Entry>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Ready,
    /// The Lobby gave no answer, or the notification cannot be read.
    Postponed,
    /// The Lobby does not know the game. That may pass, as when a proxy answers in its place.
    Refused,
    /// The Lobby has not known the game for too long.
    Dropped,
}

enum Players {
    Listed(Members),
    UnknownGame,
    NoAnswer,
}

impl Addresser {
    pub(super) fn new(lobby: Arc<Lobby>, timeout: Duration) -> Self {
        Self {
            lobby,
            calls: Semaphore::new(LOBBY_CALLS),
            timeout,
        }
    }

    /// Addresses players' notifications that are all of `game`, and gives them in order.
    pub(super) async fn address(
        self: Arc<Self>,
        game: GameId,
        mut rows: Vec<PendingNotification>,
        is_storm: bool,
    ) -> Vec<Addressed> {
        rows.sort_by_key(|row| row.position);
        let notices: Vec<Option<Notice>> = rows.iter().map(|row| row.notice().ok()).collect();
        let (mut players, mut name) = (Players::NoAnswer, game.to_string());
        // The wait is bounded, so that the games behind a hung Lobby take turns at being tried.
        if let Some(row) = rows.last().filter(|_| notices.iter().any(Option::is_some))
            && let Ok(_permit) = timeout(self.timeout, self.calls.acquire()).await
        {
            players = self.players(&game, row.roster_epoch, is_storm).await;
            if matches!(players, Players::Listed(_)) {
                name = self.lobby.game_name(&game).await;
            }
        }
        let pairs = rows.iter().zip(&notices);
        pairs
            .map(|(row, notice)| decide(row, notice.as_ref(), &players, &name))
            .collect()
    }

    /// A storm goes past the cache, or it would push out the games whose players are active.
    async fn players(&self, game: &GameId, roster_epoch: i64, is_storm: bool) -> Players {
        let members = match is_storm {
            true => self.lobby.current_members(game).await,
            false => self.lobby.listed_members(game, roster_epoch).await,
        };
        match members {
            Ok(Some(members)) => Players::Listed(members),
            Ok(None) => {
                // Otherwise the next try would get this answer again, from the cache.
                self.lobby.forget_members(game, roster_epoch);
                Players::UnknownGame
            }
            Err(error) => {
                tracing::warn!(game_id = game.as_str(), %error, "a notification waits");
                Players::NoAnswer
            }
        }
    }
}

/// An alarm needs no recipients, and has been given its name.
pub(super) fn address_alarm(row: &PendingNotification) -> Addressed {
    let name = row.game_name.as_deref().unwrap_or(row.game_id.as_str());
    decide(row, row.notice().ok().as_ref(), &Players::NoAnswer, name)
}

fn decide(
    row: &PendingNotification,
    notice: Option<&Notice>,
    players: &Players,
    game_name: &str,
) -> Addressed {
    let entry = |notice, recipients| {
        let intent = Intent {
            game_id: &row.game_id,
            game_name,
            position: row.position,
            occurred_at: row.created_at,
            notice,
            recipients,
        };
        intent.entry_about(row.event_id())
    };
    let has_waited_enough = row.is_old && row.lobby_refusals >= REFUSALS_BEFORE_DROPPING;
    let (outcome, entry) = match (notice, players) {
        (Some(notice), _) if !notice.is_for_players() => {
            (Outcome::Ready, Some(entry(notice, None)))
        }
        (None, _) | (_, Players::NoAnswer) => (Outcome::Postponed, None),
        (_, Players::UnknownGame) if has_waited_enough => (Outcome::Dropped, None),
        (_, Players::UnknownGame) => (Outcome::Refused, None),
        (_, Players::Listed(members)) if members.is_empty() => (Outcome::Ready, None),
        (Some(notice), Players::Listed(members)) => {
            (Outcome::Ready, Some(entry(notice, Some(members))))
        }
    };
    Addressed {
        game: row.game_id.clone(),
        position: row.position,
        notification_type: notice.map_or("unknown", streams::notification_type),
        outcome,
        entry,
    }
}
