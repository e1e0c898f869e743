//! `gamemaster operations`

use super::run;
use crate::access::TokensFile;
use crate::support::*;

#[tokio::test]
async fn the_audit_log_says_who_stopped_a_game_and_what_its_status_was() {
    let (app, tokens) = (TestApp::start().await, TokensFile::new());
    let replica = tokens.replica(&app).await;
    let game = app.running_game("orion").await;
    let job = game.stop().via(&replica).by("operator").await.job_id();

    let listed = run(
        &app,
        "operations list --game orion --kind stop --since 2020-01-01T00:00:00Z",
    )
    .await;

    let details = "reason: admin_request; status: running → stopped";
    assert_eq!(
        listed.rows()[1][1..],
        [
            "stop",
            "orion",
            "admin_rest",
            "operator",
            "success",
            details,
            "-"
        ]
    );
    assert_eq!(
        run(&app, &format!("jobs show {job}")).await.row("By"),
        ["By", "operator"]
    );
    let nobody = run(&app, "operations list --actor nobody --json").await;
    assert_eq!(nobody.json()["operations"], json!([]));
    run(&app, "operations list --since yesterday")
        .await
        .fails(2, "--since");
}
