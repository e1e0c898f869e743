//! `gamemaster queues`

use anyhow::Result;
use clap::Subcommand;
use gamemaster_entities::Queue;
use serde_json::json;

use super::output::table;
use super::{Context, one_of, views};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Show each queue's jobs by state, its oldest wait, and the live workers
    List,
    /// Hold scheduled turns on every replica, until they are resumed
    ///
    /// Turns that have begun go on, and so do forces, patches, restarts and stops.
    Pause {
        /// Only `turns` can be paused
        #[arg(default_value = "turns", value_parser = one_of(Queue::ALL), hide_possible_values = true)]
        queue: Queue,
    },
    /// Let scheduled turns run again. A game that missed ticks plays one turn
    Resume {
        #[arg(default_value = "turns", value_parser = one_of(Queue::ALL), hide_possible_values = true)]
        queue: Queue,
    },
}

pub(super) async fn run(command: Command, Context { api, out }: &Context) -> Result<()> {
    let (queue, action, paused) = match command {
        Command::Pause { queue } => (queue, "pause", true),
        Command::Resume { queue } => (queue, "resume", false),
        Command::List => {
            let all = api.get("queues").await?;
            let queues = table(&all.list("queues"), views::QUEUES, "No queues.");
            let workers = table(&all.list("workers"), views::WORKERS, "No live workers.");
            return out.show(&all, || format!("{queues}\n\n{workers}"));
        }
    };
    api.send(api.post(&format!("queues/{queue}/{action}")))
        .await?;
    out.tell(
        &json!({"name": queue, "paused": paused}),
        format!("Queue {queue} is {action}d."),
    )
}
