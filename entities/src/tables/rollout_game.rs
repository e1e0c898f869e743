//! A game that a rollout has taken.

use sea_orm::entity::prelude::*;

use crate::{
    Job, Runtime,
    values::{GameId, ImageRef, RuntimeStatus, text_enum},
};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "rollout_games")]
#[non_exhaustive]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub rollout_id: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub game_id: GameId,
    pub state: RolloutGameState,
    pub is_canary: bool,
    pub old_image_ref: ImageRef,
    /// The latest patch job that the rollout made for it.
    pub job_id: i64,
    /// The rollout has not seen that job's end yet.
    pub is_busy: bool,
    /// The game is where the rollout put it, on the new version. Its next job takes it back.
    pub is_moved: bool,
    /// Its first turn on the new version is still to come.
    pub is_watched: bool,
    /// That turn had failed on the old version.
    pub had_failed: bool,
    /// The last turn that the old version generated.
    pub turn: i32,
    pub error_code: Option<String>,
    pub error_message: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "super::rollout::Entity",
        from = "Column::RolloutId",
        to = "super::rollout::Column::Id",
        on_delete = "Cascade"
    )]
    Rollout,
}

impl ActiveModelBehavior for ActiveModel {}

impl Model {
    /// The row of a game for which `job` has just been made.
    pub fn new(rollout: &super::rollout::Model, game: &Runtime, job: &Job) -> Self {
        Self {
            rollout_id: rollout.id,
            game_id: game.game_id.clone(),
            state: RolloutGameState::Pending,
            is_canary: !rollout.is_past_canaries,
            old_image_ref: game.current_image_ref.clone(),
            job_id: job.id,
            is_busy: true,
            is_moved: false,
            is_watched: false,
            had_failed: game.status == RuntimeStatus::GenerationFailed,
            turn: game.current_turn,
            error_code: None,
            error_message: None,
        }
    }
}

text_enum! {
    #[non_exhaustive]
    RolloutGameState {
        Pending,
        /// It has been patched, and has not generated a turn since.
        Patched,
        Proven,
        /// Its patch failed, its first turn did, or the patch that was to revert it did.
        Failed,
        Reverted,
    }
}
