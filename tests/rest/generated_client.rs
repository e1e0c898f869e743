//! The API document, as the authors of the Admin Service use it.

use galaxy_sandbox::stores::Scratch;
use tokio::process::Command;

use crate::access::{TokensFile, token_of};
use crate::rollouts::{games, prepare};
use crate::support::python::{self, ROOT, run};
use crate::support::*;

#[tokio::test]
async fn a_generated_client_repairs_a_fleet_and_follows_its_feeds() {
    let (app, tokens) = (prepare(TestApp::start().await).await, TokensFile::new());
    let url = format!("http://{}", tokens.replica(&app).await.addr());
    for game in &games(&app, 3).await[..2] {
        game.fail_turn().await;
        game.heal();
    }
    let (tools, folder) = (python::tools().await, Scratch::new("client").unwrap());
    std::fs::write(folder.path().join("config.yaml"), "post_hooks: []").unwrap();
    // The test imports the manual's example, so that it is known to work.
    let manual = include_str!("../../docs/events.md");
    let example = manual
        .split("```python")
        .nth(1)
        .unwrap()
        .split("```")
        .next();
    std::fs::write(folder.path().join("example.py"), example.unwrap()).unwrap();

    let mut generate = Command::new(format!("{tools}/openapi-python-client"));
    generate
        .args([
            "generate",
            "--meta=none",
            "--fail-on-warning",
            "--config=config.yaml",
        ])
        .args([
            "--output-path=game_master_client",
            &format!("--url={url}/openapi.json"),
        ]);
    run(generate.current_dir(folder.path())).await;
    let mut admin = Command::new(format!("{tools}/python"));
    admin
        .arg(format!("{ROOT}/tests/rest/generated_client.py"))
        .args([url, token_of("operator"), token_of("gateway")]);
    run(admin.env("PYTHONPATH", folder.path())).await;

    let failed = app.get("/runtimes?status=generation_failed").await;
    assert_eq!(failed.expect(200)["runtimes"], json!([]));
}
