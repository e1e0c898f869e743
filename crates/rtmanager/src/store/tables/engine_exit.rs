//! How a game's engine last died. It is kept here because a restart removes the container.

use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::{EngineExit, ExitCause};
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "engine_exits")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub game_id: GameId,
    pub container_id: String,
    pub image_ref: String,
    pub cause: ExitCause,
    pub exit_code: Option<i64>,
    pub ended_at: DateTimeUtc,
    pub output: String,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Model {
    pub(crate) fn new(game: &GameId, exit: EngineExit) -> Self {
        Self {
            game_id: game.clone(),
            container_id: exit.container_id,
            image_ref: exit.image_ref,
            cause: exit.cause,
            exit_code: exit.exit_code,
            ended_at: exit.ended_at,
            output: exit.output,
        }
    }
}

impl From<Model> for EngineExit {
    fn from(row: Model) -> Self {
        let mut exit = Self::new(&row.container_id, &row.image_ref, row.cause, row.ended_at);
        exit.exit_code = row.exit_code;
        exit.output = row.output;
        exit
    }
}
