//! The SeaORM entities. Tables that only set-based statements touch have none.

pub mod engine_version;
pub mod game_event;
pub mod job;
pub mod operation;
pub mod player_mapping;
pub mod runtime;
