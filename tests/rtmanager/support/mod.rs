//! What the Runtime Manager's tests add to the common harness.

mod docker;
mod host;
mod images;
mod kubernetes;
mod registry;
mod relay;
mod runtime;
mod s3;
mod snapshots;

pub(super) use self::docker::{docker, inspect};
pub(crate) use self::host::{Flavour, Host};
pub(super) use self::kubernetes::{
    Namespace, as_pods_see, cluster_folder, helm, kubectl, lead_nodes_to, run,
};
pub(super) use self::registry::PrivateRegistry;
pub(super) use self::relay::Relay;
pub(crate) use self::runtime::Runtime;
pub(crate) use self::s3::S3;
pub(crate) use self::snapshots::snapshot_at;
pub(super) use crate::support::*;

pub(super) const START_JOBS: &str = "runtime:start_jobs";
pub(super) const STOP_JOBS: &str = "runtime:stop_jobs";
