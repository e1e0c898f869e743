//! PostgreSQL servers beside the app's own, such as its standby.

use galaxy_sandbox::stores::Postgres;
use sea_orm::sqlx::{self, AssertSqlSafe, Connection, PgConnection};

use super::{TestApp, text, until};

/// Gives the first column of each row, which has to be text.
pub(crate) async fn ask(server: &Postgres, sql: &str) -> Vec<String> {
    let mut connection = PgConnection::connect(&server.dsn("postgres"))
        .await
        .unwrap();
    let rows = sqlx::raw_sql(AssertSqlSafe(sql)).fetch_all(&mut connection);
    let rows = rows.await.unwrap();
    rows.iter().map(|row| sqlx::Row::get(row, 0)).collect()
}

/// Returns as soon as it takes writes. `pg_promote` itself looks only ten times a second.
pub(crate) async fn promote(standby: &Postgres) {
    ask(standby, "SELECT pg_promote(false)::text").await;
    until("the promotion", async || {
        ask(standby, "SELECT pg_is_in_recovery()::text").await == ["false"]
    })
    .await;
}

impl TestApp {
    /// Waits until the standby has all that was committed so far.
    pub(crate) async fn standby_catches_up(&self) {
        let end = self.rows("SELECT pg_current_wal_flush_lsn() AS lsn").await;
        let end = text(&end[0]["lsn"]);
        let caught_up = format!("pg_stat_replication WHERE replay_lsn >= '{end}'");
        until("the standby", async || self.count(&caught_up).await == 1).await;
    }
}
