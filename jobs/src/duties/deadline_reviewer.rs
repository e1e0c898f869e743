//! Decides the deadlines anew whose `review_at` has come: a hold ends, an engine is back, or who
//! plays has changed. Every replica does, and a second look at a game changes nothing.

use std::{sync::Arc, time::Duration};

use gamemaster_clients::lobby::Lobby;
use gamemaster_entities::{Failure, LockedGame, Queue, Store, values::GameId};
use gamemaster_service::duty::{Duty, Pass};
use tokio::{task::JoinSet, time::Instant};

use crate::{
    commit::GameWriter,
    rules::timing::{
        GracePolicy,
        readiness::{self, ActivePlayers},
    },
    signals::{POLL, Signals},
    workflows::review_deadline,
};

const BATCH: usize = 1000;
/// How many games may wait for the Lobby at a time. The others come up again in a few seconds.
const MOST_COUNTS: usize = 256;
const WHILE_UNREADABLE: Duration = Duration::from_secs(10);

pub(crate) struct DeadlineReviewer {
    pub(crate) store: Store,
    pub(crate) writer: Arc<GameWriter>,
    pub(crate) signals: Arc<Signals>,
    pub(crate) lobby: Arc<Lobby>,
    pub(crate) policy: GracePolicy,
    /// They run beside the passes, so that a slow Lobby delays the end of no hold.
    pub(crate) counts: JoinSet<()>,
}

impl Duty for DeadlineReviewer {
    const NAME: &str = "deadline reviewer";

    async fn woken(&mut self) {
        self.signals.reviewer.notified().await;
    }

    async fn pass(&mut self) -> Pass {
        let due = self.store.due_reviews(BATCH).await?;
        let (asked, policy, mut reviewed) = (Instant::now(), self.policy, 0);
        let change = Arc::new(move |game: &mut LockedGame| review(game, policy));
        for (id, outcome) in self.writer.change_each(due.games, change).await {
            reviewed += usize::from(outcome.is_ok());
            match outcome {
                Ok(Some(Some(roster_epoch))) => self.start_count(id, roster_epoch),
                Ok(_) => {}
                Err(error) => {
                    tracing::warn!(game_id = id.as_str(), %error, "could not review a deadline")
                }
            }
        }
        if reviewed > BATCH / 2 {
            return Ok(Duration::ZERO);
        }
        let next_in = due.next_in.map_or(POLL, |next| next.min(POLL));
        Ok(next_in.saturating_sub(asked.elapsed()))
    }
}

/// Gives the game's roster epoch if its readiness has to be counted again.
fn review(game: &mut LockedGame, policy: GracePolicy) -> Option<i64> {
    game.runtime.review_at.filter(|&at| at <= game.now)?;
    if game.runtime.check_readable().is_err() {
        game.runtime.review_at = Some(game.now + WHILE_UNREADABLE);
        return None;
    }
    review_deadline(game, policy);
    readiness::needs_count(&game.runtime).then_some(game.runtime.roster_epoch)
}

impl DeadlineReviewer {
    fn start_count(&mut self, id: GameId, roster_epoch: i64) {
        while self.counts.try_join_next().is_some() {}
        if self.counts.len() >= MOST_COUNTS {
            return;
        }
        let (store, writer) = (self.store.clone(), self.writer.clone());
        let (lobby, policy) = (self.lobby.clone(), self.policy);
        self.counts.spawn(async move {
            let counted = async {
                // A Lobby that does not know the game has not said that everyone else has left.
                let Some(members) = lobby.listed_members(&id, roster_epoch).await? else {
                    return Ok(());
                };
                let active =
                    ActivePlayers::among(&store.mappings(&id).await?, &members, roster_epoch);
                let change = move |game: &mut LockedGame| {
                    if game.runtime.roster_epoch == active.roster_epoch {
                        readiness::count_again(game, &active);
                        review_deadline(game, policy);
                    }
                };
                writer.change(Queue::Control, &id, change).await?;
                Ok::<(), Failure>(())
            };
            if let Err(error) = counted.await {
                tracing::debug!(game_id = id.as_str(), %error, "could not count who is ready");
            }
        });
    }
}
