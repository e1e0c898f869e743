//! The move of all games on one engine version to another.

use sea_orm::entity::prelude::*;

use crate::{
    Failure,
    values::{EngineVersion, ImageRef, text_enum},
};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "rollouts")]
#[non_exhaustive]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub from_version: EngineVersion,
    pub to_version: EngineVersion,
    /// The new version's image at the start. It is what the canaries prove, so all games get this one.
    pub image_ref: ImageRef,
    pub canary: i32,
    pub batch_size: i32,
    pub max_failures: i32,
    pub retry_failed: bool,
    pub state: RolloutState,
    /// The canaries have been proven, or an operator has promoted it.
    pub is_past_canaries: bool,
    /// The failures with which an operator has resumed it. They no longer count against it.
    pub accepted_failures: i64,
    pub halt_reason: Option<String>,
    /// The games that it had not taken when it stopped taking any.
    pub games_left: Option<i64>,
    /// When a replica next works on it. There is none while only an operator can move it.
    pub advance_at: Option<DateTimeUtc>,
    /// The game ids after which the searches for games to patch, and for first turns, go on.
    pub taken_through: String,
    pub watched_through: String,
    pub created_at: DateTimeUtc,
    pub finished_at: Option<DateTimeUtc>,
    /// The columns that this release cannot decode. Their fields hold placeholders.
    #[sea_orm(ignore)]
    pub unreadable: Vec<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Model {
    /// Refuses a rollout that has values which this release cannot read.
    pub fn check_readable(&self) -> Result<(), Failure> {
        crate::failure::refuse_unreadable(format_args!("rollout {}", self.id), &self.unreadable)
    }

    /// What its audit rows are about, and the `source_ref` of its jobs.
    pub fn name(&self) -> String {
        format!("rollout:{}", self.id)
    }
}

text_enum! {
    #[non_exhaustive]
    RolloutState {
        Canary,
        Rolling,
        Paused,
        Halted,
        Reverting,
        Succeeded,
        Reverted,
        Cancelled,
    }
}

impl RolloutState {
    /// Whether it keeps its two versions from other rollouts.
    pub fn is_live(self) -> bool {
        !matches!(self, Self::Succeeded | Self::Reverted | Self::Cancelled)
    }

    /// Whether it patches further games by itself.
    pub fn is_moving(self) -> bool {
        matches!(self, Self::Canary | Self::Rolling | Self::Reverting)
    }
}

/// What an operator asks of a new rollout.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NewRollout {
    pub from: EngineVersion,
    pub to: EngineVersion,
    pub canary: i32,
    pub batch_size: i32,
    pub max_failures: i32,
    pub retry_failed: bool,
}

impl NewRollout {
    /// One with the default settings.
    pub fn new(from: EngineVersion, to: EngineVersion) -> Self {
        Self {
            from,
            to,
            canary: 3,
            batch_size: 32,
            max_failures: 0,
            retry_failed: false,
        }
    }

    /// The row that it would have, with the id 0.
    pub fn row(self, image_ref: ImageRef, now: DateTimeUtc) -> Model {
        Model {
            id: 0,
            from_version: self.from,
            to_version: self.to,
            image_ref,
            canary: self.canary,
            batch_size: self.batch_size,
            max_failures: self.max_failures,
            retry_failed: self.retry_failed,
            state: if self.canary > 0 {
                RolloutState::Canary
            } else {
                RolloutState::Rolling
            },
            is_past_canaries: self.canary <= 0,
            accepted_failures: 0,
            halt_reason: None,
            games_left: None,
            advance_at: Some(now),
            taken_through: String::new(),
            watched_through: String::new(),
            created_at: now,
            finished_at: None,
            unreadable: Vec::new(),
        }
    }
}
