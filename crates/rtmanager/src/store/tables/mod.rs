//! A SeaORM entity for each table of the schema.

#![allow(unreachable_pub, reason = "SeaORM's derives need public types")]

pub mod engine_exit;
pub mod engine_port;
pub mod operation;
pub mod outbox_entry;
pub mod runtime_record;

use gamemaster_entities::tables::{definition, installation};

/// The statements that would create every table as its entity describes it. A test compares them
/// with the schema that the migrations make.
#[doc(hidden)]
pub fn table_definitions() -> Vec<String> {
    vec![
        definition(engine_exit::Entity),
        definition(engine_port::Entity),
        definition(installation::Entity),
        definition(operation::Entity),
        definition(outbox_entry::Entity),
        definition(runtime_record::Entity),
    ]
}
