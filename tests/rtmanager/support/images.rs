//! One test's images, which it pulls through a gate of its own.

use serde_json::{Value, json};

use super::registry::{Gate, Registry};

/// Each image has this label, with its test's id as the value.
pub(super) const LABEL: &str = "com.galaxy.test";

pub(crate) struct Images {
    pub(crate) gate: Gate,
    id: String,
}

impl Images {
    pub(super) async fn new(id: &str) -> Self {
        Self {
            gate: Gate::before(Registry::shared().await).await,
            id: id.into(),
        }
    }

    /// The name that such an image has, published or not.
    pub(crate) fn image_ref(&self, name: &str, tag: &str) -> String {
        format!("{}/{}/{name}:{tag}", self.gate.addr, self.id)
    }

    /// The sandbox engine, with the members of `config` added to the image's configuration.
    pub(crate) async fn publish(&self, name: &str, tag: &str, mut config: Value) -> String {
        if config["Entrypoint"].is_null() {
            config["Entrypoint"] = json!(["/galaxy-sandbox", "engine", "--endless"]);
        }
        config["Labels"][LABEL] = self.id.as_str().into();
        config["Labels"]["org.opencontainers.image.version"] = tag.into();
        let repository = format!("{}/{name}", self.id);
        Registry::shared()
            .await
            .publish(&repository, tag, config)
            .await;
        self.image_ref(name, tag)
    }
}
