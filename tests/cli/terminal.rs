//! What reaches a terminal, and what it is asked.

use std::fs::File;
use std::io::{Read, Write};

use super::{command, run, url};
use crate::support::*;

/// Clears the screen, sets the title, forges a row, and reverses what follows.
const STEERING: &str = "Zoë\x1b[2J\x1b]0;x\x07\r\n99  forged\u{9b}1m\x7f\u{202e}end";

#[tokio::test]
async fn text_from_engines_and_users_stays_text() {
    let app = TestApp::start().await;
    let game = app.game("g");
    let members = json!([{"user_id": "alice", "race_name": "<b>\u{202e}Vogons"}]);
    game.register_with("members", members).await.expect(200);
    game.fault(Op::Turn, Fault::Answer(400, STEERING.into()), Always);

    let forced = run(&app, "games force g").await;
    let job = game.job_in("turn_generation", "failed").await;
    let mut seen = vec![forced.err];
    for words in ["jobs list", &format!("jobs show {job}"), "games show g"] {
        seen.push(run(&app, words).await.out);
        seen.push(run(&app, &format!("{words} --json")).await.out);
    }

    for output in seen {
        assert!(
            output.contains("Zoë") && output.contains("forged"),
            "{output}"
        );
        assert!(!output.contains("\n99"), "{output}");
        let steers = |c: char| c != '\n' && (c.is_control() || c == '\u{202e}');
        assert!(!output.contains(steers), "{output:?}");
    }
    let shown = run(&app, &format!("jobs show {job} --json")).await;
    assert_eq!(shown.json(), app.job(&job).await);
}

/// Runs a command on a pseudo-terminal where `typed` is entered. Gives its success and the screen.
pub(super) async fn on_a_terminal(app: &TestApp, words: &str, typed: &str) -> (bool, String) {
    let pty = nix::pty::openpty(None, None).unwrap();
    let mut screen = File::from(pty.master);
    screen.write_all(typed.as_bytes()).unwrap();
    let side = || pty.slave.try_clone().unwrap();
    let mut child = command(&url(app), words)
        .env("TERM", "xterm")
        .stdin(side())
        .stdout(side())
        .stderr(side())
        .spawn()
        .unwrap();
    let reading = tokio::task::spawn_blocking(move || {
        let (mut shown, mut byte) = (Vec::new(), [0]);
        while screen.read_exact(&mut byte).is_ok() && byte != [0] {
            shown.extend(byte);
        }
        String::from_utf8(shown).unwrap()
    });
    let status = in_time("the command to end", child.wait()).await.unwrap();
    // Another test's process may have inherited this side, so its closing cannot mark the end.
    File::from(pty.slave).write_all(&[0]).unwrap();
    (status.success(), reading.await.unwrap())
}

#[tokio::test]
async fn a_terminal_is_asked_before_what_cannot_be_undone_and_shown_progress() {
    let app = TestApp::start().await;
    app.add_version("1.4.3").await.expect(201);
    let game = app.running_game("g").await;
    let slow = Fault::Slow(Duration::from_millis(300));
    app.runtime_manager
        .set_fault("g", RuntimeOp::Patch, slow, Next(1));

    let (stopped, question) = on_a_terminal(&app, "games stop g", "\n").await;
    let (forced, _) = on_a_terminal(&app, "games force g --yes", "").await;
    let (patched, progress) =
        on_a_terminal(&app, "games patch --from 1.4.2 --to 1.4.3", "y\n").await;

    assert_eq!([stopped, forced, patched], [false, true, true]);
    assert!(question.contains("Stop g?"), "{question}");
    assert!(
        progress.contains("Patch 1 game from") && progress.contains("] 0/1"),
        "{progress}"
    );
    assert_fields(
        game.runtime().await,
        json!({"status": "running", "current_turn": 1, "current_engine_version": "1.4.3"}),
    );
}

#[tokio::test]
async fn a_retry_that_repeats_a_timed_out_call_warns_first() {
    let app = TestApp::with(&SHORT_CALLS).await;
    let game = app.running_game("g").await;
    let retry = format!("jobs retry {}", game.timed_out_turn().await);
    let warning = "the turn call of g timed out";

    for words in [&retry, "games force g"] {
        let (succeeded, screen) = on_a_terminal(&app, words, "\n").await;
        assert!(!succeeded && screen.contains(warning), "{screen}");
    }
    assert_eq!(game.calls(Op::Turn), 1);

    // A script cannot be asked, so it is only warned.
    let script = run(&app, &retry).await;
    assert!(
        script.code == 0 && script.err.contains(warning),
        "{script:?}"
    );
    game.called(Op::Turn, 2).await;
}
