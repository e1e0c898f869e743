//! One game's trouble stays with that game.

mod files;
mod log;
mod memory;
#[cfg(target_os = "linux")]
mod names;
mod odd_engines;
