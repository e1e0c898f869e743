//! Where every change to a game commits, and what follows a commit: metrics and wake-ups.

mod batch;
mod feed_notifier;
mod turn_calls;

use std::{sync::Arc, time::Duration};

pub(crate) use feed_notifier::{FeedHints, FeedNotifier};
use gamemaster_entities::{
    JobKind, LockedGame, Runtime, Store, StoreError, Tx, values::RuntimeStatus,
};

use crate::{
    backlog::Backlog,
    metrics,
    signals::{News, PerQueue, Signals},
};

/// Commits changed games: one caller's with [`Self::commit`], or many jobs' together with
/// [`Self::change`].
pub(crate) struct GameWriter {
    pub(crate) store: Store,
    signals: Arc<Signals>,
    feed_hints: Arc<FeedHints>,
    /// The producer sees a later deadline in time without being woken.
    producer_interval: Duration,
    backlogs: PerQueue<Backlog<batch::Entry>>,
    turn_calls: Backlog<turn_calls::Entry>,
}

impl GameWriter {
    pub(crate) fn new(
        store: Store,
        signals: Arc<Signals>,
        feed_hints: Arc<FeedHints>,
        producer_interval: Duration,
    ) -> Self {
        Self {
            store,
            signals,
            feed_hints,
            producer_interval,
            backlogs: PerQueue::default(),
            turn_calls: Backlog::default(),
        }
    }

    /// Commits a transaction that the caller began, with what happened to the games that it locked.
    pub(crate) async fn commit(&self, tx: Tx, games: &[LockedGame]) -> Result<(), StoreError> {
        tx.commit(games).await?;
        let mut news = News::default();
        for game in games {
            metrics::count_commit(game);
            self.feed_hints.add(game);
            self.gather_news(game, &mut news);
        }
        self.signals.announce(news);
        Ok(())
    }

    /// Wakes whoever has work here because of a change, and notes what other replicas must hear.
    fn gather_news(&self, game: &LockedGame, news: &mut News) {
        let (before, after) = (game.before(), &game.runtime);
        if before.status != after.status
            || before.roster_epoch != after.roster_epoch
            || before.next_generation_at != after.next_generation_at
            || game.is_removed()
            || game
                .changed_jobs()
                .any(|job| job.kind().is_some_and(JobKind::keeps_players_out))
        {
            news.games.push(game.id().clone());
        }
        let soon = game.now + self.producer_interval;
        if after.status == RuntimeStatus::Running
            && after.hold.is_none()
            && after.next_generation_at.is_some_and(|tick| tick <= soon)
        {
            self.signals.producer.notify_one();
        }
        for job in game.changed_jobs() {
            if job.is_live() && job.lease_until.is_none() {
                self.signals.dispatchers[job.queue].notify_one();
            } else if !job.is_live() && job.may_have_a_caller() {
                news.jobs.push(job.id);
            }
        }
        if before.review_at != after.review_at && after.review_at.is_some() {
            self.signals.reviewer.notify_one();
        }
        let plans = |game: &Runtime| (game.examine_at, game.restart_at);
        news.recovery |= plans(before) != plans(after) && plans(after) != (None, None);
        news.events |= game.has_events();
        news.notices |= game.has_notices();
    }
}
