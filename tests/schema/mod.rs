//! The entities agree with the schema that the migrations make.
//!
//! Each test has PostgreSQL create a second set of tables from the entities, and compares what its
//! catalog then says of the two.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::*;

/// One line for each column, primary key, unique key and foreign key of the schema `$schema`.
///
/// SeaORM says `varchar` and `json` where we use `text` and `jsonb`, and reads both alike. An
/// entity cannot describe a partial index, so those are left out.
const FACTS: &str = "
    WITH tables AS (
        SELECT oid, relname FROM pg_class
        WHERE relnamespace = '$schema'::regnamespace AND relkind = 'r'
          AND relname NOT IN ('seaql_migrations', 'additive_migrations'))
    SELECT concat(relname, ': ', attname, ' ',
                  CASE typname WHEN 'varchar' THEN 'text' WHEN 'json' THEN 'jsonb' ELSE typname::text END,
                  CASE WHEN attnotnull THEN ' NOT NULL' END) AS fact
    FROM tables JOIN pg_attribute ON attrelid = tables.oid JOIN pg_type ON pg_type.oid = atttypid
    WHERE attnum > 0 AND NOT attisdropped
    UNION ALL
    SELECT concat(relname, CASE WHEN indisprimary THEN ': PRIMARY KEY ' ELSE ': UNIQUE ' END,
                  substring(pg_get_indexdef(indexrelid) FROM '\\(.*\\)'))
    FROM tables JOIN pg_index ON indrelid = tables.oid WHERE indisunique AND indpred IS NULL
    UNION ALL
    SELECT concat(relname, ': ', replace(pg_get_constraintdef(pg_constraint.oid), '$schema.', ''))
    FROM tables JOIN pg_constraint ON conrelid = tables.oid WHERE contype = 'f'";

/// A database that `program` has migrated, with the tables of `definitions` beside its own.
struct Schemas {
    app: TestApp,
    service: &'static str,
}

impl Schemas {
    async fn of(service: &'static str, program: &str, definitions: Vec<String>) -> Self {
        let app = TestApp::unstarted().await;
        let dsn = format!("{}_POSTGRES_PRIMARY_DSN", service.to_uppercase());
        let environment = BTreeMap::from([(dsn, app.database.dsn())]);
        let migration = Replica::spawn_program(program, &["migrate"], &environment);
        assert!(migration.exited().await.success());
        let definitions = definitions.concat();
        let script = format!("CREATE SCHEMA entities; SET search_path = entities; {definitions}");
        app.database.restore(script).await;
        Self { app, service }
    }

    async fn of_the_game_master() -> Self {
        let definitions = gamemaster_entities::tables::definitions();
        Self::of("gamemaster", env!("CARGO_BIN_EXE_gamemaster"), definitions).await
    }

    /// What only the migrations make, after a `+`, and what only the entities say, after a `-`.
    async fn differences(&self) -> Vec<String> {
        let (migrated, described) = (self.facts(self.service).await, self.facts("entities").await);
        let extra = migrated.difference(&described);
        let lacking = described.difference(&migrated);
        let extra = extra.map(|fact| format!("+ {fact}"));
        extra
            .chain(lacking.map(|fact| format!("- {fact}")))
            .collect()
    }

    async fn facts(&self, schema: &str) -> BTreeSet<String> {
        let rows = self.app.rows(&FACTS.replace("$schema", schema)).await;
        column(&rows, "fact").into_iter().map(Into::into).collect()
    }
}

#[tokio::test]
async fn the_game_masters_entities_agree_with_its_schema() {
    let schemas = Schemas::of_the_game_master().await;
    assert_eq!(
        schemas.differences().await,
        [
            // PostgreSQL generates this column for its indexes, and no code reads or writes it.
            "+ jobs: ending text",
            // SeaORM needs a key, and these tables have none.
            "- activity: PRIMARY KEY (at)",
            "- job_tallies: PRIMARY KEY (queue, state)",
        ]
    );
}

#[tokio::test]
async fn the_runtime_managers_entities_agree_with_its_schema() {
    let definitions = gamemaster_rtmanager::table_definitions();
    let schemas = Schemas::of("rtmanager", env!("CARGO_BIN_EXE_rtmanager"), definitions).await;
    assert_eq!(schemas.differences().await, [""; 0]);
}

#[tokio::test]
async fn a_change_of_a_table_column_type_or_key_is_noticed() {
    let schemas = Schemas::of_the_game_master().await;
    let mut differences = schemas.differences().await;
    for change in [
        "CREATE TABLE extra (id integer)",
        "DROP TABLE paused_queues",
        "ALTER TABLE jobs ADD COLUMN extra text",
        "ALTER TABLE workers ALTER COLUMN running TYPE bigint",
        "ALTER TABLE workers ALTER COLUMN seen_at DROP NOT NULL",
        "ALTER TABLE stream_offsets DROP CONSTRAINT stream_offsets_pkey",
        "ALTER TABLE duty_leases ADD UNIQUE (holder)",
        "ALTER TABLE idempotency_keys DROP CONSTRAINT idempotency_keys_job_id_fkey",
    ] {
        schemas.app.sql(change).await;
        let before = std::mem::replace(&mut differences, schemas.differences().await);
        assert!(differences.len() > before.len(), "{change}");
    }
}
