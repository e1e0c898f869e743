//! What a rollback does to its game, once the engine stands at the chosen turn.

use gamemaster_entities::{
    DeadlineReason, Event, LockedGame, Notice, SavePoint,
    values::{Reason, RuntimeStatus},
};

use super::{deadline, turn_result::TurnResult};

/// `from` is where the engine's save came from, and `shown` is its state.
pub(crate) fn apply(game: &mut LockedGame, from: SavePoint, shown: &TurnResult, reason: &Reason) {
    let (from_turn, current_turn) = (game.runtime.current_turn, from.turn);
    game.runtime.branch_from(from, game.now);
    let stats = shown.record(game);
    game.move_to(RuntimeStatus::Running);
    // The turn's number may be the same as before, and yet nobody is ready for this one.
    game.edit_timing(|timing| timing.coming = Default::default());
    game.change_roster();
    // Release 0.1.0 stops publishing at an event that it does not know.
    if !game.beside_older_replica {
        game.emit(Event::turn_rolled_back(from_turn, current_turn, reason));
        game.notify(Notice::TurnRolledBack {
            from_turn,
            current_turn,
            reason: reason.to_string(),
        });
    }
    deadline::schedule_next_turn(game, DeadlineReason::Rollback);
    game.emit_snapshot(stats);
}
