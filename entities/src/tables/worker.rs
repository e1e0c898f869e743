//! What each replica last said of its workers.

use sea_orm::entity::prelude::*;

use super::job::Queue;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "workers")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub name: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub queue: Queue,
    pub concurrency: i32,
    pub running: i32,
    pub started_at: DateTimeUtc,
    pub seen_at: DateTimeUtc,
    /// Release 0.1.0 does not report itself, and so leaves this null.
    pub release: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Model {
    /// The release that the replica runs.
    pub fn release(&self) -> &str {
        self.release.as_deref().unwrap_or("0.1.0")
    }
}
