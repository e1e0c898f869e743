//! Starting a rollout, and an operator's actions on one. They change only its row.

use gamemaster_entities::{
    Failure, NewOperation, NewRollout, OpKind, Origin, Rollout, Runtime, Tx,
};
use serde_json::json;

use super::{Requests, hold::older_replica};
use crate::rules::{
    conflict,
    rollout::{self, RolloutAction},
};

/// What a rollout would do if it were started now.
#[derive(Debug)]
#[non_exhaustive]
pub struct RolloutPlan {
    /// It is not stored, and has no id.
    pub rollout: Rollout,
    pub games: i64,
    pub canaries: Vec<Runtime>,
}

impl Requests {
    pub(crate) async fn start_rollout(
        &self,
        new: NewRollout,
        origin: &Origin,
    ) -> Result<Rollout, Failure> {
        let (tx, rollout) = self.admit_rollout(new).await?;
        let rollout = tx.insert_rollout(rollout).await?;
        self.commit_rollout(tx, rollout, OpKind::RolloutStart, origin)
            .await
    }

    pub(crate) async fn plan_rollout(&self, new: NewRollout) -> Result<RolloutPlan, Failure> {
        let (tx, rollout) = self.admit_rollout(new).await?;
        let wanted = usize::try_from(rollout.canary).unwrap_or(0);
        let (mut canaries, paused) = (
            tx.canary_candidates(&rollout, wanted).await?,
            tx.are_turns_paused().await?,
        );
        canaries.retain(|game| rollout::may_patch(game, rollout.created_at, paused));
        canaries.truncate(wanted);
        let games = tx.rollout_progress(&rollout).await?.pending;
        Ok(RolloutPlan {
            rollout,
            games,
            canaries,
        })
    }

    pub(crate) async fn act_on_rollout(
        &self,
        id: i64,
        action: RolloutAction,
        origin: &Origin,
    ) -> Result<Rollout, Failure> {
        let patches_games = !matches!(action, RolloutAction::Pause | RolloutAction::Cancel);
        if patches_games {
            self.check_releases().await?;
        }
        let tx = self.store.begin().await?;
        let mut rollout = tx.lock_rollout(id).await?;
        let progress = tx.rollout_progress(&rollout).await?;
        rollout::apply(
            &mut rollout,
            action,
            (progress.failed, progress.not_taken),
            tx.now().await?,
        )?;
        if action == RolloutAction::Revert {
            tx.known_version(&rollout.from_version).await?;
            check_rivals(&tx, &rollout).await?;
        } else if patches_games {
            let image = tx.active_version(&rollout.to_version).await?.image_ref;
            if image != rollout.image_ref {
                let (to, own) = (&rollout.to_version, &rollout.image_ref);
                return Err(conflict(format!(
                    "version {to} now has the image {image}, and rollout {id} has {own}; cancel it and start another"
                )));
            }
        }
        tx.save_rollout(&rollout).await?;
        self.commit_rollout(tx, rollout, action.describe().0, origin)
            .await
    }

    /// Refuses what can be refused, and gives the row that the rollout would have.
    async fn admit_rollout(&self, new: NewRollout) -> Result<(Tx, Rollout), Failure> {
        rollout::check_versions(&new)?;
        self.check_releases().await?;
        let tx = self.store.begin().await?;
        let target = tx.active_version(&new.to).await?;
        tx.known_version(&new.from).await?;
        let rollout = new.row(target.image_ref, tx.now().await?);
        check_rivals(&tx, &rollout).await?;
        Ok((tx, rollout))
    }

    async fn check_releases(&self) -> Result<(), Failure> {
        if self.store.has_older_replica().await? {
            return Err(older_replica("not put a bad image back"));
        }
        Ok(())
    }

    async fn commit_rollout(
        &self,
        tx: Tx,
        rollout: Rollout,
        kind: OpKind,
        origin: &Origin,
    ) -> Result<Rollout, Failure> {
        let operation = NewOperation::success(kind, origin, tx.now().await?);
        let (from, to) = (&rollout.from_version, &rollout.to_version);
        let details = json!({"from": from, "to": to, "state": rollout.state});
        tx.audit_with(&rollout.name(), &operation, Some(details))
            .await?;
        tx.commit(&[]).await?;
        self.signals.rollouts.notify_one();
        Ok(rollout)
    }
}

async fn check_rivals(tx: &Tx, rollout: &Rollout) -> Result<(), Failure> {
    let Some(Rollout {
        id,
        from_version,
        to_version,
        state,
        ..
    }) = tx.rival_of(rollout).await?
    else {
        return Ok(());
    };
    Err(conflict(format!(
        "a version can be in one live rollout, and rollout {id} from {from_version} to {to_version} is in the state {state}"
    )))
}
