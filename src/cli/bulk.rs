//! Does one thing for each of many games, a few at a time.

use anyhow::Result;
use clap::Args;
use futures_util::{StreamExt, stream};
use serde::Serialize;
use serde_json::Value;

use super::client::{Client, Refusal};
use super::output::{Output, note, table};
use super::record::Record;
use super::{progress, views};

#[derive(Args)]
pub(crate) struct Pace {
    /// For many games: how many to work on at a time
    #[arg(long, value_name = "N", default_value_t = 32, value_parser = clap::value_parser!(u16).range(1..=1000))]
    pub(super) parallel: u16,
    /// For many games: list them, and change none
    #[arg(long)]
    pub(super) dry_run: bool,
}

/// What is to be done to each game.
pub(super) struct Operation {
    /// Such as `Patching`, for the progress bar.
    pub(super) verb: &'static str,
    pub(super) route: &'static str,
    pub(super) body: Value,
}

#[derive(Serialize)]
pub(super) struct Failed {
    game_id: String,
    /// Null if the server gave none.
    error_code: Option<String>,
    error_message: String,
}

pub(super) fn ids(games: &[Record]) -> Vec<String> {
    games.iter().map(|game| game.text("game_id")).collect()
}

/// What a dry run prints.
pub(super) fn list(out: &Output, games: &[Record], if_empty: &str) -> Result<()> {
    let found = std::collections::BTreeMap::from([("runtimes", games)]);
    out.show(&found, || table(games, views::GAMES, if_empty))
}

/// Goes on after a failure. Gives the games that succeeded and those that failed, each sorted.
pub(super) async fn for_each(
    verb: &'static str,
    games: &[Record],
    pace: &Pace,
    work: impl AsyncFn(&str) -> Result<()>,
) -> Result<(Vec<String>, Vec<Failed>)> {
    let (mut done, mut failed) = (Vec::new(), Vec::new());
    let bar = progress::bar(verb, games.len())?;
    let jobs = stream::iter(ids(games)).map(async |id| (work(&id).await, id));
    let mut jobs = jobs.buffer_unordered(pace.parallel.into());
    while let Some((outcome, game_id)) = jobs.next().await {
        bar.inc(1);
        match outcome {
            Ok(()) => done.push(game_id),
            Err(error) => {
                bar.suspend(|| note(format!("{game_id}: {error:#}")));
                failed.push(Failed::new(game_id, &error));
            }
        }
    }
    done.sort();
    failed.sort_by(|a, b| a.game_id.cmp(&b.game_id));
    Ok((done, failed))
}

impl Operation {
    /// Runs it as [`for_each`] does.
    pub(super) async fn run(
        &self,
        api: &Client,
        games: &[Record],
        pace: &Pace,
    ) -> Result<(Vec<String>, Vec<Failed>)> {
        for_each(self.verb, games, pace, async |id| {
            self.run_one(api, id).await
        })
        .await
    }

    async fn run_one(&self, api: &Client, id: &str) -> Result<()> {
        let request = api.post(&format!("runtimes/{id}/{}", self.route));
        match progress::submit(api, request.json(&self.body)).await? {
            Some(job) => progress::follow(api, job, |_| ()).await,
            None => Ok(()),
        }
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
