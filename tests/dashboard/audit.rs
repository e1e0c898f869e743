//! The audit page, and the charts that look further back than an hour.

use super::browser::Browser;
use crate::access::TokensFile;
use crate::support::*;

#[tokio::test]
async fn the_audit_page_says_who_changed_what() {
    let browser = Browser::start().await;
    let (app, tokens) = (TestApp::start().await, TokensFile::new());
    let replica = tokens.replica(&app).await;
    let game = app.running_game("orion").await;
    let change = game.change_schedule(json!({"turn_schedule": "0 20 * * *"}));
    change.via(&replica).by("operator").await.expect(200);
    let job = game.force().via(&replica).by("operator").await.job_id();

    browser.open(&app, "/audit").await;
    browser.sees("tbody", "Registration orion Success").await;
    browser.fill("actor", "operator").await;
    browser.choose("op_kind", "reschedule").await;
    browser
        .sees("tbody tr:only-child", "Reschedule orion Success operator")
        .await;
    browser.sees("tbody", "→ 0 20 * * *").await;

    browser.open(&app, &format!("/jobs/{job}")).await;
    browser
        .sees("[aria-label=Details]", "Turn 1 Asked for by operator")
        .await;
    browser.expect_a_clean_console().await;
}

#[tokio::test]
async fn what_the_pruner_takes_from_the_last_hour_stays_on_the_charts_for_a_week() {
    let browser = Browser::start().await;
    let app = TestApp::with(&[("JOB_RETENTION", "1s")]).await;
    app.sql(
        "INSERT INTO activity SELECT now() - age::interval, jobs, 0, 1, 2, 2
         FROM (VALUES ('3 hours', 1), ('3 hours', 2), ('3 days', 10), ('8 days', 100)) AS ended (age, jobs)",
    )
    .await;
    until("the pruner", async || {
        app.count("activity").await == 0 && app.count("past_activity").await == 2
    })
    .await;

    browser.open(&app, "/").await;
    for (window, jobs) in [("1 hour", 0), ("1 day", 3), ("1 week", 13)] {
        browser.click(window).await;
        browser
            .sees("[aria-label=Throughput]", &format!("{jobs} jobs succeeded"))
            .await;
    }
    browser.expect_a_clean_console().await;
}
