//! Stopping an engine. Its container stays, with its logs, until it is cleaned up.

use std::str::FromStr;

use strum::VariantArray;

use super::{Done, Operation};
use crate::error::Result;
use crate::store::{OpKind, Record};

/// Why a game is stopped. It goes into the operation log, and changes nothing else.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    poem_openapi::Enum,
    serde::Deserialize,
    strum::IntoStaticStr,
    VariantArray,
)]
#[oai(rename_all = "snake_case")]
#[serde(try_from = "String")]
#[strum(serialize_all = "snake_case")]
pub(crate) enum StopReason {
    OrphanCleanup,
    Cancelled,
    Finished,
    AdminRequest,
    Timeout,
}

impl FromStr for StopReason {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let names: Vec<&str> = Self::VARIANTS.iter().map(Into::into).collect();
        let known = names.iter().position(|name| *name == text);
        let known = known.ok_or_else(|| format!("must be one of {}", names.join(", ")))?;
        Ok(Self::VARIANTS[known])
    }
}

impl TryFrom<String> for StopReason {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl Operation<'_> {
    pub(super) async fn stop(&mut self) -> Result<Done> {
        self.stop_engine(false).await
    }

    /// No health event goes out: the caller knows, and the Game Master would take it for a crash.
    pub(super) async fn stop_engine(&mut self, replacing: bool) -> Result<Done> {
        let record = self.existing()?;
        let Some(id) = record.running_container() else {
            return self.nothing_to_do();
        };
        self.runtimes.driver.stop(id).await?;
        let stopped = Record {
            replacing,
            ..record.stopped()
        };
        self.save(stopped, Some(OpKind::Stop), None).await
    }
}
