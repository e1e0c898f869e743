//! The REST contract apart from the workflows: input, lists and the version registry.

mod input;
mod reading;
mod registry;
