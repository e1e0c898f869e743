//! One look at a game: the Runtime Manager's record first, and then the engine.

use std::{pin::pin, sync::Arc, time::Duration};

use gamemaster_clients::runtime_manager::DesiredStatus;
use gamemaster_entities::{
    ErrorCode, Failure, LockedGame, Queue, Runtime, Time,
    values::{GameId, RuntimeStatus},
};
use tokio::time::timeout;

use crate::{
    commit::GameWriter,
    neighbours::Neighbours,
    requests::{Caller, Requests},
    rules::{
        health::{HEALTHY, Probe},
        recovery::{self, Findings, FollowUp, ManagerRecord, RecoveryPolicy},
        turn_call,
    },
    workflows::Stop,
};

/// How many lines of an engine's output the notification of giving up quotes at most.
const QUOTED_LINES: u32 = 30;

pub(crate) struct Examiner {
    pub(crate) neighbours: Arc<Neighbours>,
    pub(crate) writer: Arc<GameWriter>,
    pub(crate) requests: Arc<Requests>,
    pub(crate) policy: RecoveryPolicy,
    /// How long a look can take, after which another replica makes it again.
    pub(crate) lease: Duration,
}

impl Examiner {
    /// `seen` is the game as it was claimed for this look.
    pub(super) async fn examine(
        &self,
        seen: Runtime,
        beside_older_replica: bool,
    ) -> Result<(), Failure> {
        let Some(leased_until) = seen.examine_at else {
            return Ok(());
        };
        let look = self.gather(&seen, leased_until - self.lease, beside_older_replica);
        let Some((found, leased_until)) = self
            .keeping_the_lease(&seen.game_id, leased_until, look)
            .await?
        else {
            return Ok(());
        };
        let (id, policy) = (seen.game_id.clone(), self.policy);
        let conclude = move |game: &mut LockedGame| {
            let turn_of = |game: &Runtime| {
                (
                    game.status,
                    game.current_turn,
                    game.call_state,
                    game.call_sent_at,
                )
            };
            if game.runtime.examine_at != Some(leased_until) {
                // Something has since asked for a new look, or has made this one needless.
                return None;
            }
            if turn_of(&game.runtime) != turn_of(&seen) {
                game.examine_now();
                return None;
            }
            let had_given_up = game.runtime.recovery_has_given_up();
            let follow_up = recovery::conclude(game, policy, &found);
            Some((
                follow_up,
                !had_given_up && game.runtime.recovery_has_given_up(),
            ))
        };
        let Some((follow_up, gave_up)) = self
            .writer
            .change(Queue::Control, &id, conclude)
            .await?
            .flatten()
        else {
            return Ok(());
        };
        if gave_up {
            tracing::warn!(game_id = id.as_str(), "recovery has given up on an engine");
        }
        let stop = match follow_up {
            Some(FollowUp::FollowStop) => Stop::FOLLOWING_THE_MANAGER,
            Some(FollowUp::StopFinishedEngine) => Stop::AFTER_RETENTION,
            None => return Ok(()),
        };
        let caller = Caller {
            origin: recovery::origin(),
            key: None,
            waits: false,
        };
        match self.requests.accept(&id, &stop, &caller).await {
            // An operator's stop is under way, and does as well.
            Err(refusal) if refusal.code == ErrorCode::Conflict => Ok(()),
            accepted => accepted.map(drop),
        }
    }

    /// Waits for `look`, and gives its findings with the lease's end. Behind many hung engines it may
    /// wait for a place longer than a lease lasts, and a look that was begun anew would wait as long.
    /// `None` means that it is no longer wanted.
    async fn keeping_the_lease(
        &self,
        id: &GameId,
        mut leased_until: Time,
        look: impl Future<Output = Findings>,
    ) -> Result<Option<(Findings, Time)>, Failure> {
        let (mut look, lease) = (pin!(look), self.lease);
        loop {
            if let Ok(found) = timeout(lease * 2 / 3, &mut look).await {
                return Ok(Some((found, leased_until)));
            }
            let renew = move |game: &mut LockedGame| {
                let end = game
                    .runtime
                    .examine_at
                    .as_mut()
                    .filter(|end| **end == leased_until)?;
                *end = game.now + lease;
                Some(*end)
            };
            match self
                .writer
                .change(Queue::Control, id, renew)
                .await?
                .flatten()
            {
                Some(end) => leased_until = end,
                None => return Ok(None),
            }
        }
    }

    async fn gather(&self, game: &Runtime, began_at: Time, beside_older_replica: bool) -> Findings {
        let Neighbours {
            runtime_manager,
            engine,
            call_marks,
            ..
        } = &*self.neighbours;
        let record = runtime_manager.find(&game.game_id).await;
        let known = record.as_ref().ok().and_then(Option::as_ref);
        let is_settled = known.is_some_and(|record| {
            let is_meant_to_run = record.desired_status == Some(DesiredStatus::Running);
            recovery::was_stopped_on_request(game, record)
                || (is_meant_to_run && !record.is_running() && !game.recovery_has_given_up())
        });
        let is_at_limit = game.recovery.as_ref().is_some_and(|recovery| {
            recovery.gave_up.is_none() && recovery.restarts >= self.policy.max_restarts
        });
        // A game that has just finished has answered, and is looked at only for its retention.
        let is_well = game.status == RuntimeStatus::Finished
            && game.engine_health == HEALTHY
            && game.recovery.as_ref().is_none_or(|recovery| {
                recovery.down_since.is_none() && recovery.healthy_since.is_none()
            });
        let mut found = Findings {
            began_at,
            record: match record {
                Ok(Some(record)) => ManagerRecord::Found(Box::new(record)),
                Ok(None) => ManagerRecord::Unknown,
                Err(_) => ManagerRecord::Unavailable,
            },
            engine: None,
            output: None,
            call_is_open: false,
            beside_older_replica,
        };
        if !self.policy.is_enabled || beside_older_replica {
            return found;
        }
        if is_at_limit
            && let Ok(Some(logs)) = runtime_manager.logs(&game.game_id, QUOTED_LINES).await
        {
            let last_exit = logs.last_exit.map(|exit| exit.output);
            found.output = Some(
                last_exit
                    .filter(|output| !output.is_empty())
                    .unwrap_or(logs.output),
            );
        }
        if !is_settled && !is_well {
            // Without Redis a call cannot be ruled out, and in doubt no engine is restarted.
            found.call_is_open = call_marks.read(game).await.map_or(true, |mark| {
                turn_call::is_open(
                    game,
                    mark.sent_at(game),
                    began_at,
                    self.neighbours.open_call_window,
                )
            });
            found.engine = Some(Probe::of(game, engine.status(&game.engine_endpoint).await));
        }
        found
    }
}
