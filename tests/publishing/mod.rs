//! What the service tells the platform through Redis streams.

mod notifications;
mod streams;
