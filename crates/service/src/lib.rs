//! The parts of a service that have nothing to do with games. They live in one
//! crate so that every service reads its settings, logs and refuses bad input
//! in the same way.

pub mod access;
mod api_error;
pub mod duty;
pub mod http;
pub mod limits;
pub mod openapi;
pub mod postgres;
pub mod process;
pub mod redis;
pub mod settings;
pub mod streams;
pub mod telemetry;
pub mod terminal;
pub mod text;
pub mod traffic;
