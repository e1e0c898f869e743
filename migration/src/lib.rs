//! The schema, as ordered steps. A released step is never edited: a change is a new step.
//!
//! A step that only adds has a name that ends in `_additive`, such as `m0002_holds_additive`.
//! [`SqlStep`] says what that promises.

use gamemaster_service::postgres::SqlStep;
use sea_orm_migration::{MigrationTrait, MigratorTrait};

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
