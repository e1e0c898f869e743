//! Redis, for both services: its settings, connections that follow a failover, and the claim that
//! keeps a second installation out.

mod batch_limit;
mod claim;
mod connect;
mod failover;
mod handle;
mod sentinel;
mod server;
mod settings;

pub use batch_limit::BatchLimit;
pub use claim::{Claim, InUse};
pub use connect::Error;
pub use handle::{Redis, SharedConnection};
pub use settings::Settings;
