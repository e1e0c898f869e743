//! What an operator's actions on jobs and queues read and write.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait};

use super::{Store, StoreError, Tx, sql};
use crate::{
    ErrorCode, Failure, Job, JobId, JobKind, JobState, OpKind, Origin, Queue,
    tables::job::{Column, Entity},
    values::{EngineVersion, GameId},
};

/// Which failed jobs are meant. What is absent matches all.
#[derive(Clone, Debug, Default)]
pub struct FailedJobs {
    pub kind: Option<JobKind>,
    pub game_id: Option<GameId>,
    pub error_code: Option<ErrorCode>,
    pub engine_version: Option<EngineVersion>,
}

impl Store {
    /// The matching jobs with an id below `before`, newest first.
    pub async fn failed_jobs(
        &self,
        which: FailedJobs,
        before: JobId,
        limit: u64,
    ) -> Result<Vec<Job>, StoreError> {
        let query = Entity::find()
            .filter(Column::State.eq(JobState::Failed))
            .filter(Column::Id.lt(before))
            .apply_if(which.kind, |query, kind| {
                query.filter(Column::Kind.eq(kind))
            })
            .apply_if(which.game_id, |query, id| {
                query.filter(Column::GameId.eq(id))
            })
            .apply_if(which.error_code, |query, code| {
                query.filter(Column::ErrorCode.eq(code))
            })
            .apply_if(which.engine_version, |query, version| {
                query.filter(Column::EngineVersion.eq(version))
            })
            .order_by_desc(Column::Id)
            .limit(limit);
        self.0.bounded(query.all(&self.0.connection)).await
    }

    pub async fn set_paused(
        &self,
        queue: Queue,
        paused: bool,
        origin: &Origin,
    ) -> Result<(), Failure> {
        let (text, kind) = if paused {
            let text = "INSERT INTO paused_queues (queue, paused_at) VALUES ($1, now()) ON CONFLICT DO NOTHING";
            (text, OpKind::QueuePause)
        } else {
            (
                "DELETE FROM paused_queues WHERE queue = $1",
                OpKind::QueueResume,
            )
        };
        let tx = self.begin().await?;
        let now = tx.0.now().await?;
        tx.0.execute(sql(text, [queue.into()])).await?;
        tx.commit_audited(queue.as_str(), kind, origin, now).await
    }
}

impl Tx {
    /// These jobs, newest first, kept from the pruner until the transaction ends.
    pub async fn jobs(&self, ids: Vec<JobId>) -> Result<Vec<Job>, StoreError> {
        let query = Entity::find().filter(Column::Id.is_in(ids));
        let query = query.order_by_desc(Column::Id).lock_exclusive();
        self.0.bounded(query.all(&self.0.connection)).await
    }

    /// Whether an operation of this kind has succeeded on a job's game since the job ended.
    pub async fn succeeded_since(&self, job: &Job, kind: OpKind) -> Result<bool, StoreError> {
        let text = "SELECT EXISTS (SELECT FROM operation_log
                    WHERE game_id = $1 AND started_at >= $2 AND op_kind = $3 AND outcome = 'success')";
        let values = [
            job.game_id.clone().into(),
            job.finished_at.into(),
            kind.into(),
        ];
        self.0.value(sql(text, values)).await
    }
}
