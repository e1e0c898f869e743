//! `gamemaster jobs`

use anyhow::{Result, ensure};
use clap::{ArgGroup, Args, Subcommand};
use gamemaster_entities::values::{EngineVersion, GameId};
use gamemaster_entities::{ErrorCode, JobId, JobKind, JobState, Queue};
use serde::Serialize;

use super::client::Refusal;
use super::output::{Consent, count, details, note, table};
use super::record::Record;
use super::{Context, ListLimit, one_of, progress, views};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List jobs, newest first
    #[command(
        after_help = "Example:\n  gamemaster jobs list --state failed --engine-version 1.4.1"
    )]
    List(List),
    /// Show a job with every attempt and its whole error
    Show { job: JobId },
    /// Give failed or cancelled jobs a new round of attempts
    ///
    /// Name the jobs, or choose among all failed ones with filters. A job that events have
    /// overtaken is never run: its turn has since been generated, or its game has stopped.
    /// Without --kind, filters also skip registrations, and jobs that were followed by another
    /// remedy. Only naming the job repeats a turn call that timed out on the same engine.
    #[command(
        after_help = "Examples:\n  gamemaster jobs retry 4711\n  gamemaster jobs retry --engine-version 1.4.1\n  gamemaster jobs retry --all"
    )]
    Retry(Retry),
    /// Cancel jobs that have not started, or that wait for a retry
    ///
    /// Cancelling a scheduled turn that has not started skips that tick.
    Cancel {
        #[arg(required = true, value_name = "JOB")]
        jobs: Vec<JobId>,
    },
}

#[derive(Args, Serialize)]
pub(crate) struct List {
    /// Only jobs in this state
    #[arg(long, value_parser = one_of(JobState::ALL))]
    state: Option<JobState>,
    /// Only jobs of this queue
    #[arg(long, value_parser = one_of(Queue::ALL))]
    queue: Option<Queue>,
    #[command(flatten)]
    #[serde(flatten)]
    filter: Filter,
    #[command(flatten)]
    #[serde(skip)]
    extent: ListLimit,
}

#[derive(Args)]
#[command(group(ArgGroup::new("which").required(true).multiple(true)
    .args(["jobs", "all", "kind", "game_id", "error_code", "engine_version"])))]
#[command(
    override_usage = "gamemaster jobs retry [OPTIONS] <JOB>...\n       gamemaster jobs retry [OPTIONS] <FILTERS|--all>"
)]
pub(crate) struct Retry {
    /// The jobs to retry
    #[arg(value_name = "JOB", conflicts_with_all = ["all", "Filter"])]
    jobs: Vec<JobId>,
    /// Every failed job
    #[arg(long, conflicts_with = "Filter")]
    all: bool,
    #[command(flatten)]
    filter: Filter,
    #[command(flatten)]
    consent: Consent,
}

#[derive(Args, Serialize)]
struct Filter {
    /// Only jobs of this kind
    #[arg(long, value_parser = one_of(JobKind::ALL))]
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<JobKind>,
    /// Only jobs of this game
    #[arg(long = "game", alias = "game-id", value_name = "GAME")]
    #[serde(skip_serializing_if = "Option::is_none")]
    game_id: Option<GameId>,
    /// Only jobs with this error, such as engine_unreachable
    #[arg(long, value_name = "CODE", value_parser = one_of(ErrorCode::ALL), hide_possible_values = true)]
    #[serde(skip_serializing_if = "Option::is_none")]
    error_code: Option<ErrorCode>,
    /// Only jobs whose last attempt ran on this version
    #[arg(long, value_name = "VERSION")]
    #[serde(skip_serializing_if = "Option::is_none")]
    engine_version: Option<EngineVersion>,
}

pub(super) async fn run(command: Command, context: &Context) -> Result<()> {
    let Context { api, out } = context;
    match command {
        Command::List(list) => {
            let jobs = api.list("jobs", "jobs", &list, list.extent.most()).await?;
            out.list(&jobs, views::JOBS, "No jobs match.")
        }
        Command::Show { job } => {
            let job = api.get(&format!("jobs/{job}")).await?;
            let attempts = table(&job.list("attempts"), views::ATTEMPTS, "No attempts yet.");
            out.show(&job, || {
                format!("{}\n\n{attempts}", details(&job, views::JOB))
            })
        }
        Command::Retry(retry) if retry.jobs.is_empty() => {
            if retry.all {
                retry
                    .consent
                    .ask("Retry every failed job, stops included?")?;
            }
            retry_failed(context, &retry.filter).await
        }
        Command::Retry(retry) => {
            confirm_timed_out_turns(context, &retry).await?;
            act_on_each(context, &retry.jobs, "retry").await
        }
        Command::Cancel { jobs } => act_on_each(context, &jobs, "cancel").await,
    }
}

/// Warns of each job that would call an engine which may still be at work, and then asks once.
async fn confirm_timed_out_turns(Context { api, .. }: &Context, retry: &Retry) -> Result<()> {
    let mut has_warned = false;
    for id in &retry.jobs {
        let job = match api.get(&format!("jobs/{id}")).await {
            Ok(job) => job,
            // The retry itself reports an unknown job, and goes on with the others.
            Err(error)
                if error
                    .downcast_ref()
                    .is_some_and(|refusal: &Refusal| refusal.code == "job_not_found") =>
            {
                continue;
            }
            Err(error) => return Err(error),
        };
        let can_run_again = matches!(&*job.text("state"), "failed" | "cancelled");
        if can_run_again && job.text("kind") == JobKind::TurnGeneration.as_str() {
            let game = api
                .get(&format!("runtimes/{}", job.text("game_id")))
                .await?;
            has_warned |= warn_of_timed_out_call(&game);
        }
    }
    if has_warned {
        retry.consent.ask("Retry all the same?")?;
    }
    Ok(())
}

/// Warns if the game's engine may still be generating its turn, and says whether it did.
pub(super) fn warn_of_timed_out_call(game: &Record) -> bool {
    let has_timed_out = game.get("turn_call_timed_out") == Some(true);
    if has_timed_out {
        note(format!(
            "warning: the turn call of {} timed out. If its engine is still at work, another call \
             generates an extra turn. To be safe, restart the engine first.",
            game.text("game_id")
        ));
    }
    has_timed_out
}

async fn retry_failed(Context { api, out }: &Context, filter: &Filter) -> Result<()> {
    let spinner = progress::spinner("Retrying");
    let tally: Record = api.call(api.post("jobs/retry").json(filter)).await?;
    drop(spinner);
    let retried = count(tally.get("retried").unwrap_or(0), "job");
    let skipped = match tally.get("skipped").unwrap_or(0_u64) {
        0 => String::new(),
        skipped => format!(" Skipped {skipped} that events have overtaken, or that were given up."),
    };
    out.tell(&tally, format!("Retried {retried}.{skipped}"))
}

/// One refusal does not keep the other jobs from their turn.
async fn act_on_each(Context { api, out }: &Context, jobs: &[JobId], action: &str) -> Result<()> {
    let bar = progress::bar("Jobs", jobs.len())?;
    let mut refused = 0;
    for id in jobs {
        match api
            .call::<Record>(api.post(&format!("jobs/{id}/{action}")))
            .await
        {
            Ok(job) => {
                let [kind, game, state] = ["kind", "game_id", "state"].map(|field| job.text(field));
                bar.suspend(|| out.tell(&job, format!("Job {id} ({kind} of {game}) is {state}.")))?;
            }
            Err(error) if jobs.len() == 1 => return Err(error),
            Err(error) => {
                refused += 1;
                bar.suspend(|| note(format!("job {id}: {error:#}")));
            }
        }
        bar.inc(1);
    }
    ensure!(
        refused == 0,
        "could not {action} {refused} of {} jobs",
        jobs.len()
    );
    Ok(())
}
