//! Tokens and roles, on both services.

mod actors;
mod command_line;
pub(crate) mod proxy;
mod routes;
mod sign_in;
mod tokens_file;

use std::path::PathBuf;
use std::sync::Arc;

use galaxy_sandbox::stores::Scratch;

pub(crate) use crate::support::tokens::{line, token_of};
use crate::support::*;

const ROLES: [&str; 4] = ["gateway", "lobby", "viewer", "operator"];

/// It starts with one holder of each role, who is named after it.
pub(crate) struct TokensFile(Scratch);

impl TokensFile {
    pub(crate) fn new() -> Self {
        let file = Self(Scratch::new("tokens").unwrap());
        file.save(ROLES.map(|role| line(role, role)).concat());
        file
    }

    pub(crate) fn path(&self) -> PathBuf {
        self.0.path().join("tokens")
    }

    pub(crate) fn save(&self, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(), content).unwrap();
    }

    fn launch(&self, app: &TestApp) -> Arc<Replica> {
        let path = self.path().display().to_string();
        app.launch_with(&["serve"], &[("GAMEMASTER_TOKENS_FILE", &path)])
    }

    /// Adds a replica that asks for tokens. The app's first one stays open, for a test's own steps.
    pub(crate) async fn replica(&self, app: &TestApp) -> Arc<Replica> {
        let replica = self.launch(app);
        replica.listening().await;
        replica
    }
}

#[track_caller]
pub(crate) fn assert_no_token_in(text: &str) {
    assert!(!text.contains(&token_of("")), "{text}");
}
