//! What an operator may ask of a rollout.

use gamemaster_entities::{ErrorCode, Failure, NewRollout, OpKind, Rollout, RolloutState, Time};

use crate::rules::conflict;

/// What an operator can do to a rollout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RolloutAction {
    Pause,
    Resume,
    Promote,
    Revert,
    Cancel,
}

impl RolloutAction {
    /// Its audit row, its participle, and the states that allow it.
    pub(crate) fn describe(self) -> (OpKind, &'static str, &'static [RolloutState]) {
        use RolloutState::*;
        match self {
            Self::Pause => (OpKind::RolloutPause, "paused", &[Canary, Rolling]),
            Self::Resume => (OpKind::RolloutResume, "resumed", &[Paused, Halted]),
            Self::Promote => (OpKind::RolloutPromote, "promoted", &[Canary]),
            Self::Revert => (
                OpKind::RolloutRevert,
                "reverted",
                &[Canary, Rolling, Paused, Halted, Succeeded, Cancelled],
            ),
            Self::Cancel => (
                OpKind::RolloutCancel,
                "cancelled",
                &[Canary, Rolling, Paused, Halted, Reverting],
            ),
        }
    }
}

pub(crate) fn check_versions(NewRollout { from, to, .. }: &NewRollout) -> Result<(), Failure> {
    if from == to {
        let message = format!("to: it is {to}, the same version as from");
        return Err(Failure::new(ErrorCode::InvalidRequest, message));
    }
    if !to.is_patch_of(from) {
        let message =
            format!("{to} is not a patch release of {from}: the major and minor numbers must stay");
        return Err(Failure::new(ErrorCode::SemverPatchOnly, message));
    }
    Ok(())
}

/// `failed` and `not_taken` are the rollout's counts of such games.
pub(crate) fn apply(
    rollout: &mut Rollout,
    action: RolloutAction,
    (failed, not_taken): (i64, i64),
    now: Time,
) -> Result<(), Failure> {
    let (_, done, allowed) = action.describe();
    if !allowed.contains(&rollout.state) {
        let (id, state) = (rollout.id, rollout.state);
        return Err(conflict(format!(
            "rollout {id} cannot be {done} while its state is {state}"
        )));
    }
    match action {
        RolloutAction::Pause => rollout.state = RolloutState::Paused,
        RolloutAction::Promote => super::pass_canaries(rollout),
        RolloutAction::Resume => {
            if rollout.halt_reason.take().is_some() {
                rollout.accepted_failures = failed;
            }
            rollout.state = if rollout.is_past_canaries {
                RolloutState::Rolling
            } else {
                RolloutState::Canary
            };
        }
        RolloutAction::Revert => {
            (rollout.state, rollout.finished_at) = (RolloutState::Reverting, None);
            rollout.games_left = Some(not_taken);
            rollout.taken_through.clear();
        }
        RolloutAction::Cancel => {
            (rollout.state, rollout.finished_at) = (RolloutState::Cancelled, Some(now));
            rollout.games_left = Some(not_taken);
        }
    }
    rollout.advance_at = Some(now);
    Ok(())
}
