//! The games that a rollout has yet to patch. Rules decide which of them may be patched now.

use sea_orm::{EntityTrait, Value};

use super::{IS_LIVE_GAME, IS_NOT_TAKEN};
use crate::{
    Rollout, RolloutState, Runtime,
    store::{
        StoreError, Tx,
        deadlines::NOT_HELD_BACK,
        sql::{columns_of, sql},
    },
    tables::{paused_queue, runtime},
};

const SPARE: usize = 50;
const IS_TO_REVERT: &str = "EXISTS (
    SELECT FROM rollout_games g WHERE g.rollout_id = $1 AND g.game_id = r.game_id AND is_moved AND NOT is_busy OFFSET 0)";

/// The rest of a statement over the games that are left, and its first two parameters.
fn games_left(rollout: &Rollout) -> (String, Vec<Value>) {
    let (version, is_left) = match rollout.state {
        RolloutState::Reverting => (&rollout.to_version, IS_TO_REVERT),
        _ => (&rollout.from_version, IS_NOT_TAKEN),
    };
    let text = format!(
        "FROM runtime_records r WHERE current_engine_version = $2 AND {IS_LIVE_GAME} AND {is_left}"
    );
    (text, vec![rollout.id.into(), version.as_str().into()])
}

fn will_play() -> String {
    format!("status = 'running' AND next_generation_at IS NOT NULL AND {NOT_HELD_BACK}")
}

impl Tx {
    /// The games that are left after `taken_through`, in the order of their ids.
    pub async fn next_candidates(
        &self,
        rollout: &Rollout,
        limit: usize,
    ) -> Result<Vec<Runtime>, StoreError> {
        let after = Some(rollout.taken_through.as_str());
        self.candidates(rollout, "game_id > $3 ORDER BY game_id", after, limit)
            .await
    }

    /// Those whose turn has failed, longest ago first, if the rollout is to try such turns again.
    pub async fn failed_candidates(
        &self,
        rollout: &Rollout,
        limit: usize,
    ) -> Result<Vec<Runtime>, StoreError> {
        if !rollout.retry_failed {
            return Ok(Vec::new());
        }
        let failed = "status = 'generation_failed' ORDER BY next_generation_at";
        self.candidates(rollout, failed, None, limit).await
    }

    /// More games than the `wanted` canaries, since some may have to be passed over. The best come first.
    pub async fn canary_candidates(
        &self,
        rollout: &Rollout,
        wanted: usize,
    ) -> Result<Vec<Runtime>, StoreError> {
        let mut found = self.failed_candidates(rollout, wanted + SPARE).await?;
        found.extend(self.nearest_candidates(rollout, wanted + SPARE).await?);
        Ok(found)
    }

    /// Games whose turns are near, nearest first. A turn within two minutes may be too near, which
    /// depends on the game's schedule. So up to `limit` come from each end of those, and from after them.
    async fn nearest_candidates(
        &self,
        rollout: &Rollout,
        limit: usize,
    ) -> Result<Vec<Runtime>, StoreError> {
        let (mut found, will_play) = (Vec::new(), will_play());
        for (side, order) in [("<=", "ASC"), ("<=", "DESC"), (">", "ASC")] {
            let near = format!(
                "{will_play} AND next_generation_at {side} now() + interval '2 minutes' ORDER BY next_generation_at {order}"
            );
            found.extend(self.candidates(rollout, &near, None, limit).await?);
        }
        found.sort_by(|a, b| {
            (a.next_generation_at, &a.game_id).cmp(&(b.next_generation_at, &b.game_id))
        });
        found.dedup_by(|a, b| a.game_id == b.game_id);
        Ok(found)
    }

    pub async fn has_games_left(&self, rollout: &Rollout) -> Result<bool, StoreError> {
        self.has_any(rollout, "true").await
    }

    /// Whether one of the games that are left is going to play a turn, and so could be a canary.
    pub async fn has_possible_canary(&self, rollout: &Rollout) -> Result<bool, StoreError> {
        let (will_play, retries) = (will_play(), rollout.retry_failed);
        let condition = format!(
            "{will_play} OR status = 'generation_in_progress' OR status = 'generation_failed' AND {retries}"
        );
        self.has_any(rollout, &condition).await
    }

    /// Whether an operator holds back scheduled turns.
    pub async fn are_turns_paused(&self) -> Result<bool, StoreError> {
        self.0
            .exists(paused_queue::Entity::find_by_id(crate::Queue::Turns))
            .await
    }

    async fn has_any(&self, rollout: &Rollout, condition: &str) -> Result<bool, StoreError> {
        let (left, values) = games_left(rollout);
        let text = format!("SELECT EXISTS (SELECT {left} AND ({condition})) AS found");
        self.0.value(sql(text, values), "found").await
    }

    async fn candidates(
        &self,
        rollout: &Rollout,
        rest: &str,
        third: Option<&str>,
        limit: usize,
    ) -> Result<Vec<Runtime>, StoreError> {
        let ((left, mut values), columns) = (games_left(rollout), columns_of::<runtime::Entity>());
        values.extend(third.map(Value::from));
        values.push((limit as i64).into());
        let text = format!("SELECT {columns} {left} AND {rest} LIMIT ${}", values.len());
        self.0.lenient_rows(sql(text, values)).await
    }
}
