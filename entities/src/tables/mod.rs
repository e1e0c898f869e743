//! A SeaORM entity for each table. The migrations make the schema, and a test compares the two.

#![allow(unreachable_pub, reason = "SeaORM's derives need public types")]

pub(crate) mod activity;
pub(crate) mod duty_lease;
pub(crate) mod engine_address;
pub mod engine_version;
pub mod game_event;
pub(crate) mod idempotency_key;
#[doc(hidden)]
pub mod installation;
pub mod job;
pub(crate) mod job_tally;
pub(crate) mod notification;
pub mod operation;
pub(crate) mod past_activity;
pub(crate) mod past_player;
pub(crate) mod paused_queue;
pub(crate) mod player;
pub mod player_mapping;
pub(crate) mod player_span;
pub(crate) mod pruned_event;
pub(crate) mod rollout;
pub(crate) mod rollout_game;
pub mod runtime;
pub(crate) mod stream_offset;
pub(crate) mod uptime;
pub(crate) mod worker;

use sea_orm::{DbBackend, EntityTrait, Schema};

/// The statements that would create every table as its entity describes it. A table comes after
/// those that it refers to.
#[doc(hidden)]
pub fn definitions() -> Vec<String> {
    [
        definition(engine_version::Entity),
        definition(runtime::Entity),
        definition(engine_address::Entity),
        definition(player::Entity),
        definition(player_span::Entity),
        definition(past_player::Entity),
        definition(operation::Entity),
        definition(activity::Entity),
        definition(past_activity::Entity),
        definition(job::Entity),
        definition(job_tally::Entity),
        definition(idempotency_key::Entity),
        definition(game_event::Entity),
        definition(pruned_event::Entity),
        definition(notification::Entity),
        definition(duty_lease::Entity),
        definition(stream_offset::Entity),
        definition(paused_queue::Entity),
        definition(worker::Entity),
        definition(installation::Entity),
        definition(rollout::Entity),
        definition(rollout_game::Entity),
        definition(uptime::Entity),
    ]
    .into()
}

/// The statements that would create an entity's table and its unique keys.
#[doc(hidden)]
pub fn definition(entity: impl EntityTrait) -> String {
    let (backend, schema) = (DbBackend::Postgres, Schema::new(DbBackend::Postgres));
    let mut text = format!(
        "{};",
        backend.build(&schema.create_table_from_entity(entity))
    );
    for index in schema.create_index_from_entity(entity) {
        text += &format!("{};", backend.build(&index));
    }
    text
}
