//! Advances rollouts, one step at a time.
//!
//! A step is one transaction under the rollout's lock, and all that it knows is stored. So any replica
//! can take the next, and a crash loses nothing. Turns do nothing for a rollout: it reads their results.

mod outcomes;
mod patching;

use std::{sync::Arc, time::Duration};

use gamemaster_entities::{LockedGame, Queue, Rollout, RolloutGame, Store, Time, Tx};
use gamemaster_service::duty::{Duty, DutyError, Pass};
use tokio::time::Instant;

use crate::{
    commit::GameWriter,
    signals::{POLL, Signals},
};

const WHILE_PATCHING: Duration = Duration::from_millis(50);
const WHILE_WAITING: Duration = Duration::from_millis(500);
const WHILE_THE_MANAGER_IS_AWAY: Duration = Duration::from_secs(5);
const LONGEST_REST: Duration = Duration::from_secs(30);
/// The most jobs of each direction that one step creates. It holds their games' locks until it commits.
const JOBS_AT_ONCE: usize = 100;

pub(crate) struct RolloutDriver {
    pub(crate) store: Store,
    pub(crate) writer: Arc<GameWriter>,
    pub(crate) signals: Arc<Signals>,
    pub(crate) max_attempts: i32,
}

/// One step of one rollout.
struct Step {
    tx: Tx,
    rollout: Rollout,
    now: Time,
    max_attempts: i32,
    /// The games that it has locked and changed.
    games: Vec<LockedGame>,
    /// The game that has last become a failure in this step.
    last_failure: Option<RolloutGame>,
    /// A patch has found no Runtime Manager, so this step creates no further ones.
    manager_is_away: bool,
}

impl Duty for RolloutDriver {
    const NAME: &str = "rollout driver";

    async fn woken(&mut self) {
        self.signals.rollouts.notified().await;
    }

    async fn pass(&mut self) -> Pass {
        let Some(due_in) = self.store.next_rollout_step_in().await? else {
            return Ok(POLL);
        };
        if (Duration::from_millis(5)..=LONGEST_REST).contains(&due_in) {
            return Ok(due_in.min(POLL));
        }
        // That release would run the patches without a way back.
        if self.store.has_older_replica().await? {
            return Ok(POLL);
        }
        Ok(if self.step().await? {
            Duration::ZERO
        } else {
            4 * WHILE_PATCHING
        })
    }
}

impl RolloutDriver {
    /// Says whether there was a rollout to work on.
    async fn step(&self) -> Result<bool, DutyError> {
        let (tx, began) = (self.store.begin().await?, Instant::now());
        let Some(rollout) = tx.lock_due_rollout().await? else {
            return Ok(false);
        };
        let (now, state_before) = (tx.now().await?, rollout.state);
        let mut step = Step {
            tx,
            rollout,
            now,
            max_attempts: self.max_attempts,
            games: Vec::new(),
            last_failure: None,
            manager_is_away: false,
        };
        step.settle_jobs().await?;
        step.tx.watch_first_turns(&mut step.rollout).await?;
        if !step.manager_is_away {
            step.put_back_failed_games().await?;
        }
        let tally = step.tx.rollout_tally(&step.rollout).await?;
        step.halt_if_too_many_have_failed(tally.failed).await?;
        if !step.manager_is_away {
            step.go_on(&tally).await?;
        }

        let Step {
            tx,
            mut rollout,
            games,
            manager_is_away,
            ..
        } = step;
        // The rest grows with the step's cost, so that a large fleet or a busy database leaves room for turns.
        let (took, is_patching) = (began.elapsed(), tally.busy > 0 || !games.is_empty());
        let rest = match is_patching {
            _ if manager_is_away => WHILE_THE_MANAGER_IS_AWAY,
            true => WHILE_PATCHING.max(3 * took),
            false => WHILE_WAITING.max(20 * took),
        };
        let has_work = rollout.state.is_moving() || is_patching || tally.watched > 0;
        rollout.advance_at = has_work.then(|| now + rest.min(LONGEST_REST));
        tx.save_rollout(&rollout).await?;
        self.writer.commit(tx, &games).await?;
        if !games.is_empty() {
            self.signals.dispatchers[Queue::Control].notify_one();
        }
        if rollout.state != state_before {
            let (state, error) = (rollout.state.as_str(), rollout.halt_reason.as_deref());
            tracing::info!(
                rollout_id = rollout.id,
                state,
                error,
                "a rollout has changed its state"
            );
        }
        Ok(true)
    }
}
