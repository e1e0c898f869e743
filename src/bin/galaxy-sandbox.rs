//! The sandbox neighbours as processes of their own, for engine authors and container images.

use std::fs::File;
use std::path::PathBuf;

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

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let neighbour = Neighbour::parse();
    let stopped = shutdown_signal()?;
    let serve_until_stopped = async |announcement: String| {
        print(&format!("{announcement}\n"))?;
        stopped.await;
        anyhow::Ok(())
    };
    let listening = |url: String| format!("listening on {url}");
    match neighbour {
        Neighbour::Engine(args) => {
            if let Some(file) = args.lifeline.clone() {
                std::thread::spawn(move || {
                    let _ = File::open(file).and_then(|file| file.lock_shared());
                    std::process::exit(0);
                });
            }
            let engine = Engine::start(&args.addr.clone(), args.into()).await?;
            serve_until_stopped(listening(engine.endpoint(ROOT_GAME))).await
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
