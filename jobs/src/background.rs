//! Starts a replica's duties, and ends them in the order that loses nothing.

use std::sync::Arc;

use gamemaster_entities::Queue;
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use crate::{
    Context, GameMaster,
    announcer::Announcer,
    attempt::LeaseKeeper,
    census::Census,
    debugging::ClockWarden,
    duty::{self, Duty},
    health::HealthConsumer,
    outbox::{Notifier, Relay},
    presence::Presence,
    prober::Prober,
    producer::Producer,
    pruner::Pruner,
    queue::{Dispatcher, Worker},
    seating::Usher,
    signals::{Herald, Listener},
};

/// A replica's running duties.
pub struct Background {
    cx: Arc<Context>,
    /// Takes on work that no caller waits for.
    scheduling: Crew,
    /// Takes on callers' jobs.
    serving: Crew,
    /// What running jobs depend on.
    supporting: Crew,
}

impl GameMaster {
    pub fn start(&self) -> Background {
        let cx = &self.0;
        let (scheduling, serving, supporting) = (Crew::default(), Crew::default(), Crew::default());
        supporting.add(cx, Listener);
        supporting.add(cx, Herald);
        supporting.add(cx, Announcer);
        supporting.add(cx, LeaseKeeper);
        supporting.add(cx, Relay::new(cx));
        supporting.add(cx, Notifier::new(cx));
        supporting.add(cx, Usher);
        supporting.add(cx, Census);
        supporting.add(cx, Presence::default());
        for (crew, queue) in [(&serving, Queue::Control), (&scheduling, Queue::Turns)] {
            crew.add(cx, Worker::new(queue));
            crew.add(cx, Dispatcher::new(queue));
        }
        scheduling.add(cx, HealthConsumer::default());
        scheduling.add(cx, Prober);
        scheduling.add(cx, ClockWarden::default());
        scheduling.add(cx, Producer::default());
        scheduling.add(cx, Pruner);
        Background {
            cx: cx.clone(),
            scheduling,
            serving,
            supporting,
        }
    }
}

impl Background {
    /// Starts no more scheduled turns. Callers' jobs still run, so that requests can drain.
    pub fn stop_scheduling(&self) {
        self.scheduling.stop.cancel();
    }

    /// Takes no more jobs, lets those under way end, and publishes what they did.
    pub async fn shutdown(self) {
        tokio::join!(self.scheduling.dismiss(), self.serving.dismiss());
        for &queue in Queue::ALL {
            self.cx.underway[queue].close();
            self.cx.underway[queue].wait().await;
        }
        self.supporting.dismiss().await;
    }
}

/// Duties that end together.
#[derive(Default)]
struct Crew {
    stop: CancellationToken,
    tasks: TaskTracker,
}

impl Crew {
    fn add(&self, cx: &Arc<Context>, duty: impl Duty) {
        self.tasks
            .spawn(duty::perform(duty, cx.clone(), self.stop.clone()));
    }

    async fn dismiss(&self) {
        self.stop.cancel();
        self.tasks.close();
        self.tasks.wait().await;
    }
}
