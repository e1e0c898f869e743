//! What an engine wrote, and how the last one died.

use poem_openapi::Object;
use serde::{Deserialize, Serialize};

use crate::Time;
use crate::text_enum::text_enum;

/// The end of what a game's engines wrote. It is the engine's own text, and can hold anything.
#[derive(Clone, Debug, PartialEq, Object, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Logs {
    /// Standard output and standard error of the engine that runs, or ran last.
    pub output: String,
    /// It stays through restarts, until the next engine dies. It is null if none has died.
    #[oai(nullable)]
    pub last_exit: Option<EngineExit>,
}

impl Logs {
    /// A request that names no `tail` gets this many lines.
    pub const DEFAULT_LINES: u32 = 100;
    pub const MOST_LINES: u32 = 10_000;

    /// Keeps the last `lines` lines of either output.
    pub fn new(output: &str, mut last_exit: Option<EngineExit>, lines: u32) -> Self {
        if let Some(exit) = &mut last_exit {
            exit.output = last_lines(&exit.output, lines).to_owned();
        }
        Self {
            output: last_lines(output, lines).to_owned(),
            last_exit,
        }
    }
}

/// An engine that ended although nobody had asked for a stop.
#[derive(Clone, Debug, PartialEq, Object, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EngineExit {
    pub container_id: String,
    pub image_ref: String,
    pub cause: ExitCause,
    /// Null if it is unknown. A signal shows as 128 plus its number.
    #[oai(nullable)]
    pub exit_code: Option<i64>,
    /// When the manager saw the end.
    pub ended_at: Time,
    /// The end of what that engine wrote.
    pub output: String,
}

impl EngineExit {
    /// An exit without a code or output, for the caller to fill in.
    pub fn new(container_id: &str, image_ref: &str, cause: ExitCause, ended_at: Time) -> Self {
        Self {
            container_id: container_id.to_owned(),
            image_ref: image_ref.to_owned(),
            cause,
            exit_code: None,
            ended_at,
            output: String::new(),
        }
    }
}

text_enum! {
    /// How an engine ended. `unresponsive` is one that a guarded restart or patch replaced while it did not answer.
    ExitCause {
        Exited,
        OutOfMemory,
        Disappeared,
        StartFailed,
        Unresponsive,
    }
}

/// The end of `text`, from the start of a line.
pub fn last_lines(text: &str, lines: u32) -> &str {
    let kept = text.split_inclusive('\n').rev().take(lines as usize);
    &text[text.len() - kept.map(str::len).sum::<usize>()..]
}
