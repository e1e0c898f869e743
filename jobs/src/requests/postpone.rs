//! Puts off the turns of many games, as before maintenance.
//!
//! The games are changed a few hundred to a transaction, so none is locked for long. A request that
//! fails midway has postponed some of them, and sending it again does the rest.

use std::sync::Arc;

use gamemaster_entities::{
    Failure, LockedGame, Origin, Postponement, RuntimeFilter, Time, values::Reason,
};

use super::{
    Requests,
    hold::{in_the_future, older_replica},
};
use crate::{rules::timing, workflows};

const PAGE: usize = 10_000;

#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Postponed {
    /// The games whose deadline has moved.
    pub postponed: u64,
    /// The games that were left as they are, since this release cannot read their rows.
    pub unreadable: u64,
}

impl Requests {
    pub(crate) async fn postpone(
        &self,
        games: RuntimeFilter,
        until: Time,
        reason: &Reason,
        origin: Origin,
    ) -> Result<Postponed, Failure> {
        let until = in_the_future(until, self.store.now().await?)?;
        if self.store.has_older_replica().await? {
            return Err(older_replica("play turns before that time"));
        }
        if let Some(version) = &games.engine_version {
            self.store.version(version).await?;
        }
        let (postponement, policy) = (Postponement::new(until, reason), self.grace);
        let postpone = Arc::new(move |game: &mut LockedGame| {
            let before = game.runtime.next_generation_at;
            game.runtime.check_readable().ok()?;
            timing::postpone(game, &postponement, &origin);
            workflows::review_deadline(game, policy);
            Some(game.runtime.next_generation_at != before)
        });
        let (mut tally, mut after) = (Postponed::default(), String::new());
        loop {
            let page = self
                .store
                .live_game_ids_after(games.clone(), None, &after, PAGE)
                .await?;
            let Some(last) = page.last() else {
                return Ok(tally);
            };
            after = last.to_string();
            for (_, outcome) in self.writer.change_each(page, postpone.clone()).await {
                match outcome? {
                    Some(Some(has_moved)) => tally.postponed += u64::from(has_moved),
                    Some(None) => tally.unreadable += 1,
                    None => {}
                }
            }
        }
    }
}
