//! What an operator's actions on jobs and queues read and write.

use sea_orm::{
    ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter, QueryOrder, QuerySelect, QueryTrait,
};

use super::{JobFilter, Store, StoreError, Tx};
use crate::{
    ErrorCode, Failure, Job, JobId, JobKind, JobState, OpKind, OpSource, Origin, Queue,
    tables::{job, operation, paused_queue},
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
    /// The statements that pause every queue of a copied database, with their audit rows. They hold
    /// retries and interrupted jobs too, which would otherwise call the original's engines.
    pub fn hold_every_queue() -> String {
        let (kind, source) = (OpKind::QueuePause, OpSource::AdminRest);
        let hold = |queue: &Queue| {
            format!(
                "INSERT INTO paused_queues (queue, paused_at, holds_all) VALUES ('{queue}', now(), true)
                 ON CONFLICT (queue) DO UPDATE SET holds_all = true;
                 INSERT INTO operation_log (game_id, op_kind, op_source, source_ref, outcome, started_at, finished_at)
                 VALUES ('{queue}', '{kind}', '{source}', 'take-over', 'success', now(), now());"
            )
        };
        Queue::ALL.iter().map(hold).collect()
    }

    pub async fn set_paused(
        &self,
        queue: Queue,
        paused: bool,
        origin: &Origin,
    ) -> Result<(), Failure> {
        let tx = self.begin().await?;
        let now = tx.0.now().await?;
        let kind = if paused {
            let row = paused_queue::Model {
                queue,
                paused_at: now,
                holds_all: false,
            };
            let insert = paused_queue::Entity::insert(row.into_active_model());
            tx.0.write(insert.on_conflict_do_nothing().into_query())
                .await?;
            OpKind::QueuePause
        } else {
            // Turns must not run while the restarts and stops of their games are still held.
            let delete = paused_queue::Entity::delete_many()
                .filter(paused_queue::Column::Queue.is_in([queue, Queue::Control]));
            tx.0.write(delete.into_query()).await?;
            OpKind::QueueResume
        };
        tx.commit_audited(queue.as_str(), kind, origin, now, None)
            .await
    }
}

impl Tx {
    /// These jobs, newest first, kept from the pruner until the transaction ends.
    pub async fn jobs(&self, ids: Vec<JobId>) -> Result<Vec<Job>, StoreError> {
        let query = job::Entity::find().filter(job::Column::Id.is_in(ids));
        let query = query.order_by_desc(job::Column::Id).lock_exclusive();
        self.0.lenient(query).await
    }

    /// The kinds of operation that callers have asked for on a job's game since the job itself was
    /// asked for or retried. Those that have not ended yet are missing.
    pub async fn requested_since(&self, job: &Job) -> Result<Vec<OpKind>, StoreError> {
        use operation::Column;
        let query = operation::Entity::find()
            .distinct_on([Column::OpKind])
            .filter(Column::GameId.eq(job.game_id.as_str()))
            .filter(Column::StartedAt.gt(job.retried_at.unwrap_or(job.created_at)))
            .filter(Column::OpSource.ne(OpSource::Scheduler));
        self.0.pick(query, [Column::OpKind]).await
    }

    /// Whether an operation of this kind has succeeded on a job's game since the job ended.
    pub async fn succeeded_since(&self, job: &Job, kind: OpKind) -> Result<bool, StoreError> {
        use operation::Column;
        let query = operation::Entity::find()
            .filter(Column::GameId.eq(job.game_id.as_str()))
            .filter(Column::StartedAt.gte(job.finished_at))
            .filter(Column::OpKind.eq(kind))
            .filter(Column::Outcome.eq("success"));
        self.0.exists(query).await
    }
}
