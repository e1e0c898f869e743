//! Private PostgreSQL and Redis servers, run as child processes that cannot outlive their parent.
//!
//! Everything here blocks and needs no async runtime, so one server can be kept in a `static` and
//! shared by tests that each have a runtime of their own.

mod launch;
mod lifeline;
mod postgres;
mod redis;
mod scratch;
mod supervised;
#[cfg(test)]
mod tests;

pub use launch::free_port;
pub use lifeline::Lifeline;
pub use nix::sys::signal::Signal;
pub use postgres::{Durability, Postgres, PostgresOptions};
pub use redis::{Redis, RedisOptions};
pub use scratch::Scratch;
pub use supervised::Supervised;
