//! Which failed jobs a retry leaves alone if it names neither the jobs nor their kind.
//!
//! Such a retry is sent in a hurry, by someone who has not read the list. So it must not bring back
//! what a person or the Lobby has given up, even where the job could still run.

use gamemaster_entities::{Failure, JobKind, LockedGame, OpKind, OpSource};

use super::conflict;

/// What has happened to a game since one of its jobs was asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Since {
    /// The operations that a caller has asked for and that have ended, well or not.
    pub(crate) requests: Vec<OpKind>,
    /// Whether a turn has been generated since the job failed.
    pub(crate) played_on: bool,
}

/// Why a failed job of this kind is left alone, if it is.
pub(crate) fn reason(kind: JobKind, game: &LockedGame, since: &Since) -> Option<Failure> {
    use OpKind::{ForceNextTurn, Move, Patch, Reschedule, Restart, Rollback, Stop};
    let (replaced_by, ends_with_a_turn): (&[OpKind], bool) = match kind {
        JobKind::TurnGeneration => return None,
        JobKind::RegisterRuntime => return Some(conflict("the Lobby was told that it failed")),
        JobKind::Rollback | JobKind::Move => return Some(conflict("a repair is never retried")),
        // A game that plays on still lacks its patch.
        JobKind::Patch => (&[Patch, Restart, Stop], false),
        JobKind::Restart => (&[Patch, Restart, Stop, Rollback, Move], true),
        // Whoever repairs a game or plans its turns wants it to go on, and a stop cannot be undone.
        JobKind::Stop => (
            &[Patch, Restart, Rollback, Move, ForceNextTurn, Reschedule],
            true,
        ),
    };
    if ends_with_a_turn && since.played_on {
        return Some(conflict("its game has played on"));
    }
    let live = game.live_jobs().filter_map(|job| match job.kind()? {
        _ if job.op_source == OpSource::Scheduler => None,
        JobKind::Patch => Some(Patch),
        JobKind::Restart => Some(Restart),
        JobKind::Stop => Some(Stop),
        JobKind::TurnGeneration => Some(ForceNextTurn),
        JobKind::Rollback => Some(Rollback),
        JobKind::Move => Some(Move),
        JobKind::RegisterRuntime => None,
    });
    let mut later = since.requests.iter().copied().chain(live);
    let instead = later.find(|request| replaced_by.contains(request))?;
    Some(conflict(format!("a later {instead} has taken its place")))
}

#[cfg(test)]
mod tests {
    use gamemaster_entities::{JobState, testing::GameBuilder};

    use super::{JobKind::*, *};

    #[test]
    fn a_job_is_given_up_once_its_game_has_moved_on_or_another_remedy_was_chosen() {
        // The failed job, a later request, whether a turn has followed, and the verdict.
        for (kind, request, played_on, is_given_up) in [
            (RegisterRuntime, None, false, true),
            (TurnGeneration, Some(OpKind::Patch), false, false),
            (Patch, None, true, false),
            (Patch, Some(OpKind::ForceNextTurn), true, false),
            (Patch, Some(OpKind::Restart), false, true),
            (Patch, Some(OpKind::Patch), false, true),
            (Patch, Some(OpKind::Stop), false, true),
            (Restart, None, false, false),
            (Restart, None, true, true),
            (Restart, Some(OpKind::Patch), false, true),
            (Stop, Some(OpKind::JobRetry), false, false),
            (Stop, None, true, true),
            (Stop, Some(OpKind::Restart), false, true),
            (Stop, Some(OpKind::Reschedule), false, true),
        ] {
            let since = Since {
                requests: request.into_iter().collect(),
                played_on,
            };
            let found = reason(kind, &GameBuilder::new().build(), &since);
            assert_eq!(found.is_some(), is_given_up, "{kind}, {since:?}");
        }
    }

    #[test]
    fn a_request_counts_before_it_has_ended_unless_the_service_made_it_itself() {
        let mut game = GameBuilder::new().job(Restart, JobState::Queued).build();
        assert!(reason(Patch, &game, &Since::default()).is_some());
        game.jobs[0].op_source = OpSource::Scheduler;
        assert!(reason(Patch, &game, &Since::default()).is_none());
    }
}
