//! `gamemaster demo`: the whole system on one machine, with games that play themselves.
//!
//! The service runs as a child process, set up through its environment and driven through its REST
//! API and its event stream. So the demo shows what a deployment does and has no path of its own
//! into the service.

mod api;
mod cast;
mod folder;
mod host;
mod narrator;
mod players;
mod stack;
mod terminal;

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use tokio::signal::unix::{SignalKind, signal};

use self::api::Api;
use self::host::Host;
use self::stack::{Service, Stack};
use self::terminal::say;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Where the Game Master listens; port 0 picks a free one
    #[arg(long, default_value = "127.0.0.1:8097", value_parser = parse_addr)]
    addr: SocketAddr,
    /// Keep the data in this folder, so that the games go on after a restart
    #[arg(long)]
    data_dir: Option<PathBuf>,
    /// How many games to keep running
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(0..=1000))]
    games: u32,
    /// Seconds between the turns of a new game
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..=3600))]
    turn_seconds: u32,
}

fn parse_addr(text: &str) -> Result<SocketAddr, String> {
    let every_interface = if text.starts_with(':') { "0.0.0.0" } else { "" };
    let found = format!("{every_interface}{text}").to_socket_addrs();
    let found = found.map_err(|error| format!("expected host:port ({error})"))?;
    found
        .min_by_key(SocketAddr::is_ipv6)
        .ok_or_else(|| "the host has no address".into())
}

pub(crate) async fn run(args: Args) -> anyhow::Result<()> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;

    let addr = stack::claim(args.addr)?;
    let stack = Stack::start(args.data_dir.as_deref()).await?;
    let mut service = Service::start(&stack, addr)?;
    let outcome = tokio::select! {
        biased;
        _ = interrupt.recv() => Ok(()),
        _ = terminate.recv() => Ok(()),
        error = service.failure() => Err(error),
        outcome = play(&args, &stack, addr) => outcome,
    };

    say("Stopping");
    // The engine stays up meanwhile, so that a turn in progress can complete.
    service.stop().await?;
    if let Some(folder) = &args.data_dir {
        say(format!("The games are saved in {}", folder.display()));
    }
    outcome
}

async fn play(args: &Args, stack: &Stack, addr: SocketAddr) -> anyhow::Result<()> {
    let api = Api::new(addr)?;
    api.wait_until_ready().await?;
    let host = Host::open(&api, stack, args.turn_seconds).await?;
    introduce(api.url(), stack, &host.first_game_id());
    let trouble = async {
        if args.games > 0 {
            host.stage_a_failure().await;
        }
        Ok(())
    };
    tokio::try_join!(
        narrator::follow(stack),
        host.keep_playing(args.games),
        trouble
    )?;
    Ok(())
}

fn introduce(url: &str, stack: &Stack, game_id: &str) {
    let engine = stack.engine.endpoint(galaxy_sandbox::ROOT_GAME);
    let log = stack.folder.log();
    for line in [
        "",
        &format!("The Game Master is ready at {url}"),
        &format!("  Dashboard       {url}/"),
        &format!("  API reference   {url}/docs"),
        &format!("  Metrics         {url}/metrics"),
        &format!("  Sandbox engine  {engine}"),
        &format!("  Sandbox Lobby   {}", stack.lobby.url()),
        &format!("  Service log     {}", log.display()),
        "",
        "Try, in another terminal:",
        &format!("  curl {url}/api/v1/internal/runtimes"),
        &format!("  curl -X POST {url}/api/v1/internal/runtimes/{game_id}/force-next-turn"),
        "Or have the engine make a turn and lose its reply; no turn is skipped or doubled:",
        &format!(
            r#"  curl -X PUT {engine}/sandbox/games/{game_id}/faults/turn -d '{{"fault":"drop_reply","times":1}}'"#
        ),
        "",
        "Ctrl-C stops everything.",
        "",
    ] {
        say(line);
    }
}
