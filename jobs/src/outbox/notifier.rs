//! Publishes notification intents.
//!
//! They need the Lobby for their recipients, and so go apart from events. Each game is addressed in
//! a task of its own and published when it is ready, so a slow answer holds up no other game.

use std::{
    collections::{BTreeMap, HashSet},
    sync::Arc,
    time::Duration,
};

use gamemaster_clients::streams::{self, Entry, Intent};
use gamemaster_entities::{Notice, Outbox, PendingNotification, values::GameId};
use opentelemetry::KeyValue;
use tokio::{
    sync::{Notify, Semaphore},
    task::JoinSet,
    time::{Instant, timeout, timeout_at},
};

use super::Outlet;
use crate::{
    Context,
    duty::{Duty, POLL, Pass, Trouble},
    metrics,
};

/// The most that a storm asks of the Lobby at once.
const LOBBY_CALLS: usize = 32;
const BATCH: usize = 500;
/// How long games that are ready wait for slower ones. It is well within the outlet's lease.
const LOOK_AGAIN: Duration = Duration::from_millis(100);

pub(crate) struct Notifier {
    outlet: Outlet,
    lobby: Arc<Semaphore>,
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
    pub(crate) fn new(cx: &Context) -> Self {
        let stream = &cx.settings.notification_intents_stream;
        Self {
            outlet: Outlet::new(Outbox::Notifications, stream, Duration::ZERO),
            lobby: Arc::new(Semaphore::new(LOBBY_CALLS)),
        }
    }

    async fn publish(&self, cx: &Context, games: &mut [Addressed]) -> Result<(), Trouble> {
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
            false => self.outlet.publish(cx, &entries, &ready).await,
        };
        for game in &*games {
            count(&game.ready, if published.is_ok() { "ok" } else { "error" });
            count(&game.postponed, "error");
        }
        if !postponed.is_empty() {
            cx.store.postpone_notifications(&postponed).await?;
        }
        published
    }
}

impl Duty for Notifier {
    const NAME: &str = "notifier";

    fn alarm<'a>(&self, cx: &'a Context) -> Option<&'a Notify> {
        Some(&cx.signals.notifier)
    }

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        if !self.outlet.open(cx).await? {
            return Ok(POLL);
        }
        let (mut tasks, mut underway) = (JoinSet::new(), HashSet::new());
        while self.outlet.hold(cx).await? {
            if underway.len() < BATCH / 2 {
                let busy: Vec<&GameId> = underway.iter().collect();
                let mut games: BTreeMap<GameId, Vec<PendingNotification>> = BTreeMap::new();
                for row in cx.store.due_notifications(BATCH as i64, &busy).await? {
                    games.entry(row.game_id.clone()).or_default().push(row);
                }
                for (game, rows) in games {
                    underway.insert(game.clone());
                    tasks.spawn(address(cx.clone(), self.lobby.clone(), game, rows));
                }
            }
            if tasks.is_empty() {
                break;
            }
            let (mut done, deadline) = (Vec::new(), Instant::now() + LOOK_AGAIN);
            while let Ok(Some(next)) = timeout_at(deadline, tasks.join_next()).await {
                done.push(next?);
            }
            self.publish(cx, &mut done).await?;
            super::linger(done.len(), BATCH / 2).await;
            for game in done {
                underway.remove(&game.game);
            }
        }
        Ok(POLL)
    }

    async fn finish(&mut self, cx: &Arc<Context>) -> Pass {
        // What a slow Lobby leaves undone is another replica's, or the next start's.
        timeout(POLL, self.pass(cx)).await.unwrap_or(Ok(POLL))?;
        self.outlet.release(cx).await
    }
}

async fn address(
    cx: Arc<Context>,
    lobby: Arc<Semaphore>,
    game: GameId,
    mut rows: Vec<PendingNotification>,
) -> Addressed {
    rows.sort_by_key(|row| row.position);
    let is_for_players = |notice: &Notice| !matches!(notice, Notice::GenerationFailed { .. });
    let notices: Vec<Option<Notice>> = rows.iter().map(|row| row.notice().ok()).collect();
    let (mut members, mut name) = (None, None);
    // The wait is bounded, so that a hung Lobby keeps no administrator from being told.
    if let Ok(_permit) = timeout(cx.settings.lobby.timeout, lobby.acquire()).await {
        if let Some(row) = rows
            .last()
            .filter(|_| notices.iter().flatten().any(is_for_players))
        {
            let found = cx.lobby.active_members(&game, row.roster_epoch).await;
            let game_id = game.as_str();
            members = found
                .inspect_err(|error| tracing::warn!(game_id, %error, "a notification waits"))
                .ok();
        }
        if members.is_some() || !notices.iter().flatten().all(is_for_players) {
            name = Some(cx.lobby.game_name(&game).await);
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
