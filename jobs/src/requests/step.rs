//! A debugger's request for one ordinary turn, now.

use std::time::Duration;

use gamemaster_entities::{
    ErrorCode, Failure, JobKind, LockedGame, OpSource, Origin, Runtime, Tx, values::GameId,
};
use serde::Serialize;
use tokio::time::{Instant, sleep};

use super::{
    Requests,
    intake::{Accepted, Caller, Request},
};
use crate::{
    rules::{
        conflict,
        turn_start::{Trigger, may_start},
    },
    workflows::Turn,
};

/// How long a step waits for a turn that is under way.
const MAX_WAIT: Duration = Duration::from_secs(10);
const LOOK_AGAIN: Duration = Duration::from_millis(50);

#[derive(Serialize)]
struct Step;

impl Requests {
    pub(crate) async fn step(&self, id: &GameId, origin: &Origin) -> Result<Runtime, Failure> {
        let caller = Caller {
            origin: origin.clone(),
            key: None,
            waits: true,
        };
        let started = Instant::now();
        loop {
            match self.accept(id, &Step, &caller).await {
                Ok(Accepted::Job(job)) => return self.outcome(&job).await,
                Ok(Accepted::Done(runtime)) => return Ok(runtime),
                Err(busy) if busy.code == ErrorCode::Conflict && started.elapsed() < MAX_WAIT => {
                    sleep(LOOK_AGAIN).await;
                }
                Err(refusal) => return Err(refusal),
            }
        }
    }
}

impl Request for Step {
    type Workflow = Turn;
    /// A step that races a tick gives one turn in all.
    const TAKES_OVER: bool = true;

    /// Unlike a force, it never allows another call after one that timed out.
    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Turn>), Failure> {
        let game = tx.lock_known(id).await?;
        if let Some(job) = game.live_job(JobKind::TurnGeneration)
            && (job.has_started() || job.op_source != OpSource::Scheduler)
        {
            let message = format!("game {id} is generating a turn, in job {}", job.id);
            return Err(conflict(message));
        }
        if let Some(refusal) = may_start(&game, Trigger::Operator).refusal() {
            return Err(refusal);
        }
        let turn = Turn {
            turn: game.runtime.current_turn + 1,
            forced: false,
            by_operator: true,
            stepped: true,
        };
        Ok((game, Some(turn)))
    }
}
