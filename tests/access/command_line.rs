//! Making a token, and sending it from the command line.

use tokio::process::Command;

use super::*;

/// Whether the command succeeded, and all that it printed.
async fn run(words: &str, variables: &[(&str, &str)]) -> (bool, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gamemaster"));
    command.args(words.split(' ')).env_clear();
    command.envs(variables.iter().copied()).kill_on_drop(true);
    let output = in_time(words, command.output()).await.unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat());
    (output.status.success(), printed.unwrap())
}

#[tokio::test]
async fn a_new_token_and_its_line_let_the_command_line_in() {
    let (app, tokens) = (TestApp::start().await, TokensFile::new());
    let (_, printed) = run("tokens new ada viewer", &[]).await;
    let (token, line) = printed.split_once('\n').unwrap();
    assert!(line.starts_with("ada viewer ") && !line.contains(token));
    assert!(!run("tokens new ada viewer", &[]).await.1.contains(token));
    tokens.save(line);
    let url = format!("http://{}", tokens.replica(&app).await.addr());
    let saved_by_notepad = tokens.path().with_extension("txt");
    std::fs::write(&saved_by_notepad, format!("\u{feff}{token}\r\n")).unwrap();

    let (list, file) = ("versions list", saved_by_notepad.to_str().unwrap());
    for (words, (name, value), succeeds, expected) in [
        (list, ("TOKEN", token), true, VERSION),
        (list, ("TOKEN_FILE", file), true, VERSION),
        (list, ("TOKEN", ""), false, "set GAMEMASTER_TOKEN"),
        (list, ("TOKEN", &token_of("nobody")), false, "unknown"),
        (list, ("TOKEN", &printed), false, "the token alone"),
        ("queues pause", ("TOKEN", token), false, "role operator"),
        ("tokens new a:b lobby", ("TOKEN", ""), false, "the name"),
        ("ready", ("TOKEN", ""), true, "ready"),
    ] {
        let name = format!("GAMEMASTER_{name}");
        let (succeeded, output) = run(words, &[("GAMEMASTER_URL", &url), (&name, value)]).await;
        assert_eq!(succeeded, succeeds, "{words}: {output}");
        assert!(output.contains(expected), "{words}: {output}");
        assert!(!output.contains(token), "{output}");
        assert_no_token_in(&output);
    }
}

#[tokio::test]
async fn a_replica_that_does_not_answer_is_not_ready() {
    let port = ClosedPort::new();
    let (succeeded, output) = run("ready", &[("GAMEMASTER_URL", &port.url())]).await;
    assert!(!succeeded && output.contains("no answer"), "{output}");
}
