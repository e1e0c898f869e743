//! The REST contract apart from the workflows: input, lists and the version registry.

mod input;
mod misplaced;
mod reading;
mod registry;
