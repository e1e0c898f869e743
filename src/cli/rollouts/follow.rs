//! Follows a rollout. The service does the work, so ending this ends nothing.

use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};

use super::views;
use crate::cli::Context;
use crate::cli::output::note;
use crate::cli::progress::{LONGEST_SILENCE, bar_with_message};
use crate::cli::record::Record;
use gamemaster_service::terminal::printable;

const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

/// Returns when the rollout stops moving, and fails unless it has done what it was asked.
pub(super) async fn follow(Context { api, out }: &Context, mut rollout: Record) -> Result<()> {
    let id = rollout.text("id");
    note(format!("Following rollout {id}. Ctrl-C leaves it running."));
    let (bar, failed_before) = (bar_with_message()?, views::games_in(&rollout, "failed"));
    let (mut pause, mut heard, mut told) = (FIRST_PAUSE, Instant::now(), String::new());
    while let state @ ("canary" | "rolling" | "reverting") = rollout.text("state").as_str() {
        let ((done, all), waits) = (views::share_done(&rollout), views::waits_for(&rollout));
        bar.set_length(all as u64);
        bar.set_position(done as u64);
        bar.set_message(printable(&format!("{state}: {waits}")));
        // Without a terminal there is no bar, so each state gets a line once it has settled down.
        let is_calm = state != "canary"
            || views::waiting(&rollout, "first_turns") > 0
                && views::waiting(&rollout, "patches") == 0;
        if bar.is_hidden() && is_calm && told != state {
            note(format!("{state}: {waits}"));
            state.clone_into(&mut told);
        }
        tokio::time::sleep(pause).await;
        pause = LONGEST_PAUSE.min(pause * 9 / 8);
        match api.get(&format!("rollouts/{id}")).await {
            Ok(read) => (rollout, heard) = (read, Instant::now()),
            Err(_) if heard.elapsed() < LONGEST_SILENCE => {}
            Err(error) => {
                return Err(error.context(format!("lost sight of rollout {id}, which goes on")));
            }
        }
    }
    drop(bar);
    out.tell(&rollout, views::summary(&rollout))?;
    match rollout.text("state").as_str() {
        "succeeded" => {}
        "reverted" => ensure!(
            views::games_in(&rollout, "failed") == failed_before,
            "some games have failed; see `gamemaster rollouts show {id}`"
        ),
        "halted" => bail!("rollout {id} has halted: {}", rollout.text("halt_reason")),
        state => bail!("rollout {id} was {state}"),
    }
    Ok(())
}
