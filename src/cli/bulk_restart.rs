//! `gamemaster games restart --status`: every game that has a status when the command begins.

use anyhow::{Result, ensure};
use gamemaster_entities::values::RuntimeStatus;
use serde_json::json;

use super::Context;
use super::bulk::{self, Operation, Pace};
use super::output::{Consent, count};

pub(super) async fn run(
    Context { api, out }: &Context,
    status: RuntimeStatus,
    pace: &Pace,
    consent: &Consent,
) -> Result<()> {
    // What would fail for every game is said once.
    ensure!(
        !matches!(status, RuntimeStatus::Starting | RuntimeStatus::Stopped),
        "a game that is {status} cannot be restarted"
    );
    let filter = [("status", status)];
    let games = api.list("runtimes", "runtimes", &filter, None).await?.items;
    if pace.dry_run {
        return bulk::list(out, &games, "No games to restart.");
    }
    if !games.is_empty() {
        let games = count(games.len(), "game");
        consent.ask(&format!(
            "Restart the engines of {games} in status {status}?"
        ))?;
    }

    let restart = Operation {
        verb: "Restarting",
        route: "restart",
        body: json!({}),
    };
    let (restarted, failed) = restart.run(api, &games, pace).await?;
    let summary = format!("Restarted {}.", count(restarted.len(), "game"));
    out.tell(&json!({"restarted": restarted, "failed": failed}), summary)?;
    ensure!(
        failed.is_empty(),
        "could not restart {}",
        count(failed.len(), "game")
    );
    Ok(())
}
