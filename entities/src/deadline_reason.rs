//! Why a game's deadline moves.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeadlineReason {
    Registration,
    /// A scheduled turn has been generated.
    Turn,
    /// An operator's retry has generated a turn.
    RetriedTurn,
    ForcedTurn,
    /// A debugger's step has generated a turn.
    Step,
    /// The game has a new schedule.
    Reschedule,
    /// An operator named the time.
    Chosen,
    /// The engine has generated a turn that our record lacks.
    EngineAhead,
    /// An operator cancelled the job of the tick that was due.
    CancelledTick,
    /// A debugger ended a pause, or changed the time scale.
    Debugger,
    /// An operator has held the game. The deadline stays, and no longer starts a turn.
    Hold,
    /// A hold has ended.
    Release,
    Postpone,
    /// The players get back time for which they were locked out.
    Grace,
    /// All players are ready, so the turn is due now.
    AllReady,
    /// The turn is no longer an early one, and has its regular deadline again.
    NoLongerEarly,
    /// An early turn has been generated.
    EarlyTurn,
    /// A schedule that gave no tick gives one again.
    ScheduleMended,
    /// An operator has taken turns back.
    Rollback,
    /// The game was stopped or has finished.
    End,
}

impl DeadlineReason {
    /// The `reason` of the event that tells players of the change. A registration, a turn and the
    /// end of a game have none, since their own events tell of it.
    pub fn name(self) -> Option<&'static str> {
        use DeadlineReason::*;
        Some(match self {
            Registration | Turn | RetriedTurn | ForcedTurn | Step | EarlyTurn | End => return None,
            Reschedule | Chosen | ScheduleMended => "reschedule",
            EngineAhead => "engine_ahead",
            CancelledTick => "cancelled_tick",
            Debugger => "debugger",
            Hold => "hold",
            Release => "release",
            Postpone => "postpone",
            Grace => "grace",
            Rollback => "rollback",
            AllReady => "early_turn",
            NoLongerEarly => "early_turn_withdrawn",
        })
    }
}
