//! Every query, by topic. Statements that serve many jobs at once are SQL over arrays; the rest
//! use SeaORM's builders.

mod census;
mod columns;
mod debugging;
mod feed;
mod job_list;
mod jobs;
mod outbox;
mod overview;
mod page;
mod queues;
mod repair;
mod retention;
mod runtimes;
mod tx;
mod versions;
mod write;

use std::time::Duration;

use sea_orm::{
    ConnectionTrait, DatabaseConnection, DbBackend, DbErr, FromQueryResult, QueryResult,
    RuntimeErr, Statement, TryGetable, Value, sqlx,
};

pub use census::{Census, QueueDepth, WorkerLoad};
pub use feed::{Head, Listener, Seat, Span, Stretch};
pub use job_list::JobFilter;
pub use jobs::{DueGames, DueJobs, JobKey, NewJob, Offer};
pub use outbox::{Outbox, PendingNotification};
pub use overview::{Activity, FailureGroup, GameCounts};
pub use page::{Page, PageRequest};
pub use queues::{QueueStatus, Worker};
pub use repair::FailedJobs;
pub use retention::Prunable;
pub use runtimes::{Player, RuntimeFilter};
pub use tx::Tx;
pub use versions::VersionChange;

use crate::{ErrorCode, Failure, Time};

/// A condition that is always true, and lets its statement commit without waiting for the disk.
/// It is for writes that are simply made again if a crash loses them.
const UNHURRIED: &str = "(SELECT set_config('synchronous_commit', 'off', true)) IS NOT NULL";

#[derive(Clone, Debug, thiserror::Error)]
pub enum StoreError {
    /// Nothing was wrong with the statement. A commit that fails this way may have taken effect.
    #[error("PostgreSQL is unavailable: {0}")]
    Unavailable(String),
    /// The same statement on the same rows would fail again.
    #[error("PostgreSQL refused the operation: {0}")]
    Refused(String),
}

impl From<DbErr> for StoreError {
    fn from(error: DbErr) -> Self {
        let passing = match &error {
            DbErr::ConnectionAcquire(_) | DbErr::Conn(_) => true,
            DbErr::Exec(RuntimeErr::SqlxError(cause))
            | DbErr::Query(RuntimeErr::SqlxError(cause)) => {
                match &**cause {
                    // The SQLSTATE classes of connections, transactions, resources and operators.
                    sqlx::Error::Database(cause) => cause.code().is_some_and(|code| {
                        ["08", "25", "40", "53300", "55", "57", "58"]
                            .iter()
                            .any(|c| code.starts_with(c))
                    }),
                    sqlx::Error::ColumnDecode { .. } | sqlx::Error::ColumnNotFound(_) => false,
                    _ => true,
                }
            }
            _ => false,
        };
        if passing {
            Self::Unavailable(error.to_string())
        } else {
            Self::Refused(error.to_string())
        }
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        Self::new(ErrorCode::ServiceUnavailable, error.to_string())
    }
}

/// The database.
#[derive(Clone)]
pub struct Store(Session<DatabaseConnection>);

impl Store {
    pub fn new(connection: DatabaseConnection, operation_timeout: Duration) -> Self {
        // The margin lets the server's own timeout speak first, with the better message.
        Self(Session {
            connection,
            patience: operation_timeout + operation_timeout / 8,
        })
    }

    /// How long one statement may take.
    pub fn patience(&self) -> Duration {
        self.0.patience
    }

    pub async fn ping(&self) -> Result<(), StoreError> {
        self.0.bounded(self.0.connection.ping()).await
    }

    /// The database's clock.
    pub async fn now(&self) -> Result<Time, StoreError> {
        self.0.now().await
    }
}

/// The pool or a transaction. It bounds each wait itself, since a frozen server enforces nothing.
#[derive(Clone)]
struct Session<C> {
    connection: C,
    patience: Duration,
}

async fn bounded<T>(
    patience: Duration,
    work: impl Future<Output = Result<T, DbErr>>,
) -> Result<T, StoreError> {
    match tokio::time::timeout(patience, work).await {
        Ok(result) => Ok(result?),
        Err(_) => Err(StoreError::Unavailable(format!(
            "no answer within {patience:?}"
        ))),
    }
}

impl<C: ConnectionTrait> Session<C> {
    async fn bounded<T>(
        &self,
        work: impl Future<Output = Result<T, DbErr>>,
    ) -> Result<T, StoreError> {
        bounded(self.patience, work).await
    }

    async fn execute(&self, statement: Statement) -> Result<u64, StoreError> {
        let done = self.bounded(self.connection.execute_raw(statement)).await?;
        Ok(done.rows_affected())
    }

    async fn query(&self, statement: Statement) -> Result<Vec<QueryResult>, StoreError> {
        self.bounded(self.connection.query_all_raw(statement)).await
    }

    async fn rows<T: FromQueryResult>(&self, statement: Statement) -> Result<Vec<T>, StoreError> {
        let rows = self.query(statement).await?;
        rows.iter()
            .map(|row| Ok(T::from_query_result(row, "")?))
            .collect()
    }

    /// The first column of every row.
    async fn column<T: TryGetable>(&self, statement: Statement) -> Result<Vec<T>, StoreError> {
        let rows = self.query(statement).await?;
        rows.iter()
            .map(|row| Ok(row.try_get_by_index(0)?))
            .collect()
    }

    /// The value of a statement that always gives one.
    async fn value<T: TryGetable>(&self, statement: Statement) -> Result<T, StoreError> {
        let value = self.column(statement).await?.pop();
        value.ok_or_else(|| StoreError::Refused("a statement gave no row".into()))
    }

    async fn now(&self) -> Result<Time, StoreError> {
        self.value(sql("SELECT clock_timestamp()", [])).await
    }
}

fn sql(text: impl Into<String>, values: impl IntoIterator<Item = Value>) -> Statement {
    Statement::from_sql_and_values(DbBackend::Postgres, text, values)
}

fn texts<'a>(items: impl IntoIterator<Item = &'a str>) -> Value {
    items
        .into_iter()
        .map(str::to_owned)
        .collect::<Vec<String>>()
        .into()
}

/// For `make_interval(secs => $n)`.
fn seconds(duration: Duration) -> Value {
    duration.as_secs_f64().into()
}

/// The time until something falls due, from the seconds that a statement gave.
fn time_left(seconds: Option<f64>) -> Option<Duration> {
    seconds.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or_default())
}
