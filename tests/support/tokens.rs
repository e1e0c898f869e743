//! Tokens that follow from their holders' names.

use sha2::{Digest, Sha256};

use super::Request;

pub(crate) fn token_of(name: &str) -> String {
    format!("s3cret-of-{name}")
}

/// The line that gives `role` to [`token_of`] that name.
pub(crate) fn line(name: &str, role: &str) -> String {
    let hash = hex::encode(Sha256::digest(token_of(name)));
    format!("{name} {role} {hash}\n")
}

impl Request {
    pub(crate) fn by(self, name: &str) -> Self {
        self.header("authorization", &format!("Bearer {}", token_of(name)))
    }
}
