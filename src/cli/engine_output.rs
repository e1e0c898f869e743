//! What a game's engine wrote, for `games logs` and `games show`.

use anyhow::Result;
use gamemaster_entities::values::GameId;
use reqwest::Method;

use super::client::{Client, Refusal};
use super::output::{details, note};
use super::record::Record;
use super::{Context, views};
use gamemaster_service::terminal::printable;

/// How many lines of a dead engine `games show` prints.
const LINES_SHOWN: u32 = 20;

pub(super) async fn print(Context { api, out }: &Context, id: &GameId, tail: u32) -> Result<()> {
    let logs = read(api, id, tail).await?;
    out.show(&logs, || lines(&logs.text("output"), ""))
}

/// How the game's engine last died, if one has. The rest of `games show` does not depend on the
/// Runtime Manager, so a failure here is only mentioned.
pub(super) async fn last_exit(api: &Client, id: &GameId) -> Option<Record> {
    let is_not_kept = |refusal: &Refusal| refusal.code == "not_found";
    match read(api, id, LINES_SHOWN).await {
        Ok(logs) => logs.get("last_exit"),
        Err(error) if error.downcast_ref().is_some_and(is_not_kept) => None,
        Err(error) => {
            note(format!("Cannot read the engine's output: {error:#}"));
            None
        }
    }
}

pub(super) fn describe(exit: &Record) -> String {
    let output = match exit.text("output") {
        output if output.trim().is_empty() => "It left no output.".to_owned(),
        // The margin keeps the engine's lines from passing for ours.
        output => lines(&output, "| "),
    };
    format!("{}\n{output}", details(exit, views::ENGINE_EXIT))
}

async fn read(api: &Client, id: &GameId, tail: u32) -> Result<Record> {
    let request = api.request(Method::GET, &format!("runtimes/{id}/logs"));
    api.call(request.query(&[("tail", tail)])).await
}

/// Keeps the line ends and the indentation of `output`, and nothing else that steers a terminal.
fn lines(output: &str, margin: &str) -> String {
    let line = |line: &str| format!("{margin}{}", printable(&line.replace('\t', "    ")));
    output.lines().map(line).collect::<Vec<_>>().join("\n")
}
