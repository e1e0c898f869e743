//! Uses every public item of every release, as a program that embeds our crates would. Nothing here
//! runs. An error here means that such a program would no longer compile: put the item back, as a
//! re-export or a thin wrapper if it has moved. `scripts/freeze-release` adds a module per release.

#![allow(
    warnings,
    clippy::all,
    reason = "the modules are generated, and never called"
)]

#[rustfmt::skip]
mod v0_1_0;
#[rustfmt::skip]
mod v0_2_0;
