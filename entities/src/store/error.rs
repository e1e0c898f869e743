//! Why a query failed, and whether it is worth trying again.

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

impl From<DbErr> for StoreError {
    fn from(error: DbErr) -> Self {
        let is_temporary = match &error {
            DbErr::ConnectionAcquire(_) | DbErr::Conn(_) => true,
            DbErr::Exec(RuntimeErr::SqlxError(cause))
            | DbErr::Query(RuntimeErr::SqlxError(cause)) => {
                match &**cause {
                    // These SQLSTATE classes blame the connection, the transaction, a lack of
                    // resources or an operator, and not the statement.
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
