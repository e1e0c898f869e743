//! The Runtime Manager: it gives each game an engine, and tells the Game Master how that engine is.
//!
//! A request comes through `api` or `workers::consumer` and becomes one of the `operations`. That
//! takes the game's `lease`, acts through a `driver`, and commits to the `store` together with its
//! `events`. The other `workers` watch the engines and publish what was committed.

mod api;
mod driver;
mod error;
mod events;
mod health_check;
mod lease;
mod metrics;
mod operations;
mod serve;
mod settings;
mod store;
mod workers;

pub use api::document;
pub use serve::{migrate, serve};

/// The name in logs and traces, and of the schema.
const SERVICE: &str = "rtmanager";
