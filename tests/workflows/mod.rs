//! The jobs that act on a game, from its registration to its end.

mod ask_first;
mod call_records;
mod deadlines;
mod failed_patches;
mod force;
mod health;
mod lifecycle;
mod not_now;
mod patch_and_restart;
mod register;
mod register_failures;
pub(crate) mod repairs;
mod shared_engine;
mod stop;
mod turn_failures;
