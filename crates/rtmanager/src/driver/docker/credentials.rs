//! Registry log-ins, from the `config.json` that `docker login` writes.
//!
//! The file is read for each pull, so a changed password needs no restart. No error quotes the
//! file or a helper's answer, and no type here can be printed, because both hold passwords.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bollard::auth::DockerCredentials;
use serde::Deserialize;
use tokio::io::AsyncWriteExt;
use tokio::process::Command;

const DOCKER_HUB: &str = "docker.io";
/// Docker keeps the log-in for Docker Hub under this name.
const DOCKER_HUB_SERVER: &str = "https://index.docker.io/v1/";
const HELPER_TIMEOUT: Duration = Duration::from_secs(30);

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct DockerConfig {
    #[serde(default)]
    auths: BTreeMap<String, Login>,
    #[serde(default)]
    cred_helpers: BTreeMap<String, String>,
    creds_store: Option<String>,
}

#[derive(Clone, Default, Deserialize)]
struct Login {
    /// This is `user:password` in base64.
    auth: Option<String>,
    username: Option<String>,
    password: Option<String>,
    identitytoken: Option<String>,
    registrytoken: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct HelperAnswer {
    username: String,
    secret: String,
}

impl DockerConfig {
    pub(super) async fn read(folder: &Path) -> Result<Self, String> {
        let path = folder.join("config.json");
        let unusable = |cause| format!("cannot read log-ins from {}: {cause}", path.display());
        let text = tokio::fs::read_to_string(&path).await;
        let text = text.map_err(|error| unusable(error.to_string()))?;
        serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| {
            let (line, column) = (error.line(), error.column());
            unusable(format!("it is malformed at line {line}, column {column}"))
        })
    }

    /// Gives the log-in for the image's own registry, and never another's.
    pub(super) async fn credentials(
        &self,
        image: &str,
    ) -> Result<Option<DockerCredentials>, String> {
        let registry = registry_of(image);
        let server = match registry {
            DOCKER_HUB => DOCKER_HUB_SERVER,
            other => other,
        };
        let helper = entry_for(&self.cred_helpers, registry).or(self.creds_store.as_ref());
        let login = match helper.filter(|helper| !helper.is_empty()) {
            Some(helper) => ask_helper(helper, server).await?,
            None => entry_for(&self.auths, registry).cloned(),
        };
        let Some(mut login) = login else {
            return Ok(None);
        };
        if let Some(auth) = login.auth.filter(|auth| !auth.is_empty()) {
            let decoded = BASE64_STANDARD.decode(auth.trim()).ok();
            let decoded = decoded.and_then(|bytes| String::from_utf8(bytes).ok());
            let pair = decoded.as_deref().and_then(|pair| pair.split_once(':'));
            let (username, password) = pair.ok_or_else(|| {
                format!("the auth of {registry} in config.json is not user:password in base64")
            })?;
            (login.username, login.password) = (Some(username.into()), Some(password.into()));
        }
        Ok(Some(DockerCredentials {
            username: login.username,
            password: login.password,
            identitytoken: login.identitytoken,
            registrytoken: login.registrytoken,
            serveraddress: Some(server.to_owned()),
            ..Default::default()
        }))
    }
}

/// Runs `docker-credential-NAME get`, as Docker's own client does.
async fn ask_helper(name: &str, server: &str) -> Result<Option<Login>, String> {
    let program = format!("docker-credential-{name}");
    let run = async {
        let mut helper = Command::new(&program)
            .arg("get")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .kill_on_drop(true)
            .spawn()?;
        if let Some(mut input) = helper.stdin.take() {
            input.write_all(server.as_bytes()).await?;
        }
        helper.wait_with_output().await
    };
    let output = tokio::time::timeout(HELPER_TIMEOUT, run).await;
    let output = output.unwrap_or_else(|elapsed| Err(elapsed.into()));
    let output = output.map_err(|error| format!("cannot run {program}: {error}"))?;
    if output.stdout.starts_with(b"credentials not found") {
        return Ok(None);
    }
    let answer: HelperAnswer = serde_json::from_slice(&output.stdout)
        .map_err(|_| format!("{program} gave no log-in for {server} ({})", output.status))?;
    Ok(Some(match answer.username.as_str() {
        "<token>" => Login {
            identitytoken: Some(answer.secret),
            ..Login::default()
        },
        _ => Login {
            username: Some(answer.username),
            password: Some(answer.secret),
            ..Login::default()
        },
    }))
}

/// The first part of a reference is a registry only if it looks like a host.
fn registry_of(image: &str) -> &str {
    let is_host = |first: &str| {
        first == "localhost" || first.contains(|c: char| matches!(c, '.' | ':' | 'A'..='Z'))
    };
    match image.split_once('/') {
        Some((first, _)) if is_host(first) => host(first),
        _ => DOCKER_HUB,
    }
}

fn entry_for<'a, T>(entries: &'a BTreeMap<String, T>, registry: &str) -> Option<&'a T> {
    let mut all = entries.iter();
    let found = all.find(|(server, _)| host(server).eq_ignore_ascii_case(registry));
    entries.get(registry).or(found.map(|(_, entry)| entry))
}

/// The file may name a registry by a URL, and Docker Hub by any of its names.
fn host(server: &str) -> &str {
    let server = server.split_once("://").map_or(server, |(_, rest)| rest);
    match server.split_once('/').map_or(server, |(host, _)| host) {
        "index.docker.io" | "registry-1.docker.io" => DOCKER_HUB,
        host => host,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[tokio::test]
    async fn an_image_gets_the_login_of_its_own_registry_alone() {
        let auths = json!({
            DOCKER_HUB_SERVER: {"auth": BASE64_STANDARD.encode("hub:a:b")},
            "https://registry.example/v2/": {"username": "plain", "password": "c"},
            "registry.example:5000": {"auth": BASE64_STANDARD.encode("port:d")},
        });
        let config: DockerConfig = serde_json::from_value(json!({"auths": auths})).unwrap();
        for (image, expected) in [
            ("game:1", Some("hub a:b")),
            ("galaxy/game:1", Some("hub a:b")),
            ("docker.io/galaxy/game", Some("hub a:b")),
            ("registry.example/game", Some("plain c")),
            ("registry.example:5000/a/game:1", Some("port d")),
            ("registry.example.test/game", None),
            ("localhost/game", None),
        ] {
            let login = config.credentials(image).await.unwrap();
            let login = login.map(|it| [it.username.unwrap(), it.password.unwrap()].join(" "));
            assert_eq!(login.as_deref(), expected, "{image}");
        }
    }
}
