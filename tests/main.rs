//! The service as its callers and neighbours see it: the real binary, PostgreSQL and Redis.
//!
//! All topics are linked into one binary, so that they share a link step and a database server.

#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

mod cancel;
mod cli;
mod dashboard;
mod debugger;
mod demo;
mod faults;
mod feed;
mod force;
mod health;
mod input;
mod job_list;
mod lifecycle;
mod memberships;
mod notifications;
mod patch_and_restart;
mod players;
mod process;
mod pruner;
mod queues;
mod reading;
mod register;
mod register_failures;
mod registry;
mod reschedule;
mod retry;
mod rtmanager;
mod stop;
mod streams;
mod support;
mod telemetry;
mod turn_failures;
mod upgrade;
