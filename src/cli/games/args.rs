//! The arguments of `gamemaster games`.

use clap::{Args, Subcommand};
use gamemaster_entities::values::{EngineVersion, GameId, RuntimeStatus, StopReason};
use serde::Serialize;

use super::{Waiting, repairs, rollback};
use crate::cli::bulk::Pace;
use crate::cli::output::Consent;
use crate::cli::{ListLimit, deadlines, one_of};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List games, in the order of their ids
    List(List),
    /// Show a game with its recovery, how its engine last died, its players and its latest operations
    Show { game: GameId },
    /// Print the end of what a game's engine has written
    Logs {
        game: GameId,
        /// How many lines
        #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=10_000))]
        tail: u32,
    },
    /// Print a game's events as they happen, until it finishes
    Watch {
        game: GameId,
        /// Begin with the oldest event that is kept
        #[arg(long)]
        from_start: bool,
    },
    /// Generate a turn now. The next one is then due at the second tick from now
    Force {
        game: GameId,
        /// The turn to generate; any other is refused [default: the next, as read just before]
        #[arg(long, value_name = "TURN")]
        expected_turn: Option<u32>,
        #[command(flatten)]
        consent: Consent,
        #[command(flatten)]
        waiting: Waiting,
    },
    /// Stop a game for good
    Stop {
        game: GameId,
        /// What the Runtime Manager is told
        #[arg(long, default_value = "admin_request", value_parser = one_of(StopReason::ALL))]
        reason: StopReason,
        #[command(flatten)]
        consent: Consent,
        #[command(flatten)]
        waiting: Waiting,
    },
    /// Move one game, or every game on a version, to another patch version
    ///
    /// A game whose turn has failed stays failed: follow with `gamemaster jobs retry`.
    #[command(
        after_help = "Examples:\n  gamemaster games patch andromeda-7 --to 1.4.2\n  gamemaster games patch --from 1.4.1 --to 1.4.2"
    )]
    Patch {
        #[arg(required_unless_present = "from", conflicts_with_all = ["from", "Pace"])]
        game: Option<GameId>,
        /// The new version, with the same major and minor numbers
        #[arg(long, value_name = "VERSION")]
        to: EngineVersion,
        /// Patch every game on this version, except those that have ended
        #[arg(long, value_name = "VERSION", conflicts_with = "no_wait")]
        from: Option<EngineVersion>,
        #[command(flatten)]
        pace: Pace,
        #[command(flatten)]
        consent: Consent,
        #[command(flatten)]
        waiting: Waiting,
    },
    /// Restart the engine of one game, or of every game in a status, and wait until it answers
    #[command(
        after_help = "Examples:\n  gamemaster games restart andromeda-7\n  gamemaster games restart --status engine_unreachable"
    )]
    Restart {
        #[arg(required_unless_present = "status", conflicts_with_all = ["status", "Pace"])]
        game: Option<GameId>,
        /// Restart every game that has this status
        #[arg(long, value_parser = one_of(RuntimeStatus::ALL), conflicts_with = "no_wait")]
        status: Option<RuntimeStatus>,
        #[command(flatten)]
        pace: Pace,
        #[command(flatten)]
        consent: Consent,
        #[command(flatten)]
        waiting: Waiting,
    },
    /// Change a game's schedule, or move its next turn
    #[command(
        after_help = "Examples:\n  gamemaster games reschedule andromeda-7 --schedule '0 20 * * *'\n  gamemaster games reschedule andromeda-7 --in 2h"
    )]
    Reschedule(deadlines::Reschedule),
    /// Start no scheduled or early turn of a game, until a time or until it is released
    ///
    /// Players go on sending orders, and `gamemaster games force` still works.
    #[command(
        after_help = "Example:\n  gamemaster games hold andromeda-7 --for 3d --reason 'Holidays'"
    )]
    Hold(deadlines::Hold),
    /// End a game's hold. If its deadline has passed, players get at least half an interval
    Release { game: GameId },
    /// Move every deadline that falls before a time to that time, as before maintenance
    #[command(
        after_help = "Example:\n  gamemaster games postpone --for 2h --reason 'Database maintenance'"
    )]
    Postpone(deadlines::Postpone),
    /// List the copies of a game's save, newest first
    Snapshots { game: GameId },
    /// Take a game back to an earlier turn. What players have sent since is lost
    #[command(
        after_help = "Examples:\n  gamemaster games rollback andromeda-7 --turn 6 --reason 'Turn 7 was played wrongly'\n  gamemaster games rollback andromeda-7 --last --reason 'The save was damaged'"
    )]
    Rollback(rollback::Rollback),
    /// Give a game another endpoint, where an engine holds it at the same turn
    Move(repairs::Move),
    /// Give a race to a substitute, whom the Lobby must list as an active member
    HandOver(repairs::HandOver),
    /// Delete all that is stored of one game that has ended, or of many
    #[command(
        after_help = "Examples:\n  gamemaster games purge andromeda-7 --with-save\n  gamemaster games purge --ended-before 2030-01-01T00:00:00Z --dry-run"
    )]
    Purge(repairs::Purge),
}

#[derive(Args, Serialize)]
pub(crate) struct List {
    /// Only games with this status
    #[arg(long, value_parser = one_of(RuntimeStatus::ALL))]
    status: Option<RuntimeStatus>,
    /// Only games that run on this version
    #[arg(long, value_name = "VERSION")]
    engine_version: Option<EngineVersion>,
    /// Only games whose id starts with this
    #[arg(long = "prefix", value_name = "TEXT")]
    game_id_prefix: Option<GameId>,
    #[command(flatten)]
    #[serde(skip)]
    pub(super) extent: ListLimit,
}
