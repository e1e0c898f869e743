//! Looks after the running games that have no next turn. It reads stored state, so it also finds
//! those that release 0.1.0 has left so.

use std::{sync::Arc, time::Duration};

use futures_util::{StreamExt, stream};
use gamemaster_entities::{Queue, Store, values::GameId};
use gamemaster_service::duty::{Duty, Pass};

use crate::{commit::GameWriter, rules::lost_schedule};

const REST: Duration = Duration::from_secs(2);
const AT_ONCE: usize = 100;

pub(crate) struct ScheduleChecker {
    pub(crate) store: Store,
    pub(crate) writer: Arc<GameWriter>,
}

impl Duty for ScheduleChecker {
    const NAME: &str = "schedule checker";
    const REST_AFTER_ERROR: Duration = REST;

    async fn pass(&mut self) -> Pass {
        let mut games = self.store.games_without_deadline().await?;
        games.retain(|(_, schedule, reported)| {
            !lost_schedule::is_settled(schedule, reported.as_deref())
        });
        stream::iter(games)
            .for_each_concurrent(AT_ONCE, |(id, ..)| self.check(id))
            .await;
        Ok(REST)
    }
}

impl ScheduleChecker {
    async fn check(&self, id: GameId) {
        let changed = self
            .writer
            .change(Queue::Control, &id, lost_schedule::mend_or_report);
        if let Err(error) = changed.await {
            tracing::debug!(game_id = id.as_str(), %error, "could not check a schedule");
        }
    }
}
