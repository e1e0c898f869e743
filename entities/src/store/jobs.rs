//! Creating jobs, and finding those that need a worker. All else that happens to a job happens
//! under its game's lock.

use std::time::Duration;

use sea_orm::{
    ActiveValue::Set, EntityTrait, FromQueryResult, IntoActiveModel, QueryTrait, TryInsertResult,
    prelude::Json, sea_query::OnConflict,
};

use super::{
    Store, StoreError, Tx,
    deadlines::NOT_HELD_BACK,
    sql::{ASYNC_COMMIT, seconds, sql, time_left},
};
use crate::{
    ErrorCode, Failure, Job, JobId, JobKind, LockedGame, Origin, Queue, Time,
    tables::{idempotency_key, job},
    values::{GameId, IdempotencyKey},
};

/// A job that a caller asked for.
#[derive(Clone, Debug)]
pub struct NewJob {
    pub kind: JobKind,
    pub args: Json,
    pub origin: Origin,
    pub traceparent: Option<String>,
    pub max_attempts: i32,
    pub quick_retries: bool,
}

/// A caller's name for one request about one game.
#[derive(Clone, Copy, Debug)]
pub struct JobKey<'a> {
    pub game_id: &'a GameId,
    pub kind: JobKind,
    pub key: &'a IdempotencyKey,
}

/// Which jobs a dispatcher wants.
#[derive(Clone, Copy, Debug)]
pub struct DueJobs {
    pub queue: Queue,
    pub limit: u64,
    /// A job that was offered this long ago and is still unclaimed counts as lost.
    pub lost_after: Duration,
}

/// What a worker is told of a job. It is only a hint, and the job's row decides.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Offer {
    pub id: JobId,
    pub kind: JobKind,
    pub game_id: GameId,
}

/// The running games whose tick has come, or the 100,000 that have been due longest.
#[derive(Debug, Default)]
pub struct DueGames {
    /// The database's clock at the look.
    pub now: Time,
    pub count: u32,
    /// Those that need a turn job, longest due first.
    pub without_job: Vec<String>,
    /// The time until the next game's tick.
    pub next_in: Option<Duration>,
}

#[derive(FromQueryResult)]
struct DueRow {
    now: Time,
    count: i32,
    without_job: Vec<String>,
    next_in: Option<f64>,
}

/// A look at more due games could outlast the statement's timeout, and then none would get its job.
/// The others are seen by later looks, as these are played.
const MAX_DUE: u32 = 100_000;
/// Whether the game `r` may start its scheduled turn.
const IS_DUE: &str =
    "r.status = 'running' AND r.next_generation_at <= now() AND isfinite(r.next_generation_at)";
/// Nobody rests this long, so what falls due later need not be waited for. The limit keeps an
/// infinite time from a subtraction, which would fail the statement for all games.
const HORIZON: &str = "now() + interval '100 years'";
/// A game needs no turn job while it has one, and gets none while it is being stopped.
/// The OFFSET makes it one look-up for each game `r`, where a join may read all live jobs.
const HAS_NO_JOB: &str = "NOT EXISTS (
    SELECT FROM jobs WHERE game_id = r.game_id AND kind IN ('turn_generation', 'stop')
        AND finished_at IS NULL OFFSET 0)";

impl Store {
    pub async fn job(&self, id: JobId) -> Result<Option<Job>, StoreError> {
        Ok(self.0.lenient(job::Entity::find_by_id(id)).await?.pop())
    }

    /// Like [`Self::job`], for callers to whom an unknown job is an error.
    pub async fn known_job(&self, id: JobId) -> Result<Job, Failure> {
        let unknown = || Failure::new(ErrorCode::JobNotFound, format!("there is no job {id}"));
        self.job(id).await?.ok_or_else(unknown)
    }

    /// `since` leaves out the games that fell due earlier.
    pub async fn due_games(&self, since: Option<Time>) -> Result<DueGames, StoreError> {
        // A full pass has no parameter, so that an idle replica does not plan it every second.
        let recent = match since {
            Some(_) => "next_generation_at >= $1",
            None => "true",
        };
        let text = format!(
            "SELECT now(), count(*)::int AS count,
                    coalesce(array_agg(game_id ORDER BY next_generation_at) FILTER (WHERE {HAS_NO_JOB}), '{{}}')
                        AS without_job,
                    (SELECT extract(epoch FROM min(next_generation_at) - clock_timestamp())::float8
                     FROM runtime_records WHERE status = 'running' AND next_generation_at > now()
                       AND next_generation_at < {HORIZON}) AS next_in
             FROM (SELECT game_id, next_generation_at FROM runtime_records r
                   WHERE {IS_DUE} AND {NOT_HELD_BACK} AND {recent}
                   ORDER BY next_generation_at LIMIT {MAX_DUE}) AS r"
        );
        let due: DueRow = self.0.row(sql(text, since.map(Into::into))).await?;
        Ok(DueGames {
            now: due.now,
            count: due.count.unsigned_abs(),
            without_job: due.without_job,
            next_in: time_left(due.next_in),
        })
    }

    /// Creates the turn jobs of those games that still need one. No game is locked: a job that a
    /// race has made needless is dropped when it is claimed.
    pub async fn schedule_turns(
        &self,
        games: &[String],
        max_attempts: i32,
    ) -> Result<u64, StoreError> {
        let text = format!(
            "INSERT INTO jobs (kind, queue, game_id, engine_version, args, op_source, max_attempts,
                               run_at, due_at, created_at)
             SELECT 'turn_generation', 'turns', game_id, current_engine_version,
                    jsonb_build_object('turn', current_turn::bigint + 1), 'scheduler', $2,
                    next_generation_at, next_generation_at, now()
             FROM runtime_records r WHERE game_id = ANY($1) AND {IS_DUE} AND {NOT_HELD_BACK} AND {HAS_NO_JOB}
               AND {ASYNC_COMMIT}
             ORDER BY game_id
             ON CONFLICT DO NOTHING"
        );
        self.0
            .execute(sql(text, [games.to_vec().into(), max_attempts.into()]))
            .await
    }

    /// Marks as offered the jobs that need a worker: those that are due, and those that Redis or
    /// a worker has lost. Also gives the time until the queue's next job falls due.
    pub async fn offer_jobs(
        &self,
        due: DueJobs,
    ) -> Result<(Vec<Offer>, Option<Duration>), StoreError> {
        // With so few variants and no parameters, each is planned once and not every second.
        let DueJobs { queue, limit, .. } = due;
        let lost_after = due.lost_after.as_secs_f64();
        let kinds: Vec<&str> = JobKind::ALL.iter().map(|kind| kind.as_str()).collect();
        let kinds = kinds.join("', '");
        let text = format!(
            "WITH due AS (
                 SELECT id FROM jobs
                 WHERE finished_at IS NULL AND queue = '{queue}' AND run_at <= now() AND kind IN ('{kinds}')
                   AND (lease_until IS NULL OR lease_until <= now())
                   AND (offered_at IS NULL OR offered_at <= now() - interval '{lost_after} s')
                   AND (fence > 0 OR NOT EXISTS (SELECT FROM paused_queues WHERE queue = '{queue}'))
                   AND NOT EXISTS (SELECT FROM paused_queues WHERE queue = '{queue}' AND holds_all)
                 ORDER BY run_at LIMIT {limit} FOR NO KEY UPDATE SKIP LOCKED),
             offered AS (
                 UPDATE jobs SET offered_at = now() WHERE id = ANY(ARRAY(SELECT id FROM due)) AND {ASYNC_COMMIT}
                 RETURNING id, kind, game_id)
             SELECT id, kind, game_id, NULL::float8 AS next_in FROM offered
             UNION ALL
             SELECT NULL, NULL, NULL, extract(epoch FROM min(run_at) - clock_timestamp())::float8
             FROM jobs WHERE finished_at IS NULL AND queue = '{queue}' AND run_at > now() AND run_at < {HORIZON}"
        );
        let (mut jobs, mut next_in) = (Vec::new(), None);
        for row in self.0.query(sql(text, [])).await? {
            match row.try_get::<Option<JobId>>("", "id")? {
                Some(id) => jobs.push(Offer {
                    id,
                    kind: row.try_get("", "kind")?,
                    game_id: row.try_get("", "game_id")?,
                }),
                None => next_in = time_left(row.try_get("", "next_in")?),
            }
        }
        Ok((jobs, next_in))
    }

    /// Extends the leases of jobs, given with their fences, and returns those that it extended.
    /// It does not ask whose they are, so a worker should call [`Self::renew_leases_of`].
    pub async fn renew_leases(
        &self,
        held: &[(JobId, i64)],
        lease: Duration,
    ) -> Result<Vec<(JobId, i64)>, StoreError> {
        self.renew(None, held, lease).await
    }

    /// Like [`Self::renew_leases`], but only for the jobs that `worker` has claimed. After PostgreSQL
    /// has lost commits, another worker can hold a job under the same fence.
    pub async fn renew_leases_of(
        &self,
        worker: &str,
        held: &[(JobId, i64)],
        lease: Duration,
    ) -> Result<Vec<(JobId, i64)>, StoreError> {
        self.renew(Some(worker), held, lease).await
    }

    async fn renew(
        &self,
        worker: Option<&str>,
        held: &[(JobId, i64)],
        lease: Duration,
    ) -> Result<Vec<(JobId, i64)>, StoreError> {
        let text = "
            UPDATE jobs SET lease_until = now() + make_interval(secs => $3)
            WHERE id = ANY(ARRAY(
                SELECT id FROM jobs JOIN unnest($1, $2) AS held (id, fence) USING (id, fence)
                WHERE lease_until IS NOT NULL AND ($4::text IS NULL OR worker = $4)
                FOR NO KEY UPDATE OF jobs SKIP LOCKED))
            RETURNING id, fence";
        let (ids, fences): (Vec<i64>, Vec<i64>) = held.iter().copied().unzip();
        let values = [ids.into(), fences.into(), seconds(lease), worker.into()];
        let rows = self.0.query(sql(text, values)).await?;
        rows.iter()
            .map(|row| Ok((row.try_get("", "id")?, row.try_get("", "fence")?)))
            .collect()
    }
}

impl Tx {
    /// Adds a job to the `control` queue. `None` means that the producer has just made a live job
    /// of this kind.
    pub async fn insert_job(
        &self,
        game: &mut LockedGame,
        new: &NewJob,
    ) -> Result<Option<Job>, StoreError> {
        let row = job::ActiveModel {
            kind: Set(new.kind.to_string()),
            queue: Set(Queue::Control),
            game_id: Set(game.id().clone()),
            engine_version: Set(game.runtime.current_engine_version.clone()),
            args: Set(new.args.clone()),
            op_source: Set(new.origin.source),
            source_ref: Set(new.origin.request_id.clone()),
            traceparent: Set(new.traceparent.clone()),
            max_attempts: Set(new.max_attempts),
            quick_retries: Set(new.quick_retries),
            run_at: Set(game.now),
            due_at: Set(Some(game.now)),
            actor: Set(game.actor(&new.origin)),
            created_at: Set(game.now),
            ..Default::default()
        };
        let insert = job::Entity::insert(row)
            .on_conflict(OnConflict::new().do_nothing().to_owned())
            .try_insert()
            .exec_with_returning_many(&self.0.connection);
        let job = match self.0.bounded(insert).await? {
            TryInsertResult::Inserted(mut jobs) => jobs.pop(),
            TryInsertResult::Empty | TryInsertResult::Conflicted => None,
        };
        if let Some(job) = &job {
            game.include(job.clone());
        }
        Ok(job)
    }

    /// The job that a key led to and the request that came with it. Until the transaction ends,
    /// other requests with this key wait here.
    pub async fn job_by_key(&self, key: JobKey<'_>) -> Result<Option<(Job, Json)>, StoreError> {
        let lock = "SELECT pg_advisory_xact_lock(hashtextextended(concat_ws(' ', $1, $2, $3), 0))";
        let parts = [key.game_id.as_str(), key.kind.as_str(), key.key.as_str()];
        self.0.execute(sql(lock, parts.map(Into::into))).await?;
        let id = (key.game_id.clone(), key.kind, key.key.clone());
        let Some(known) = self.0.one(idempotency_key::Entity::find_by_id(id)).await? else {
            return Ok(None);
        };
        let mut job = self
            .0
            .lenient(job::Entity::find_by_id(known.job_id))
            .await?;
        Ok(job.pop().map(|job| (job, known.request)))
    }

    pub async fn remember_key(
        &self,
        key: JobKey<'_>,
        request: &Json,
        job: JobId,
    ) -> Result<(), StoreError> {
        let row = idempotency_key::Model {
            game_id: key.game_id.clone(),
            kind: key.kind,
            idempotency_key: key.key.clone(),
            request: request.clone(),
            job_id: job,
        };
        let insert = idempotency_key::Entity::insert(row.into_active_model());
        self.0.write(insert.into_query()).await.map(drop)
    }
}
