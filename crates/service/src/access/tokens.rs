//! The tokens that are in force, and the duty that follows their file.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use poem::http::HeaderMap;

use super::file::{self, Entry};
use super::token::{self, Digest};
use super::{Holder, Identity, cookie};
use crate::duty::{Duty, Pass};
use crate::telemetry::access_metrics as metrics;

const MAX_FILE_BYTES: u64 = 1 << 20;
const READ_EVERY: Duration = Duration::from_millis(500);

#[derive(Default)]
pub(crate) struct Tokens(RwLock<HashMap<Digest, Arc<Holder>>>);

impl Tokens {
    /// A token is looked up by its hash, so the time that this takes says nothing about any token.
    pub(crate) fn identify(&self, headers: &HeaderMap) -> Identity {
        let holders = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let holder = match token::bearer(headers) {
            Some(token) => holders.get(&token::digest(token)),
            None => match cookie::signed_in(headers, holders.keys()) {
                Some(digest) => holders.get(digest),
                None => return Identity::NoToken,
            },
        };
        holder.map_or(Identity::UnknownToken, |it| Identity::Known(it.clone()))
    }

    /// A holder whose line is unchanged is kept, and so its streams go on.
    fn replace(&self, entries: Vec<Entry>) {
        let count = entries.len();
        let mut holders = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let mut former = std::mem::take(&mut *holders);
        for Entry { name, role, digest } in entries {
            let is_same = |old: &Arc<Holder>| old.name() == name && old.role() == role;
            let kept = former.get(&digest).is_some_and(is_same);
            let kept = kept.then(|| former.remove(&digest)).flatten();
            let holder = kept.unwrap_or_else(|| Arc::new(Holder::new(&name, role)));
            holders.insert(digest, holder);
        }
        drop(holders);
        for holder in former.into_values() {
            tracing::info!(name = holder.name(), "a token is withdrawn");
            holder.withdraw();
        }
        match count {
            0 => tracing::warn!("the tokens file has no token, so every caller is refused"),
            _ => tracing::info!(count, "the tokens file is read"),
        }
    }
}

/// Reads the file again and again. Its content is compared and not its time, since an editor, a
/// Kubernetes volume and a network share each replace a file in a way of their own.
pub(crate) struct TokensReloader {
    path: PathBuf,
    tokens: Arc<Tokens>,
    in_force: Vec<u8>,
    last_read: Vec<u8>,
}

impl TokensReloader {
    pub(crate) async fn open(path: &Path) -> Result<Self, String> {
        let mut reloader = Self {
            path: path.to_owned(),
            tokens: Arc::default(),
            in_force: Vec::new(),
            last_read: read(path).await?,
        };
        reloader.apply()?;
        Ok(reloader)
    }

    pub(crate) fn tokens(&self) -> Arc<Tokens> {
        self.tokens.clone()
    }

    fn apply(&mut self) -> Result<(), String> {
        let entries = file::parse(&self.last_read);
        let entries = entries.map_err(|cause| format!("the tokens file is broken: {cause}"))?;
        self.tokens.replace(entries);
        self.in_force.clone_from(&self.last_read);
        Ok(())
    }

    async fn reload(&mut self) -> Result<(), String> {
        let earlier = std::mem::replace(&mut self.last_read, read(&self.path).await?);
        // A change counts once two reads agree. Otherwise a file that is being written could
        // withdraw all tokens for a moment.
        if self.last_read != self.in_force && self.last_read == earlier {
            self.apply()?;
        }
        Ok(())
    }
}

impl Duty for TokensReloader {
    const NAME: &str = "tokens_reloader";
    const REST_AFTER_ERROR: Duration = READ_EVERY;

    async fn pass(&mut self) -> Pass {
        let outcome = self.reload().await;
        metrics::set_file_is_broken(outcome.is_err());
        outcome.map_err(|cause| format!("{cause}; the last good one stays in force"))?;
        Ok(READ_EVERY)
    }
}

/// An error does not quote the path, since that may be a token that was given to the wrong variable.
async fn read(path: &Path) -> Result<Vec<u8>, String> {
    let bytes = async {
        match tokio::fs::metadata(path).await? {
            // A pipe would be empty at the second read.
            about if !about.is_file() => Err(io::Error::other("it is not a regular file")),
            about if about.len() > MAX_FILE_BYTES => Err(io::Error::other("it is over 1 MiB")),
            _ => tokio::fs::read(path).await,
        }
    };
    let bytes = bytes.await;
    bytes.map_err(|cause| format!("the tokens file cannot be read: {cause}"))
}

#[cfg(test)]
mod tests {
    use poem::http::header::AUTHORIZATION;

    use super::*;
    use crate::access::{Role, Token, line_for};

    #[tokio::test]
    async fn a_file_that_is_caught_while_it_is_written_withdraws_nothing() {
        let (file, token) = (tempfile::NamedTempFile::new().unwrap(), Token::generate());
        let line = line_for("ada", Role::Viewer, &token).unwrap();
        std::fs::write(&file, &line).unwrap();
        let mut reloader = TokensReloader::open(file.path()).await.unwrap();
        let headers = HeaderMap::from_iter([(AUTHORIZATION, token.header())]);

        for (content, is_known) in [("", true), (&line, true), ("", true), ("", false)] {
            std::fs::write(&file, content).unwrap();
            reloader.reload().await.unwrap();
            let identity = reloader.tokens.identify(&headers);
            assert_eq!(matches!(identity, Identity::Known(_)), is_known);
        }
    }
}
