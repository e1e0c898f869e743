//! The bridge, with the official MCP client and the demo.

use std::collections::BTreeMap;

use galaxy_sandbox::ANY_PORT;
use tokio::process::Command;

use super::*;
use crate::support::python::{self, ROOT, run};

#[tokio::test]
async fn the_official_client_pauses_steps_and_inspects_a_game_of_the_demo() {
    let _slot = slots::take().await;
    let tools = python::tools().await;
    let runtime_dir = Scratch::new("xdg").unwrap();
    let environment = BTreeMap::from([
        ("PATH".into(), std::env::var("PATH").unwrap()),
        (
            "XDG_RUNTIME_DIR".into(),
            runtime_dir.path().display().to_string(),
        ),
    ]);
    let args = [
        "demo",
        "--debugger",
        "--games=1",
        "--turn-seconds=10",
        "--addr",
        ANY_PORT,
    ];
    let demo = Replica::spawn(&args, &environment);
    until("the demo's game", async || {
        demo.output().contains("demo-1   turn")
    })
    .await;

    let mut client = Command::new(format!("{tools}/python"));
    client.arg(format!("{ROOT}/tests/debugger/mcp_client.py"));
    run(client
        .arg(env!("CARGO_BIN_EXE_gamemaster"))
        .envs(&environment))
    .await;

    demo.signal(Signal::SIGINT);
    assert!(demo.exited().await.success());
    let left = runtime_dir.path().join("gamemaster").read_dir().unwrap();
    assert_eq!(left.count(), 0);
}
