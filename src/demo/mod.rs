//! `gamemaster demo`: the whole system on one machine, with games that play themselves.
//!
//! Both services run as child processes, driven through their REST APIs and streams. So the demo
//! shows what a deployment does and has no path of its own into them.

mod api;
mod bad_rollout;
mod crashes;
mod engines;
mod event_log;
mod folder;
mod games;
mod players;
mod roster;
mod service;
mod stack;
mod terminal;

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use gamemaster_service::process::shutdown_signal;

use self::api::Api;
use self::engines::Engines;
use self::games::GameRunner;
use self::service::Service;
use self::stack::Stack;
use self::terminal::say;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Where the Game Master listens; port 0 picks a free one
    #[arg(long, default_value = "127.0.0.1:8097", value_parser = parse_addr)]
    addr: SocketAddr,
    /// Where the Runtime Manager listens
    #[arg(long, default_value = "127.0.0.1:0", value_parser = parse_addr)]
    manager_addr: SocketAddr,
    /// Where the sandbox's Lobby listens
    #[arg(long, default_value = "127.0.0.1:0", value_parser = parse_addr)]
    lobby_addr: SocketAddr,
    /// Keep the data in this folder, so that the games go on after a restart
    #[arg(long)]
    data_dir: Option<PathBuf>,
    /// How many games to keep running
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(0..=1000))]
    games: u32,
    /// Seconds between the turns of a new game
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..=3600))]
    turn_seconds: u32,
    /// Seconds between the killings of an engine, which show how a game recovers; 0 kills none
    #[arg(long, default_value_t = 45, value_parser = clap::value_parser!(u32).range(0..=86_400))]
    kill_seconds: u32,
    /// Seconds until a bad image is rolled out, which shows how a canary stops it; 0 rolls none out
    #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(u32).range(0..=86_400))]
    rollout_seconds: u32,
    /// Play your own engine, which this shell command starts. It gets GAME_HTTP_ADDR and GAME_STATE_PATH
    #[arg(long, value_name = "CMD", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    engine_command: Option<String>,
    /// How many players each game has
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u8).range(1..=7))]
    players: u8,
    /// Turn the debugger on, for `gamemaster mcp`
    #[arg(long)]
    debugger: bool,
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
    let stopped = shutdown_signal()?;

    let addr = stack::claim(args.addr, "--addr")?;
    let stack = Stack::start(
        args.data_dir.as_deref(),
        args.lobby_addr,
        args.players.into(),
    )
    .await?;
    // A free port is picked only now, when the stores can no longer take it.
    let manager_addr = stack::claim(args.manager_addr, "--manager-addr")?;
    let mut manager =
        Service::runtime_manager(&stack, manager_addr, args.engine_command.as_deref())?;
    let engines = Engines {
        manager: Api::new(manager_addr)?,
        stack: &stack,
    };
    let mut game_master = None;
    let show = async {
        engines.manager.wait_until_ready().await?;
        // The demo needs the list of saved games anyway, so it does not leave their engines to recovery.
        let restarted = engines.restart_saved().await?;
        let started = Service::game_master(&stack, addr, engines.manager.url(), args.debugger)?;
        tokio::select! {
            error = game_master.insert(started).failure() => Err(error),
            outcome = play(&args, &engines, &restarted, addr) => outcome,
        }
    };
    let outcome = tokio::select! {
        biased;
        () = stopped => Ok(()),
        error = manager.failure() => Err(error),
        outcome = show => outcome,
    };

    say("Stopping");
    // The engines stay up meanwhile, so that a turn in progress can complete.
    for service in game_master.into_iter().chain([manager]) {
        service.stop().await?;
    }
    if let Some(folder) = &args.data_dir {
        say(format!("The games are saved in {}", folder.display()));
    }
    outcome
}

async fn play(
    args: &Args,
    engines: &Engines<'_>,
    restarted: &[String],
    addr: SocketAddr,
) -> anyhow::Result<()> {
    let api = Api::new(addr)?;
    api.wait_until_ready().await?;
    let runner = GameRunner::open(&api, engines, restarted, args.turn_seconds).await?;
    // Only the sandbox engine can be told to fail.
    let stages_faults = args.games > 0 && args.engine_command.is_none();
    introduce(api.url(), engines);
    if args.games > 0 {
        suggest_calls(
            api.url(),
            &runner.first_game_id(),
            args.engine_command.is_none(),
        );
    }
    say("Ctrl-C stops everything.");
    say("");
    if args.debugger {
        let program = std::env::current_exe()?;
        say(format!(
            "The debugger is on. Have an MCP client run: {} mcp",
            program.display()
        ));
    }
    let staged_failure = async {
        if stages_faults {
            runner.stage_a_failure().await?;
        }
        Ok(())
    };
    let staged_crashes = async {
        let interval = Duration::from_secs(args.kill_seconds.into());
        crashes::stage(&api, engines, interval).await;
        Ok(())
    };
    let staged_rollout = async {
        if stages_faults {
            bad_rollout::stage(&api, Duration::from_secs(args.rollout_seconds.into())).await;
        }
        Ok(())
    };
    tokio::try_join!(
        event_log::follow(engines.stack),
        runner.keep_playing(args.games),
        staged_failure,
        staged_crashes,
        staged_rollout
    )?;
    Ok(())
}

fn introduce(url: &str, Engines { manager, stack }: &Engines<'_>) {
    let log = stack.folder.log("gamemaster");
    for line in [
        "",
        &format!("The Game Master is ready at {url}"),
        &format!("  Dashboard       {url}/"),
        &format!("  API reference   {url}/docs"),
        &format!("  Metrics         {url}/metrics"),
        &format!("  Runtime Manager {}/docs", manager.url()),
        &format!("  Sandbox Lobby   {}", stack.lobby.url()),
        &format!("  Service log     {}", log.display()),
        "",
    ] {
        say(line);
    }
}

fn suggest_calls(url: &str, game_id: &str, is_sandbox: bool) {
    for line in [
        "Try, in another terminal:",
        &format!("  curl {url}/api/v1/internal/runtimes"),
        &format!("  curl -X POST {url}/api/v1/internal/runtimes/{game_id}/force-next-turn"),
        &format!(
            "  curl {url}/api/v1/internal/runtimes/{game_id}/patch -d '{{\"version\":\"1.0.1\"}}'"
        ),
    ] {
        say(line);
    }
    if is_sandbox {
        say(
            "Or have an engine (addresses below) make a turn and lose its reply; no turn is skipped or doubled:",
        );
        say(r#"  curl -X PUT ENGINE/sandbox/faults/turn -d '{"fault":"drop_reply","times":1}'"#);
    }
    say("");
}
