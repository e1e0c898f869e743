//! The rules of `docs/engines.md`, and what breaking each would do to players.

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Rule {
    Healthz,
    StatusBeforeInit,
    Init,
    SecondInit,
    StateShape,
    TurnCountsOne,
    StatusAgrees,
    Commands,
    Orders,
    MalformedBatch,
    UnknownRace,
    Reports,
    Banishment,
    IdleConnections,
    SeveralConnections,
    GameSurvivesKill,
    MovesSurviveKill,
    HealthzWaitsForSave,
    SaveIsInFolder,
    FolderRests,
    IdempotencyKey,
    TurnHeader,
}

impl Rule {
    pub(crate) fn is_advice(self) -> bool {
        matches!(self, Self::IdempotencyKey | Self::TurnHeader)
    }

    /// What the rule says, and what happens in production without it.
    pub(crate) fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Healthz => (
                "/healthz answers 200, with or without a game",
                "The engine counts as down. Its players are locked out, and it is restarted again and again.",
            ),
            Self::StatusBeforeInit => (
                "The status is a 4xx before init",
                "An engine that has lost its save is not recognised, and a registration that was cut off cannot go on.",
            ),
            Self::Init => (
                "Init gives turn 0, not finished, with exactly the given races",
                "The registration fails, and the game never starts.",
            ),
            Self::SecondInit => (
                "A second init is 409, and changes nothing",
                "A repeated registration wipes out a game that is being played.",
            ),
            Self::StateShape => (
                "Every state has the contract's fields, and only the game's races",
                "The turn or the registration fails for good, and the game waits for an operator.",
            ),
            Self::TurnCountsOne => (
                "Each turn call generates exactly one turn",
                "The turn fails, and the game stands still until an operator steps in.",
            ),
            Self::StatusAgrees => (
                "The status agrees with the latest answer to init or a turn, within five seconds",
                "The status is read before every turn, so turns are put off, fail, or are generated twice.",
            ),
            Self::Commands => (
                "Commands get a verdict each, or a 4xx",
                "Players cannot act, or cannot tell whether a command has counted.",
            ),
            Self::Orders => (
                "Orders get a verdict each, or a 4xx",
                "Players cannot send orders, or cannot tell whether one will count.",
            ),
            Self::MalformedBatch => (
                "A batch of junk is refused, and harms nothing",
                "Players' text arrives unchecked. One who makes a mistake is told that the engine is down, or brings it down.",
            ),
            Self::UnknownRace => (
                "A race that is not in the game gets a 4xx",
                "A call that reaches the wrong engine, as after a mistaken move, acts in or reads another game.",
            ),
            Self::Reports => (
                "Each race gets JSON for the current turn and the one before, and a 4xx for a later one",
                "Players cannot see the game, or take one turn's report for another's.",
            ),
            Self::Banishment => (
                "A banishment succeeds, also when it is repeated",
                "A banishment is sent again after a lost answer and after a rollback, and those then fail.",
            ),
            Self::IdleConnections => (
                "An idle connection stays open for over two seconds, or its close is announced",
                "A call meets the close now and then. An order then fails, and a turn is a minute late.",
            ),
            Self::SeveralConnections => (
                "An idle connection holds up no other",
                "Orders and probes wait behind each other's connections, and a healthy engine is restarted.",
            ),
            Self::GameSurvivesKill => (
                "The game and its latest turn survive kill -9",
                "After a crash or a patch the engine is behind our record, and the game waits for a rollback.",
            ),
            Self::MovesSurviveKill => (
                "Accepted commands and orders survive kill -9",
                "After a restart players lose moves that they were told would count.",
            ),
            Self::HealthzWaitsForSave => (
                "/healthz answers only once the save is loaded",
                "An engine that is still loading is taken to have lost its save, and the turn fails for good.",
            ),
            Self::SaveIsInFolder => (
                "The whole game is in GAME_STATE_PATH",
                "A new container starts without the game, and a rollback restores nothing.",
            ),
            Self::FolderRests => (
                "That folder changes only during a call",
                "A snapshot can catch the save half written, and a rollback then damages the game.",
            ),
            Self::IdempotencyKey => (
                "A repeated Idempotency-Key generates no turn",
                "A turn that outlasts its time limit can be generated twice, which costs every player a move.",
            ),
            Self::TurnHeader => (
                "A batch whose X-Galaxy-Turn is not the next turn gets 409",
                "An order that is delayed on its way can count for a later turn than its player meant.",
            ),
        }
    }
}
