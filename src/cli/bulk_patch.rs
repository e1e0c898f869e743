//! `gamemaster games patch --from`: every game on a version, a few at a time.
//!
//! It keeps no state. Run again after an interruption or a failure, it finds the games that are left.

use anyhow::{Result, ensure};
use gamemaster_entities::values::{EngineVersion, RuntimeStatus};
use serde::Serialize;
use serde_json::json;

use super::Context;
use super::bulk::{self, Failed, Operation, Pace};
use super::output::{Consent, count};
use super::record::Record;

#[derive(Serialize)]
struct Report {
    patched: Vec<String>,
    /// They have ended.
    skipped: Vec<String>,
    failed: Vec<Failed>,
}

pub(super) async fn run(
    Context { api, out }: &Context,
    from: &EngineVersion,
    to: &EngineVersion,
    pace: &Pace,
    consent: &Consent,
) -> Result<()> {
    // What would fail for every game is said once.
    ensure!(from != to, "--from and --to are both {to}");
    ensure!(
        to.is_patch_of(from),
        "{to} is not a patch of {from}: the major and minor numbers must stay (semver_patch_only)"
    );
    api.get(&format!("engine-versions/{to}/image-ref")).await?;

    let listing = api
        .list("runtimes", "runtimes", &[("engine_version", from)], None)
        .await?;
    let has_ended = |game: &Record| game.get("status").is_some_and(RuntimeStatus::has_ended);
    let (ended, games): (Vec<_>, Vec<_>) = listing.items.into_iter().partition(has_ended);
    if pace.dry_run {
        return bulk::list(out, &games, "No games to patch.");
    }
    if !games.is_empty() {
        consent.ask(&format!(
            "Patch {} from {from} to {to}?",
            count(games.len(), "game")
        ))?;
    }

    let patch = Operation {
        verb: "Patching",
        route: "patch",
        body: json!({"version": to}),
    };
    let (patched, failed) = patch.run(api, &games, pace).await?;
    let report = Report {
        patched,
        skipped: bulk::ids(&ended),
        failed,
    };
    let mut summary = format!(
        "Patched {} from {from} to {to}.",
        count(report.patched.len(), "game")
    );
    if !ended.is_empty() {
        summary += &format!(" Skipped {} that had ended.", ended.len());
    }
    out.tell(&report, summary)?;
    let failed = count(report.failed.len(), "game");
    ensure!(
        report.failed.is_empty(),
        "could not patch {failed}; the same command tries what is left again"
    );
    Ok(())
}
