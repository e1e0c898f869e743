//! `gamemaster versions`

use anyhow::Result;
use clap::{Args, Subcommand};
use gamemaster_entities::VersionStatus;
use gamemaster_entities::values::{EngineVersion, ImageRef};
use reqwest::Method;
use serde::Serialize;
use serde_json::value::RawValue;

use super::record::Record;
use super::{Context, one_of, views};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List the engine versions
    List {
        /// Only versions with this status
        #[arg(long, value_parser = one_of(VersionStatus::ALL))]
        status: Option<VersionStatus>,
    },
    /// Add a version that games can start on or be patched to
    #[command(after_help = "Example:\n  gamemaster versions add 1.4.2 galaxy/game:1.4.2")]
    Add(NewVersion),
    /// Refuse a version to new games and patches. Games that run on it go on
    Deprecate { version: EngineVersion },
}

#[derive(Args, Serialize)]
pub(crate) struct NewVersion {
    /// A semantic version
    version: EngineVersion,
    /// Its Docker image
    #[arg(value_name = "IMAGE")]
    image_ref: ImageRef,
    /// A JSON object to keep with the version
    #[arg(long, value_name = "JSON", value_parser = |text: &str| RawValue::from_string(text.to_owned()))]
    #[serde(skip_serializing_if = "Option::is_none")]
    options: Option<Box<RawValue>>,
}

pub(super) async fn run(command: Command, Context { api, out }: &Context) -> Result<()> {
    let version: Record = match command {
        Command::List { status } => {
            let versions = api
                .list("engine-versions", "versions", &[("status", status)], None)
                .await?;
            return out.list(&versions, views::VERSIONS, "No versions match.");
        }
        Command::Add(new) => api.call(api.post("engine-versions").json(&new)).await?,
        Command::Deprecate { version } => {
            let path = format!("engine-versions/{version}");
            api.send(api.request(Method::DELETE, &path)).await?;
            api.get(&path).await?
        }
    };
    let [name, image, status] = ["version", "image_ref", "status"].map(|field| version.text(field));
    out.tell(&version, format!("Version {name} ({image}) is {status}."))
}
