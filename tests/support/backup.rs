//! Takes the games and their histories back to an earlier moment, under running replicas, as a
//! failover that loses commits does.

use super::{TestApp, column};

/// The tables that have a row for each game, player or event, in the current schema.
const TABLES: &str = "SELECT table_name FROM information_schema.columns
    WHERE table_schema = 'gamemaster' AND column_name = 'game_id'
      AND table_name NOT IN ('jobs', 'idempotency_keys', 'operation_log')";

impl TestApp {
    pub(crate) async fn back_up_games(&self) {
        self.sql("CREATE SCHEMA backup").await;
        self.for_each_table("CREATE TABLE backup.$table AS TABLE $table")
            .await;
    }

    pub(crate) async fn restore_games(&self) {
        self.for_each_table("DELETE FROM $table; INSERT INTO $table TABLE backup.$table")
            .await;
    }

    /// Runs the statements in one transaction, with triggers and foreign keys switched off.
    async fn for_each_table(&self, statements: &str) {
        let mut script = "SET LOCAL session_replication_role = replica;".to_owned();
        for table in column(&self.rows(TABLES).await, "table_name") {
            script += &format!("{};", statements.replace("$table", table));
        }
        self.sql(&script).await;
    }
}
