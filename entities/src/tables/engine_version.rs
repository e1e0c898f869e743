//! The engine version registry.

use sea_orm::entity::prelude::*;

use crate::{
    Failure,
    values::{EngineOptions, EngineVersion, ImageRef, text_enum},
};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "engine_versions")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub version: EngineVersion,
    pub image_ref: ImageRef,
    #[sea_orm(column_type = "JsonBinary", select_as = "text", save_as = "jsonb")]
    pub options: EngineOptions,
    pub status: VersionStatus,
    pub created_at: DateTimeUtc,
    pub updated_at: DateTimeUtc,
    /// The columns that this release cannot decode. Their fields hold placeholders.
    #[sea_orm(ignore)]
    pub unreadable: Vec<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Model {
    /// Refuses a version that has values which this release cannot read.
    pub fn check_readable(&self) -> Result<(), Failure> {
        crate::failure::refuse_unreadable(
            format_args!("engine version {}", self.version),
            &self.unreadable,
        )
    }
}

text_enum! {
    VersionStatus {
        Active,
        /// Refused for new games and patches. Games that run on it go on.
        Deprecated,
    }
}
