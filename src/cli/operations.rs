//! `gamemaster operations`

use anyhow::Result;
use clap::{Args, Subcommand};
use gamemaster_entities::{OpKind, Time};
use serde::Serialize;

use super::deadlines::parse_time;
use super::{Context, ListLimit, one_of, views};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List operations on games, versions, queues and rollouts, newest first
    ///
    /// Turns that succeeded are left out, unless --kind is turn_generation.
    #[command(after_help = "Example:\n  gamemaster operations list --game andromeda-7 --kind stop")]
    List(List),
}

#[derive(Args, Serialize)]
pub(crate) struct List {
    /// Only operations on this game, version or queue, or on rollout:ID
    #[arg(long = "game", value_name = "GAME")]
    game_id: Option<String>,
    /// Only operations of this kind, such as stop or reschedule
    #[arg(long = "kind", value_name = "KIND", value_parser = one_of(OpKind::ALL), hide_possible_values = true)]
    op_kind: Option<OpKind>,
    /// Only operations of the token with this name, of recovery, or of rollout:ID
    #[arg(long, value_name = "NAME")]
    actor: Option<String>,
    /// Only operations that started at this time or later
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    since: Option<Time>,
    /// Only operations that started before this time
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    until: Option<Time>,
    #[command(flatten)]
    #[serde(skip)]
    extent: ListLimit,
}

pub(super) async fn run(
    Command::List(list): Command,
    Context { api, out }: &Context,
) -> Result<()> {
    let operations = api
        .list("operations", "operations", &list, list.extent.most())
        .await?;
    out.list(&operations, views::AUDIT, "No operations match.")
}
