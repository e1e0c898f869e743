//! The jobs that ended in each recent second, for the charts. A trigger on the audit log writes it.
//!
//! The table has no key, because a second gets another row whenever its row is locked. SeaORM needs
//! one, so never find or change a row by the key that is declared here.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "activity")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub at: DateTimeUtc,
    pub succeeded: i32,
    pub failed: i32,
    pub turns: i32,
    /// The seconds from when those turns were due until they were generated.
    pub late_sum: f64,
    pub late_max: Option<f64>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
