//! The steps that build the schema. A released step is never edited.

use gamemaster_service::postgres::SqlStep;
use sea_orm_migration::{MigrationTrait, MigratorTrait};

pub(crate) struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![
            Box::new(SqlStep {
                name: "m0001_init",
                sql: include_str!("m0001_init.sql"),
            }),
            Box::new(SqlStep {
                name: "m0002_desired_status_additive",
                sql: include_str!("m0002_desired_status_additive.sql"),
            }),
            Box::new(SqlStep {
                name: "m0003_installation_additive",
                sql: include_str!("m0003_installation_additive.sql"),
            }),
            Box::new(SqlStep {
                name: "m0004_request_keys_additive",
                sql: include_str!("m0004_request_keys_additive.sql"),
            }),
            Box::new(SqlStep {
                name: "m0005_actors_additive",
                sql: include_str!("m0005_actors_additive.sql"),
            }),
        ]
    }
}
