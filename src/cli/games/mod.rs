//! `gamemaster games`

mod args;
mod repairs;
mod rollback;

use anyhow::{Context as _, Result};
use gamemaster_entities::values::GameId;
use reqwest::RequestBuilder;
use serde_json::{Value, json};

pub(crate) use self::args::Command;
use super::output::{details, table};
use super::record::Record;
use super::{Context, bulk_patch, bulk_restart, deadlines, engine_output, progress, views};
use gamemaster_service::terminal::printable;

const OPERATIONS_SHOWN: usize = 10;
const NO_FILTER: [(&str, &str); 0] = [];

#[derive(clap::Args)]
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
