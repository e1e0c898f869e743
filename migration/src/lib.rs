//! The schema, as ordered steps. A released step is never edited: a change is a new step.

use sea_orm_migration::prelude::*;

/// Applies the steps that a database lacks.
pub struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![Box::new(SqlStep {
            name: "m0001_init",
            sql: include_str!("m0001_init.sql"),
        })]
    }
}

/// Steps are SQL because the schema leans on partial indexes and storage settings.
struct SqlStep {
    name: &'static str,
    sql: &'static str,
}

impl MigrationName for SqlStep {
    fn name(&self) -> &str {
        self.name
    }
}

#[async_trait::async_trait]
impl MigrationTrait for SqlStep {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let connection = manager.get_connection();
        connection.execute_unprepared(self.sql).await.map(drop)
    }
}
