//! Holds one game, and releases it.

use chrono::SubsecRound;
use gamemaster_entities::{
    ErrorCode, Failure, LockedGame, Origin, Runtime, Time, Tx,
    values::{GameId, Reason},
};

use super::Requests;
use crate::{
    rules::{conflict, not_running, timing::hold},
    workflows,
};

impl Requests {
    pub(crate) async fn hold(
        &self,
        id: &GameId,
        reason: &Reason,
        until: Option<Time>,
        origin: &Origin,
    ) -> Result<Runtime, Failure> {
        let tx = self.store.begin().await?;
        let mut game = tx.lock_known(id).await?;
        let until = until
            .map(|until| in_the_future(until, game.now))
            .transpose()?;
        if game.status().has_ended() {
            return Err(not_running(&game));
        }
        if game.beside_older_replica {
            return Err(older_replica("play a held game"));
        }
        hold::place(&mut game, reason, until, origin);
        self.commit_reviewed(tx, game).await
    }

    pub(crate) async fn release(&self, id: &GameId, origin: &Origin) -> Result<Runtime, Failure> {
        let tx = self.store.begin().await?;
        let mut game = tx.lock_known(id).await?;
        hold::release(&mut game, self.grace, origin);
        self.commit_reviewed(tx, game).await
    }

    /// Commits a game whose deadline may have to move, and gives it as it then is.
    pub(super) async fn commit_reviewed(
        &self,
        tx: Tx,
        mut game: LockedGame,
    ) -> Result<Runtime, Failure> {
        workflows::review_deadline(&mut game, self.grace);
        let runtime = game.after();
        self.writer.commit(tx, &[game]).await?;
        Ok(runtime)
    }
}

/// Gives `until` as exactly as PostgreSQL stores it, unless it has passed.
pub(super) fn in_the_future(until: Time, now: Time) -> Result<Time, Failure> {
    if until <= now {
        let now = now.trunc_subsecs(0);
        let message = format!("until: {until:?} is in the past; it is now {now:?}");
        return Err(Failure::new(ErrorCode::InvalidRequest, message));
    }
    Ok(until.trunc_subsecs(6))
}

/// The refusal of something that release 0.1.0 would ignore. It `would` do this instead.
pub(crate) fn older_replica(would: &str) -> Failure {
    conflict(format!(
        "a replica of release 0.1.0 is live, which would {would}; finish the upgrade first"
    ))
}
