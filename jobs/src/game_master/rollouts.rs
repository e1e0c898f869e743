//! Moving all games on a version to another. Rollouts are read from the store.

use gamemaster_entities::{Failure, NewRollout, Origin, Rollout};

use super::GameMaster;
use crate::{requests::RolloutPlan, rules::rollout::RolloutAction};

impl GameMaster {
    /// Stores a rollout, which any replica then advances.
    pub async fn start_rollout(
        &self,
        new: NewRollout,
        origin: &Origin,
    ) -> Result<Rollout, Failure> {
        self.0.requests.start_rollout(new, origin).await
    }

    /// Refuses what [`Self::start_rollout`] would, and changes nothing.
    pub async fn plan_rollout(&self, new: NewRollout) -> Result<RolloutPlan, Failure> {
        self.0.requests.plan_rollout(new).await
    }

    /// Patches that are under way go on to their end, whatever the action.
    pub async fn act_on_rollout(
        &self,
        id: i64,
        action: RolloutAction,
        origin: &Origin,
    ) -> Result<Rollout, Failure> {
        self.0.requests.act_on_rollout(id, action, origin).await
    }
}
