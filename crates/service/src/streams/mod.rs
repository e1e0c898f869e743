//! Reads Redis streams that others write to.

mod entries;
mod follower;
mod position;

pub use entries::{Batch, Entry, read};
pub use follower::Follower;
