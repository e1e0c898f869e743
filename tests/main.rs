//! The service as its callers and neighbours see it: the real binary, PostgreSQL and Redis.
//!
//! All topics are linked into one binary, so that they share a link step and a database server.

#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

mod access;
mod cli;
mod dashboard;
mod deadlines;
mod debugger;
mod engines;
mod faults;
mod feed;
mod isolation;
mod layout;
mod operators;
mod players;
mod programs;
mod publishing;
mod recovery;
mod release;
mod rest;
mod rollouts;
mod rtmanager;
mod schema;
mod stores;
mod support;
mod upgrade;
mod workflows;
