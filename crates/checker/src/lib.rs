//! `galaxy-sandbox check`: plays a short game against an engine, and says which rules it keeps.
//!
//! Every call is made by the Game Master's own client, so an answer that passes here is one that
//! the Game Master accepts.

mod connections;
mod findings;
mod game;
mod moves;
mod process;
mod rules;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Context;
use gamemaster_entities::values::EngineEndpoint;
use gamemaster_service::process::print;

use self::game::Game;
use self::moves::Moves;
use self::process::EngineProcess;

#[derive(clap::Args)]
pub struct Args {
    /// The endpoint of an engine that holds no game yet
    #[arg(required_unless_present = "command", value_parser = parse_endpoint)]
    url: Option<EngineEndpoint>,
    /// Start the engine with this shell command, and also kill and restart it. It gets
    /// GAME_HTTP_ADDR and GAME_STATE_PATH
    #[arg(long, value_name = "CMD")]
    command: Option<String>,
    /// Moves that are valid for the first race at turn 0, as {"commands": [...], "orders": [...]}
    #[arg(long, value_name = "FILE")]
    commands: Option<PathBuf>,
    /// How many races play
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u16).range(1..=1000))]
    races: u16,
    /// Seconds for the engine's start, and for each call. The status gets five at most
    #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..=3600))]
    timeout: u64,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

/// People leave out the scheme, as they do for curl.
fn parse_endpoint(text: &str) -> Result<EngineEndpoint, String> {
    let scheme = if text.contains("://") { "" } else { "http://" };
    format!("{scheme}{text}")
        .parse()
        .map_err(|error| format!("{error}"))
}

/// Fails if the engine could not be checked at all. The code says whether a rule is broken.
pub async fn run(args: Args) -> anyhow::Result<ExitCode> {
    let moves = args.commands.as_deref().map(Moves::read).transpose()?;
    let timeout = Duration::from_secs(args.timeout);
    let process = args
        .command
        .map(|command| EngineProcess::start(command, args.url.clone()));
    let process = process.transpose()?;
    let endpoint = process.as_ref().map(EngineProcess::endpoint).or(args.url);
    let endpoint = endpoint.context("give a URL or --command")?;

    let findings = Game::new(
        endpoint,
        args.races,
        moves.unwrap_or_default(),
        process,
        timeout,
    )?
    .play()
    .await?;

    print(&if args.json {
        findings.to_json()
    } else {
        findings.to_text()
    })?;
    Ok(ExitCode::from(u8::from(findings.has_broken_rule())))
}
