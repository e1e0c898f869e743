//! The Game Master's neighbours. Each one's wire shapes stand in its own module and nowhere else.

mod base_url;
mod body;
mod cache;
mod connector;
pub mod engine;
mod error;
mod http;
pub mod lobby;
mod pool;
pub mod runtime_manager;
pub mod streams;
mod tls;
mod transcript;

pub use cache::LoadingCache;
pub use error::CallError;
pub use transcript::{Exchange, Transcript};

/// The bounds of every histogram of seconds.
pub const SECONDS: &[f64] = &[
    0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 30.0, 60.0, 300.0,
];
