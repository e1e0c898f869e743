//! Publishes notification intents.
//!
//! They need the Lobby for their recipients, and so go apart from events. Each game is addressed in
//! a task of its own and published when it is ready, so a slow answer holds up no other game.

use std::{
    collections::{BTreeMap, HashSet},
    sync::Arc,
    time::Duration,
};

use gamemaster_clients::{lobby::Lobby, streams::Entry};
use gamemaster_entities::{PendingNotification, values::GameId};
use gamemaster_service::duty::{Duty, DutyError, Pass};
use opentelemetry::KeyValue;
use tokio::{
    task::JoinSet,
    time::{Instant, timeout, timeout_at},
};

use super::{
    addressing::{Addressed, Addresser, Outcome},
    publisher::OutboxPublisher,
};
use crate::{
    metrics,
    signals::{POLL, Signals},
};

const BATCH: usize = 500;
/// How long games that are ready wait for slower ones. It is well within the publisher's lease.
const LOOK_AGAIN: Duration = Duration::from_millis(100);

pub(crate) struct Notifier {
    publisher: OutboxPublisher,
    signals: Arc<Signals>,
    addresser: Arc<Addresser>,
}

impl Notifier {
    pub(crate) fn new(
        publisher: OutboxPublisher,
        signals: Arc<Signals>,
        lobby: Arc<Lobby>,
        lobby_timeout: Duration,
    ) -> Self {
        Self {
            publisher,
            signals,
            addresser: Arc::new(Addresser::new(lobby, lobby_timeout)),
        }
    }

    async fn publish(&self, all: &mut [Addressed]) -> Result<(), DutyError> {
        let entries: Vec<Entry> = all.iter_mut().filter_map(|one| one.entry.take()).collect();
        let rows = |outcomes: &[Outcome]| -> Vec<(&GameId, i64)> {
            let matching = all.iter().filter(|one| outcomes.contains(&one.outcome));
            matching.map(|one| (&one.game, one.position)).collect()
        };
        let done = rows(&[Outcome::Ready, Outcome::Dropped]);
        let published = match done.is_empty() {
            true => Ok(()),
            false => self.publisher.publish(&entries, &done).await,
        };
        all.iter().for_each(|one| report(one, published.is_ok()));
        let (postponed, refused) = (rows(&[Outcome::Postponed]), rows(&[Outcome::Refused]));
        if !postponed.is_empty() {
            self.publisher
                .store
                .postpone_notifications(&postponed)
                .await?;
        }
        if !refused.is_empty() {
            self.publisher.store.count_lobby_refusal(&refused).await?;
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
                    tasks.spawn(self.addresser.clone().address(game, rows));
                }
            }
            if tasks.is_empty() {
                break;
            }
            let (mut done, deadline) = (Vec::new(), Instant::now() + LOOK_AGAIN);
            let before = tasks.len();
            while let Ok(Some(next)) = timeout_at(deadline, tasks.join_next()).await {
                done.extend(next?);
            }
            self.publish(&mut done).await?;
            super::let_rows_gather(before - tasks.len(), BATCH / 2).await;
            for one in done {
                underway.remove(&one.game);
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

fn report(notification: &Addressed, is_published: bool) {
    let notification_type = notification.notification_type;
    let result = match notification.outcome {
        Outcome::Ready if is_published => "ok",
        Outcome::Dropped if is_published => "dropped",
        _ => "error",
    };
    let labels = [
        KeyValue::new("notification_type", notification_type),
        KeyValue::new("result", result),
    ];
    metrics::NOTIFICATIONS.add(1, &labels);
    if result == "dropped" {
        tracing::error!(
            game_id = notification.game.as_str(),
            notification_type,
            "dropped a notification, since the Lobby does not know its game"
        );
    }
}
