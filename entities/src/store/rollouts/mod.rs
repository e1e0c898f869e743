//! Rollouts. A game that one has not taken has no row in it, and is found by its version.
//!
//! In these statements `$1` is the rollout's id, `r` is a game, and `g` is its row in the rollout.

mod candidates;
mod games;
mod reading;

use sea_orm::{
    ActiveModelTrait,
    ActiveValue::NotSet,
    ColumnTrait, Condition, EntityTrait, IntoActiveModel, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait,
    sea_query::{Expr, LockBehavior, LockType},
};

pub use games::{FailedTrial, RolloutTally};
pub use reading::{RolloutEntry, RolloutProgress};

use super::{
    StoreError, Tx,
    sql::{is_decodable, sql},
};
use crate::{
    ErrorCode, Failure, Rollout, RolloutState,
    tables::rollout::{Column, Entity},
    values::EngineVersion,
};

const IS_LIVE_GAME: &str = "r.status NOT IN ('stopped', 'finished')";
/// The OFFSET makes it one look-up for each game, whatever size the table had when it was last analysed.
const IS_NOT_TAKEN: &str = "NOT EXISTS (SELECT FROM rollout_games g WHERE g.rollout_id = $1 AND g.game_id = r.game_id OFFSET 0)";

fn unknown(id: i64) -> Failure {
    Failure::new(
        ErrorCode::RolloutNotFound,
        format!("there is no rollout {id}"),
    )
}

/// A state that this release does not know counts as live.
fn is_live() -> Expr {
    let ended = RolloutState::ALL.iter().filter(|state| !state.is_live());
    Column::State.is_not_in(ended.copied())
}

fn names(versions: &[&EngineVersion]) -> Condition {
    let versions = versions.iter().map(|version| version.as_str());
    Condition::any()
        .add(Column::FromVersion.is_in(versions.clone()))
        .add(Column::ToVersion.is_in(versions))
}

impl Tx {
    /// Waits for the rollout's lock.
    pub async fn lock_rollout(&self, id: i64) -> Result<Rollout, Failure> {
        let mut found: Vec<Rollout> = self
            .0
            .lenient(Entity::find_by_id(id).lock_exclusive())
            .await?;
        let rollout = found.pop().ok_or_else(|| unknown(id))?;
        rollout.check_readable()?;
        Ok(rollout)
    }

    /// Locks a rollout that has work due, and that no other replica is at. It is picked at random, so
    /// that one whose step keeps failing holds up no other.
    pub async fn lock_due_rollout(&self) -> Result<Option<Rollout>, StoreError> {
        // A step is never planned a minute ahead. A later time means that the clock was set back, so it is due.
        let is_due = format!(
            "(advance_at <= now() OR advance_at > now() + interval '1 minute') AND {} AND {}
             AND {} IS NOT FALSE",
            is_decodable("advance_at"),
            is_decodable("created_at"),
            is_decodable("finished_at")
        );
        let query = Entity::find()
            .filter(Column::State.is_in(RolloutState::ALL.iter().copied()))
            .filter(Expr::cust(is_due))
            .order_by_asc(Expr::cust("random()"))
            .lock_with_behavior(LockType::Update, LockBehavior::SkipLocked);
        self.0.one(query).await
    }

    /// Another live rollout that has one of this one's versions. Until the transaction ends, no
    /// other can ask, so two never become live together.
    pub async fn rival_of(&self, rollout: &Rollout) -> Result<Option<Rollout>, StoreError> {
        let lock =
            "SELECT pg_advisory_xact_lock(hashtextextended(current_schema() || ' rollouts', 0))";
        self.0.execute(sql(lock, [])).await?;
        let query = Entity::find()
            .filter(is_live())
            .filter(Column::Id.ne(rollout.id))
            .filter(names(&[&rollout.from_version, &rollout.to_version]));
        Ok(self.0.lenient(query.limit(1)).await?.pop())
    }

    /// A rollout that may still patch a game to this version.
    pub(super) async fn rollout_needing(
        &self,
        version: &EngineVersion,
    ) -> Result<Option<i64>, StoreError> {
        let has_work = Condition::any()
            .add(is_live())
            .add(Column::AdvanceAt.is_not_null());
        let query = Entity::find().filter(has_work).filter(names(&[version]));
        Ok(self.0.pick(query.limit(1), [Column::Id]).await?.pop())
    }

    /// Stores a new rollout, and gives it with its id.
    pub async fn insert_rollout(&self, rollout: Rollout) -> Result<Rollout, StoreError> {
        let mut row = rollout.into_active_model().reset_all();
        row.id = NotSet;
        self.0
            .bounded(Entity::insert(row).exec_with_returning(&self.0.connection))
            .await
    }

    pub async fn save_rollout(&self, rollout: &Rollout) -> Result<(), StoreError> {
        let mut row = rollout.clone().into_active_model().reset_all();
        row.id = NotSet;
        let update = Entity::update_many()
            .set(row)
            .filter(Column::Id.eq(rollout.id));
        self.0.write(update.into_query()).await.map(drop)
    }
}
