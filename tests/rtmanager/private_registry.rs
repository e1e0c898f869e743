//! Pulls from a registry that asks for a password.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::support::*;

on_docker!(
    a_pull_logs_in_as_config_json_says_and_no_log_shows_the_password,
    a_malformed_config_json_stops_a_start_and_is_not_quoted,
);

/// Names the folder in the settings, and gives a function that writes `config.json` there.
fn config_writer(host: &Host) -> impl Fn(Value) {
    let folder = host.root().with_file_name("docker");
    fs::create_dir(&folder).unwrap();
    host.configure(&[("DOCKER_CONFIG", folder.to_str().unwrap())]);
    move |config| fs::write(folder.join("config.json"), config.to_string()).unwrap()
}

async fn a_pull_logs_in_as_config_json_says_and_no_log_shows_the_password(host: &Host) {
    let registry = PrivateRegistry::start().await;
    let (user, password) = PrivateRegistry::LOGIN;
    let (server, write) = (registry.addr.to_string(), config_writer(host));
    let auth = |password: &str| BASE64_STANDARD.encode(format!("{user}:{password}"));
    let helper = host.root().with_file_name("docker-credential-vault");
    let answer = json!({"Username": user, "Secret": password});
    let script = format!("#!/bin/sh\n[ \"$(cat)\" = {server} ] && echo '{answer}'");
    fs::write(&helper, script).unwrap();
    fs::set_permissions(&helper, fs::Permissions::from_mode(0o755)).unwrap();
    let path = format!("{}:/usr/bin:/bin", helper.parent().unwrap().display());
    host.configure_env("PATH", &path);
    write(json!({}));
    host.boot(&[]).await;
    let (game, image) = (
        host.runtime("g"),
        registry.serving(&host.image(VERSION).await),
    );

    for (config, cause) in [
        (
            json!({"auths": {"another.example": {"auth": auth(password)}}}),
            "auth",
        ),
        (json!({"auths": {&server: {"auth": auth("wrong")}}}), "auth"),
        (json!({"auths": {&server: {"auth": password}}}), "base64"),
        (
            json!({"credsStore": "missing"}),
            "docker-credential-missing",
        ),
    ] {
        write(config);
        let message = game.start(&image).await.refused(502, "image_pull_failed");
        assert!(message.contains(cause), "{message}");
    }
    write(json!({"auths": {&server: {"auth": auth(password)}}}));
    game.start(&image).await.expect(200);
    write(json!({"credHelpers": {&server: "vault"}}));
    let next = registry.serving(&host.image("1.4.3").await);
    game.patch(&next).await.expect(200);

    let traces = json!([
        host.manager().output(),
        game.log().await,
        game.notices().await
    ]);
    for secret in [password, &auth(password)] {
        assert!(!traces.to_string().contains(secret));
    }
}

async fn a_malformed_config_json_stops_a_start_and_is_not_quoted(host: &Host) {
    config_writer(host)(json!({"auths": {"registry.example": "hunter2"}}));

    let manager = host.spawn_manager();

    assert_eq!(manager.exited().await.code(), Some(1));
    let output = manager.output();
    assert!(
        output.contains("config.json: it is malformed at line 1"),
        "{output}"
    );
    assert!(!output.contains("hunter2"), "{output}");
}
