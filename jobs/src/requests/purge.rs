//! Forgets a game that has ended, and if asked, its save.
//!
//! It is no job, since it would have to delete its own row. The save goes before the rows, and each
//! step can be repeated, so a purge that broke off is finished by sending it again.

use std::time::Duration;

use gamemaster_clients::{CallError, runtime_manager};
use gamemaster_entities::{
    ErrorCode, Failure, LockedGame, NewOperation, OpKind, Origin, Queue, Tx,
    values::{GameId, Reason, RuntimeStatus, StopReason},
};
use serde_json::json;
use tokio::time::{Instant, sleep};

use super::{Requests, hold::older_replica};
use crate::rules::conflict;

/// The events of a game that has only just ended get this long to be published.
const WAIT_FOR_EVENTS: Duration = Duration::from_secs(3);
/// An engine gets time to exit, and a large save to be deleted, which can take longer than a call may.
const WAIT_FOR_MANAGER: Duration = Duration::from_secs(60);
const PAUSE: Duration = Duration::from_millis(100);

impl Requests {
    pub(crate) async fn purge(
        &self,
        id: &GameId,
        with_save: bool,
        reason: Option<&Reason>,
        origin: &Origin,
    ) -> Result<(), Failure> {
        let Some((mut tx, mut game)) = self.lock_to_purge(id).await? else {
            return self.check_purged(id, with_save).await;
        };
        let mut operation = NewOperation::success(OpKind::Purge, origin, game.now);
        let details = Some(json!({"reason": reason, "with_save": with_save}));
        if with_save {
            drop(tx);
            if let Err(error) = self.delete_save(id, game.status()).await {
                let failure = runtime_manager::failure(&error);
                operation.failure = Some(failure.clone());
                let audit = move |game: &mut LockedGame| {
                    game.audit_with(operation.clone(), details.clone())
                };
                self.writer.change(Queue::Control, id, audit).await?;
                return Err(failure);
            }
            let Some(locked) = self.lock_to_purge(id).await? else {
                return Ok(());
            };
            (tx, game) = locked;
        }
        tx.purge(&mut game).await?;
        game.audit_with(operation, details);
        Ok(self.writer.commit(tx, &[game]).await?)
    }

    /// Gives `None` if there is no such game, and refuses one that may not be purged yet.
    async fn lock_to_purge(&self, id: &GameId) -> Result<Option<(Tx, LockedGame)>, Failure> {
        let deadline = Instant::now() + WAIT_FOR_EVENTS;
        // Redis is asked before the lock is taken, since it may be slow. An ended game makes no new call.
        let Some(seen) = self.store.runtime(id).await? else {
            return Ok(None);
        };
        let now = self.store.now().await?;
        let has_open_call = self.neighbours.has_open_call(&seen, now).await;
        loop {
            let tx = self.store.begin().await?;
            let Some(game) = tx.lock(id).await? else {
                return Ok(None);
            };
            check_may_purge(&game)?;
            if !seen.status.has_ended() || has_open_call.as_ref().is_ok_and(|is_open| *is_open) {
                return Err(conflict(format!(
                    "the engine of game {id} may still be at work on a turn; try again shortly"
                )));
            }
            if let Err(cause) = &has_open_call {
                let message = format!("Redis is unavailable: {cause}");
                return Err(Failure::new(ErrorCode::ServiceUnavailable, message));
            }
            if !tx.has_unpublished(id).await? {
                return Ok(Some((tx, game)));
            }
            drop(tx);
            if Instant::now() > deadline {
                return Err(conflict(format!(
                    "game {id} has events or notifications that are not published yet"
                )));
            }
            sleep(PAUSE).await;
        }
    }

    /// A repeat succeeds, and leaves the Runtime Manager alone: by now it may run a new game of this id.
    async fn check_purged(&self, id: &GameId, with_save: bool) -> Result<(), Failure> {
        let earlier = self.store.last_purge(id).await?;
        let earlier = earlier.ok_or_else(|| Failure::runtime_not_found(id))?;
        if with_save && earlier.details.is_none_or(|it| it["with_save"] != true) {
            let message = format!(
                "game {id} was purged without its save, which only the Runtime Manager can now delete"
            );
            return Err(Failure::new(ErrorCode::RuntimeNotFound, message));
        }
        Ok(())
    }

    async fn delete_save(&self, id: &GameId, status: RuntimeStatus) -> Result<(), CallError> {
        let manager = &self.neighbours.runtime_manager;
        let reason = match status {
            RuntimeStatus::Finished => StopReason::Finished,
            _ => StopReason::AdminRequest,
        };
        let deadline = Instant::now() + WAIT_FOR_MANAGER;
        loop {
            let deleted = async {
                match manager.stop(id, reason).await {
                    Err(error) if !is_unknown(&error) => Err(error),
                    _ => manager.delete_save(id).await,
                }
            };
            let Err(error) = deleted.await else {
                return Ok(());
            };
            if is_unknown(&error) {
                return Ok(());
            }
            let is_busy = error.is_conflict() || matches!(error, CallError::TimedOut);
            if !is_busy || Instant::now() > deadline {
                return Err(error);
            }
            sleep(PAUSE).await;
        }
    }
}

fn is_unknown(error: &CallError) -> bool {
    runtime_manager::error_code(error) == Some(runtime_manager::ErrorCode::RuntimeNotFound)
}

fn check_may_purge(game: &LockedGame) -> Result<(), Failure> {
    let (id, status) = (game.id(), game.status());
    if !status.has_ended() {
        return Err(conflict(format!(
            "game {id} is {status}; only one that is stopped or finished can be purged"
        )));
    }
    if game.beside_older_replica {
        return Err(older_replica("use the game's event ids again"));
    }
    match game.live_jobs().next() {
        Some(job) => Err(conflict(format!(
            "game {id} has a {} job under way, job {}",
            job.kind, job.id
        ))),
        None => Ok(()),
    }
}
