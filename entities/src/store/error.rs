//! Why a query failed, and whether it is worth trying again.

use sea_orm::sqlx::{error::DatabaseError, postgres::PgDatabaseError};
use sea_orm::{DbErr, RuntimeErr, sqlx};

use crate::{ErrorCode, Failure};

#[derive(Clone, Debug, thiserror::Error)]
pub enum StoreError {
    /// Nothing was wrong with the statement. A commit that fails this way may have taken effect.
    #[error("PostgreSQL is unavailable: {0}")]
    Unavailable(String),
    /// The same statement on the same rows would fail again.
    #[error("PostgreSQL refused the operation: {0}")]
    Refused(String),
}

/// The SQLSTATE classes and codes that do not blame the statement or its rows. Work that meets one
/// waits for it to pass, and spends no attempt.
const OUTAGES: [&str; 12] = [
    "08",    // The connection is broken.
    "25",    // The server is read-only, or has ended the transaction.
    "26000", // A pooler has lost a prepared statement.
    "28",    // The log-in is refused, as while a password is changed.
    "3D000", // The database is missing, as while it is restored.
    "40",    // There was a deadlock or a serialization failure.
    "53",    // Disk, memory or connections have run out.
    "55",    // A lock is taken, or a table is not set up for a publication.
    "57",    // An operator or a timeout has intervened.
    "58",    // The operating system has failed.
    "72",    // The snapshot is too old.
    "F0",    // The server's configuration file is broken.
];

fn blames_the_server(error: &(dyn DatabaseError + 'static)) -> bool {
    let code = error.code().unwrap_or_default();
    // A server that takes no writes until it has been vacuumed gives the code of a row that is too
    // large. Only the routine that raised the error tells them apart in every language.
    let routine = error
        .try_downcast_ref::<PgDatabaseError>()
        .and_then(PgDatabaseError::routine);
    OUTAGES.iter().any(|outage| code.starts_with(outage))
        || matches!(routine, Some("GetNewTransactionId" | "GetNewMultiXactId"))
}

impl From<DbErr> for StoreError {
    fn from(error: DbErr) -> Self {
        let is_temporary = match &error {
            DbErr::ConnectionAcquire(_) | DbErr::Conn(_) => true,
            DbErr::Exec(RuntimeErr::SqlxError(cause))
            | DbErr::Query(RuntimeErr::SqlxError(cause)) => match &**cause {
                sqlx::Error::Database(cause) => blames_the_server(&**cause),
                sqlx::Error::ColumnDecode { .. } | sqlx::Error::ColumnNotFound(_) => false,
                _ => true,
            },
            _ => false,
        };
        if is_temporary {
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
