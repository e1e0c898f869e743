//! The local debugger.
//!
//! The `runtime` lives in a replica, and publishes a socket and a manifest in one of the user's
//! private `directories`. The `bridge` is a process of its own that finds it there, and offers it to an
//! MCP client. The two share nothing but the `wire`.

mod bridge;
mod directories;
mod runtime;
mod settings;
mod wire;

pub use bridge::serve_mcp;
pub use runtime::{Debugger, StartError};
pub use settings::Settings;
