//! Records that this replica serves, and gives all games their grace when none had for a while.
//!
//! The claim of a turn gives its game grace too, so no turn can slip through before this reaches it.
//! The pass over all games is there to tell players at once.

use std::{sync::Arc, time::Duration};

use gamemaster_entities::{LockedGame, RuntimeFilter, Store, StoreError};
use gamemaster_service::duty::{Duty, DutyError, Pass};

use crate::{
    commit::GameWriter, rules::timing::GracePolicy, signals::POLL, workflows::review_deadline,
};

const SHORTEST_BEAT: Duration = Duration::from_millis(20);
const LONGEST_BEAT: Duration = Duration::from_secs(3);
const PAGE: usize = 5000;
/// Only one replica at a time passes over the games, since two would do the same work.
const LEASE: Duration = Duration::from_secs(5);

/// It runs while grace is off too, or turning grace on would look like the end of a long downtime.
pub(crate) struct UptimeRecorder {
    pub(crate) store: Store,
    pub(crate) policy: GracePolicy,
}

impl Duty for UptimeRecorder {
    const NAME: &str = "uptime recorder";

    async fn pass(&mut self) -> Pass {
        let threshold = self.policy.threshold_in_force();
        self.store.note_serving(threshold).await?;
        Ok(threshold.map_or(LONGEST_BEAT, |it| {
            (it / 5).clamp(SHORTEST_BEAT, LONGEST_BEAT)
        }))
    }

    async fn finish(&mut self) -> Result<(), DutyError> {
        self.pass().await.map(drop)
    }
}

pub(crate) struct GraceGiver {
    pub(crate) replica: Arc<str>,
    pub(crate) store: Store,
    pub(crate) writer: Arc<GameWriter>,
    pub(crate) policy: GracePolicy,
}

impl Duty for GraceGiver {
    const NAME: &str = "grace giver";

    async fn pass(&mut self) -> Pass {
        let Self { store, policy, .. } = self;
        let Some(grace) = store.unfinished_grace().await? else {
            return Ok(POLL);
        };
        if store.has_older_replica().await?
            || !store.hold_duty("grace", &self.replica, LEASE).await?
        {
            return Ok(POLL);
        }
        let mut page = Vec::new();
        if let Some(until) = policy.end_after(grace.downtime) {
            if grace.through.is_empty() {
                let (from, back_at) = (grace.downtime.from, grace.downtime.until);
                tracing::info!(%from, %back_at, %until, "no replica served for a while, so no turn is played yet");
            }
            let all = RuntimeFilter::default();
            page = store
                .live_game_ids_after(all, Some(until), &grace.through, PAGE)
                .await?;
        }
        let (last, policy) = (page.last().cloned(), *policy);
        let change = Arc::new(move |game: &mut LockedGame| {
            if game.runtime.check_readable().is_ok() {
                review_deadline(game, policy);
            }
        });
        let outcomes = self.writer.change_each(page, change).await;
        // A game that has failed by itself gets its grace when its turn is claimed.
        let failures: Vec<&StoreError> = outcomes
            .iter()
            .filter_map(|(_, it)| it.as_ref().err())
            .collect();
        if let [first, _, ..] = failures[..]
            && failures.len() > outcomes.len() / 2
        {
            return Err(first.clone().into());
        }
        store.note_grace(grace.downtime, last.as_ref()).await?;
        Ok(Duration::ZERO)
    }
}
