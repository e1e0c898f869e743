//! `gamemaster games`

mod repairs;
mod rollback;

use anyhow::{Context as _, Result};
use clap::{Args, Subcommand};
use gamemaster_entities::values::{EngineVersion, GameId, RuntimeStatus, StopReason};
use reqwest::RequestBuilder;
use serde::Serialize;
use serde_json::{Value, json};

use super::bulk::Pace;
use super::output::{Consent, details, table};
use super::record::Record;
use super::{
    Context, ListLimit, bulk_patch, bulk_restart, deadlines, engine_output, one_of, progress, views,
};
use gamemaster_service::terminal::printable;

const OPERATIONS_SHOWN: usize = 10;
const NO_FILTER: [(&str, &str); 0] = [];

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List games, in the order of their ids
    List(List),
    /// Show a game with its recovery, how its engine last died, its players and its latest operations
    Show { game: GameId },
    /// Print the end of what a game's engine has written
    Logs {
        game: GameId,
        /// How many lines
        #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=10_000))]
        tail: u32,
    },
    /// Print a game's events as they happen, until it finishes
    Watch {
        game: GameId,
        /// Begin with the oldest event that is kept
        #[arg(long)]
        from_start: bool,
    },
    /// Generate a turn now. The next one is then due at the second tick from now
    Force {
        game: GameId,
        /// The turn to generate; any other is refused [default: the next, as read just before]
        #[arg(long, value_name = "TURN")]
        expected_turn: Option<u32>,
        #[command(flatten)]
        consent: Consent,
        #[command(flatten)]
        waiting: Waiting,
    },
    /// Stop a game for good
    Stop {
        game: GameId,
        /// What the Runtime Manager is told
        #[arg(long, default_value = "admin_request", value_parser = one_of(StopReason::ALL))]
        reason: StopReason,
        #[command(flatten)]
        consent: Consent,
        #[command(flatten)]
        waiting: Waiting,
    },
    /// Move one game, or every game on a version, to another patch version
    ///
    /// A game whose turn has failed stays failed: follow with `gamemaster jobs retry`.
    #[command(
        after_help = "Examples:\n  gamemaster games patch andromeda-7 --to 1.4.2\n  gamemaster games patch --from 1.4.1 --to 1.4.2"
    )]
    Patch {
        #[arg(required_unless_present = "from", conflicts_with_all = ["from", "Pace"])]
        game: Option<GameId>,
        /// The new version, with the same major and minor numbers
        #[arg(long, value_name = "VERSION")]
        to: EngineVersion,
        /// Patch every game on this version, except those that have ended
        #[arg(long, value_name = "VERSION", conflicts_with = "no_wait")]
        from: Option<EngineVersion>,
        #[command(flatten)]
        pace: Pace,
        #[command(flatten)]
        consent: Consent,
        #[command(flatten)]
        waiting: Waiting,
    },
    /// Restart the engine of one game, or of every game in a status, and wait until it answers
    #[command(
        after_help = "Examples:\n  gamemaster games restart andromeda-7\n  gamemaster games restart --status engine_unreachable"
    )]
    Restart {
        #[arg(required_unless_present = "status", conflicts_with_all = ["status", "Pace"])]
        game: Option<GameId>,
        /// Restart every game that has this status
        #[arg(long, value_parser = one_of(RuntimeStatus::ALL), conflicts_with = "no_wait")]
        status: Option<RuntimeStatus>,
        #[command(flatten)]
        pace: Pace,
        #[command(flatten)]
        consent: Consent,
        #[command(flatten)]
        waiting: Waiting,
    },
    /// Change a game's schedule, or move its next turn
    #[command(
        after_help = "Examples:\n  gamemaster games reschedule andromeda-7 --schedule '0 20 * * *'\n  gamemaster games reschedule andromeda-7 --in 2h"
    )]
    Reschedule(deadlines::Reschedule),
    /// Start no scheduled or early turn of a game, until a time or until it is released
    ///
    /// Players go on sending orders, and `gamemaster games force` still works.
    #[command(
        after_help = "Example:\n  gamemaster games hold andromeda-7 --for 3d --reason 'Holidays'"
    )]
    Hold(deadlines::Hold),
    /// End a game's hold. If its deadline has passed, players get at least half an interval
    Release { game: GameId },
    /// Move every deadline that falls before a time to that time, as before maintenance
    #[command(
        after_help = "Example:\n  gamemaster games postpone --for 2h --reason 'Database maintenance'"
    )]
    Postpone(deadlines::Postpone),
    /// List the copies of a game's save, newest first
    Snapshots { game: GameId },
    /// Take a game back to an earlier turn. What players have sent since is lost
    #[command(
        after_help = "Examples:\n  gamemaster games rollback andromeda-7 --turn 6 --reason 'Turn 7 was played wrongly'\n  gamemaster games rollback andromeda-7 --last --reason 'The save was damaged'"
    )]
    Rollback(rollback::Rollback),
    /// Give a game another endpoint, where an engine holds it at the same turn
    Move(repairs::Move),
    /// Give a race to a substitute, whom the Lobby must list as an active member
    HandOver(repairs::HandOver),
    /// Delete all that is stored of one game that has ended, or of many
    #[command(
        after_help = "Examples:\n  gamemaster games purge andromeda-7 --with-save\n  gamemaster games purge --ended-before 2030-01-01T00:00:00Z --dry-run"
    )]
    Purge(repairs::Purge),
}

#[derive(Args, Serialize)]
pub(crate) struct List {
    /// Only games with this status
    #[arg(long, value_parser = one_of(RuntimeStatus::ALL))]
    status: Option<RuntimeStatus>,
    /// Only games that run on this version
    #[arg(long, value_name = "VERSION")]
    engine_version: Option<EngineVersion>,
    /// Only games whose id starts with this
    #[arg(long = "prefix", value_name = "TEXT")]
    game_id_prefix: Option<GameId>,
    #[command(flatten)]
    #[serde(skip)]
    extent: ListLimit,
}

#[derive(Args)]
pub(crate) struct Waiting {
    /// Print the job and leave, instead of waiting for its end
    #[arg(long)]
    no_wait: bool,
}

pub(super) async fn run(command: Command, context: &Context) -> Result<()> {
    let Context { api, out } = context;
    match command {
        Command::List(list) => {
            let games = api
                .list("runtimes", "runtimes", &list, list.extent.most())
                .await?;
            out.list(&games, views::GAMES, "No games match.")
        }
        Command::Show { game } => show(context, &game).await,
        Command::Logs { game, tail } => engine_output::print(context, &game, tail).await,
        Command::Watch { game, from_start } => super::watch::run(&game, from_start, context).await,
        Command::Force {
            game,
            expected_turn,
            consent,
            waiting,
        } => {
            let runtime = api.get(&format!("runtimes/{game}")).await?;
            let next = runtime.get::<u32>("current_turn").map(|turn| turn + 1);
            let turn = expected_turn.or(next);
            let turn = turn.context("the server did not give the game's turn")?;
            super::jobs::warn_of_timed_out_call(&runtime);
            consent.ask(&format!(
                "Generate turn {turn} of {game} now? That cannot be undone."
            ))?;
            operate(
                context,
                &game,
                "force-next-turn",
                json!({"expected_turn": turn}),
                waiting,
            )
            .await
        }
        Command::Stop {
            game,
            reason,
            consent,
            waiting,
        } => {
            consent.ask(&format!("Stop {game}? It can never be started again."))?;
            operate(context, &game, "stop", json!({"reason": reason}), waiting).await
        }
        Command::Patch {
            game: Some(game),
            to,
            waiting,
            ..
        } => operate(context, &game, "patch", json!({"version": to}), waiting).await,
        Command::Patch {
            game: None,
            to,
            from,
            pace,
            consent,
            ..
        } => {
            let from = from.context("name a game, or a version with --from")?;
            bulk_patch::run(context, &from, &to, &pace, &consent).await
        }
        Command::Restart {
            game: Some(game),
            waiting,
            ..
        } => operate(context, &game, "restart", json!({}), waiting).await,
        Command::Restart {
            game: None,
            status,
            pace,
            consent,
            ..
        } => {
            let status = status.context("name a game, or a status with --status")?;
            bulk_restart::run(context, status, &pace, &consent).await
        }
        Command::Reschedule(change) => {
            show_row(context, deadlines::reschedule(context, change).await?)
        }
        Command::Hold(hold) => show_row(context, deadlines::hold(context, hold).await?),
        Command::Release { game } => show_row(context, deadlines::release(context, &game).await?),
        Command::Postpone(postpone) => deadlines::postpone(context, postpone).await,
        Command::Snapshots { game } => rollback::list(context, &game).await,
        Command::Rollback(request) => rollback::run(context, request).await,
        Command::Move(request) => repairs::move_engine(context, request).await,
        Command::HandOver(request) => repairs::hand_over(context, request).await,
        Command::Purge(request) => repairs::purge(context, request).await,
    }
}

async fn show(Context { api, out }: &Context, id: &GameId) -> Result<()> {
    let path = format!("runtimes/{id}");
    let diagnosis = format!("{path}/diagnosis");
    // Release 0.1.0 has no such route, and the rest is of use without it.
    let (game, diagnosis) = tokio::join!(api.get(&path), api.get(&diagnosis));
    let diagnosis = diagnosis.ok();
    let game = game.map_err(|error| match &diagnosis {
        Some(it) if it.text("cause") == "store_down" => error.context(it.text("remedy")),
        _ => error,
    })?;
    let part = async |name, most| {
        api.list(&format!("{path}/{name}"), name, &NO_FILTER, most)
            .await
    };
    let players = part("players", None).await?.items;
    let operations = part("operations", Some(OPERATIONS_SHOWN)).await?.items;
    let last_exit = engine_output::last_exit(api, id).await;
    let game = game
        .with("diagnosis", &diagnosis)?
        .with("last_exit", &last_exit)?
        .with("players", &players)?
        .with("operations", &operations)?;
    out.show(&game, || {
        let players = table(&players, views::PLAYERS, "No players yet.");
        let operations = table(&operations, views::OPERATIONS, "No operations yet.");
        let mut parts = vec![details(&game, views::GAME)];
        parts.extend(diagnosis.as_ref().map(|it| details(it, views::DIAGNOSIS)));
        parts.extend(last_exit.as_ref().map(engine_output::describe));
        parts.extend([players, operations]);
        parts.join("\n\n")
    })
}

/// Runs one of the operations that are jobs, and shows the game after it.
async fn operate(
    context: &Context,
    id: &GameId,
    route: &str,
    body: Value,
    waiting: Waiting,
) -> Result<()> {
    let request = context.api.post(&format!("runtimes/{id}/{route}"));
    follow(context, id, request.json(&body), waiting).await
}

async fn follow(
    context: &Context,
    id: &GameId,
    request: RequestBuilder,
    waiting: Waiting,
) -> Result<()> {
    let Context { api, out } = context;
    if let Some(job) = progress::submit(api, request).await? {
        let news = |job: &Record| format!("Job {} is {}.", job.text("id"), job.text("state"));
        if waiting.no_wait {
            return out.tell(&job, news(&job));
        }
        let spinner = progress::spinner("");
        let watch = |job: &Record| {
            spinner.set_message(printable(&format!(
                "{} It goes on if you leave.",
                news(job)
            )))
        };
        progress::follow(api, job, watch).await?;
    }
    show_row(context, api.get(&format!("runtimes/{id}")).await?)
}

fn show_row(context: &Context, game: Record) -> Result<()> {
    context.out.show(&game, || {
        table(std::slice::from_ref(&game), views::GAMES, "")
    })
}
