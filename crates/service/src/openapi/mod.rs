//! poem-openapi gives us routing and the document. Its parsing is replaced: it
//! takes `12` for a string, drops headers that are not ASCII, rounds long numbers
//! and names Rust types in its errors.

mod checked;
mod document;
mod inputs;
mod params;
mod payload;
mod probes;
mod security;
mod site;

pub use document::{Document, ErrorDoc, open_set};
pub use params::{Header, Param, Query, Segment};
pub use payload::{Json, RawJson};
pub use site::Site;
