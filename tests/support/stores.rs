//! A test's own view into PostgreSQL and Redis.

use std::collections::BTreeMap;
use std::time::Duration;

use gamemaster_entities::Store;

use redis::FromRedisValue;
use sea_orm::sqlx::{self, AssertSqlSafe};
use serde_json::{Value, json};

use super::{RedisServer, TestApp};

pub(crate) const LOBBY_EVENTS: &str = "gm:lobby_events";
pub(crate) const INTENTS: &str = "notification:intents";
pub(crate) const HEALTH_EVENTS: &str = "runtime:health_events";

/// Holds for a row of `game_events` that tells of a deadline or a rollback, which [`LOBBY_EVENTS`] does not get.
pub(crate) const IS_FEED_ONLY: &str = r#"body ~ '^\{"(deadline_changed|turn_rolled_back)"'"#;

impl TestApp {
    /// Runs one or more statements in the service's schema.
    pub(crate) async fn sql(&self, statements: &str) {
        let statements = sqlx::raw_sql(AssertSqlSafe(statements));
        statements.execute(&self.database.pool).await.unwrap();
    }

    /// Like [`sql`](Self::sql), for a server that may be away. Gives the number of rows changed.
    pub(crate) async fn try_sql(&self, statement: &str) -> Option<u64> {
        let running = sqlx::raw_sql(AssertSqlSafe(statement)).execute(&self.database.pool);
        let done = tokio::time::timeout(Duration::from_secs(5), running).await;
        Some(done.ok()?.ok()?.rows_affected())
    }

    /// The service's own queries, on the test's database.
    pub(crate) fn store(&self) -> Store {
        Store::new(self.database.pool.clone().into(), Duration::from_secs(30))
    }

    /// Writes a heartbeat as release 0.1.0 does, dated ahead so that it lasts through the test.
    pub(crate) async fn older_replica_arrives(&self) {
        self.sql(
            "INSERT INTO workers (name, queue, concurrency, running, started_at, seen_at)
             VALUES ('older', 'turns', 1, 0, now(), now() + interval '1 hour')",
        )
        .await;
    }

    pub(crate) async fn older_replica_falls_silent(&self) {
        self.sql("UPDATE workers SET seen_at = now() - interval '11s' WHERE name = 'older'")
            .await;
    }

    /// A query's rows, as JSON objects.
    pub(crate) async fn rows(&self, query: &str) -> Vec<Value> {
        let query = format!("SELECT to_jsonb(found) FROM ({query}) found");
        let rows = sqlx::query_scalar(AssertSqlSafe(query)).fetch_all(&self.database.pool);
        rows.await.unwrap()
    }

    /// `source` is a table, with or without a `WHERE` clause.
    pub(crate) async fn count(&self, source: &str) -> u64 {
        let rows = self.rows(&format!("SELECT count(*) FROM {source}")).await;
        rows[0]["count"].as_u64().unwrap()
    }

    /// The audit rows of a game or an engine version, oldest first.
    pub(crate) async fn audit(&self, subject: &str) -> Vec<Value> {
        let query = format!("SELECT * FROM operation_log WHERE game_id = '{subject}' ORDER BY id");
        self.rows(&query).await
    }

    /// Makes PostgreSQL refuse `write`, such as `INSERT ON jobs`, for rows that meet `condition`.
    pub(crate) async fn break_writes(&self, write: &str, condition: &str) {
        self.break_writes_with("check_violation", write, condition)
            .await;
    }

    /// Like [`break_writes`](Self::break_writes), with an SQLSTATE or its name. The message is
    /// `broken by` and that code.
    pub(crate) async fn break_writes_with(&self, code: &str, write: &str, condition: &str) {
        self.sql(&format!(
            "CREATE SEQUENCE IF NOT EXISTS broken_writes;
             CREATE FUNCTION break_write() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                 PERFORM nextval('broken_writes');
                 RAISE 'broken by {code}' USING ERRCODE = '{code}';
             END $$;
             CREATE TRIGGER break_write BEFORE {write} FOR EACH ROW WHEN ({condition})
                 EXECUTE FUNCTION break_write()"
        ))
        .await;
    }

    /// A sequence keeps the count, since it is the one thing that a rollback does not undo.
    pub(crate) async fn a_write_has_failed(&self) -> bool {
        self.count("broken_writes WHERE is_called").await == 1
    }

    pub(crate) async fn mend_writes(&self) {
        self.sql("DROP FUNCTION break_write CASCADE").await;
    }

    pub(crate) async fn redis<T: FromRedisValue>(&self, command: &[&str]) -> T {
        self.redis.command(command).await
    }

    /// A stream's entries as they stand, oldest first.
    pub(crate) async fn stream(&self, name: &str) -> Vec<Value> {
        let entries: Vec<(String, BTreeMap<String, String>)> =
            self.redis(&["XRANGE", name, "-", "+"]).await;
        entries.iter().map(|(_, fields)| json!(fields)).collect()
    }
}
