//! How many bytes of HTTP the process has exchanged.

use std::sync::atomic::{AtomicU64, Ordering};

pub static SENT: Bytes = Bytes(AtomicU64::new(0));
pub static RECEIVED: Bytes = Bytes(AtomicU64::new(0));

pub struct Bytes(AtomicU64);

impl Bytes {
    pub fn add(&self, bytes: usize) {
        self.0.fetch_add(bytes as u64, Ordering::Relaxed);
    }

    pub fn total(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}
