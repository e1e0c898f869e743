//! The rows of the games that a rollout has taken. All of this needs the rollout's lock.

use sea_orm::{
    ColumnTrait, DbBackend, EntityTrait, FromQueryResult, QueryFilter, QueryTrait, sea_query::Expr,
};

use crate::{
    Job, JobId, Rollout, RolloutGame, Runtime,
    store::{
        StoreError, Tx,
        batch::{Batch, cells},
        deadlines::NOT_HELD_BACK,
        recovery::{HAS_GIVEN_UP, OWES_TURN},
        runtimes::games_among,
        sql::sql,
    },
    tables::{
        job,
        rollout_game::{Column, Entity},
    },
    values::GameId,
};

/// How many games one step looks at for their first turn.
const WATCHED_AT_ONCE: i64 = 2000;

/// The counts that decide a rollout's next step.
#[derive(Clone, Copy, Debug, Default, FromQueryResult)]
#[non_exhaustive]
pub struct RolloutTally {
    pub failed: i64,
    /// The games that have a patch job of the rollout's.
    pub busy: i64,
    /// These three count only as far as the number of canaries, or to 1.
    pub watched: i64,
    pub proven: i64,
    /// Those of the watched games that are not paused, and so will play their turn.
    pub on_trial: i64,
    /// The games that are being patched to the new version.
    pub pending: i64,
}

/// A game that has failed its first turn on the new version, or that needs a person before it.
#[derive(Clone, Debug, FromQueryResult)]
#[non_exhaustive]
pub struct FailedTrial {
    pub game_id: GameId,
    pub current_turn: i32,
    pub error_code: String,
    pub error_message: String,
}

impl Tx {
    pub async fn rollout_tally(&self, rollout: &Rollout) -> Result<RolloutTally, StoreError> {
        let text = format!("
            SELECT (SELECT count(*) FROM rollout_games WHERE rollout_id = $1 AND state = 'failed') AS failed,
                   (SELECT count(*) FROM (SELECT FROM rollout_games WHERE rollout_id = $1 AND is_watched LIMIT $2) g) AS watched,
                   (SELECT count(*) FROM (SELECT FROM rollout_games WHERE rollout_id = $1 AND state = 'proven' LIMIT $2) g) AS proven,
                   (SELECT count(*) FROM (
                        SELECT FROM rollout_games g WHERE rollout_id = $1 AND is_watched
                          AND (SELECT {NOT_HELD_BACK} FROM runtime_records r WHERE r.game_id = g.game_id) LIMIT $2) g) AS on_trial,
                   count(*) AS busy, count(*) FILTER (WHERE NOT is_moved) AS pending
            FROM rollout_games WHERE rollout_id = $1 AND is_busy");
        let most = i64::from(rollout.canary.max(1));
        self.0
            .row(sql(text, [rollout.id.into(), most.into()]))
            .await
    }

    /// The rows of the games that have a job of the rollout's.
    pub async fn busy_rollout_games(
        &self,
        rollout: &Rollout,
    ) -> Result<Vec<RolloutGame>, StoreError> {
        self.rollout_games(rollout, Expr::cust("is_busy")).await
    }

    pub async fn rollout_games_among(
        &self,
        rollout: &Rollout,
        ids: &[&GameId],
    ) -> Result<Vec<RolloutGame>, StoreError> {
        self.rollout_games(
            rollout,
            Column::GameId.eq_any(ids.iter().map(ToString::to_string)),
        )
        .await
    }

    async fn rollout_games(
        &self,
        rollout: &Rollout,
        condition: Expr,
    ) -> Result<Vec<RolloutGame>, StoreError> {
        let query = Entity::find()
            .filter(Column::RolloutId.eq(rollout.id))
            .filter(condition);
        self.0.readable_rows(query.build(DbBackend::Postgres)).await
    }

    /// Reads jobs without their locks. Those that have been pruned are left out.
    pub async fn read_jobs(&self, ids: Vec<JobId>) -> Result<Vec<Job>, StoreError> {
        self.0
            .lenient(job::Entity::find().filter(job::Column::Id.eq_any(ids)))
            .await
    }

    /// Reads games without their locks.
    pub async fn read_games(&self, ids: &[&GameId]) -> Result<Vec<Runtime>, StoreError> {
        self.0.lenient(games_among(ids)).await
    }

    /// Looks at some of the games whose first turn is awaited. One that has generated it is proven,
    /// and one that has ended or been given another version is no longer waited for.
    pub async fn watch_first_turns(&self, rollout: &mut Rollout) -> Result<(), StoreError> {
        let text = "
            WITH seen AS (
                SELECT game_id, turn FROM rollout_games
                WHERE rollout_id = $1 AND is_watched AND game_id > $3 ORDER BY game_id LIMIT $4),
            decided AS (
                SELECT seen.game_id, is_on_it, is_on_it AND current_turn > turn AS is_proven
                FROM seen, LATERAL (
                    SELECT status, current_turn, current_engine_version = $2 AS is_on_it
                    FROM runtime_records WHERE game_id = seen.game_id OFFSET 0) r
                WHERE NOT is_on_it OR current_turn > turn OR status IN ('stopped', 'finished')),
            changed AS (
                UPDATE rollout_games
                SET is_watched = false, is_moved = game_id NOT IN (SELECT game_id FROM decided WHERE NOT is_on_it),
                    state = CASE WHEN game_id IN (SELECT game_id FROM decided WHERE is_proven) THEN 'proven' ELSE state END
                WHERE rollout_id = $1 AND game_id = ANY(ARRAY(SELECT game_id FROM decided)))
            SELECT CASE WHEN count(*) = $4 THEN max(game_id) ELSE '' END AS through FROM seen";
        let values = [
            rollout.id.into(),
            rollout.to_version.as_str().into(),
            rollout.watched_through.as_str().into(),
            WATCHED_AT_ONCE.into(),
        ];
        rollout.watched_through = self.0.value(sql(text, values), "through").await?;
        Ok(())
    }

    /// A turn that recovery is still going to play has not failed for good.
    pub async fn failed_trials(
        &self,
        rollout: &Rollout,
        limit: usize,
    ) -> Result<Vec<FailedTrial>, StoreError> {
        let text = format!(
            "SELECT r.game_id, current_turn, coalesce(job.error_code, 'engine_unreachable') AS error_code,
                    coalesce(recovery ->> 'gave_up', job.error_message, 'its engine has the health ' || engine_health) AS error_message
             FROM runtime_records r
             JOIN LATERAL (
                 SELECT FROM rollout_games g WHERE g.rollout_id = $1 AND g.game_id = r.game_id
                   AND is_watched AND turn >= current_turn OFFSET 0) g ON true
             LEFT JOIN LATERAL (
                 SELECT error_code, error_message FROM jobs
                 WHERE game_id = r.game_id AND ending LIKE 'failed %' AND kind = 'turn_generation'
                   AND engine_version = $2 AND args -> 'turn' = to_jsonb(current_turn::bigint + 1)
                 ORDER BY finished_at DESC LIMIT 1) job ON true
             WHERE status IN ('generation_failed', 'engine_unreachable') AND current_engine_version = $2
               AND ({HAS_GIVEN_UP} OR status = 'engine_unreachable' AND engine_health IN ('wrong_turn', 'no_game')
                    OR status = 'generation_failed' AND job.error_code IS NOT NULL AND NOT {OWES_TURN})
             LIMIT $3"
        );
        let values = [
            rollout.id.into(),
            rollout.to_version.as_str().into(),
            (limit as i64).into(),
        ];
        self.0.rows(sql(text, values)).await
    }

    pub async fn save_rollout_games(
        &self,
        new: &[RolloutGame],
        changed: &[RolloutGame],
    ) -> Result<(), StoreError> {
        let values_of = |rows: &[RolloutGame], column| match column {
            Column::RolloutId => cells(rows, |row| row.rollout_id),
            Column::GameId => cells(rows, |row| row.game_id.as_str()),
            Column::State => cells(rows, |row| row.state.as_str()),
            Column::IsCanary => cells(rows, |row| row.is_canary),
            Column::OldImageRef => cells(rows, |row| row.old_image_ref.as_str()),
            Column::JobId => cells(rows, |row| row.job_id),
            Column::IsBusy => cells(rows, |row| row.is_busy),
            Column::IsMoved => cells(rows, |row| row.is_moved),
            Column::IsWatched => cells(rows, |row| row.is_watched),
            Column::HadFailed => cells(rows, |row| row.had_failed),
            Column::Turn => cells(rows, |row| row.turn),
            Column::ErrorCode => cells(rows, |row| row.error_code.as_deref()),
            Column::ErrorMessage => cells(rows, |row| row.error_message.as_deref()),
        };
        let mut batch = Batch::default();
        batch.insert(Entity, new, |column| values_of(new, column));
        batch.update(Entity, changed, |column| values_of(changed, column));
        self.write_batch(batch).await
    }

    /// Forgets a game that was not patched after all.
    pub async fn remove_rollout_game(&self, row: &RolloutGame) -> Result<(), StoreError> {
        let delete = Entity::delete_by_id((row.rollout_id, row.game_id.clone()));
        self.0
            .bounded(delete.exec(&self.0.connection))
            .await
            .map(drop)
    }
}
