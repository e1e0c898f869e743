//! The second half of a step: further patch jobs, and the move to the next state.

use gamemaster_entities::{
    ErrorCode, Failure, Job, JobKind, LockedGame, NewJob, RolloutGame, RolloutState, RolloutTally,
    Runtime, values::GameId,
};

use super::{JOBS_AT_ONCE, Step};
use crate::{
    requests::to_json,
    rules::{recovery, rollout},
    workflows::Patch,
};

/// How many games a step reads, at least, in its search for those that it may patch.
const SEARCHED_AT_ONCE: usize = 200;

impl Step {
    pub(super) async fn go_on(&mut self, tally: &RolloutTally) -> Result<(), Failure> {
        if self.rollout.state == RolloutState::Canary && self.are_canaries_proven(tally).await? {
            rollout::pass_canaries(&mut self.rollout);
        }
        let room = rollout::room(&self.rollout, tally).min(JOBS_AT_ONCE);
        if room == 0 {
            return Ok(());
        }
        let chosen = self.choose(room).await?;
        if !chosen.is_empty() {
            return self.take(&chosen).await;
        }
        let may_be_done = self.rollout.state != RolloutState::Canary
            && tally.busy == 0
            && self.rollout.taken_through.is_empty();
        if may_be_done && !self.tx.has_games_left(&self.rollout).await? {
            rollout::finish(&mut self.rollout, self.now);
        }
        Ok(())
    }

    /// Fewer canaries than were asked for will do if no other game could be one. None will not,
    /// unless there is no game to patch either.
    async fn are_canaries_proven(&self, tally: &RolloutTally) -> Result<bool, Failure> {
        if tally.pending + tally.on_trial > 0 {
            return Ok(false);
        }
        Ok(match tally.proven {
            0 => tally.watched == 0 && !self.tx.has_games_left(&self.rollout).await?,
            proven => {
                proven >= self.rollout.canary.into()
                    || !self.tx.has_possible_canary(&self.rollout).await?
            }
        })
    }

    /// Up to `room` games that may be patched now.
    async fn choose(&mut self, room: usize) -> Result<Vec<GameId>, Failure> {
        let (tx, now, paused) = (&self.tx, self.now, self.tx.are_turns_paused().await?);
        let first_of = |games: &[Runtime]| -> Vec<GameId> {
            let ready = games
                .iter()
                .filter(|game| rollout::may_patch(game, now, paused));
            ready.take(room).map(|game| game.game_id.clone()).collect()
        };
        if self.rollout.state == RolloutState::Canary {
            return Ok(first_of(&tx.canary_candidates(&self.rollout, room).await?));
        }
        let mut chosen = first_of(&tx.failed_candidates(&self.rollout, room).await?);
        // A game that is passed over comes up again when the search starts anew.
        let page = tx.next_candidates(&self.rollout, SEARCHED_AT_ONCE).await?;
        let mut rest = page.iter();
        while chosen.len() < room
            && let Some(game) = rest.next()
        {
            self.rollout.taken_through = game.game_id.to_string();
            if rollout::may_patch(game, now, paused) && !chosen.contains(&game.game_id) {
                chosen.push(game.game_id.clone());
            }
        }
        if rest.len() == 0 && page.len() < SEARCHED_AT_ONCE {
            self.rollout.taken_through.clear();
        }
        Ok(chosen)
    }

    async fn take(&mut self, chosen: &[GameId]) -> Result<(), Failure> {
        let is_reverting = self.rollout.state == RolloutState::Reverting;
        if !is_reverting {
            match self.tx.active_version(&self.rollout.to_version).await {
                Err(outage) if outage.code == ErrorCode::ServiceUnavailable => return Err(outage),
                Err(refusal) => return self.halt(&chosen[0], refusal).await,
                Ok(_) => {}
            }
        }
        let ids: Vec<&GameId> = chosen.iter().collect();
        let (rows, mut new, mut changed) = (
            self.tx.rollout_games_among(&self.rollout, &ids).await?,
            Vec::new(),
            Vec::new(),
        );
        for mut game in self.tx.lock_free(&ids).await? {
            let version = if is_reverting {
                &self.rollout.to_version
            } else {
                &self.rollout.from_version
            };
            let is_ready = game.runtime.current_engine_version == *version
                && rollout::may_patch(&game.runtime, game.now, game.turns_paused)
                && rollout::is_idle(&game);
            match rows.iter().find(|row| row.game_id == *game.id()).cloned() {
                _ if !is_ready => {}
                Some(mut row) => {
                    if is_reverting && self.patch_back(game, &mut row).await? {
                        changed.push(row);
                    }
                }
                None if is_reverting => {}
                None => {
                    let mut patch = Patch::new(
                        self.rollout.to_version.clone(),
                        self.rollout.image_ref.clone(),
                    );
                    patch.retry_turn = self.rollout.retry_failed;
                    if let Some(job) = self.create(&mut game, &patch).await? {
                        new.push(RolloutGame::new(&self.rollout, &game.runtime, &job));
                        self.games.push(game);
                    }
                }
            }
        }
        Ok(self.tx.save_rollout_games(&new, &changed).await?)
    }

    /// Has the game patched to what it ran before, and says whether it got that job. A turn that has
    /// failed is then tried again, unless it had failed there too.
    pub(super) async fn patch_back(
        &mut self,
        mut game: LockedGame,
        row: &mut RolloutGame,
    ) -> Result<bool, Failure> {
        let mut patch = Patch::new(self.rollout.from_version.clone(), row.old_image_ref.clone());
        patch.retry_turn = !row.had_failed || game.runtime.current_turn > row.turn;
        let Some(job) = self.create(&mut game, &patch).await? else {
            return Ok(false);
        };
        (row.job_id, row.is_busy, row.is_watched) = (job.id, true, false);
        self.games.push(game);
        Ok(true)
    }

    async fn create(&self, game: &mut LockedGame, patch: &Patch) -> Result<Option<Job>, Failure> {
        // An operator has asked for the rollout, so this is as good as their own patch.
        recovery::start_afresh(game);
        let new = NewJob {
            kind: JobKind::Patch,
            args: to_json(patch)?,
            origin: rollout::origin(&self.rollout),
            traceparent: None,
            max_attempts: self.max_attempts,
            quick_retries: false,
        };
        Ok(self.tx.insert_job(game, &new).await?)
    }
}
