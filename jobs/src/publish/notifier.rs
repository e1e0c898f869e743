//! Publishes notification intents.
//!
//! They need the Lobby for their recipients, and so go apart from events. Each game is addressed in
//! a task of its own and published when it is ready, so a slow answer holds up no other game.
//! Alarms have a task and places of their own, so they pass whatever waits for the Lobby.

use std::{
    collections::{BTreeMap, HashSet},
    sync::Arc,
    time::Duration,
};

use gamemaster_clients::{lobby::Lobby, streams::Entry};
use gamemaster_entities::{PendingNotification, StoreError, values::GameId};
use gamemaster_service::duty::{Duty, DutyError, Pass};
use opentelemetry::KeyValue;
use tokio::{
    task::JoinSet,
    time::{Instant, timeout, timeout_at},
};

use super::{
    SHARES,
    addressing::{Addressed, Addresser, Outcome},
    alarms,
    publisher::OutboxPublisher,
};
use crate::{
    metrics,
    signals::{POLL, Signals},
};

const BATCH: usize = 500;
/// So many games in one batch are taken for a storm.
const MANY_GAMES: usize = 128;
/// How long games that are ready wait for slower ones. It is well within the publisher's lease.
const LOOK_AGAIN: Duration = Duration::from_millis(100);
/// Alarms are rare, so a long pass does not search for them before each batch.
const BETWEEN_ALARM_READS: Duration = Duration::from_millis(200);

pub(crate) struct Notifier {
    publisher: OutboxPublisher,
    signals: Arc<Signals>,
    addresser: Arc<Addresser>,
}

/// What one pass has read and not published yet.
struct Underway {
    tasks: JoinSet<Vec<Addressed>>,
    /// The games whose players' notifications are in `tasks`.
    games: HashSet<GameId>,
    /// It has one task at most.
    alarm_task: JoinSet<Result<Vec<Addressed>, StoreError>>,
    /// Alarms that are addressed, and let their games' earlier notifications go first.
    alarms: Vec<Addressed>,
    /// From then on the alarms wait for nothing.
    alarm_deadline: Instant,
    read_alarms_at: Instant,
    /// Whether the last read left alarms behind. Those have waited long enough.
    has_more_alarms: bool,
}

impl Underway {
    fn new() -> Self {
        Self {
            tasks: JoinSet::new(),
            games: HashSet::new(),
            alarm_task: JoinSet::new(),
            alarms: Vec::new(),
            alarm_deadline: Instant::now(),
            read_alarms_at: Instant::now(),
            has_more_alarms: false,
        }
    }

    fn has_alarms(&self) -> bool {
        !self.alarm_task.is_empty() || !self.alarms.is_empty()
    }

    /// Waits a little, and gives what is addressed by then, with the number of its players' games.
    async fn gather(&mut self) -> Result<(Vec<Addressed>, usize), DutyError> {
        let (mut done, deadline) = (Vec::new(), Instant::now() + LOOK_AGAIN);
        let before = self.tasks.len();
        while let Ok(Some(next)) = timeout_at(deadline, self.tasks.join_next()).await {
            done.extend(next?);
        }
        for one in &done {
            self.games.remove(&one.game);
        }
        if let Ok(Some(alarms)) = timeout_at(deadline, self.alarm_task.join_next()).await {
            self.alarms = alarms??;
        }
        let may_wait = Instant::now() < self.alarm_deadline;
        let is_ready = |alarm: &mut Addressed| !(may_wait && self.games.contains(&alarm.game));
        done.extend(self.alarms.extract_if(.., is_ready));
        done.sort_by(|a, b| (&a.game, a.position).cmp(&(&b.game, b.position)));
        Ok((done, before - self.tasks.len()))
    }
}

/// Keeps each game's share of a full batch, and says whether some game had more.
fn cut_to_shares(rows: &mut Vec<PendingNotification>) -> bool {
    if rows.len() < BATCH {
        return false;
    }
    rows.sort_by(|a, b| (&a.game_id, a.position).cmp(&(&b.game_id, b.position)));
    let games = rows.chunk_by(|a, b| a.game_id == b.game_id);
    let shares = games.flat_map(|of_game| of_game.iter().take(BATCH / SHARES));
    *rows = shares.cloned().collect();
    rows.len() < BATCH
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

    /// The longest due of the alarms or of the players' notifications, leaving out the games in
    /// `except`, and whether there may be more. The places that one game cannot have go to the next.
    async fn read(
        &self,
        alarms: bool,
        mut except: HashSet<GameId>,
    ) -> Result<(Vec<PendingNotification>, bool), StoreError> {
        let (store, mut batch, mut is_cut) = (&self.publisher.store, Vec::new(), false);
        loop {
            let skipped: Vec<&GameId> = except.iter().collect();
            let parts = self.publisher.lease.parts();
            let mut rows = store.due_in(parts, alarms, BATCH as i64, &skipped).await?;
            is_cut |= rows.len() == BATCH;
            let is_crowded = cut_to_shares(&mut rows);
            except.extend(rows.iter().map(|row| row.game_id.clone()));
            batch.extend(rows);
            if !is_crowded || batch.len() >= BATCH {
                return Ok((batch, is_cut));
            }
        }
    }

    async fn start_alarms(&self, underway: &mut Underway) -> Result<(), StoreError> {
        let is_time = underway.has_more_alarms || underway.read_alarms_at <= Instant::now();
        if underway.has_alarms() || !is_time {
            return Ok(());
        }
        let (rows, has_more) = self.read(true, HashSet::new()).await?;
        let now = Instant::now();
        underway.alarm_deadline = now
            + if underway.has_more_alarms {
                LOOK_AGAIN
            } else {
                alarms::MAX_WAIT
            };
        underway.read_alarms_at = now + BETWEEN_ALARM_READS;
        underway.has_more_alarms = has_more;
        if !rows.is_empty() {
            let (store, lobby) = (self.publisher.store.clone(), self.addresser.lobby.clone());
            let addressing = alarms::address(store, lobby, rows, underway.alarm_deadline);
            underway.alarm_task.spawn(addressing);
        }
        Ok(())
    }

    async fn start_players(&self, underway: &mut Underway) -> Result<(), StoreError> {
        if underway.games.len() >= BATCH / 2 {
            return Ok(());
        }
        let mut games: BTreeMap<GameId, Vec<PendingNotification>> = BTreeMap::new();
        for row in self.read(false, underway.games.clone()).await?.0 {
            games.entry(row.game_id.clone()).or_default().push(row);
        }
        let is_storm = games.len() >= MANY_GAMES;
        for (game, rows) in games {
            underway.games.insert(game.clone());
            underway
                .tasks
                .spawn(self.addresser.clone().address(game, rows, is_storm));
        }
        Ok(())
    }

    /// Publishes in as many batches as it takes, and counts the rows that have gone in `count`.
    async fn publish_all(
        &mut self,
        rows: &[(&GameId, i64)],
        entries: &[Option<Entry>],
        count: &mut usize,
    ) -> Result<(), DutyError> {
        while *count < rows.len() && self.publisher.lease.hold().await? {
            let (rows, entries) = (&rows[*count..], &entries[*count..]);
            *count += self.publisher.publish_first(rows, entries).await?;
        }
        Ok(())
    }

    async fn publish(&mut self, all: &mut [Addressed]) -> Result<(), DutyError> {
        const DONE: [Outcome; 2] = [Outcome::Ready, Outcome::Dropped];
        all.sort_by_key(|one| !DONE.contains(&one.outcome));
        let entries: Vec<Option<Entry>> = all.iter_mut().map(|one| one.entry.take()).collect();
        let rows = |outcomes: &[Outcome]| -> Vec<(&GameId, i64)> {
            let matching = all.iter().filter(|one| outcomes.contains(&one.outcome));
            matching.map(|one| (&one.game, one.position)).collect()
        };
        let (done, mut count) = (rows(&DONE), 0);
        let published = self
            .publish_all(&done, &entries[..done.len()], &mut count)
            .await;
        for (place, one) in all.iter().enumerate() {
            report(one, place < count);
        }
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
        let mut underway = Underway::new();
        while self.publisher.lease.hold().await? {
            // What is under way is dropped, and read again by whoever gets its game.
            if self.publisher.lease.has_parts_to_grant() {
                return Ok(Duration::ZERO);
            }
            // Alarms are read first, so that what came before one is under way when it is ready.
            self.start_alarms(&mut underway).await?;
            self.start_players(&mut underway).await?;
            if underway.tasks.is_empty() && !underway.has_alarms() {
                break;
            }
            let (mut done, games) = underway.gather().await?;
            self.publish(&mut done).await?;
            super::let_rows_gather(games, BATCH / 2).await;
        }
        Ok(POLL)
    }

    async fn finish(&mut self) -> Result<(), DutyError> {
        // What a slow Lobby leaves undone is another replica's, or the next start's.
        timeout(POLL, self.pass()).await.unwrap_or(Ok(POLL))?;
        Ok(self.publisher.lease.release().await?)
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
