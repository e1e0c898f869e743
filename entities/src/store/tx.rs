//! A transaction over games. It never spans a call to a neighbour.

use std::collections::HashMap;

use gamemaster_service::telemetry::Scope;
use sea_orm::{ColumnTrait, DatabaseTransaction, EntityTrait, QueryFilter, prelude::Json};

use super::{
    Store, StoreError,
    batch::Batch,
    session::{Session, bounded},
    sql::{columns_of, sql, texts},
    workers::NO_OLDER_REPLICA,
    write,
};
use crate::{
    Failure, Job, LockOut, LockedGame, NewOperation, OpKind, Origin, Runtime, Time,
    tables::{job, operation::AuditNotes, runtime},
    unreadable::Lenient,
    values::GameId,
};

/// The inner SELECT hides the array's length, or the statement would be planned anew each time.
const OF_GAMES: &str = "game_id = ANY((SELECT $1)::text[])";
/// A condition that is always true. It makes the rest of the transaction find each row by its key,
/// whatever size its table had when the plan was made.
const BY_KEY: &str = "(SELECT set_config('enable_hashjoin', 'off', true)
    || set_config('enable_mergejoin', 'off', true)
    || set_config('enable_bitmapscan', 'off', true)) IS NOT NULL";

/// Dropping it rolls it back.
pub struct Tx(pub(super) Session<DatabaseTransaction>);

impl Store {
    pub async fn begin(&self) -> Result<Tx, StoreError> {
        // A BEGIN that is dropped midway would leave its connection in the pool with the
        // transaction open, so it runs in a task that no caller can cancel.
        let pool = self.0.connection.clone();
        let begun = tokio::spawn(async move { pool.begin().await });
        let begun = async {
            begun
                .await
                .map_err(|cause| sea_orm::DbErr::Custom(cause.to_string()))?
        };
        let connection = self.0.bounded(begun).await?;
        Ok(Tx(Session {
            connection,
            timeout: self.0.timeout,
        }))
    }
}

impl Tx {
    /// Waits for one game's lock. Like the methods that lock several, it also gives a game that
    /// cannot be read, which the caller must leave alone unless an operator ends it or its job.
    pub async fn lock(&self, id: &GameId) -> Result<Option<LockedGame>, StoreError> {
        Ok(self.lock_all(&[id]).await?.pop())
    }

    /// Like [`Self::lock`], for callers to whom a game that is unknown or cannot be read is an error.
    pub async fn lock_known(&self, id: &GameId) -> Result<LockedGame, Failure> {
        let game = self.lock(id).await?;
        let game = game.ok_or_else(|| Failure::runtime_not_found(id))?;
        game.runtime.check_readable()?;
        Ok(game)
    }

    /// Waits for the locks of those games that exist, always in the same order.
    pub async fn lock_all(&self, ids: &[&GameId]) -> Result<Vec<LockedGame>, StoreError> {
        self.lock_rows(ids, "ORDER BY game_id FOR UPDATE").await
    }

    /// Locks those games that nobody else holds, so that one held game never delays the others.
    pub async fn lock_free(&self, ids: &[&GameId]) -> Result<Vec<LockedGame>, StoreError> {
        self.lock_rows(ids, "FOR UPDATE SKIP LOCKED").await
    }

    /// Which of these games exist.
    pub async fn existing(&self, ids: &[&GameId]) -> Result<Vec<GameId>, StoreError> {
        let ids = ids.iter().map(|id| id.to_string());
        let query = runtime::Entity::find().filter(runtime::Column::GameId.eq_any(ids));
        self.0.pick(query, [runtime::Column::GameId]).await
    }

    async fn lock_rows(&self, ids: &[&GameId], how: &str) -> Result<Vec<LockedGame>, StoreError> {
        let ids = texts(ids.iter().map(|id| id.as_str()));
        // The clock is read outside the locking query, and so after any wait for the lock.
        let (columns, no_older_replica) = (columns_of::<runtime::Entity>(), &*NO_OLDER_REPLICA);
        let text = format!(
            "SELECT locked.*, clock_timestamp() AS now,
                    EXISTS (SELECT FROM paused_queues WHERE queue = 'turns') AS paused,
                    (SELECT string_agg(queue, ' ') FROM paused_queues WHERE holds_all) AS held,
                    {no_older_replica} AS no_older_replica, (SELECT served_at FROM uptime) AS served_at,
                    (SELECT down_from FROM uptime) AS down_from, (SELECT down_until FROM uptime) AS down_until
             FROM (SELECT {columns} FROM runtime_records WHERE {OF_GAMES} {how}) AS locked
             WHERE {BY_KEY}"
        );
        let rows = self.0.query(sql(text, [ids.clone()])).await?;
        // What is not about a game is the same in every row.
        let Some(first) = rows.first() else {
            return Ok(Vec::new());
        };
        let (paused, held): (bool, Option<String>) =
            (first.try_get("", "paused")?, first.try_get("", "held")?);
        let beside_older_replica = !first.try_get::<bool>("", "no_older_replica")?;
        // A damaged row of `uptime` must not hold up every game.
        let time = |column| first.try_get::<Option<Time>>("", column).ok().flatten();
        let (served_at, downtime) = (time("served_at"), time("down_from").zip(time("down_until")));

        // A statement of its own sees what the previous holder of a lock committed.
        let columns = columns_of::<job::Entity>();
        let text = format!("SELECT {columns} FROM jobs WHERE {OF_GAMES} AND finished_at IS NULL");
        let mut jobs: HashMap<GameId, Vec<Job>> = HashMap::new();
        for job in self.0.lenient_rows::<Job>(sql(text, [ids])).await? {
            jobs.entry(job.game_id.clone()).or_default().push(job);
        }
        rows.iter()
            .map(|row| {
                let runtime = Runtime::read(row)?;
                let jobs = jobs.remove(&runtime.game_id).unwrap_or_default();
                let mut game = LockedGame::new(row.try_get("", "now")?, paused, runtime, jobs);
                game.caller = Scope::actor();
                game.held_queues.clone_from(&held);
                game.beside_older_replica = beside_older_replica;
                game.served_at = served_at;
                game.downtime = downtime.map(|(from, until)| LockOut::new(from, until));
                Ok(game)
            })
            .collect()
    }

    /// Writes what happened to `games`, and commits.
    pub async fn commit(self, games: &[LockedGame]) -> Result<(), StoreError> {
        if let Some(statement) = write::changes(games) {
            self.0.execute(statement).await?;
        }
        bounded(self.0.timeout, self.0.connection.commit()).await
    }

    /// The database's clock.
    pub async fn now(&self) -> Result<Time, StoreError> {
        self.0.now().await
    }

    /// Writes the audit row of something that is not a game.
    pub async fn audit(&self, subject: &str, operation: &NewOperation) -> Result<(), StoreError> {
        self.audit_with(subject, operation, None).await
    }

    /// Like [`Self::audit`], with what the operation was given and the values that it replaced.
    pub async fn audit_with(
        &self,
        subject: &str,
        operation: &NewOperation,
        details: Option<Json>,
    ) -> Result<(), StoreError> {
        let actor = operation.origin.actor(Scope::actor().as_deref());
        let mut batch = Batch::default();
        let row = write::AuditRow {
            subject,
            finished_at: operation.started_at,
            operation,
            notes: &AuditNotes { actor, details },
        };
        write::operations(&mut batch, &[row]);
        self.write_batch(batch).await
    }

    pub(super) async fn write_batch(&self, batch: Batch) -> Result<(), StoreError> {
        match batch.statement() {
            Some(statement) => self.0.execute(statement).await.map(drop),
            None => Ok(()),
        }
    }

    /// Commits with the audit row of something that is not a game.
    pub(super) async fn commit_audited(
        self,
        subject: &str,
        kind: OpKind,
        origin: &Origin,
        now: Time,
        details: Option<Json>,
    ) -> Result<(), Failure> {
        self.audit_with(subject, &NewOperation::success(kind, origin, now), details)
            .await?;
        Ok(self.commit(&[]).await?)
    }
}
