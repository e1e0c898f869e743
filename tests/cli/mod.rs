//! The command line, as a real process.

mod deadlines;
mod games;
mod jobs;
mod operations;
mod recovery;
mod repairs;
mod rollouts;
mod terminal;
mod usage;

use std::process::Stdio;

use tokio::process::Command;

use crate::support::*;

/// `gamemaster` with these words, split at spaces, and nothing in its environment but the URL.
fn command(url: &str, words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gamemaster"));
    command
        .args(words.split_whitespace())
        .env_clear()
        .env("GAMEMASTER_URL", url);
    command.stdin(Stdio::null()).kill_on_drop(true);
    command
}

fn url(app: &TestApp) -> String {
    format!("http://{}", app.replica().addr())
}

async fn run(app: &TestApp, words: &str) -> Ran {
    finish(&mut command(&url(app), words)).await
}

async fn finish(command: &mut Command) -> Ran {
    let output = in_time("the command to end", command.output())
        .await
        .unwrap();
    Ran {
        code: output.status.code().unwrap(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

#[derive(Debug)]
#[must_use = "an outcome should be checked"]
struct Ran {
    code: i32,
    out: String,
    err: String,
}

impl Ran {
    /// Checks for success and gives standard output.
    #[track_caller]
    fn ok(&self) -> &str {
        assert_eq!(self.code, 0, "{self:?}");
        self.out.trim_end()
    }

    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(self.ok()).unwrap()
    }

    /// The cells of each line.
    #[track_caller]
    fn rows(&self) -> Vec<Vec<&str>> {
        let cells = |line| {
            str::split(line, "  ")
                .map(str::trim)
                .filter(|cell| !cell.is_empty())
                .collect()
        };
        self.ok().lines().map(cells).collect()
    }

    /// The line that starts with this cell.
    #[track_caller]
    fn row(&self, first: &str) -> Vec<&str> {
        let found = self
            .rows()
            .into_iter()
            .find(|row| row.first() == Some(&first));
        found.unwrap_or_else(|| panic!("no row {first:?} in\n{}", self.out))
    }

    #[track_caller]
    fn fails(&self, code: i32, message: &str) {
        assert!(
            self.code == code && self.err.contains(message),
            "no {message:?} in {self:?}"
        );
    }
}
