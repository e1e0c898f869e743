//! What needs no Game Master: mistakes, wrong addresses and completions.

use super::{command, finish};
use crate::support::*;

#[tokio::test]
async fn a_mistake_is_explained_before_anything_is_sent() {
    let closed = ClosedPort::new();

    for (words, advice) in [
        ("jobs retry", "--all"),
        ("jobs retry 7 --game g", "cannot be used with"),
        ("jobs retry ..", "invalid value"),
        ("jobs list --state faild", "failed"),
        ("games stop ../g", "may hold only"),
        ("games patch --to 1.4.2", "<GAME>"),
        (
            "games patch g --from 1.4.1 --to 1.4.2",
            "cannot be used with",
        ),
        ("games patch g --to 1.4.2 --dry-run", "cannot be used with"),
        (
            "games patch --from 1.4.1 --to 1.4.2 --no-wait",
            "cannot be used with",
        ),
        ("games reschedule g", "--schedule"),
        ("games reschedule g --at 2999-01-01T18:00", "offset"),
        ("versions add 1.4 galaxy/game", "semantic version"),
        ("versions add 1.4.2 galaxy/game --options {", "--options"),
    ] {
        finish(&mut command(&closed.url(), words))
            .await
            .fails(2, advice);
    }
}

#[tokio::test]
async fn a_wrong_address_is_named_without_its_password() {
    let closed = ClosedPort::new();
    let stub = Stub::start().await;
    let with_password = format!("http://admin:hunter2@{}", closed.addr());

    let refused = finish(&mut command(&with_password, "queues list")).await;
    let help = finish(&mut command(&with_password, "queues list --help")).await;
    // The flag wins over the variable.
    let mut elsewhere = command(&closed.url(), &format!("games list --url {}", stub.url()));
    let (stranger, _open) = tokio::join!(finish(&mut elsewhere), async {
        let mut wire = stub.accept().await;
        wire.send("HTTP/1.1 200 OK\r\nContent-Length: 6\r\n\r\n<html>")
            .await;
        wire
    });

    refused.fails(
        1,
        &format!("no answer from the Game Master at {}", closed.url()),
    );
    assert!(help.ok().contains("GAMEMASTER_URL"));
    assert!(!format!("{refused:?}{help:?}").contains("hunter2"));
    stranger.fails(1, &format!("{} is not a Game Master's", stub.url()));
}

#[tokio::test]
async fn completions_know_the_commands_and_their_values() {
    for shell in ["bash", "zsh", "fish"] {
        let script = finish(&mut command("", &format!("completions {shell}"))).await;

        assert!(
            script.ok().contains("reschedule") && script.ok().contains("generation_failed"),
            "{shell}"
        );
    }
}
