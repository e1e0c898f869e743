//! Starts a replica's duties, and ends them in the order that loses nothing.

use std::sync::Arc;

use gamemaster_entities::{Outbox, Queue};
use gamemaster_service::duty::DutyGroup;
use tokio::task::JoinSet;
use tokio_util::task::TaskTracker;

use super::{GameMaster, Parts};
use crate::{
    commit::FeedNotifier,
    duties::{
        AddressFiller, Census, DeadlineReviewer, DebugClockSweeper, Examiner, GraceGiver,
        HealthConsumer, Heartbeat, Prober, Producer, Pruner, RecordComparer, RecoveryScheduler,
        RolloutDriver, RowChecker, ScheduleChecker, UptimeRecorder,
    },
    players::CacheRefresher,
    publish::{Notifier, OutboxPublisher, Relay},
    queue::{Dispatcher, Worker},
    runner::LeaseKeeper,
    signals::{DrainSender, NewsReceiver, NewsSender, PerQueue},
};

/// A replica's running duties.
pub struct Background {
    /// These take on work that no caller waits for.
    scheduling: DutyGroup,
    /// These take on callers' jobs.
    serving: DutyGroup,
    /// Running jobs depend on these.
    supporting: DutyGroup,
    underway: Arc<PerQueue<TaskTracker>>,
}

impl GameMaster {
    pub fn start(&self) -> Background {
        let background = Background {
            scheduling: DutyGroup::default(),
            serving: DutyGroup::default(),
            supporting: DutyGroup::default(),
            underway: self.0.underway.clone(),
        };
        self.0.start_supporting(&background.supporting);
        self.0.start_queue(&background.serving, Queue::Control);
        self.0.start_queue(&background.scheduling, Queue::Turns);
        self.0.start_scheduling(&background.scheduling);
        self.0.start_recovery(&background.scheduling);
        background
    }
}

impl Background {
    /// Starts no more scheduled turns. Callers' jobs still run, so that requests can drain.
    pub fn stop_scheduling(&self) {
        self.scheduling.cancel();
    }

    /// Takes no more jobs, lets those under way end, and publishes what they did.
    pub async fn shutdown(self) {
        tokio::join!(self.scheduling.shut_down(), self.serving.shut_down());
        for &queue in Queue::ALL {
            self.underway[queue].close();
            self.underway[queue].wait().await;
        }
        self.supporting.shut_down().await;
    }
}

impl Parts {
    fn start_supporting(&self, group: &DutyGroup) {
        let Self {
            replica,
            settings,
            store,
            redis,
            signals,
            ..
        } = self;
        let publisher = |outbox| {
            OutboxPublisher::new(
                outbox,
                replica.clone(),
                store.clone(),
                redis.clone(),
                signals.clone(),
                settings,
            )
        };
        group.spawn(DrainSender(self.neighbours.drain.clone()));
        group.spawn(NewsReceiver {
            drain: self.neighbours.drain.clone(),
            replica: replica.clone(),
            redis: redis.clone(),
            signals: signals.clone(),
        });
        group.spawn(NewsSender {
            replica: replica.clone(),
            redis: redis.clone(),
            signals: signals.clone(),
        });
        group.spawn(FeedNotifier {
            store: store.clone(),
            hints: self.feed_hints.clone(),
        });
        group.spawn(LeaseKeeper {
            replica: replica.clone(),
            store: store.clone(),
            leases: self.leases.clone(),
            length: settings.lease,
        });
        group.spawn(Relay::new(
            publisher(Outbox::Events),
            signals.clone(),
            self.unreadable.clone(),
        ));
        group.spawn(Notifier::new(
            publisher(Outbox::Notifications),
            signals.clone(),
            self.lobby.clone(),
            settings.lobby.timeout,
        ));
        group.spawn(CacheRefresher(self.players.games.clone()));
        group.spawn(Census {
            store: store.clone(),
        });
        group.spawn(UptimeRecorder {
            store: store.clone(),
            policy: settings.grace,
        });
        group.spawn(Heartbeat {
            replica: replica.clone(),
            store: store.clone(),
            settings: settings.clone(),
            underway: self.underway.clone(),
            tidied: false,
        });
    }

    fn start_queue(&self, group: &DutyGroup, queue: Queue) {
        let worker = Worker {
            replica: self.replica.clone(),
            queue,
            concurrency: self.settings.concurrency(queue),
            redis: self.redis.clone(),
            wakeup: self.signals.workers[queue].clone(),
            runner: self.runner.clone(),
            attempts: self.underway[queue].clone(),
            starts: 0,
        };
        group.spawn(Dispatcher::new(
            &worker,
            self.store.clone(),
            self.signals.clone(),
            self.settings.lease,
        ));
        group.spawn(worker);
    }

    fn start_recovery(&self, group: &DutyGroup) {
        let Self {
            settings,
            store,
            signals,
            ..
        } = self;
        let examiner = Examiner {
            neighbours: self.neighbours.clone(),
            writer: self.writer.clone(),
            requests: self.requests.clone(),
            policy: settings.recovery,
            lease: settings.runtime_manager.timeout * 2
                + settings.engine.probe_timeout
                + settings.lease,
        };
        group.spawn(RecoveryScheduler::new(
            self.replica.clone(),
            store.clone(),
            signals.clone(),
            examiner,
        ));
        group.spawn(RecordComparer {
            store: store.clone(),
            runtime_manager: self.runtime_manager.clone(),
            signals: signals.clone(),
            policy: settings.recovery,
            unreadable: self.unreadable.clone(),
            round: Default::default(),
        });
    }

    fn start_scheduling(&self, group: &DutyGroup) {
        let Self {
            settings,
            store,
            writer,
            ..
        } = self;
        group.spawn(HealthConsumer::new(
            store.clone(),
            self.redis.clone(),
            writer.clone(),
            settings.clone(),
        ));
        group.spawn(Prober {
            recovery_is_enabled: settings.recovery.is_enabled,
            store: store.clone(),
            writer: writer.clone(),
            engine: self.engine.clone(),
        });
        group.spawn(DebugClockSweeper {
            replica: self.replica.clone(),
            store: store.clone(),
            writer: writer.clone(),
            cut_off: false,
        });
        group.spawn(Producer::new(
            store.clone(),
            self.signals.clone(),
            settings.clone(),
        ));
        group.spawn(DeadlineReviewer {
            store: store.clone(),
            writer: writer.clone(),
            signals: self.signals.clone(),
            lobby: self.lobby.clone(),
            policy: settings.grace,
            counts: JoinSet::new(),
        });
        if settings.grace.most.is_some() {
            group.spawn(GraceGiver {
                replica: self.replica.clone(),
                store: store.clone(),
                writer: writer.clone(),
                policy: settings.grace,
            });
        }
        group.spawn(RolloutDriver {
            store: store.clone(),
            writer: writer.clone(),
            signals: self.signals.clone(),
            max_attempts: settings.retries.max_attempts,
        });
        group.spawn(RowChecker {
            store: store.clone(),
            unreadable: self.unreadable.clone(),
        });
        group.spawn(ScheduleChecker {
            store: store.clone(),
            writer: writer.clone(),
        });
        group.spawn(AddressFiller {
            store: store.clone(),
        });
        group.spawn(Pruner {
            store: store.clone(),
            settings: settings.clone(),
        });
    }
}
