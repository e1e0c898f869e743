//! What engine authors are given: the checker, the example, and the contract as a document.

mod checker;
mod example;

use std::process::Output;

use crate::support::python::{self, ROOT};
use crate::support::*;

const SANDBOX: &str = env!("CARGO_BIN_EXE_galaxy-sandbox");

/// A shell command that runs one of the repository's Python programs.
pub(crate) async fn python_command(path: &str) -> String {
    format!("'{}/python' '{ROOT}/{path}'", python::tools().await)
}

async fn check(args: &[&str]) -> Output {
    let mut command = tokio::process::Command::new(SANDBOX);
    let output = command.arg("check").args(args).kill_on_drop(true).output();
    in_time("the checker", output).await.unwrap()
}

/// Runs the checker, and gives each rule that has not passed as `result rule`.
async fn findings(args: &[&str]) -> (Vec<String>, Value) {
    let output = check(&[args, &["--json"]].concat()).await;
    let report: Value =
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
    assert_eq!(output.status.code(), Some(i32::from(report["ok"] != true)));
    let others = items(&report["rules"])
        .iter()
        .filter(|rule| rule["result"] != "passed");
    let others = others.map(|rule| format!("{} {}", text(&rule["result"]), text(&rule["rule"])));
    (others.collect(), report)
}
