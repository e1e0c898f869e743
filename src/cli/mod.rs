//! The operator's command line. It knows the service by its REST API alone.
//!
//! Results go to standard output; questions, progress and errors go to standard error.

mod bulk;
mod bulk_patch;
mod bulk_restart;
mod client;
mod deadlines;
mod engine_output;
mod games;
mod jobs;
mod operations;
mod output;
mod progress;
mod queues;
mod record;
mod rollouts;
mod tokens;
mod versions;
mod views;
mod watch;

use std::fmt::Debug;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Subcommand};
use reqwest::Method;

use self::client::Client;
use self::output::Output;
use gamemaster_service::terminal::printable;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List, inspect, retry and cancel jobs
    Jobs(Topic<jobs::Command>),
    /// See the queues and their workers; pause and resume scheduled turns
    Queues(Topic<queues::Command>),
    /// List, inspect and repair games
    Games(Topic<games::Command>),
    /// Manage the engine versions
    Versions(Topic<versions::Command>),
    /// Move all games on a version to another, behind canaries
    Rollouts(Topic<rollouts::Command>),
    /// Read the audit log: who did what, and what it changed
    Operations(Topic<operations::Command>),
    /// Make tokens; the other commands send the one in GAMEMASTER_TOKEN
    Tokens(tokens::Tokens),
    /// Exit with 0 if a replica is ready, as a container's health check needs; it takes no token
    Ready(Address),
}

#[derive(Args)]
pub(crate) struct Topic<C: Subcommand> {
    #[command(subcommand)]
    command: C,
    #[command(flatten)]
    address: Address,
    /// Print JSON instead of tables
    #[arg(long, global = true, help_heading = "Common options")]
    json: bool,
}

#[derive(Args)]
pub(crate) struct Address {
    /// The address of any replica
    #[arg(long, global = true, help_heading = "Common options")]
    #[arg(
        env = "GAMEMASTER_URL",
        hide_env_values = true,
        default_value = "http://127.0.0.1:8097"
    )]
    url: String,
}

/// What every command works with.
struct Context {
    api: Client,
    out: Output,
}

impl Command {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let outcome = match self {
            Self::Jobs(topic) => topic.run(jobs::run).await,
            Self::Queues(topic) => topic.run(queues::run).await,
            Self::Games(topic) => topic.run(games::run).await,
            Self::Rollouts(topic) => topic.run(rollouts::run).await,
            Self::Operations(topic) => topic.run(operations::run).await,
            Self::Ready(address) => ready(&address).await,
            Self::Tokens(tokens) => tokens.run(),
            Self::Versions(topic) => topic.run(versions::run).await,
        };
        outcome.map_err(|error| anyhow::anyhow!(printable(&format!("{error:#}"))))
    }
}

impl<C: Subcommand> Topic<C> {
    async fn run(
        self,
        run: impl AsyncFnOnce(C, &Context) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let context = Context {
            api: Client::new(&self.address.url)?,
            out: Output { json: self.json },
        };
        run(self.command, &context).await
    }
}

async fn ready(address: &Address) -> anyhow::Result<()> {
    let api = Client::new(&address.url)?;
    api.send(api.request_at_root(Method::GET, "readyz")).await?;
    output::print("ready")
}

/// Prints the completion script of the whole program.
pub(crate) fn completions(
    shell: clap_complete::Shell,
    mut program: clap::Command,
) -> anyhow::Result<()> {
    let mut script = Vec::new();
    let name = program.get_name().to_owned();
    clap_complete::generate(shell, &mut program, name, &mut script);
    output::print(String::from_utf8(script)?.trim_end())
}

/// How much of a list to fetch.
#[derive(Args, Clone, Copy)]
pub(crate) struct ListLimit {
    /// Show at most this many
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,
    /// Show all, however many
    #[arg(long, conflicts_with = "limit")]
    all: bool,
}

impl ListLimit {
    fn most(self) -> Option<usize> {
        (!self.all).then_some(self.limit as usize)
    }
}

/// Reads one of `choices`, and lets help and completions name them.
fn one_of<T>(choices: &'static [T]) -> impl TypedValueParser<Value = T>
where
    T: Copy + Debug + Into<&'static str> + FromStr + Send + Sync,
    T::Err: std::error::Error + Send + Sync,
{
    PossibleValuesParser::new(choices.iter().map(|&choice| choice.into()))
        .try_map(|name| name.parse::<T>())
}
