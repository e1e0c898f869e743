//! The programs as processes: start, shutdown, telemetry and the demo.

mod collectors;
mod demo;
mod process;
mod sandbox_engine;
mod telemetry;
mod trace_context;
mod tutorial;
