//! Publishes notification intents.
//!
//! They need the Lobby for their recipients, and so go apart from events. Each game is addressed in
//! a task of its own and published when it is ready, so a slow answer holds up no other game.

use std::{
    collections::{BTreeMap, HashSet},
    sync::Arc,
    time::Duration,
};

use gamemaster_clients::{
    lobby::Lobby,
    streams::{self, Entry, Intent},
};
use gamemaster_entities::{Notice, PendingNotification, values::GameId};
use gamemaster_service::duty::{Duty, DutyError, Pass};
use opentelemetry::KeyValue;
use tokio::{
    sync::Semaphore,
    task::JoinSet,
    time::{Instant, timeout, timeout_at},
};

use super::publisher::OutboxPublisher;
use crate::{
    metrics,
    signals::{POLL, Signals},
};

/// The most that a storm asks of the Lobby at once.
const LOBBY_CALLS: usize = 32;
const BATCH: usize = 500;
/// How long games that are ready wait for slower ones. It is well within the publisher's lease.
const LOOK_AGAIN: Duration = Duration::from_millis(100);

pub(crate) struct Notifier {
    publisher: OutboxPublisher,
    signals: Arc<Signals>,
    lobby: Arc<LimitedLobby>,
}

/// The Lobby, with a bound on the calls that are made at once.
struct LimitedLobby {
    client: Arc<Lobby>,
    calls: Semaphore,
    timeout: Duration,
}

/// A game's notifications, once the Lobby has been asked.
struct Addressed {
    game: GameId,
    /// Positions, with their type.
    ready: Vec<(i64, &'static str)>,
    postponed: Vec<(i64, &'static str)>,
    entries: Vec<Entry>,
}

impl Notifier {
    pub(crate) fn new(
        publisher: OutboxPublisher,
        signals: Arc<Signals>,
        lobby: Arc<Lobby>,
        lobby_timeout: Duration,
    ) -> Self {
        let lobby = Arc::new(LimitedLobby {
            client: lobby,
            calls: Semaphore::new(LOBBY_CALLS),
            timeout: lobby_timeout,
        });
        Self {
            publisher,
            signals,
            lobby,
        }
    }

    async fn publish(&self, games: &mut [Addressed]) -> Result<(), DutyError> {
        let entries: Vec<Entry> = games
            .iter_mut()
            .flat_map(|game| game.entries.drain(..))
            .collect();
        let (mut ready, mut postponed) = (Vec::new(), Vec::new());
        for game in &*games {
            ready.extend(
                game.ready
                    .iter()
                    .map(|(position, _)| (&game.game, *position)),
            );
            postponed.extend(
                game.postponed
                    .iter()
                    .map(|(position, _)| (&game.game, *position)),
            );
        }
        let published = match ready.is_empty() {
            true => Ok(()),
            false => self.publisher.publish(&entries, &ready).await,
        };
        for game in &*games {
            count(&game.ready, if published.is_ok() { "ok" } else { "error" });
            count(&game.postponed, "error");
        }
        if !postponed.is_empty() {
            self.publisher
                .store
                .postpone_notifications(&postponed)
                .await?;
        }
        published
    }
}

impl Duty for Notifier {
    const NAME: &str = "notifier";

    async fn woken(&mut self) {
        self.signals.notifier.notified().await;
    }

    async fn pass(&mut self) -> Pass {
        if !self.publisher.open().await? {
            return Ok(POLL);
        }
        let (mut tasks, mut underway) = (JoinSet::new(), HashSet::new());
        while self.publisher.hold().await? {
            if underway.len() < BATCH / 2 {
                let busy: Vec<&GameId> = underway.iter().collect();
                let mut games: BTreeMap<GameId, Vec<PendingNotification>> = BTreeMap::new();
                for row in self
                    .publisher
                    .store
                    .due_notifications(BATCH as i64, &busy)
                    .await?
                {
                    games.entry(row.game_id.clone()).or_default().push(row);
                }
                for (game, rows) in games {
                    underway.insert(game.clone());
                    tasks.spawn(address(self.lobby.clone(), game, rows));
                }
            }
            if tasks.is_empty() {
                break;
            }
            let (mut done, deadline) = (Vec::new(), Instant::now() + LOOK_AGAIN);
            while let Ok(Some(next)) = timeout_at(deadline, tasks.join_next()).await {
                done.push(next?);
            }
            self.publish(&mut done).await?;
            super::let_rows_gather(done.len(), BATCH / 2).await;
            for game in done {
                underway.remove(&game.game);
            }
        }
        Ok(POLL)
    }

    async fn finish(&mut self) -> Result<(), DutyError> {
        // What a slow Lobby leaves undone is another replica's, or the next start's.
        timeout(POLL, self.pass()).await.unwrap_or(Ok(POLL))?;
        self.publisher.release().await
    }
}

async fn address(
    lobby: Arc<LimitedLobby>,
    game: GameId,
    mut rows: Vec<PendingNotification>,
) -> Addressed {
    rows.sort_by_key(|row| row.position);
    let is_for_players = |notice: &Notice| !matches!(notice, Notice::GenerationFailed { .. });
    let notices: Vec<Option<Notice>> = rows.iter().map(|row| row.notice().ok()).collect();
    let (mut members, mut name) = (None, None);
    // The wait is bounded, so that a hung Lobby keeps no administrator from being told.
    if let Ok(_permit) = timeout(lobby.timeout, lobby.calls.acquire()).await {
        if let Some(row) = rows
            .last()
            .filter(|_| notices.iter().flatten().any(is_for_players))
        {
            let found = lobby.client.active_members(&game, row.roster_epoch).await;
            let game_id = game.as_str();
            members = found
                .inspect_err(|error| tracing::warn!(game_id, %error, "a notification waits"))
                .ok();
        }
        if members.is_some() || !notices.iter().flatten().all(is_for_players) {
            name = Some(lobby.client.game_name(&game).await);
        }
    }

    let (mut ready, mut postponed, mut entries) = (Vec::new(), Vec::new(), Vec::new());
    for (row, notice) in rows.iter().zip(&notices) {
        let kind = notice
            .as_ref()
            .map_or("unknown", streams::notification_type);
        let (notice, recipients) = match (notice, &members) {
            (Some(notice), _) if !is_for_players(notice) => (notice, None),
            (Some(notice), Some(members)) => (notice, Some(members)),
            _ => {
                postponed.push((row.position, kind));
                continue;
            }
        };
        ready.push((row.position, kind));
        if recipients.is_none_or(|members| !members.is_empty()) {
            let intent = Intent {
                game_id: &game,
                game_name: name.as_deref().unwrap_or(game.as_str()),
                position: row.position,
                occurred_at: row.created_at,
                notice,
                recipients,
            };
            entries.push(intent.entry());
        }
    }
    Addressed {
        game,
        ready,
        postponed,
        entries,
    }
}

fn count(notifications: &[(i64, &'static str)], result: &'static str) {
    for &(_, kind) in notifications {
        let labels = [
            KeyValue::new("notification_type", kind),
            KeyValue::new("result", result),
        ];
        metrics::NOTIFICATIONS.add(1, &labels);
    }
}
