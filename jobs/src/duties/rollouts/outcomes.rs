//! The first half of a step: what has come of the rollout's patches, and of the turns after them.

use std::time::Duration;

use gamemaster_entities::{
    ErrorCode, Failure, Job, JobState, NewOperation, Notice, OpKind, RolloutGame, RolloutGameState,
    RolloutState, Runtime, storable, values::GameId,
};

use super::{JOBS_AT_ONCE, Step};
use crate::{
    rules::{
        conflict,
        rollout::{self, JobEnd, Settled},
    },
    workflows::Patch,
};

/// A patch is refused for a game that was stopped at the Runtime Manager. The game gets this long to follow.
const UNTIL_STOPPED: Duration = Duration::from_secs(30);

impl Step {
    pub(super) async fn settle_jobs(&mut self) -> Result<(), Failure> {
        let mut rows = self.tx.busy_rollout_games(&self.rollout).await?;
        if rows.is_empty() {
            return Ok(());
        }
        let jobs = self
            .tx
            .read_jobs(rows.iter().map(|row| row.job_id).collect())
            .await?;
        let job_of = |row: &RolloutGame| jobs.iter().find(|job| job.id == row.job_id);
        rows.retain(|row| job_of(row).is_none_or(|job| !job.is_live()));
        let games = self.tx.read_games(&ids(&rows)).await?;
        let mut changed = Vec::new();
        for mut row in rows {
            let game = games.iter().find(|game| game.game_id == row.game_id);
            let Some(end) = self.job_end(&row, job_of(&row), game) else {
                continue;
            };
            self.manager_is_away |= matches!(end, JobEnd::PutOff);
            match rollout::settle(&mut row, end, self.rollout.state == RolloutState::Reverting) {
                Settled::Gone => self.tx.remove_rollout_game(&row).await?,
                Settled::NewFailure => changed.push(self.last_failure.insert(row).clone()),
                Settled::Fine => changed.push(row),
            }
        }
        Ok(self.tx.save_rollout_games(&[], &changed).await?)
    }

    /// `None` leaves the game for a later step. A job that has been pruned is judged by the game's version.
    fn job_end(
        &self,
        row: &RolloutGame,
        job: Option<&Job>,
        game: Option<&Runtime>,
    ) -> Option<JobEnd> {
        let Some(game) = game else {
            return Some(JobEnd::GameEnded);
        };
        game.check_readable().ok()?;
        let target = if row.is_moved {
            &self.rollout.from_version
        } else {
            &self.rollout.to_version
        };
        if job.map_or(game.current_engine_version == *target, |job| {
            job.state == JobState::Succeeded
        }) {
            return Some(JobEnd::Succeeded(
                job.and_then(Patch::engine_turn)
                    .unwrap_or(game.current_turn),
            ));
        }
        if game.status.has_ended() {
            return Some(JobEnd::GameEnded);
        }
        let failure = job
            .and_then(Job::failure)
            .unwrap_or_else(|| conflict("its patch job is gone"));
        if failure.code == ErrorCode::ServiceUnavailable
            && job.is_some_and(|job| job.state == JobState::Cancelled)
        {
            return Some(JobEnd::PutOff);
        }
        let is_recent = job
            .and_then(|job| job.finished_at)
            .is_some_and(|at| self.now < at + UNTIL_STOPPED);
        (failure.code != ErrorCode::RuntimeNotRunning || !is_recent)
            .then_some(JobEnd::Failed(failure))
    }

    /// This goes on in every state, until each game has had its first turn.
    pub(super) async fn put_back_failed_games(&mut self) -> Result<(), Failure> {
        let trials = self.tx.failed_trials(&self.rollout, JOBS_AT_ONCE).await?;
        if trials.is_empty() {
            return Ok(());
        }
        let ids: Vec<&GameId> = trials.iter().map(|trial| &trial.game_id).collect();
        let (rows, mut changed) = (
            self.tx.rollout_games_among(&self.rollout, &ids).await?,
            Vec::new(),
        );
        for game in self.tx.lock_free(&ids).await? {
            let trial = trials.iter().find(|trial| trial.game_id == *game.id());
            let row = rows.iter().find(|row| row.game_id == *game.id());
            let (Some(trial), Some(mut row)) = (trial, row.cloned()) else {
                continue;
            };
            // An operator may have acted since the search.
            let runtime = &game.runtime;
            let is_unchanged = (runtime.current_turn, &runtime.current_engine_version)
                == (trial.current_turn, &self.rollout.to_version);
            if is_unchanged
                && !game.status().has_ended()
                && runtime.unreadable.is_empty()
                && rollout::is_idle(&game)
                && self.patch_back(game, &mut row).await?
            {
                row.state = RolloutGameState::Failed;
                row.error_code = Some(trial.error_code.clone());
                row.error_message = Some(trial.error_message.clone());
                changed.push(self.last_failure.insert(row).clone());
            }
        }
        Ok(self.tx.save_rollout_games(&[], &changed).await?)
    }

    pub(super) async fn halt_if_too_many_have_failed(
        &mut self,
        failed: i64,
    ) -> Result<(), Failure> {
        let is_too_many = rollout::has_too_many_failures(&self.rollout, failed);
        let Some(row) = self.last_failure.take().filter(|_| is_too_many) else {
            return Ok(());
        };
        let (game, cause) = (row.game_id, row.error_message.unwrap_or_default());
        let reason = match failed {
            1 => format!("game {game} has failed: {cause}"),
            _ => format!("{failed} games have failed, the latest of them {game}: {cause}"),
        };
        let code = row.error_code.and_then(|code| code.parse().ok());
        self.halt(
            &game,
            Failure::new(code.unwrap_or(ErrorCode::InternalError), reason),
        )
        .await
    }

    /// Tells the administrators, in a notification about the game at which it has halted.
    pub(super) async fn halt(&mut self, id: &GameId, reason: Failure) -> Result<(), Failure> {
        let rollout = &mut self.rollout;
        // One that had succeeded cannot be live again if another has taken up its versions.
        if rollout.state.is_live() || self.tx.rival_of(rollout).await?.is_none() {
            (rollout.state, rollout.finished_at, rollout.games_left) =
                (RolloutState::Halted, None, None);
        }
        rollout.halt_reason = Some(storable(&reason.message));
        if self.games.iter().all(|game| game.id() != id) {
            self.games.extend(self.tx.lock(id).await?);
        }
        if let Some(game) = self.games.iter_mut().find(|game| game.id() == id) {
            game.emit_snapshot(Vec::new());
            game.notify(Notice::RolloutHalted {
                failure_reason: reason.message.clone(),
                rollout_id: rollout.id.to_string(),
                from: rollout.from_version.to_string(),
                to: rollout.to_version.to_string(),
            });
        }
        let mut operation =
            NewOperation::success(OpKind::RolloutHalt, &rollout::origin(rollout), self.now);
        operation.failure = Some(reason);
        Ok(self.tx.audit(&rollout.name(), &operation).await?)
    }
}

fn ids(rows: &[RolloutGame]) -> Vec<&GameId> {
    rows.iter().map(|row| &row.game_id).collect()
}
