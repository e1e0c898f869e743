//! The demo as its user meets it: a command, what it prints, and what it leaves behind.
//!
//! Every process that the demo starts inherits a spare copy of its output pipe. The end of that
//! output therefore proves that none of them is left.

use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use galaxy_sandbox::ANY_PORT;
use galaxy_sandbox::stores::{Scratch, Signal, Supervised};

use crate::support::slots;

const WAIT_LIMIT: Duration = Duration::from_secs(90);

pub(super) struct Demo {
    process: Supervised,
    lines: Receiver<String>,
    printed: String,
    temp: Scratch,
}

impl Demo {
    fn start(addr: &str, data_dir: Option<&Scratch>) -> Self {
        Self::start_with(addr, data_dir, "--kill-seconds=0 --rollout-seconds=0")
    }

    fn start_with(addr: &str, data_dir: Option<&Scratch>, options: &str) -> Self {
        Self::spawn(addr, data_dir, &Vec::from_iter(options.split(' ')))
    }

    fn spawn(addr: &str, data_dir: Option<&Scratch>, options: &[&str]) -> Self {
        let mut all = vec!["--games=1", "--turn-seconds=1", "--addr", addr];
        all.extend(options);
        if let Some(folder) = data_dir {
            all.extend(["--data-dir", folder.path().to_str().expect("a plain path")]);
        }
        Self::with_only(&all)
    }

    pub(super) fn with_only(options: &[&str]) -> Self {
        let temp = Scratch::new("demo-test").expect("a temporary folder");
        let (reader, writer) = std::io::pipe().expect("a pipe");
        let mut command = Command::new("sh");
        command
            .args([
                "-c",
                r#"exec "$@" 2>&1 9>&1"#,
                "sh",
                env!("CARGO_BIN_EXE_gamemaster"),
            ])
            .arg("demo")
            .args(options)
            .env("TMPDIR", temp.path())
            .stdin(Stdio::null())
            .stdout(writer);
        let process = Supervised::spawn(&mut command).expect("the demo starts");
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            BufReader::new(reader)
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        Self {
            process,
            lines,
            printed: String::new(),
            temp,
        }
    }

    fn next_line(&mut self, deadline: Instant) -> Option<String> {
        match self
            .lines
            .recv_timeout(deadline.saturating_duration_since(Instant::now()))
        {
            Ok(line) => {
                self.printed += &format!("{line}\n");
                Some(line)
            }
            Err(RecvTimeoutError::Disconnected) => None,
            Err(RecvTimeoutError::Timeout) => panic!("waited in vain after:\n{}", self.printed),
        }
    }

    pub(super) fn wait_for(&mut self, text: &str) {
        let deadline = Instant::now() + WAIT_LIMIT;
        let found = std::iter::from_fn(|| self.next_line(deadline)).any(|line| line.contains(text));
        assert!(found, "the demo ended without {text:?}:\n{}", self.printed);
    }

    /// Waits for the Runtime Manager's address, and gives that of a game's record there.
    fn record_url(&mut self, game_id: &str) -> String {
        self.wait_for("Runtime Manager http://");
        let docs = self.printed.split_whitespace().last().expect("an address");
        docs.replace("/docs", &format!("/api/v1/internal/runtimes/{game_id}"))
    }

    fn wait_until_nothing_is_left(&mut self) -> ExitStatus {
        let deadline = Instant::now() + WAIT_LIMIT;
        while self.next_line(deadline).is_some() {}
        let files = self.temp.path().read_dir().expect("the temporary folder");
        assert_eq!(files.flatten().map(|file| file.path()).next(), None);
        self.process.kill().expect("an exit status")
    }

    fn end(&mut self, signal: Signal) -> ExitStatus {
        self.process.signal(signal).expect("the signal is sent");
        self.wait_until_nothing_is_left()
    }
}

#[tokio::test]
async fn a_game_goes_on_after_a_restart_is_played_to_its_end_and_replaced() {
    let _slot = slots::take().await;
    let data = Scratch::new("demo-data").unwrap();
    let mut first = Demo::start(ANY_PORT, Some(&data));
    first.wait_for("demo-1   has its engine at http://127.0.0.1:");
    first.wait_for("settles planet");
    first.wait_for("demo-1   turn ");

    let mut intruder = Demo::start(ANY_PORT, Some(&data));
    intruder.wait_for("another demo is running in it");
    assert!(!intruder.wait_until_nothing_is_left().success());
    assert!(first.end(Signal::SIGINT).success(), "{}", first.printed);

    let mut second = Demo::start(ANY_PORT, Some(&data));
    second.wait_for("demo-1   goes on from turn");
    second.wait_for("demo-1   game_finished");
    second.wait_for("need not wait for its tick");
    second.wait_for("demo-2   turn");
    assert!(second.end(Signal::SIGTERM).success(), "{}", second.printed);
    assert!(
        !second.printed.contains("demo-1   turn 1 "),
        "{}",
        second.printed
    );
}

#[tokio::test]
async fn an_engine_whose_game_was_never_registered_is_cleaned_up_by_the_next_run() {
    let _slot = slots::take().await;
    gamemaster_service::process::prepare();
    let client = reqwest::Client::builder()
        .tls_certs_only([])
        .no_proxy()
        .build()
        .unwrap();
    let data = Scratch::new("demo-data").unwrap();
    let mut first = Demo::start(ANY_PORT, Some(&data));
    let start = client.post(first.record_url("demo-99") + "/start");
    let body = r#"{"image_ref": "galaxy/sandbox:1.0.0"}"#;
    assert_eq!(start.body(body).send().await.unwrap().status(), 200);
    assert!(first.end(Signal::SIGINT).success(), "{}", first.printed);

    let mut second = Demo::start(ANY_PORT, Some(&data));

    let reply = client.get(second.record_url("demo-99")).send().await;
    let record: serde_json::Value = reply.unwrap().json().await.unwrap();
    assert_eq!(record["status"], "removed");
}

#[tokio::test]
async fn the_game_that_fails_on_purpose_plays_on_after_a_retry() {
    let _slot = slots::take().await;
    let mut demo = Demo::start(ANY_PORT, None);
    demo.wait_for("demo-bug has failed on purpose");
    let url = demo.printed.split_whitespace().last().unwrap();
    let retry = Command::new(env!("CARGO_BIN_EXE_gamemaster"))
        .args(["jobs", "retry", "--all", "--url", url])
        .output()
        .unwrap();
    assert!(retry.status.success(), "{retry:?}");
    demo.wait_for("demo-bug turn 2");
}

#[tokio::test]
async fn an_engine_is_killed_now_and_then_and_its_game_comes_back() {
    let _slot = slots::take().await;
    let mut demo = Demo::start_with(ANY_PORT, None, "--kill-seconds=2 --rollout-seconds=0");
    for line in [
        "has its engine killed on purpose",
        "is back after",
        "   turn ",
    ] {
        demo.wait_for(line);
    }
    demo.wait_for("has its engine killed on purpose");
    assert!(demo.end(Signal::SIGINT).success(), "{}", demo.printed);
}

#[tokio::test]
async fn a_bad_image_is_stopped_at_its_canary_which_plays_on() {
    let _slot = slots::take().await;
    let mut demo = Demo::start_with(ANY_PORT, None, "--kill-seconds=0 --rollout-seconds=5");
    demo.wait_for("begins with one canary");
    demo.wait_for("has halted at its canary, which is back on 1.0.0");
    assert!(demo.printed.contains("divides by zero"), "{}", demo.printed);
    demo.wait_for("   turn ");
}

#[tokio::test]
async fn an_authors_own_engine_is_played_killed_and_ended_with_the_demo() {
    let _slot = slots::take().await;
    let engine = crate::engines::python_command("examples/openspiel/engine.py").await;
    let options = [
        "--engine-command",
        &engine,
        "--players=2",
        "--kill-seconds=4",
        "--rollout-seconds=1",
    ];
    let mut demo = Demo::spawn(ANY_PORT, None, &options);

    for line in [
        "bram orders [P1]Bid: ",
        "is back after",
        "game_finished on turn 12",
    ] {
        demo.wait_for(line);
    }

    assert!(
        !demo.printed.contains("demo-bug") && !demo.printed.contains("canary"),
        "{}",
        demo.printed
    );
    demo.wait_for("turn 0 ");
    assert_eq!(demo.end(Signal::SIGKILL).code(), None);
}

#[tokio::test]
async fn a_killed_demo_leaves_no_process_and_no_file() {
    let _slot = slots::take().await;
    let mut demo = Demo::start(ANY_PORT, None);
    demo.wait_for("demo-1   turn 0");
    assert_eq!(demo.end(Signal::SIGKILL).code(), None);
}

#[tokio::test]
async fn a_busy_port_is_named_before_anything_starts() {
    let _slot = slots::take().await;
    let taken = TcpListener::bind(ANY_PORT).unwrap();
    let addr = taken.local_addr().unwrap().to_string();
    let mut demo = Demo::start(&addr, None);
    demo.wait_for(&format!("cannot listen on {addr}"));
    assert!(!demo.wait_until_nothing_is_left().success());
    assert!(!demo.printed.contains("Starting"), "{}", demo.printed);
}
