//! Keeps what operators watch up to date: the gauges, and the list of live workers.

use std::{sync::Arc, time::Duration};

use gamemaster_entities::{JobState, Outbox, Queue, WorkerLoad, values::RuntimeStatus};
use opentelemetry::KeyValue;

use crate::{
    Context,
    duty::{Duty, Pass},
    metrics,
};

pub(crate) struct Census;

impl Duty for Census {
    const NAME: &str = "census";

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        let census = cx.store.census().await?;
        let mut games = 0;
        for &status in RuntimeStatus::ALL {
            let found = census.runtimes.iter().find(|(of, _)| *of == status);
            let count = found.map_or(0, |(_, count)| *count);
            metrics::RUNTIMES.record(count, &[KeyValue::new("status", status.as_str())]);
            games += count.unsigned_abs();
        }
        for &queue in Queue::ALL {
            for state in [JobState::Queued, JobState::Running, JobState::Retrying] {
                let found = census
                    .queues
                    .iter()
                    .find(|of| (of.queue, of.state) == (queue, state));
                let labels = [
                    KeyValue::new("queue", queue.as_str()),
                    KeyValue::new("state", state.as_str()),
                ];
                metrics::QUEUE_DEPTH.record(found.map_or(0, |depth| depth.count), &labels);
            }
        }
        for (outbox, count) in [
            (Outbox::Events, census.unpublished_events),
            (Outbox::Notifications, census.unpublished_notifications),
        ] {
            metrics::UNPUBLISHED.record(count, &[KeyValue::new("outbox", outbox.name())]);
        }
        metrics::DUE_GAMES.record(census.due_games, &[]);
        metrics::ENGINE_VERSIONS.record(census.engine_versions, &[]);
        // Counting reads every game, so the more there are, the less often it is done.
        Ok(Duration::from_secs((games / 2000).clamp(2, 30)))
    }
}

#[derive(Default)]
pub(crate) struct Presence {
    tidied: bool,
}

impl Duty for Presence {
    const NAME: &str = "presence";

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        if !self.tidied {
            cx.store.forget_workers(&cx.name).await?;
            self.tidied = true;
        }
        let load = |&queue| WorkerLoad {
            queue,
            concurrency: cx.settings.concurrency(queue) as i32,
            running: cx.underway[queue].len() as i32,
        };
        let loads: Vec<WorkerLoad> = Queue::ALL.iter().map(load).collect();
        cx.store.report_workers(&cx.name, &loads).await?;
        Ok(Duration::from_secs(3))
    }

    async fn finish(&mut self, cx: &Arc<Context>) -> Pass {
        cx.store.forget_workers(&cx.name).await?;
        Ok(Duration::ZERO)
    }
}
