//! Runs statements on the pool or in a transaction, each within a time limit.

use std::time::Duration;

use sea_orm::{
    ConnectionTrait, DbBackend, DbErr, EntityTrait, FromQueryResult, QueryResult, QuerySelect,
    QueryTrait, Select, Statement, StatementBuilder, TryGetable, TryGetableMany, sea_query::Expr,
};

use super::{error::StoreError, sql::sql};
use crate::{Time, unreadable::Lenient};

/// The pool or a transaction.
#[derive(Clone)]
pub(super) struct Session<C> {
    pub(super) connection: C,
    pub(super) timeout: Duration,
}

/// Limits a wait on our side. A frozen server enforces no timeout of its own, so without this a
/// caller would wait for ever.
pub(super) async fn bounded<T>(
    timeout: Duration,
    work: impl Future<Output = Result<T, DbErr>>,
) -> Result<T, StoreError> {
    match tokio::time::timeout(timeout, work).await {
        Ok(result) => Ok(result?),
        Err(_) => Err(StoreError::Unavailable(format!(
            "no answer within {timeout:?}"
        ))),
    }
}

impl<C: ConnectionTrait> Session<C> {
    pub(super) async fn bounded<T>(
        &self,
        work: impl Future<Output = Result<T, DbErr>>,
    ) -> Result<T, StoreError> {
        bounded(self.timeout, work).await
    }

    pub(super) async fn one<E: EntityTrait>(
        &self,
        query: Select<E>,
    ) -> Result<Option<E::Model>, StoreError> {
        self.bounded(query.one(&self.connection)).await
    }

    /// Reads every row that `query` finds. A value that cannot be decoded only marks its row.
    pub(super) async fn lenient<E: EntityTrait, T: Lenient>(
        &self,
        query: Select<E>,
    ) -> Result<Vec<T>, StoreError> {
        self.lenient_rows(query.build(DbBackend::Postgres)).await
    }

    /// Like [`Self::lenient`], for a statement written by hand.
    pub(super) async fn lenient_rows<T: Lenient>(
        &self,
        statement: Statement,
    ) -> Result<Vec<T>, StoreError> {
        let rows = self.query(statement).await?;
        rows.iter().map(|row| Ok(T::read(row)?)).collect()
    }

    /// Like [`Self::rows`], but leaves out those that cannot be decoded.
    pub(super) async fn readable_rows<T: FromQueryResult>(
        &self,
        statement: Statement,
    ) -> Result<Vec<T>, StoreError> {
        let rows = self.query(statement).await?;
        let read = |row| T::from_query_result(row, "").ok();
        Ok(rows.iter().filter_map(read).collect())
    }

    /// Reads only these columns of the rows that `query` finds, as a value or a tuple. Rows in which
    /// they cannot be decoded are left out.
    pub(super) async fn pick<E: EntityTrait, T: TryGetableMany>(
        &self,
        query: Select<E>,
        columns: impl IntoIterator<Item = E::Column>,
    ) -> Result<Vec<T>, StoreError> {
        self.readable_tuples(query.select_only().columns(columns))
            .await
    }

    async fn readable_tuples<E: EntityTrait, T: TryGetableMany>(
        &self,
        query: Select<E>,
    ) -> Result<Vec<T>, StoreError> {
        let rows = self.query(query.build(DbBackend::Postgres)).await?;
        let read = |row: &QueryResult| row.try_get_many_by_index().ok();
        Ok(rows.iter().filter_map(read).collect())
    }

    /// Counts the rows that `query` finds for each value of `column` that can be decoded.
    pub(super) async fn count_by<E: EntityTrait, T: TryGetable>(
        &self,
        query: Select<E>,
        column: E::Column,
    ) -> Result<Vec<(T, i64)>, StoreError> {
        let query = query.select_only().column(column).group_by(column);
        self.readable_tuples(query.expr(Expr::cust("count(*)")))
            .await
    }

    pub(super) async fn exists<E: EntityTrait>(
        &self,
        query: Select<E>,
    ) -> Result<bool, StoreError> {
        let exists = Expr::exists(query.select_only().expr(Expr::cust("1")).into_query());
        let mut query = sea_orm::sea_query::Query::select();
        let statement = DbBackend::Postgres.build(query.expr_as(exists, "found"));
        self.value(statement, "found").await
    }

    /// Runs a built insert, update or delete, and gives the number of rows that it changed.
    pub(super) async fn write(&self, query: impl StatementBuilder) -> Result<u64, StoreError> {
        self.execute(DbBackend::Postgres.build(&query)).await
    }

    /// Runs a statement, and gives the number of rows that it changed.
    pub(super) async fn execute(&self, statement: Statement) -> Result<u64, StoreError> {
        let done = self.bounded(self.connection.execute_raw(statement)).await?;
        Ok(done.rows_affected())
    }

    pub(super) async fn query(&self, statement: Statement) -> Result<Vec<QueryResult>, StoreError> {
        self.bounded(self.connection.query_all_raw(statement)).await
    }

    /// Reads each row into a struct whose fields are named like its columns.
    pub(super) async fn rows<T: FromQueryResult>(
        &self,
        statement: Statement,
    ) -> Result<Vec<T>, StoreError> {
        let rows = self.query(statement).await?;
        rows.iter()
            .map(|row| Ok(T::from_query_result(row, "")?))
            .collect()
    }

    /// Like [`Self::rows`], for a statement that always gives one row.
    pub(super) async fn row<T: FromQueryResult>(
        &self,
        statement: Statement,
    ) -> Result<T, StoreError> {
        self.rows(statement).await?.pop().ok_or_else(no_row)
    }

    /// Reads one column of a statement that always gives one row.
    pub(super) async fn value<T: TryGetable>(
        &self,
        statement: Statement,
        column: &str,
    ) -> Result<T, StoreError> {
        let row = self.query(statement).await?.pop().ok_or_else(no_row)?;
        Ok(row.try_get("", column)?)
    }

    pub(super) async fn now(&self) -> Result<Time, StoreError> {
        let statement = sql("SELECT clock_timestamp() AS now", []);
        self.value(statement, "now").await
    }
}

fn no_row() -> StoreError {
    StoreError::Refused("a statement gave no row".into())
}
