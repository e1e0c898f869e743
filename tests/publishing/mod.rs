//! What the service tells the platform through Redis streams.

mod ids;
mod newer_release;
mod notifications;
mod sharing;
mod streams;
