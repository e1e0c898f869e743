//! What only the process driver does.

use super::support::*;

on_processes!(
    the_command_gets_the_games_variables_and_none_of_the_managers,
    a_command_that_does_not_exist_is_named,
);

async fn the_command_gets_the_games_variables_and_none_of_the_managers(host: &Host) {
    let command = r#"sh -c 'env >"$GAME_STATE_PATH/env"'"#;
    host.boot(&[("PROCESS_COMMAND", command)]).await;
    let game = host.runtime("g");

    game.start(IMAGE)
        .await
        .refused(502, "container_start_failed");

    let seen = std::fs::read_to_string(game.state_path().join("env")).unwrap();
    assert!(
        seen.contains(&format!("GAME_IMAGE_REF={IMAGE}\n")),
        "{seen}"
    );
    assert!(seen.contains("GAME_HTTP_ADDR=127.0.0.1:"), "{seen}");
    assert!(!seen.contains("RTMANAGER_"), "{seen}");
}

async fn a_command_that_does_not_exist_is_named(host: &Host) {
    host.boot(&[("PROCESS_COMMAND", "no-such-engine --fast")])
        .await;

    let message = host
        .runtime("g")
        .start(IMAGE)
        .await
        .refused(502, "container_start_failed");

    assert!(
        message.contains("127") && message.contains("no-such-engine"),
        "{message}"
    );
}
