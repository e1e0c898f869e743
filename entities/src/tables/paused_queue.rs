//! The queues that an operator has paused.

use sea_orm::entity::prelude::*;

use super::job::Queue;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "paused_queues")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub queue: Queue,
    pub paused_at: DateTimeUtc,
    /// Jobs that have begun are held too. Only a take-over pauses a queue in this way.
    pub holds_all: bool,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
