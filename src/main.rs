//! The `gamemaster` command.

mod cli;
mod demo;
mod serve;
mod settings;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use gamemaster_service::{process, telemetry};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs turn-based online games as durable workflows
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Migrate the database, then serve with the GAMEMASTER_* settings (the default)
    Serve,
    /// Migrate the database, and nothing else
    Migrate,
    /// Give a copy of a database the name in GAMEMASTER_INSTALLATION, and pause every queue
    TakeOver,
    /// Print the OpenAPI document as YAML
    Openapi,
    /// Play live games on a private PostgreSQL, Redis and sandbox
    Demo(demo::Args),
    #[command(flatten)]
    Operator(cli::Command),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Offer the debuggers on this machine to an MCP client, on standard input and output
    Mcp,
}

async fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Serve => serve::run().await,
        Command::Migrate => serve::migrate().await,
        Command::TakeOver => serve::take_over().await,
        Command::Openapi => Ok(process::print(&gamemaster_api::document().to_yaml())?),
        Command::Demo(args) => demo::run(args).await,
        Command::Operator(command) => command.run().await,
        Command::Completions { shell } => cli::completions(shell, Cli::command()),
        Command::Mcp => Ok(gamemaster_debugger::serve_mcp().await?),
    }
}

fn main() -> ExitCode {
    let command = Cli::parse().command.unwrap_or(Command::Serve);
    process::prepare();
    let outcome = tokio::runtime::Runtime::new()
        .map_err(Into::into)
        .and_then(|runtime| {
            let outcome = runtime.block_on(run(command));
            // Dropping it would wait for blocking calls, such as a name lookup that hangs.
            runtime.shutdown_background();
            outcome
        });
    telemetry::flush_logs();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
