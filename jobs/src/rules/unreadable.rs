//! What may still run in a game that has a row which this release cannot read.

use gamemaster_entities::{Failure, Job, JobKind, LockedGame};

/// Refuses a job of `kind` if it has to wait for a row to be mended or cancelled. A stop waits for
/// none but another stop, since it needs no value of the game's and is the operator's way out.
pub(crate) fn check_may_run(game: &LockedGame, kind: JobKind) -> Result<(), Failure> {
    if kind == JobKind::Stop {
        return game.live_job(kind).map_or(Ok(()), Job::check_readable);
    }
    game.runtime.check_readable()?;
    if kind == JobKind::TurnGeneration {
        game.runtime
            .standings()
            .map_err(|cause| super::conflict(cause.message))?;
    }
    game.live_jobs().try_for_each(Job::check_readable)
}

#[cfg(test)]
mod tests {
    use gamemaster_entities::{JobKind::*, JobState, testing::GameBuilder};

    use super::*;

    #[test]
    fn only_a_stop_runs_past_an_unreadable_row_and_not_past_another_stop() {
        for (game_is_readable, unreadable_job, turn_runs, stop_runs) in [
            (true, None, true, true),
            (false, None, false, true),
            (true, Some(Patch), false, true),
            (true, Some(Stop), false, false),
        ] {
            let jobs = unreadable_job.into_iter();
            let with_job = |game: GameBuilder, kind| game.job(kind, JobState::Queued);
            let mut game = jobs.fold(GameBuilder::new(), with_job).build();
            for job in &mut game.jobs {
                job.unreadable.push("history".into());
            }
            if !game_is_readable {
                game.runtime.unreadable.push("recovery".into());
            }

            let runs = |kind| check_may_run(&game, kind).is_ok();

            assert_eq!((runs(TurnGeneration), runs(Stop)), (turn_runs, stop_runs));
        }
    }
}
