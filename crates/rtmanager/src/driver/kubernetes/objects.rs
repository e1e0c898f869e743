//! The objects that a game has, as they are given to Kubernetes.

use std::time::Duration;

use gamemaster_entities::values::{GameId, ImageRef};
use serde_json::{Value, json};

use super::Settings;
use super::names::{self, ContainerId, FINALIZER, GAME, GAME_ID, LAUNCH, OWNER, ROLE};
use crate::driver::docker::PullPolicy;
use crate::driver::{Launch, PORT, STATE_PATH};
use crate::save::{TOKEN_VARIABLE, VOLUME_FOLDER, VOLUME_PATH};

pub(super) struct Objects {
    pub(super) settings: Settings,
    /// Engines and helpers run as this user and group, so that each can use the other's files.
    pub(super) owner: (u32, u32),
    pub(super) stop_timeout: Duration,
}

impl Objects {
    pub(super) fn claim(&self, game: &GameId) -> Value {
        let class = Some(&self.settings.storage_class).filter(|class| !class.is_empty());
        json!({
            "metadata": self.metadata(game, "engine"),
            "spec": {
                "accessModes": ["ReadWriteOnce"],
                "storageClassName": class,
                "resources": {"requests": {"storage": self.settings.volume_size.0}},
            },
        })
    }

    pub(super) fn service(&self, game: &GameId, address: Option<&str>) -> Value {
        json!({
            "metadata": self.metadata(game, "engine"),
            "spec": {
                "clusterIP": address,
                "selector": selector(game),
                "ports": [{"port": PORT}],
                // An engine whose node has lost only the control plane can still be played on.
                "publishNotReadyAddresses": true,
            },
        })
    }

    pub(super) fn stateful_set(&self, launch: &Launch<'_>, id: &ContainerId) -> Value {
        let environment = launch.environment(STATE_PATH, &format!(":{PORT}"));
        let mut engine = self.container("engine", launch.image.as_str());
        engine["env"] =
            json!(environment.map(|(name, value)| json!({"name": name, "value": value})));
        engine["volumeMounts"] =
            json!([{"name": "save", "mountPath": STATE_PATH, "subPath": VOLUME_FOLDER}]);
        let mut spec = self.pod_spec(engine);
        spec["volumes"] = volumes(launch.game);
        // Otherwise the engine is process 1, which ignores a SIGTERM that it has no handler for.
        spec["shareProcessNamespace"] = true.into();

        let mut metadata = self.metadata(launch.game, "engine");
        metadata["annotations"][LAUNCH] = json!(id.launch);
        let pod = json!({"labels": metadata["labels"], "annotations": metadata["annotations"], "finalizers": [FINALIZER]});
        json!({
            "metadata": metadata,
            "spec": {
                "replicas": 1,
                "serviceName": id.name,
                "selector": {"matchLabels": selector(launch.game)},
                "updateStrategy": {"type": "OnDelete"},
                "podManagementPolicy": "Parallel",
                "template": {"metadata": pod, "spec": spec},
            },
        })
    }

    /// A pod that makes `node` pull the image. Its command does not exist, so no engine runs.
    pub(super) fn puller(&self, game: &GameId, image: &ImageRef, node: &str) -> Value {
        let mut container = self.container("pull", image.as_str());
        container["command"] = json!(["/only-pull-the-image"]);
        self.helper(game, container, Some(node))
    }

    /// A pod that lends us the game's volume.
    pub(super) fn save_helper(&self, game: &GameId, token: &str, node: Option<&str>) -> Value {
        let mut container = self.container("save", &self.settings.helper_image);
        container["command"] = json!(["rtmanager", "serve-save"]);
        container["env"] = json!([{"name": TOKEN_VARIABLE, "value": token}]);
        container["volumeMounts"] = json!([{"name": "save", "mountPath": VOLUME_PATH}]);
        container["securityContext"]["readOnlyRootFilesystem"] = true.into();
        let mut pod = self.helper(game, container, node);
        pod["spec"]["volumes"] = volumes(game);
        pod
    }

    fn helper(&self, game: &GameId, mut container: Value, node: Option<&str>) -> Value {
        // It must fit on its engine's node, even if all of that is requested.
        container["resources"]["requests"] = json!({"cpu": "0", "memory": "0"});
        let (mut metadata, mut spec) = (self.metadata(game, "helper"), self.pod_spec(container));
        metadata["name"] = format!("{}-{:08x}", names::name(game), rand::random::<u32>()).into();
        metadata["annotations"]["cluster-autoscaler.kubernetes.io/safe-to-evict"] = "true".into();
        spec["restartPolicy"] = "Never".into();
        spec["nodeName"] = json!(node);
        json!({"metadata": metadata, "spec": spec})
    }

    fn metadata(&self, game: &GameId, role: &str) -> Value {
        let (name, mut labels) = (names::name(game), json!(self.settings.labels.0));
        for (label, value) in [OWNER, (GAME, &name), (ROLE, role)] {
            labels[label] = value.into();
        }
        json!({"name": name, "labels": labels, "annotations": {GAME_ID: game}})
    }

    fn container(&self, name: &str, image: &str) -> Value {
        let settings = &self.settings;
        json!({
            "name": name,
            "image": image,
            "imagePullPolicy": match settings.pull_policy {
                PullPolicy::IfMissing => "IfNotPresent",
                PullPolicy::Always => "Always",
                PullPolicy::Never => "Never",
            },
            "resources": {
                "requests": {"cpu": settings.cpu_request.0, "memory": settings.memory_request.0},
                "limits": {
                    "cpu": format!("{}m", settings.cpu_limit.0 / 1_000_000),
                    "memory": settings.memory_limit.0.to_string(),
                },
            },
            "securityContext": {"allowPrivilegeEscalation": false, "capabilities": {"drop": ["ALL"]}},
        })
    }

    fn pod_spec(&self, container: Value) -> Value {
        let (settings, (user, group)) = (&self.settings, self.owner);
        let secrets = settings
            .pull_secrets
            .iter()
            .map(|name| json!({"name": name}));
        json!({
            "containers": [container],
            "automountServiceAccountToken": false,
            // Otherwise each engine gets variables for the Service of every other game.
            "enableServiceLinks": false,
            "imagePullSecrets": secrets.collect::<Value>(),
            "nodeSelector": settings.node_selector.0,
            "tolerations": settings.tolerations.0,
            // A grace of zero would be a forced deletion.
            "terminationGracePeriodSeconds": self.stop_timeout.as_secs().max(1),
            "securityContext": {
                "runAsUser": user,
                "runAsGroup": group,
                "runAsNonRoot": user != 0,
                "fsGroup": group,
                "fsGroupChangePolicy": "OnRootMismatch",
                "seccompProfile": {"type": "RuntimeDefault"},
            },
        })
    }
}

fn selector(game: &GameId) -> Value {
    json!({GAME: names::name(game), ROLE: "engine"})
}

fn volumes(game: &GameId) -> Value {
    json!([{"name": "save", "persistentVolumeClaim": {"claimName": names::name(game)}}])
}
