//! What PostgreSQL's catalog says of our schema. Every role may read it.

use sea_orm::{ConnectionTrait, DbBackend, DbErr, RuntimeErr, Statement};

/// A statement with one parameter.
pub(super) fn about(name: &str, sql: &str) -> Statement {
    Statement::from_sql_and_values(DbBackend::Postgres, sql, [name.into()])
}

/// The one text that `sql` gives, if it gives a row.
pub(super) async fn text(db: &impl ConnectionTrait, sql: &str) -> Result<Option<String>, DbErr> {
    let query = Statement::from_string(DbBackend::Postgres, sql);
    match db.query_one_raw(query).await? {
        Some(row) => row.try_get_by_index(0),
        None => Ok(None),
    }
}

/// A table in a later schema of the search path does not count, since it is another service's.
pub(super) async fn has_table(db: &impl ConnectionTrait, table: &str) -> Result<bool, DbErr> {
    let find = "SELECT 1 FROM pg_tables WHERE schemaname = current_schema() AND tablename = $1";
    Ok(db.query_one_raw(about(table, find)).await?.is_some())
}

pub(super) async fn has_table_in(
    db: &impl ConnectionTrait,
    schema: &str,
    table: &str,
) -> Result<bool, DbErr> {
    let find = "SELECT 1 FROM pg_tables WHERE schemaname = $1 AND tablename = $2";
    let find =
        Statement::from_sql_and_values(DbBackend::Postgres, find, [schema.into(), table.into()]);
    Ok(db.query_one_raw(find).await?.is_some())
}

/// The SQLSTATE and the message of an error that the server sent.
pub(super) fn server_error(error: &DbErr) -> Option<(String, &str)> {
    let (DbErr::Exec(RuntimeErr::SqlxError(cause)) | DbErr::Query(RuntimeErr::SqlxError(cause))) =
        error
    else {
        return None;
    };
    let cause = cause.as_database_error()?;
    Some((cause.code()?.into_owned(), cause.message()))
}
