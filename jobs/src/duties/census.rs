//! Keeps the gauges up to date.

use std::time::Duration;

use gamemaster_entities::{
    JobState, Outbox, Queue, RolloutGameState, RolloutState, Store, StoreError,
    values::RuntimeStatus,
};
use gamemaster_service::duty::{Duty, Pass};
use opentelemetry::KeyValue;

use crate::metrics;

pub(crate) struct Census {
    pub(crate) store: Store,
}

impl Duty for Census {
    const NAME: &str = "census";

    async fn pass(&mut self) -> Pass {
        let census = self.store.census().await;
        // The other gauges keep their last values through an outage, so only this one shows it.
        metrics::POSTGRES_UP.record(census.is_ok().into(), &[]);
        let census = census?;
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
        let recovery = self.store.recovery_counts().await?;
        for (state, count) in [
            ("recovering", recovery.recovering),
            ("gave_up", recovery.gave_up),
            ("unmanaged", recovery.unmanaged),
        ] {
            metrics::RECOVERY_GAMES.record(count, &[KeyValue::new("state", state)]);
        }
        self.count_rollouts().await?;
        // A counter that first appears at 1 would show no increase for its first event.
        metrics::DRAIN_TIMEOUTS.add(0, &[]);
        metrics::SNAPSHOTS.add(0, &[opentelemetry::KeyValue::new("outcome", "failure")]);
        metrics::RECOVERY_RESTARTS.add(0, &metrics::outcome(None));
        metrics::NEEDING_ATTENTION.record(recovery.needing_attention, &[]);
        metrics::HELD_GAMES.record(census.held_games, &[]);
        metrics::DUE_GAMES.record(census.due_games, &[]);
        metrics::ENGINE_VERSIONS.record(census.engine_versions, &[]);
        // Counting reads every game, so the more there are, the less often it is done.
        Ok(Duration::from_secs((games / 1500).clamp(2, 60)))
    }
}

impl Census {
    async fn count_rollouts(&self) -> Result<(), StoreError> {
        let rollouts = self.store.rollouts_by_state().await?;
        for &state in RolloutState::ALL {
            let found = rollouts.iter().find(|(of, _)| *of == state);
            metrics::ROLLOUTS.record(
                found.map_or(0, |(_, count)| *count),
                &[KeyValue::new("state", state.as_str())],
            );
        }
        let mut live = Vec::new();
        if rollouts.iter().any(|(state, _)| state.is_live()) {
            for rollout in self.store.live_rollouts().await? {
                live.push(self.store.rollout_progress(&rollout).await?);
            }
        }
        for &state in RolloutGameState::ALL {
            let count = live.iter().map(|progress| progress.count(state)).sum();
            metrics::ROLLOUT_GAMES.record(count, &[KeyValue::new("state", state.as_str())]);
        }
        Ok(())
    }
}
