//! Rolls out an image that fails its turns, and tells how it was stopped. The demo itself repairs nothing.

use std::time::Duration;

use anyhow::Context;
use reqwest::Method;
use serde_json::{Value, json};
use tokio::time::sleep;

use super::api::{Api, send};
use super::games::ENGINE_VERSION;
use super::terminal::report;

const BAD_VERSION: &str = "1.0.2";
/// Its name gives the sandbox engine the flaw.
const BAD_IMAGE: &str = "galaxy/sandbox-bad-turns";
const SUBJECT: &str = "rollout";
const POLL: Duration = Duration::from_millis(500);

/// A data folder gets this rollout only once, and a visitor's own takes its place.
pub(super) async fn stage(api: &Api, after: Duration) {
    if after.is_zero() {
        return;
    }
    sleep(after).await;
    if let Err(error) = roll_out(api).await {
        report(SUBJECT, format!("of a bad image is not shown: {error:#}"));
    }
}

async fn roll_out(api: &Api) -> anyhow::Result<()> {
    let read = async |path: &str| send::<Value>(api.request(Method::GET, path, "admin")).await;
    if !read("rollouts").await?["rollouts"][0].is_null() {
        return Ok(());
    }
    api.add_version(BAD_VERSION, BAD_IMAGE).await?;
    let body = json!({"from": ENGINE_VERSION, "to": BAD_VERSION, "canary": 1});
    let mut rollout: Value =
        send(api.request(Method::POST, "rollouts", "admin").json(&body)).await?;
    let id = rollout["id"].as_str().context("it has no id")?.to_owned();
    report(
        SUBJECT,
        format!("of {BAD_VERSION} begins with one canary; that image fails every turn, on purpose"),
    );
    while rollout["state"] == "canary" || rollout["waiting_for"]["patches"] != 0 {
        sleep(POLL).await;
        rollout = read(&format!("rollouts/{id}")).await?;
    }
    if let Some(reason) = rollout["halt_reason"].as_str() {
        report(
            SUBJECT,
            format!("has halted at its canary, which is back on {ENGINE_VERSION}: {reason}"),
        );
        report(
            SUBJECT,
            format!(
                "waits for you to cancel it at {}/#/rollouts/{id}",
                api.url()
            ),
        );
    }
    Ok(())
}
