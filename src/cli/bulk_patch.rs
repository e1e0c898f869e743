//! `gamemaster games patch --from`: every game on a version, a few at a time.
//!
//! It keeps no state. Run again after an interruption or a failure, it finds the games that are left.

use anyhow::{Context as _, Result, ensure};
use clap::Args;
use futures_util::{StreamExt, stream};
use gamemaster_entities::values::{EngineVersion, RuntimeStatus};
use serde::Serialize;
use serde_json::json;

use super::client::{Client, Refusal};
use super::output::{Consent, count, note, table};
use super::record::Record;
use super::{Context, progress, views};

#[derive(Args)]
pub(crate) struct Fleet {
    /// Patch every game on this version, except those that have ended
    #[arg(long, value_name = "VERSION", conflicts_with = "no_wait")]
    from: Option<EngineVersion>,
    /// With --from: how many games to patch at a time
    #[arg(long, value_name = "N", default_value_t = 32, value_parser = clap::value_parser!(u16).range(1..=1000))]
    parallel: u16,
    /// With --from: list the games, and patch none
    #[arg(long)]
    dry_run: bool,
}

#[derive(Default, Serialize)]
struct Report {
    patched: Vec<String>,
    /// They have ended.
    skipped: Vec<String>,
    failed: Vec<Failed>,
}

#[derive(Serialize)]
struct Failed {
    game_id: String,
    /// Null if the server gave none.
    error_code: Option<String>,
    error_message: String,
}

pub(super) async fn run(
    Context { api, out }: &Context,
    fleet: Fleet,
    to: &EngineVersion,
    consent: &Consent,
) -> Result<()> {
    let from = fleet
        .from
        .context("name a game, or a version with --from")?;
    // What would fail for every game is said once.
    ensure!(from != *to, "--from and --to are both {to}");
    ensure!(
        to.is_patch_of(&from),
        "{to} is not a patch of {from}: the major and minor numbers must stay (semver_patch_only)"
    );
    api.get(&format!("engine-versions/{to}/image-ref")).await?;

    let listing = api
        .list("runtimes", "runtimes", &[("engine_version", &from)], None)
        .await?;
    let has_ended = |game: &Record| game.get("status").is_some_and(RuntimeStatus::has_ended);
    let (ended, games): (Vec<_>, Vec<_>) = listing.items.into_iter().partition(has_ended);
    if fleet.dry_run {
        let found = std::collections::BTreeMap::from([("runtimes", &games)]);
        return out.show(&found, || table(&games, views::GAMES, "No games to patch."));
    }
    if !games.is_empty() {
        consent.ask(&format!(
            "Patch {} from {from} to {to}?",
            count(games.len(), "game")
        ))?;
    }

    let ids = |games: &[Record]| {
        games
            .iter()
            .map(|game| game.text("game_id"))
            .collect::<Vec<_>>()
    };
    let mut report = Report {
        skipped: ids(&ended),
        ..Report::default()
    };
    let bar = progress::bar("Patching", games.len())?;
    let patches = stream::iter(ids(&games)).map(async |id| (patch(api, &id, to).await, id));
    let mut patches = patches.buffer_unordered(fleet.parallel.into());
    while let Some((outcome, game_id)) = patches.next().await {
        bar.inc(1);
        match outcome {
            Ok(()) => report.patched.push(game_id),
            Err(error) => {
                bar.suspend(|| note(format!("{game_id}: {error:#}")));
                report.failed.push(Failed::new(game_id, &error));
            }
        }
    }
    drop(bar);

    report.patched.sort();
    report.failed.sort_by(|a, b| a.game_id.cmp(&b.game_id));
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

async fn patch(api: &Client, id: &str, to: &EngineVersion) -> Result<()> {
    let request = api
        .post(&format!("runtimes/{id}/patch"))
        .json(&json!({"version": to}));
    match progress::submit(api, request).await? {
        Some(job) => progress::follow(api, job, |_| ()).await,
        None => Ok(()),
    }
}

impl Failed {
    fn new(game_id: String, error: &anyhow::Error) -> Self {
        let refusal = error.downcast_ref::<Refusal>();
        Self {
            game_id,
            error_code: refusal.map(|refusal| refusal.code.clone()),
            error_message: refusal
                .map_or_else(|| format!("{error:#}"), |refusal| refusal.message.clone()),
        }
    }
}
