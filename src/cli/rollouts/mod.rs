//! `gamemaster rollouts`

mod follow;
mod views;

use anyhow::Result;
use clap::{Args, Subcommand};
use gamemaster_entities::RolloutGameState;
use gamemaster_entities::values::EngineVersion;
use serde::Serialize;

use super::output::{Consent, count, details, table};
use super::record::Record;
use super::{Context, ListLimit, one_of};

/// How many failed games `show` names.
const FAILURES_SHOWN: usize = 20;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Start a rollout and follow it. Ctrl-C leaves it running
    #[command(
        after_help = "Example:\n  gamemaster rollouts start --from 1.4.1 --to 1.4.2 --retry-failed"
    )]
    Start {
        #[command(flatten)]
        new: NewRollout,
        /// Show the plan, and start nothing
        #[arg(long)]
        dry_run: bool,
        #[command(flatten)]
        wait: Wait,
        #[command(flatten)]
        consent: Consent,
    },
    /// List rollouts, newest first
    List {
        #[command(flatten)]
        limit: ListLimit,
    },
    /// Show a rollout, and why games have failed in it
    Show(Named),
    /// List a rollout's games
    Games {
        #[command(flatten)]
        rollout: Named,
        /// Only games in this state
        #[arg(long, value_parser = one_of(RolloutGameState::ALL))]
        state: Option<RolloutGameState>,
        #[command(flatten)]
        limit: ListLimit,
    },
    /// Follow a rollout until it ends or needs an operator
    Watch(Named),
    /// Patch no further games until it is resumed
    Pause(Named),
    /// Go on after a pause or a halt
    Resume(Named),
    /// Go on without waiting for the canaries' turns
    Promote(Named),
    /// Patch its games back to the old version, and follow that
    Revert {
        #[command(flatten)]
        rollout: Named,
        #[command(flatten)]
        wait: Wait,
        #[command(flatten)]
        consent: Consent,
    },
    /// End it, and leave its games where they are
    Cancel(Named),
}

#[derive(Args, Clone, Copy)]
pub(crate) struct Named {
    /// The rollout's id
    #[arg(value_name = "ROLLOUT")]
    id: u64,
}

#[derive(Args)]
pub(crate) struct Wait {
    /// Print the rollout at once, and do not follow it
    #[arg(long)]
    no_wait: bool,
}

#[derive(Args, Serialize)]
pub(crate) struct NewRollout {
    /// The version whose games are moved
    #[arg(long, value_name = "VERSION")]
    from: EngineVersion,
    /// An active version with the same major and minor numbers
    #[arg(long, value_name = "VERSION")]
    to: EngineVersion,
    /// How many games must generate a turn on the new version first
    #[arg(long, value_name = "N", default_value_t = 3)]
    canary: u32,
    /// How many games to patch at a time
    #[arg(long, value_name = "N", default_value_t = 32)]
    batch_size: u32,
    /// How many games may fail before it halts
    #[arg(long, value_name = "N", default_value_t = 0)]
    max_failures: u32,
    /// Take the games whose turn has failed first, and try those turns again
    #[arg(long)]
    retry_failed: bool,
}

pub(super) async fn run(command: Command, context: &Context) -> Result<()> {
    let Context { api, out } = context;
    let act = async |Named { id }, action: &str| -> Result<Record> {
        api.call(api.post(&format!("rollouts/{id}/{action}"))).await
    };
    let (rollout, follows) = match command {
        Command::Start {
            new,
            dry_run,
            wait,
            consent,
        } => {
            let plan: Record = api.call(api.post("rollout-plans").json(&new)).await?;
            if dry_run {
                return out.show(&plan, || views::plan(&plan));
            }
            let games = count(plan.get("games").unwrap_or_default(), "game");
            consent.ask(&format!("Roll {games} from {} to {}?", new.from, new.to))?;
            (
                api.call(api.post("rollouts").json(&new)).await?,
                !wait.no_wait,
            )
        }
        Command::List { limit } => {
            let rollouts = api.list("rollouts", "rollouts", &(), limit.most()).await?;
            return out.list(&rollouts, views::ROLLOUTS, "There has been no rollout.");
        }
        Command::Show(Named { id }) => return show(context, id).await,
        Command::Games {
            rollout,
            state,
            limit,
        } => {
            let path = format!("rollouts/{}/games", rollout.id);
            let games = api
                .list(&path, "games", &[("state", state)], limit.most())
                .await?;
            return out.list(&games, views::GAMES, "No games match.");
        }
        Command::Watch(Named { id }) => (api.get(&format!("rollouts/{id}")).await?, true),
        Command::Pause(rollout) => (act(rollout, "pause").await?, false),
        Command::Resume(rollout) => (act(rollout, "resume").await?, false),
        Command::Promote(rollout) => (act(rollout, "promote").await?, false),
        Command::Cancel(rollout) => (act(rollout, "cancel").await?, false),
        Command::Revert {
            rollout,
            wait,
            consent,
        } => {
            consent.ask(&format!("Patch the games of rollout {} back?", rollout.id))?;
            (act(rollout, "revert").await?, !wait.no_wait)
        }
    };
    if follows {
        return follow::follow(context, rollout).await;
    }
    out.tell(&rollout, views::summary(&rollout))
}

async fn show(Context { api, out }: &Context, id: u64) -> Result<()> {
    let path = format!("rollouts/{id}");
    let rollout = api.get(&path).await?;
    let failed = api
        .list(
            &format!("{path}/games"),
            "games",
            &[("state", "failed")],
            Some(FAILURES_SHOWN),
        )
        .await?;
    let rollout = rollout.with("failed_games", &failed.items)?;
    out.show(&rollout, || {
        let failures = table(&failed.items, views::GAMES, "No game has failed.");
        format!("{}\n\n{failures}", details(&rollout, views::ROLLOUT))
    })
}
