//! A registered game.

use sea_orm::{FromJsonQueryResult, entity::prelude::*};
use serde::{Deserialize, Serialize};

use crate::{
    ComingTurn, DebugClock, ErrorCode, Failure, Hold, Postponement, Readiness, Recovery,
    RecoverySummary, SaveHistory, Standing, Timing,
    values::{EngineEndpoint, EngineVersion, GameId, ImageRef, RuntimeStatus, text_enum},
};

/// Its serde form, the public columns alone, is what a job keeps as its result.
#[derive(Clone, Debug, PartialEq, DeriveEntityModel, Serialize, Deserialize)]
#[sea_orm(table_name = "runtime_records")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub game_id: GameId,
    pub status: RuntimeStatus,
    pub engine_endpoint: EngineEndpoint,
    pub current_image_ref: ImageRef,
    pub current_engine_version: EngineVersion,
    pub turn_schedule: String,
    pub current_turn: i32,
    pub next_generation_at: Option<DateTimeUtc>,
    pub skip_next_tick: bool,
    pub engine_health: String,
    pub created_at: DateTimeUtc,
    pub updated_at: DateTimeUtc,
    pub started_at: Option<DateTimeUtc>,
    pub stopped_at: Option<DateTimeUtc>,
    pub finished_at: Option<DateTimeUtc>,
    /// The deadline, if a person chose it and it has not been replaced since.
    #[serde(skip)]
    pub chosen_deadline: Option<DateTimeUtc>,
    #[serde(skip)]
    pub standings: String,
    #[serde(skip)]
    pub container_id: Option<String>,
    #[serde(skip)]
    pub roster_epoch: i64,
    #[serde(skip)]
    pub event_position: i64,
    #[serde(skip)]
    pub call_sent_at: Option<DateTimeUtc>,
    #[serde(skip)]
    pub call_state: CallState,
    #[serde(skip)]
    pub debug_clock: Option<DebugClock>,
    #[serde(skip)]
    pub call_container: Option<CallContainer>,
    #[serde(default)]
    pub recovery: Option<Recovery>,
    /// When recovery next compares the game with its engine and the Runtime Manager's record.
    #[serde(skip)]
    pub examine_at: Option<DateTimeUtc>,
    /// When recovery may create a restart job.
    #[serde(default)]
    pub restart_at: Option<DateTimeUtc>,
    /// The schedule of which the administrators have been told that it gives no next turn.
    #[serde(skip)]
    pub reported_schedule: Option<String>,
    #[serde(default)]
    pub hold: Option<Hold>,
    /// Whether a turn is generated as soon as all players are ready for it.
    #[serde(default)]
    pub early_turns: bool,
    /// Read it through the methods below, which leave out what is about an earlier turn.
    #[serde(default)]
    pub timing: Option<Timing>,
    /// When the deadline is next decided anew, as at the end of a hold.
    #[serde(skip)]
    pub review_at: Option<DateTimeUtc>,
    #[serde(skip)]
    pub deadline_set_at: Option<DateTimeUtc>,
    #[serde(skip)]
    pub save_history: Option<SaveHistory>,
    /// The columns that this release cannot decode. Their fields hold placeholders.
    #[sea_orm(ignore)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unreadable: Vec<String>,
}

/// The container that the Runtime Manager's record named after a turn call had been sent. No later
/// container can have got that call. It is a stored format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, FromJsonQueryResult)]
#[non_exhaustive]
pub struct CallContainer {
    /// Names the call, since release 0.1.0 makes further calls without clearing this.
    pub call_sent_at: DateTimeUtc,
    pub container_id: String,
}

impl CallContainer {
    pub fn new(call_sent_at: DateTimeUtc, container_id: String) -> Self {
        Self {
            call_sent_at,
            container_id,
        }
    }
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Model {
    /// Refuses a game that has values which this release cannot read.
    pub fn check_readable(&self) -> Result<(), Failure> {
        crate::failure::refuse_unreadable(format_args!("game {}", self.game_id), &self.unreadable)
    }

    pub fn standings(&self) -> Result<Vec<Standing>, Failure> {
        serde_json::from_str(&self.standings).map_err(|cause| {
            let message = format!(
                "the standings of game {} are unreadable: {cause}",
                self.game_id
            );
            Failure::new(ErrorCode::InternalError, message)
        })
    }

    /// Whether recovery is to play the turn that has failed, once the engine answers.
    pub fn owes_turn(&self) -> bool {
        let owed = self
            .recovery
            .as_ref()
            .and_then(|recovery| recovery.owed_turn);
        owed == Some(self.current_turn + 1)
    }

    pub fn recovery_summary(&self) -> Option<RecoverySummary> {
        // A stop by release 0.1.0 leaves the column as it was.
        let recovery = self
            .recovery
            .as_ref()
            .filter(|_| self.status != RuntimeStatus::Stopped);
        recovery?.summary(self.restart_at)
    }

    pub fn recovery_has_given_up(&self) -> bool {
        self.recovery
            .as_ref()
            .is_some_and(|recovery| recovery.gave_up.is_some())
    }

    /// Whether the engine may run the image of a patch that has failed.
    pub fn image_is_in_doubt(&self) -> bool {
        self.recovery
            .as_ref()
            .is_some_and(|recovery| recovery.image_is_in_doubt)
    }

    /// Whether a debugger is holding back the game's scheduled turns.
    pub fn is_paused(&self) -> bool {
        let clock = self.debug_clock.as_ref();
        clock.is_some_and(|clock| clock.paused_by.is_some())
    }

    /// Whether an operator or a debugger is holding back the game's scheduled turns.
    pub fn is_held_back(&self) -> bool {
        self.hold.is_some() || self.is_paused()
    }

    /// The postponement that is in force at `now`.
    pub fn postponement(&self, now: DateTimeUtc) -> Option<&Postponement> {
        let postponement = self.timing.as_ref()?.postponement.as_ref();
        postponement.filter(|it| it.until > now)
    }

    pub fn coming_turn(&self) -> Option<&ComingTurn> {
        let timing = self.timing.as_ref()?;
        let is_current =
            timing.turn == self.current_turn.saturating_add(1) && !self.status.has_ended();
        is_current.then_some(&timing.coming)
    }

    pub fn readiness(&self) -> Option<&Readiness> {
        self.coming_turn()?.readiness.as_ref()
    }

    /// Whether the next turn is due because all players are ready.
    pub fn is_turn_early(&self) -> bool {
        self.coming_turn()
            .is_some_and(|turn| turn.regular_deadline.is_some())
    }

    pub fn time_scale(&self) -> f64 {
        let scale = self.debug_clock.as_ref().and_then(|c| c.scale.as_ref());
        scale.map_or(1.0, |scale| scale.factor)
    }
}

text_enum! {
    /// What is known of the latest call for the game's next turn.
    #[derive(Default)]
    CallState {
        /// There has been none.
        #[default]
        None,
        /// It may have reached the engine, which may still be working on it.
        Unknown,
        /// The engine took longer than a call may, and may still be working on it.
        TimedOut,
        /// The engine is no longer working on it, whatever it did.
        Over,
    }
}
