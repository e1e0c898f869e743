//! The settings of the Kubernetes driver.

use std::collections::BTreeMap;
use std::time::Duration;

use gamemaster_service::settings::{Reader, Setting};
use k8s_openapi::api::core::v1::Toleration;

use crate::driver::docker::{Bytes, NanoCpus, PullPolicy};

#[derive(Clone)]
pub(crate) struct Settings {
    /// An empty one stands for that of the manager's own pod or context.
    pub(super) namespace: String,
    /// An empty one stands for the cluster's default.
    pub(super) storage_class: String,
    pub(super) volume_size: Quantity,
    pub(super) pull_secrets: Vec<String>,
    pub(super) pull_policy: PullPolicy,
    pub(super) pull_timeout: Duration,
    pub(super) schedule_timeout: Duration,
    /// Without one there are no snapshots.
    pub(super) helper_image: String,
    pub(super) cpu_limit: NanoCpus,
    pub(super) memory_limit: Bytes,
    pub(super) cpu_request: Quantity,
    pub(super) memory_request: Quantity,
    pub(super) node_selector: Pairs,
    pub(super) labels: Pairs,
    pub(super) tolerations: Tolerations,
}

impl Settings {
    pub(crate) fn read(env: &mut Reader) -> Self {
        let secrets: String = env.optional("KUBERNETES_IMAGE_PULL_SECRETS", "");
        Self {
            namespace: env.optional("KUBERNETES_NAMESPACE", ""),
            storage_class: env.optional("KUBERNETES_STORAGE_CLASS", ""),
            volume_size: env.optional("KUBERNETES_VOLUME_SIZE", "1Gi"),
            pull_secrets: items(&secrets).map(String::from).collect(),
            pull_policy: env.optional("IMAGE_PULL_POLICY", "if_missing"),
            pull_timeout: env.optional("IMAGE_PULL_TIMEOUT", "5m"),
            schedule_timeout: env.optional("KUBERNETES_SCHEDULE_TIMEOUT", "2m"),
            helper_image: env.optional("KUBERNETES_HELPER_IMAGE", ""),
            cpu_limit: env.optional("DEFAULT_CPU_QUOTA", "1"),
            memory_limit: env.optional("DEFAULT_MEMORY", "512m"),
            cpu_request: env.optional("KUBERNETES_CPU_REQUEST", "10m"),
            memory_request: env.optional("KUBERNETES_MEMORY_REQUEST", "64Mi"),
            node_selector: env.optional("KUBERNETES_NODE_SELECTOR", ""),
            labels: env.optional("KUBERNETES_LABELS", ""),
            tolerations: env.optional("KUBERNETES_TOLERATIONS", "[]"),
        }
    }
}

fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(',')
        .map(str::trim)
        .filter(|item| !item.is_empty())
}

/// An amount as Kubernetes writes it.
#[derive(Clone)]
pub(super) struct Quantity(pub(super) String);

impl Setting for Quantity {
    fn parse(text: &str) -> Result<Self, String> {
        const UNITS: [&str; 10] = ["", "m", "k", "M", "G", "T", "Ki", "Mi", "Gi", "Ti"];
        let unit = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let number = text[..text.len() - unit.len()].parse::<f64>();
        match number.is_ok() && UNITS.contains(&unit) {
            true => Ok(Self(text.to_owned())),
            false => {
                Err("expected an amount as Kubernetes writes it, such as 10m, 64Mi or 1Gi".into())
            }
        }
    }
}

#[derive(Clone)]
pub(super) struct Pairs(pub(super) BTreeMap<String, String>);

impl Setting for Pairs {
    fn parse(text: &str) -> Result<Self, String> {
        let pair = |item: &str| {
            let (name, value) = item.split_once('=')?;
            Some((name.trim().to_owned(), value.trim().to_owned()))
        };
        let pairs: Option<_> = items(text).map(pair).collect();
        pairs
            .map(Self)
            .ok_or_else(|| "expected name=value, with commas between several".into())
    }
}

#[derive(Clone)]
pub(super) struct Tolerations(pub(super) Vec<Toleration>);

impl Setting for Tolerations {
    fn parse(text: &str) -> Result<Self, String> {
        const EXPECTED: &str = r#"expected a pod's tolerations in JSON, such as [{"key": "games", "operator": "Exists"}]"#;
        let given: serde_json::Value = serde_json::from_str(text).map_err(|_| EXPECTED)?;
        let read: Vec<Toleration> = serde_json::from_value(given.clone()).map_err(|_| EXPECTED)?;
        // A misspelt field is dropped in reading, and the rest might then tolerate every taint.
        match serde_json::json!(read) == given {
            true => Ok(Self(read)),
            false => Err(EXPECTED.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setting_that_kubernetes_would_misread_is_refused() {
        assert!(
            ["1Gi", "0.5", "10m"]
                .iter()
                .all(|text| Quantity::parse(text).is_ok())
        );
        assert!(
            ["", "1g", "1 GB", "Gi", "-1"]
                .iter()
                .all(|text| Quantity::parse(text).is_err())
        );
        assert_eq!(Pairs::parse("a=b, c/d=").unwrap().0.len(), 2);
        assert!(Pairs::parse("a:b").is_err());
        assert!(Tolerations::parse(r#"[{"key": "a", "operator": "Exists"}]"#).is_ok());
        assert!(Tolerations::parse(r#"[{"kye": "a", "operator": "Exists"}]"#).is_err());
    }
}
