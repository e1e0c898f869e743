//! The engine version registry's requests and answers.

use gamemaster_entities::values::{EngineOptions, EngineVersion, ImageRef};
use gamemaster_entities::{self as entities, Time, VersionStatus};
use gamemaster_service::http::json::present;
use poem_openapi::Object;
use serde::{Deserialize, Serialize};

use super::Valid;

/// An engine version in the registry.
#[derive(Object, Serialize)]
pub(crate) struct Version {
    version: Valid<EngineVersion>,
    image_ref: Valid<ImageRef>,
    options: Valid<EngineOptions>,
    status: Valid<VersionStatus>,
    created_at: Time,
    updated_at: Time,
    /// Present if the row has values that this release cannot read. It names their columns, whose fields hold placeholders.
    #[serde(skip_serializing_if = "Option::is_none")]
    unreadable: Option<Vec<String>>,
}

impl From<entities::Version> for Version {
    fn from(row: entities::Version) -> Self {
        Self {
            version: Valid(row.version),
            image_ref: Valid(row.image_ref),
            options: Valid(row.options),
            status: Valid(row.status),
            created_at: row.created_at,
            updated_at: row.updated_at,
            unreadable: super::unreadable(row.unreadable),
        }
    }
}

page! {
    /// Engine versions, in the order of their text.
    VersionPage { versions: Version }
}

/// The image that a version runs.
#[derive(Object, Serialize)]
pub(crate) struct VersionImage {
    pub(crate) image_ref: Valid<ImageRef>,
}

/// A version to add. It starts as `active`, with `{}` for absent options.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NewVersion {
    pub(crate) version: Valid<EngineVersion>,
    pub(crate) image_ref: Valid<ImageRef>,
    #[serde(default, deserialize_with = "present")]
    pub(crate) options: Option<Valid<EngineOptions>>,
}

/// At least one field to change. `options` is replaced as a whole.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct VersionChange {
    #[serde(default, deserialize_with = "present")]
    image_ref: Option<Valid<ImageRef>>,
    #[serde(default, deserialize_with = "present")]
    options: Option<Valid<EngineOptions>>,
    #[serde(default, deserialize_with = "present")]
    status: Option<Valid<VersionStatus>>,
}

impl VersionChange {
    /// `None` if it would change nothing.
    pub(crate) fn into_change(self) -> Option<entities::VersionChange> {
        let any = self.image_ref.is_some() || self.options.is_some() || self.status.is_some();
        any.then(|| entities::VersionChange {
            image_ref: self.image_ref.map(|valid| valid.0),
            options: self.options.map(|valid| valid.0),
            status: self.status.map(|valid| valid.0),
        })
    }
}
