//! The job that each caller's key led to. Several keys can lead to one job, since a request may join
//! a job that is already live.

use sea_orm::entity::prelude::*;

use super::job::JobKind;
use crate::values::{GameId, IdempotencyKey};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "idempotency_keys")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub game_id: GameId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub kind: JobKind,
    #[sea_orm(primary_key, auto_increment = false)]
    pub idempotency_key: IdempotencyKey,
    /// The request that came with the key. A different one under the same key is refused.
    pub request: Json,
    pub job_id: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "super::job::Entity",
        from = "Column::JobId",
        to = "super::job::Column::Id",
        on_delete = "Cascade"
    )]
    Job,
}

impl Related<super::job::Entity> for Entity {
    fn to() -> RelationDef {
        Relation::Job.def()
    }
}

impl ActiveModelBehavior for ActiveModel {}
