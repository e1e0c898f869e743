//! The sandbox neighbours as processes of their own, for engine authors and container images.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use galaxy_sandbox::stores::{Postgres, PostgresOptions, Redis, RedisOptions};
use galaxy_sandbox::{Engine, EngineOptions, Lobby, ROOT_GAME, Rules};
use gamemaster_service::process::{print, shutdown_signal};

/// Small working neighbours for the Game Master.
#[derive(Parser)]
#[command(name = "galaxy-sandbox", version)]
enum Neighbour {
    /// A game engine: one game at the root, and any number under /games/{id}
    Engine(EngineArgs),
    /// Play a short game against an engine, and say which rules of the contract it keeps
    ///
    /// It exits with 1 if a rule is broken, and with 2 if the engine cannot be checked.
    Check(galaxy_checker::Args),
    /// Print the engine contract as an OpenAPI document
    Openapi,
    /// Kill this process's group once no other process holds an exclusive lock on the file
    #[command(hide = true)]
    EndWith { lifeline: PathBuf },
    /// A Lobby that serves members and game names
    Lobby {
        /// Where to listen; `:8095` means every interface
        #[arg(long, default_value = "127.0.0.1:8095")]
        addr: String,
    },
    /// A temporary PostgreSQL and Redis on loopback; prints how to reach them, as JSON
    Stores {
        /// A server setting for PostgreSQL; may be given several times
        #[arg(long, value_name = "NAME=VALUE")]
        postgres_setting: Vec<String>,
    },
}

#[derive(clap::Args)]
struct EngineArgs {
    /// Where to listen; `:8080` means every interface
    #[arg(long, env = "GAME_HTTP_ADDR", default_value = "127.0.0.1:8080")]
    addr: String,
    /// The folder for saved games
    #[arg(long, env = "GAME_STATE_PATH", required_unless_present = "in_memory")]
    state_path: Option<PathBuf>,
    /// Save nothing, even when a state path is set
    #[arg(long)]
    in_memory: bool,
    /// The image to report at /sandbox/info
    #[arg(long, env = "GAME_IMAGE_REF")]
    image_ref: Option<String>,
    /// Lays out the galaxies, together with each game's id and roster
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// End new games on this turn at the latest
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    turn_limit: Option<u32>,
    /// Never end new games
    #[arg(long, conflicts_with = "turn_limit")]
    endless: bool,
    /// Exit once no other process holds an exclusive lock on this file
    #[arg(long, value_name = "FILE")]
    lifeline: Option<PathBuf>,
}

impl From<EngineArgs> for EngineOptions {
    fn from(args: EngineArgs) -> Self {
        Self {
            state_path: args.state_path.filter(|_| !args.in_memory),
            seed: args.seed,
            rules: match args.turn_limit {
                Some(limit) => Rules::TurnLimit(limit),
                None if args.endless => Rules::Endless,
                None => Rules::Standard,
            },
            image_ref: args.image_ref,
        }
    }
}

/// Blocks while another process holds the lock on this file.
fn outlast(lifeline: &Path) {
    let _ = File::open(lifeline).and_then(|file| file.lock_shared());
}

#[tokio::main]
async fn main() -> anyhow::Result<ExitCode> {
    let neighbour = Neighbour::parse();
    let stopped = shutdown_signal()?;
    let serve_until_stopped = async |announcement: String| {
        print(&format!("{announcement}\n"))?;
        stopped.await;
        anyhow::Ok(ExitCode::SUCCESS)
    };
    let listening = |url: String| format!("listening on {url}");
    match neighbour {
        Neighbour::Engine(args) => {
            if let Some(file) = args.lifeline.clone() {
                std::thread::spawn(move || {
                    outlast(&file);
                    std::process::exit(0);
                });
            }
            let engine = Engine::start(&args.addr.clone(), args.into()).await?;
            serve_until_stopped(listening(engine.endpoint(ROOT_GAME))).await
        }
        Neighbour::Check(args) => {
            gamemaster_service::process::prepare();
            let outcome = tokio::select! {
                outcome = galaxy_checker::run(args) => outcome,
                () = shutdown_signal()? => Err(anyhow::anyhow!("the check was interrupted")),
            };
            Ok(outcome.unwrap_or_else(|error| {
                eprintln!("error: {error:#}");
                ExitCode::from(2)
            }))
        }
        Neighbour::Openapi => {
            print(&gamemaster_clients::engine::document().to_yaml())?;
            Ok(ExitCode::SUCCESS)
        }
        Neighbour::EndWith { lifeline } => {
            outlast(&lifeline);
            nix::sys::signal::killpg(nix::unistd::getpgrp(), nix::sys::signal::Signal::SIGKILL)?;
            Ok(ExitCode::SUCCESS)
        }
        Neighbour::Lobby { addr } => {
            let lobby = Lobby::start(&addr).await?;
            serve_until_stopped(listening(lobby.url())).await
        }
        Neighbour::Stores { postgres_setting } => {
            let postgres = Postgres::start(PostgresOptions {
                settings: postgres_setting,
                ..PostgresOptions::default()
            })?;
            let redis = Redis::start(RedisOptions::default())?;
            let access = serde_json::json!({
                "postgres_dsn": postgres.dsn("postgres"),
                "redis_addr": redis.addr(),
                "redis_password": redis.password(),
            });
            serve_until_stopped(access.to_string()).await
        }
    }
}
