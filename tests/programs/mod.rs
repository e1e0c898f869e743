//! The programs as processes: start, shutdown, telemetry and the demo.

mod demo;
mod process;
mod sandbox_engine;
mod telemetry;
