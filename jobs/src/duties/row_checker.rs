//! Searches the rows that are in use for those that this release cannot read.
//!
//! The loops that meet such a row only pass over it, and some rows are never met at all, such as a
//! job in an unknown queue. The search is slow on purpose, since it reads every live game. Events are
//! reported by the relay, and the Runtime Manager's records by recovery's comparer.

use std::{sync::Arc, time::Duration};

use gamemaster_entities::{Job, JobId, PageRequest, Runtime, Store, values::Schedule};
use gamemaster_service::duty::{Duty, DutyError, Pass};
use tokio::time::sleep;

use crate::{
    unreadable_rows::{UnreadableRow, UnreadableRows},
    workflows,
};

const PAGE: u64 = 200;
const BETWEEN_PAGES: Duration = Duration::from_millis(100);
/// Beyond these first games, a replica that has nothing else to do would use several percent of a core.
const QUICK_GAMES: u32 = 2000;
const BETWEEN_LATER_PAGES: Duration = Duration::from_secs(1);
const SHORTEST_REST: Duration = Duration::from_secs(3);
const LONGEST_REST: Duration = Duration::from_secs(300);
const REST_PER_GAME: Duration = Duration::from_millis(5);

pub(crate) struct RowChecker {
    pub(crate) store: Store,
    pub(crate) unreadable: Arc<UnreadableRows>,
}

impl Duty for RowChecker {
    const NAME: &str = "row checker";
    const REST_AFTER_ERROR: Duration = SHORTEST_REST;

    async fn pass(&mut self) -> Pass {
        let games = self.check_games().await?;
        self.check_jobs().await?;
        self.check_versions().await?;
        self.check_notifications().await?;
        let rollouts = self.store.live_rollouts().await?;
        let refusals = rollouts.iter().filter_map(|row| row.check_readable().err());
        self.unreadable.report(
            "rollouts",
            refusals.map(|refusal| UnreadableRow::new(refusal.message)),
        );
        Ok((REST_PER_GAME * games).clamp(SHORTEST_REST, LONGEST_REST))
    }
}

/// The row after which to go on, if the page is full. It first pauses, to leave room for other work.
async fn next_after<T>(mut page: Vec<T>) -> Option<T> {
    let is_full = page.len() as u64 == PAGE;
    let last = page.pop().filter(|_| is_full)?;
    sleep(BETWEEN_PAGES).await;
    Some(last)
}

impl RowChecker {
    /// Gives the number of games.
    async fn check_games(&self) -> Result<u32, DutyError> {
        let (mut games, mut players) = (Vec::new(), Vec::new());
        let (mut after, mut count) = (Some(String::new()), 0);
        while let Some(id) = after {
            let page = self.store.live_games_after(&id, PAGE).await?;
            count += u32::try_from(page.len())?;
            games.extend(page.iter().filter_map(check_game));
            for player in self.store.unreadable_players(&page).await? {
                let (columns, user) = (player.unreadable.join(", "), player.mapping.user_id);
                let cause = format!("this release cannot read {columns} of player {user}");
                players.push(UnreadableRow::new(cause).of_game(player.mapping.game_id));
            }
            after = next_after(page).await.map(|last| last.game_id.to_string());
            if count > QUICK_GAMES {
                sleep(BETWEEN_LATER_PAGES - BETWEEN_PAGES).await;
            }
        }
        self.unreadable.report("runtime_records", games);
        self.unreadable.report("player_mappings", players);
        Ok(count)
    }

    async fn check_jobs(&self) -> Result<(), DutyError> {
        let (mut found, mut after) = (Vec::new(), Some(JobId::MIN));
        while let Some(id) = after {
            let page = self.store.live_jobs_after(id, PAGE).await?;
            found.extend(page.iter().filter_map(check_job));
            after = next_after(page).await.map(|last| last.id);
        }
        self.unreadable.report("jobs", found);
        Ok(())
    }

    async fn check_versions(&self) -> Result<(), DutyError> {
        let mut found = Vec::new();
        let mut request = PageRequest {
            size: PAGE,
            token: None,
        };
        loop {
            let page = self.store.versions(None, &request).await?;
            let refusals = page
                .items
                .iter()
                .filter_map(|row| row.check_readable().err());
            found.extend(refusals.map(|refusal| UnreadableRow::new(refusal.message)));
            request.token = page.next_token;
            if request.token.is_none() {
                self.unreadable.report("engine_versions", found);
                return Ok(());
            }
        }
    }

    async fn check_notifications(&self) -> Result<(), DutyError> {
        let (mut found, mut after) = (Vec::new(), Some((String::new(), 0)));
        while let Some((game, position)) = after {
            let page = self
                .store
                .delayed_notifications((&game, position), PAGE)
                .await?;
            found.extend(page.iter().filter_map(|row| {
                let found = UnreadableRow::new(row.notice().err()?);
                Some(found.of_game(&row.game_id).at(row.position))
            }));
            let last = next_after(page).await;
            after = last.map(|last| (last.game_id.to_string(), last.position));
        }
        self.unreadable.report("notifications", found);
        Ok(())
    }
}

fn check_game(game: &Runtime) -> Option<UnreadableRow> {
    let refusal = game.check_readable().and_then(|()| game.standings()).err();
    let cause = refusal.map(|refusal| refusal.message).or_else(|| {
        let cause = game.turn_schedule.parse::<Schedule>().err()?;
        Some(format!("turn_schedule no longer parses: {cause}"))
    })?;
    Some(UnreadableRow::new(cause).of_game(&game.game_id))
}

fn check_job(job: &Job) -> Option<UnreadableRow> {
    let refusal = workflows::check_readable(job).err()?;
    Some(
        UnreadableRow::new(refusal.message)
            .of_game(&job.game_id)
            .of_job(job.id),
    )
}
