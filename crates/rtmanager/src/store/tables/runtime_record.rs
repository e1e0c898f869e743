//! What is known of a game's engine.

use gamemaster_entities::values::GameId;
use gamemaster_entities::{Time, read_leniently};
use gamemaster_rtmanager_wire::{DesiredStatus, Runtime, Status, StopReason};
use sea_orm::entity::prelude::*;

use crate::clock::now;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "runtime_records")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub game_id: GameId,
    pub status: Status,
    pub container_id: Option<String>,
    /// This is plain text, since an adopted container may name its image by an id.
    pub image_ref: String,
    pub engine_endpoint: String,
    pub state_path: String,
    /// `inspect_unhealthy` has been published, and its cause still holds.
    pub unhealthy: bool,
    /// An operation is starting an engine, which the record does not name yet.
    pub replacing: bool,
    pub created_at: DateTimeUtc,
    pub started_at: DateTimeUtc,
    pub stopped_at: Option<DateTimeUtc>,
    pub removed_at: Option<DateTimeUtc>,
    pub last_op_at: DateTimeUtc,
    pub desired_status: DesiredStatus,
    pub stop_reason: Option<StopReason>,
    pub stop_requested_at: Option<DateTimeUtc>,
    /// This is the container that a `removed` game had last, which a guard may still name.
    pub removed_container_id: Option<String>,
    /// These are the columns that this release cannot decode. Their fields hold placeholders.
    #[sea_orm(ignore)]
    pub unreadable: Vec<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Model {
    /// Reads a row whatever its values are, so that one record breaks no list.
    pub(crate) fn read(row: &QueryResult) -> Result<Self, DbErr> {
        let container: Option<String> = row.try_get("", "container_id")?;
        Ok(read_leniently!(row as Self {
            game_id, container_id, image_ref, engine_endpoint, state_path, unhealthy, replacing,
            removed_container_id;
            // A container may run for all that is known, so a stop has to end it.
            status: container.map_or(Status::Removed, |_| Status::Running),
            created_at: Time::UNIX_EPOCH,
            started_at: Time::UNIX_EPOCH,
            stopped_at: None,
            removed_at: None,
            last_op_at: Time::UNIX_EPOCH,
            desired_status: DesiredStatus::Running,
            stop_reason: None,
            stop_requested_at: None,
        }))
    }

    pub(crate) fn is_readable(&self) -> bool {
        self.unreadable.is_empty()
    }

    pub(crate) fn running_container(&self) -> Option<&str> {
        let running = self.status == Status::Running;
        self.container_id.as_deref().filter(|_| running)
    }

    /// Gives the record once no engine runs. A game without a container stays `removed`.
    pub(crate) fn stopped(&self) -> Self {
        let now = now();
        Self {
            status: match self.container_id {
                Some(_) => Status::Stopped,
                None => Status::Removed,
            },
            unhealthy: false,
            replacing: false,
            stopped_at: self.stopped_at.or(Some(now)),
            last_op_at: now,
            ..self.clone()
        }
    }

    pub(crate) fn replacing(&self) -> Self {
        Self {
            replacing: true,
            ..self.stopped()
        }
    }

    pub(crate) fn removed(&self) -> Self {
        Self {
            status: Status::Removed,
            container_id: None,
            removed_container_id: self.container_id.clone(),
            removed_at: Some(now()),
            ..self.stopped()
        }
    }
}

impl From<Model> for Runtime {
    fn from(record: Model) -> Self {
        let mut runtime = Self::new(record.game_id.as_str(), record.status, record.created_at);
        runtime.container_id = record.container_id;
        runtime.image_ref = record.image_ref;
        runtime.engine_endpoint = record.engine_endpoint;
        runtime.state_path = record.state_path;
        runtime.started_at = record.started_at;
        runtime.stopped_at = record.stopped_at;
        runtime.removed_at = record.removed_at;
        runtime.last_op_at = record.last_op_at;
        runtime.desired_status = Some(record.desired_status);
        runtime.stop_reason = record.stop_reason;
        runtime.stop_requested_at = record.stop_requested_at;
        runtime.replacing = Some(record.replacing);
        runtime.unreadable = Some(record.unreadable).filter(|columns| !columns.is_empty());
        runtime
    }
}
