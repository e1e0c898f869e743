//! Everything that the Game Master needs around it, small enough to start inside a test.
//!
//! The neighbours are real HTTP servers and the stores are the real PostgreSQL and Redis, so the
//! service under test runs unchanged. The engine and the Lobby share no code with the service, so a
//! mistake in their wire formats cannot cancel itself out. The Runtime Manager's double shares the
//! real manager's types, and is tested against the same contract.

mod engine;
mod fault;
mod flaw;
mod game;
mod http;
mod interceptor;
mod lobby;
mod process_states;
mod runtime_manager;
mod server;
pub mod stores;
#[cfg(test)]
mod tests;

pub use engine::{Engine, EngineOptions, Op, ROOT_GAME};
pub use fault::{Fault, Times};
pub use game::Rules;
/// The name that [`Interceptor`] had in release 0.1.0.
pub use interceptor::Interceptor as Switchboard;
pub use interceptor::{Call, EVERY_GAME, Interceptor};
pub use lobby::{Lobby, LobbyOp, Member};
pub use runtime_manager::{Event, RuntimeManager, RuntimeOp, RuntimeRecord};

/// A listening address for which the system picks a free loopback port.
pub const ANY_PORT: &str = "127.0.0.1:0";

/// Ignores poisoning: one failed test must not take a shared neighbour away from the others.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
