//! Who has said "ready", and the early turn that follows when all have.
//!
//! An early turn only brings the deadline forward. Its job is the scheduler's like any other, so the
//! last "ready" and the tick together give one turn.

use std::collections::BTreeSet;

use gamemaster_entities::{
    DeadlineReason, ErrorCode, Failure, LockedGame, OpKind, PlayerMapping, Readiness, Runtime,
    values::RuntimeStatus,
};

use super::audit;
use crate::rules::{conflict, not_running};

/// The players who are active members in the Lobby and have not been banished.
#[derive(Clone, Debug)]
pub(crate) struct ActivePlayers {
    pub(crate) users: BTreeSet<String>,
    /// The game's roster epoch before they were read.
    pub(crate) roster_epoch: i64,
}

impl ActivePlayers {
    pub(crate) fn among<'a>(
        players: impl IntoIterator<Item = &'a PlayerMapping>,
        members: &BTreeSet<String>,
        roster_epoch: i64,
    ) -> Self {
        let active = players.into_iter().filter(|player| {
            player.banished_at.is_none() && members.contains(player.user_id.as_str())
        });
        Self {
            users: active.map(|player| player.user_id.to_string()).collect(),
            roster_epoch,
        }
    }
}

/// How many players are ready for a turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadyCount {
    pub turn: i32,
    pub ready: usize,
    pub waiting_for: usize,
}

/// Records that `user` is ready for the turn `ready_for`, or with `None` that they no longer are.
pub(crate) fn say(
    game: &mut LockedGame,
    user: &str,
    ready_for: Option<i32>,
    active: &ActivePlayers,
) -> Result<ReadyCount, Failure> {
    let (id, turn) = (game.id(), game.runtime.current_turn + 1);
    let timing = game.runtime.timing.as_ref();
    if timing.is_some_and(|timing| timing.unlisted.contains(user)) {
        let message = format!("the race of user {user:?} is no longer in game {id}");
        return Err(Failure::new(ErrorCode::Forbidden, message));
    }
    if !game.runtime.early_turns {
        return Err(conflict(format!("game {id} has no early turns")));
    }
    match (game.status(), ready_for) {
        (RuntimeStatus::GenerationInProgress, _) => {
            return Err(conflict(format!("game {id} is generating turn {turn}")));
        }
        (RuntimeStatus::Running | RuntimeStatus::EngineUnreachable, Some(named))
            if named != turn =>
        {
            return Err(conflict(format!(
                "the next turn of game {id} is {turn}, not {named}"
            )));
        }
        (RuntimeStatus::Running | RuntimeStatus::EngineUnreachable, _) => {}
        _ => return Err(not_running(game)),
    }
    Ok(count(game, active, |ready| match ready_for {
        Some(_) => _ = ready.insert(user.to_owned()),
        None => _ = ready.remove(user),
    }))
}

/// Works out anew whom the game waits for, after a change of who plays.
pub(crate) fn count_again(game: &mut LockedGame, active: &ActivePlayers) {
    if needs_count(&game.runtime) {
        count(game, active, |_| {});
    }
}

fn count(
    game: &mut LockedGame,
    active: &ActivePlayers,
    change: impl FnOnce(&mut BTreeSet<String>),
) -> ReadyCount {
    let turn = game.runtime.current_turn + 1;
    game.edit_timing(|timing| {
        let mut readiness: Readiness = timing.coming.readiness.take().unwrap_or_default();
        change(&mut readiness.ready);
        let playing = active.users.difference(&timing.unlisted).cloned();
        // An outdated list may lack somebody who has joined and said "ready" since.
        let is_outdated = active.roster_epoch < readiness.roster_epoch;
        let (ready, waiting_for): (BTreeSet<_>, _) =
            playing.partition(|user| readiness.ready.contains(user));
        if !is_outdated {
            readiness.ready = ready;
        }
        (readiness.waiting_for, readiness.roster_epoch) = (waiting_for, active.roster_epoch);
        let (ready, waiting_for) = (readiness.ready.len(), readiness.waiting_for.len());
        timing.coming.readiness = (ready > 0).then_some(readiness);
        ReadyCount {
            turn,
            ready,
            waiting_for,
        }
    })
}

/// Turns early turns on or off. Turning them off forgets who is ready.
pub(crate) fn allow_early_turns(game: &mut LockedGame, early_turns: bool) {
    game.runtime.early_turns = early_turns;
    if !early_turns {
        game.edit_timing(|timing| timing.coming.readiness = None);
    }
}

/// Whether who plays has changed since readiness was last counted.
pub(crate) fn needs_count(game: &Runtime) -> bool {
    game.readiness()
        .is_some_and(|it| it.roster_epoch != game.roster_epoch)
}

pub(super) fn is_complete(game: &Runtime) -> bool {
    game.readiness().is_some_and(|it| it.waiting_for.is_empty())
}

fn may_be_early(game: &LockedGame) -> bool {
    let runtime = &game.runtime;
    is_complete(runtime) && runtime.hold.is_none() && runtime.postponement(game.now).is_none()
}

pub(super) fn bring_turn_forward(game: &mut LockedGame) {
    let may_begin = may_be_early(game) && !needs_count(&game.runtime) && !game.beside_older_replica;
    if may_begin && !game.is_due() && !game.runtime.is_turn_early() {
        let regular = game.runtime.next_generation_at;
        game.edit_timing(|timing| timing.coming.regular_deadline = regular);
        game.set_deadline(Some(game.now), DeadlineReason::AllReady);
        audit(game, OpKind::EarlyTurn);
    }
}

/// Gives an early turn that has not begun its regular deadline again, unless it still may be early.
pub(super) fn withdraw_early_turn(game: &mut LockedGame) {
    if game.runtime.is_turn_early() && !may_be_early(game) {
        let regular = game.edit_timing(|timing| timing.coming.regular_deadline.take());
        game.set_deadline(regular, DeadlineReason::NoLongerEarly);
    }
}
