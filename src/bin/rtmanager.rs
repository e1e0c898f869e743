//! The Runtime Manager's command line.

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Starts, patches and watches the games' engines. Settings come from RTMANAGER_* variables.
#[derive(Parser)]
#[command(name = "rtmanager", version)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Migrate the database, then serve (the default)
    Serve,
    /// Migrate the database
    Migrate,
    /// Give a copy of a database the name in RTMANAGER_INSTALLATION
    TakeOver,
    /// Print the OpenAPI document
    Openapi,
    /// Lend a volume to the manager; it runs this itself, in a pod
    #[command(hide = true)]
    ServeSave,
}

#[tokio::main]
async fn main() -> ExitCode {
    let outcome = match Cli::parse().command.unwrap_or(Command::Serve) {
        Command::Serve => gamemaster_rtmanager::serve().await,
        Command::Migrate => gamemaster_rtmanager::migrate().await,
        Command::TakeOver => gamemaster_rtmanager::take_over().await,
        Command::ServeSave => gamemaster_rtmanager::serve_save().await,
        Command::Openapi => {
            let document = gamemaster_rtmanager::document().to_yaml();
            gamemaster_service::process::print(&document).map_err(Into::into)
        }
    };
    gamemaster_service::telemetry::flush_logs();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
