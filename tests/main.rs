//! The service as its callers and neighbours see it: the real binary, PostgreSQL and Redis.
//!
//! All topics are linked into one binary, so that they share a link step and a database server.

#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

#[allow(dead_code, unused_imports)]
mod support;
