//! What an operator's actions on jobs and queues read and write.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::{JobFilter, Store, StoreError, Tx, sql};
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

impl From<FailedJobs> for JobFilter {
    fn from(which: FailedJobs) -> Self {
        Self {
            state: Some(JobState::Failed),
            queue: None,
            kind: which.kind,
            game_id: which.game_id,
            error_code: which.error_code,
            engine_version: which.engine_version,
        }
    }
}

impl Store {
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
