//! A SeaORM entity for each table of the schema.

#![allow(unreachable_pub, reason = "SeaORM's derives need public types")]

pub mod engine_port;
pub mod operation;
pub mod outbox_entry;
pub mod runtime_record;
