//! Calls to the API server, each with a time limit and with its failure in our terms.

use std::fmt::Debug;
use std::time::Duration;

use k8s_openapi::NamespaceResourceScope;
use kube::api::{DeleteParams, ListParams, Patch, PatchParams, PostParams, Preconditions};
use kube::{Api, Client, Resource, ResourceExt};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio::time::timeout;

use crate::error::{Because, Code, Failure, Result};

pub(super) const CALL_TIMEOUT: Duration = Duration::from_secs(15);
const NOT_FOUND: u16 = 404;
const CONFLICT: u16 = 409;

pub(super) trait Kind:
    Resource<Scope = NamespaceResourceScope, DynamicType = ()>
    + Clone
    + Debug
    + Serialize
    + DeserializeOwned
{
}

impl<K> Kind for K where
    K: Resource<Scope = NamespaceResourceScope, DynamicType = ()>
        + Clone
        + Debug
        + Serialize
        + DeserializeOwned
{
}

/// Our namespace.
#[derive(Clone)]
pub(super) struct Cluster {
    pub(super) client: Client,
    pub(super) namespace: String,
}

impl Cluster {
    pub(super) fn api<K: Kind>(&self) -> Api<K> {
        Api::namespaced(self.client.clone(), &self.namespace)
    }

    pub(super) async fn get<K: Kind>(&self, name: &str) -> Result<Option<K>> {
        call(self.api().get(name), &[NOT_FOUND], Code::ServiceUnavailable).await
    }

    pub(super) async fn list<K: Kind>(&self, which: &ListParams) -> Result<Vec<K>> {
        let list = call(self.api().list(which), &[], Code::ServiceUnavailable).await?;
        Ok(list.map(|list| list.items).unwrap_or_default())
    }

    pub(super) async fn create<K: Kind>(&self, object: Value) -> Result<K> {
        let object =
            serde_json::from_value(object).map_err(|cause| Code::InternalError.because(cause))?;
        let (api, options) = (self.api(), PostParams::default());
        let created = call(
            api.create(&options, &object),
            &[CONFLICT],
            Code::StartConfigInvalid,
        )
        .await?;
        created.ok_or_else(|| {
            Code::Conflict.because("somebody else has just made one of the game's objects")
        })
    }

    /// Never changes another object that has since taken this one's name. A change that names a
    /// `resourceVersion` does nothing if that is out of date, so the caller must look again.
    pub(super) async fn patch<K: Kind>(&self, object: &K, mut change: Value) -> Result<()> {
        change["metadata"]["uid"] = object.uid().into();
        let (api, name) = (self.api::<K>(), object.name_any());
        let (options, change) = (PatchParams::default(), Patch::Merge(change));
        let patched = api.patch(&name, &options, &change);
        call(patched, &[NOT_FOUND, CONFLICT], Code::ServiceUnavailable)
            .await
            .map(drop)
    }

    /// Never deletes another object that has since taken this one's name, and never by force.
    pub(super) async fn delete<K: Kind>(&self, object: &K, grace: Option<Duration>) -> Result<()> {
        let options = DeleteParams {
            grace_period_seconds: grace
                .map(|grace| grace.as_secs().clamp(1, u32::MAX.into()) as u32),
            preconditions: Some(Preconditions {
                uid: object.uid(),
                resource_version: None,
            }),
            ..DeleteParams::background()
        };
        let (api, name) = (self.api::<K>(), object.name_any());
        let deleted = api.delete(&name, &options);
        call(deleted, &[NOT_FOUND, CONFLICT], Code::ServiceUnavailable)
            .await
            .map(drop)
    }
}

/// Gives `None` for an `expected` status. `refusal` is the code for a request that is not allowed.
async fn call<T>(
    request: impl Future<Output = kube::Result<T>>,
    expected: &[u16],
    refusal: Code,
) -> Result<Option<T>> {
    match timeout(CALL_TIMEOUT, request).await {
        Ok(Ok(answer)) => Ok(Some(answer)),
        Ok(Err(kube::Error::Api(status))) if expected.contains(&status.code) => Ok(None),
        Ok(Err(kube::Error::Api(status))) if matches!(status.code, 400 | 403 | 404 | 422) => {
            Err(refusal.because(format!("Kubernetes: {}", status.message)))
        }
        Ok(Err(kube::Error::Api(status))) => Err(unavailable(status.message)),
        Ok(Err(error)) => Err(unavailable(format!("{:#}", anyhow::Error::from(error)))),
        Err(_) => Err(unavailable("no answer in time")),
    }
}

pub(super) fn unavailable(cause: impl std::fmt::Display) -> Failure {
    Code::ServiceUnavailable.because(format!("Kubernetes is unavailable: {cause}"))
}
