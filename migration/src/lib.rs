//! The schema, as ordered steps. A released step is never edited: a change is a new step.
//!
//! A step that only adds has a name that ends in `_additive`, such as `m0002_holds_additive`.
//! [`SqlStep`] says what that promises.

use gamemaster_service::postgres::SqlStep;
use sea_orm_migration::{MigrationTrait, MigratorTrait};

/// A step whose SQL is in the file of the same name.
macro_rules! step {
    ($name:literal) => {
        Box::new(SqlStep {
            name: $name,
            sql: include_str!(concat!($name, ".sql")),
        })
    };
}

/// Applies the steps that a database lacks.
pub struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![
            step!("m0001_init"),
            step!("m0002_worker_release_additive"),
            step!("m0002_chosen_deadline_additive"),
            step!("m0003_engine_addresses_additive"),
            step!("m0004_event_nonces_additive"),
            step!("m0005_recovery_additive"),
            step!("m0006_installation_additive"),
            step!("m0007_replica_identity_additive"),
            step!("m0008_isolation_additive"),
            step!("m0009_rollouts_additive"),
            step!("m0010_deadlines_additive"),
            step!("m0011_repairs_additive"),
            step!("m0012_actors_additive"),
            step!("m0013_alarms_additive"),
        ]
    }
}
