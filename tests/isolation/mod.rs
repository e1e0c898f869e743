//! One game's trouble stays with that game.

mod files;
mod log;
mod manager_rows;
mod memory;
#[cfg(target_os = "linux")]
mod names;
mod odd_engines;
mod publishing;
mod rows;
mod slow_link;
