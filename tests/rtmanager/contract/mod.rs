//! What the Game Master relies on. Each test runs on the real manager, with each driver, and on
//! the sandbox's double, so that a test which passes against the double means something.

mod deaths;
mod guards;
mod operations;
