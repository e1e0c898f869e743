//! The Runtime Manager: it gives each game an engine, and tells the Game Master how that engine is.
//!
//! A request comes through `api` or `duties::consumer` and becomes one of the `operations`. That
//! takes the game's `lease`, acts through a `driver`, and commits to the `store` together with its
//! `events`. The other `duties` watch the engines and publish what was committed. A game's folder is
//! reached only through `save`, and its copies are kept by `snapshots`.

mod api;
mod blocking;
mod clock;
mod driver;
mod duties;
mod error;
mod events;
mod health_check;
mod lease;
mod loopback;
mod metrics;
mod operations;
mod output;
mod save;
mod serve;
mod settings;
mod snapshots;
mod store;

pub use api::document;
pub use save::serve_save;
pub use serve::{migrate, serve, take_over};
pub use store::table_definitions;

/// The name in logs and traces, and of the schema.
const SERVICE: &str = "rtmanager";
