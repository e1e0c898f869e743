//! How many jobs have ended, as the sum of a queue's and state's rows. Triggers on `jobs` write it.
//!
//! The table has no key, because a tally gets another row whenever its row is locked. SeaORM needs
//! one, so never find or change a row by the key that is declared here.

use sea_orm::entity::prelude::*;

use super::job::{JobState, Queue};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "job_tallies")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub queue: Queue,
    #[sea_orm(primary_key, auto_increment = false)]
    pub state: JobState,
    pub count: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
