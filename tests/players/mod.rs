//! The players' path to their engine, and the caches that it reads.

mod commands;
mod memberships;
mod turn_boundary;
