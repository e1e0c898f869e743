//! Runs the commands of `docs/tutorial.md`, and looks for the output that it shows.

use galaxy_sandbox::stores::{Scratch, free_port};
use regex::Regex;
use tokio::process::Command;

use super::demo::Demo;
use crate::support::*;

const TUTORIAL: &str = include_str!("../../docs/tutorial.md");

/// A block of commands, and the lines that the tutorial shows below it.
struct Step {
    commands: String,
    shown: Vec<String>,
}

fn steps(tutorial: &str) -> Vec<Step> {
    let mut steps = Vec::<Step>::new();
    for block in tutorial.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("sh", commands) => steps.push(Step {
                commands: commands.into(),
                shown: Vec::new(),
            }),
            (_, shown) => steps.last_mut().unwrap().shown = shown.lines().map(Into::into).collect(),
        }
    }
    steps
}

/// In a line that is shown, `…` stands for any text.
fn has_all(output: &str, shown: &[String]) -> bool {
    shown.iter().all(|line| {
        let parts: Vec<_> = line.split('…').map(regex::escape).collect();
        Regex::new(&parts.join(".*")).unwrap().is_match(output)
    })
}

/// Each step has a shell of its own, which takes over the variables of the one before.
async fn run(commands: &str, folder: &Scratch) -> String {
    let programs = env!("CARGO_BIN_EXE_gamemaster").trim_end_matches("/gamemaster");
    let commands = commands.replace("$PWD/target/debug", &format!("'{programs}'"));
    let script = format!("set -aeo pipefail; touch saved; . ./saved\n{commands}\nexport -p >saved");
    let mut shell = Command::new("bash");
    shell.args(["-c", &script]).current_dir(folder.path());
    shell
        .env_clear()
        .env("PATH", std::env::var("PATH").unwrap());
    let output = shell.output().await.unwrap();
    assert!(output.status.success(), "{commands}\n{output:?}");
    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into()
}

#[tokio::test]
async fn the_tutorial_works_as_it_is_written() {
    let _slot = slots::take().await;
    let ports = ["8095", "8096", "8097"].map(|port| (port, free_port().unwrap().to_string()));
    let written_port = Regex::new(r"127\.0\.0\.1:(809[567])").unwrap();
    let tutorial = written_port.replace_all(TUTORIAL, |found: &regex::Captures| {
        let (_, port) = ports
            .iter()
            .find(|(written, _)| *written == &found[1])
            .unwrap();
        format!("127.0.0.1:{port}")
    });
    let mut steps = steps(&tutorial).into_iter();

    let start = steps.next().unwrap();
    let options = start.commands.strip_prefix("scripts/demo").unwrap();
    let mut arguments: Vec<_> = options.split_whitespace().collect();
    let addr = format!("--addr=127.0.0.1:{}", ports[2].1);
    arguments.push(&addr);
    let mut demo = Demo::with_only(&arguments);
    demo.wait_for(&start.shown[0]);

    let folder = Scratch::new("tutorial").unwrap();
    for Step { commands, shown } in steps {
        // The reader is told to wait before these, and they change nothing.
        if commands.contains(" show ") {
            let what = format!("{commands} to show {shown:?}");
            until(&what, async || {
                has_all(&run(&commands, &folder).await, &shown)
            })
            .await;
        } else {
            let output = run(&commands, &folder).await;
            assert!(has_all(&output, &shown), "{commands}\n{output}");
        }
    }
    demo.wait_for("orion    turn 2");
}
