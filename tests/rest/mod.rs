//! The REST contract apart from the workflows: input, lists and the version registry.

mod generated_client;
mod input;
mod misplaced;
mod reading;
mod registry;
mod typed;
