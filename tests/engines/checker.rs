//! `galaxy-sandbox check`.

use std::fs;

use futures_util::StreamExt;
use galaxy_sandbox::stores::Scratch;

use super::*;

fn moves_file(folder: &Scratch, content: impl AsRef<[u8]>) -> String {
    let path = folder.path().join("moves.json");
    fs::write(&path, content).unwrap();
    path.display().to_string()
}

#[tokio::test]
async fn the_sandbox_engine_passes_and_is_advised_to_honour_the_key() {
    let (_slot, folder) = (slots::take().await, Scratch::new("moves").unwrap());
    let motto = |text| json!([{"cmd_id": "1", "@type": "set_motto", "text": text}]);
    // This is how PowerShell saves a file.
    let moves = format!(
        "\u{feff}{}",
        json!({"commands": motto("Now"), "orders": motto("Later")})
    );
    let moves = moves_file(
        &folder,
        moves
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );

    let (found, report) = findings(&[
        "--command",
        &format!("'{SANDBOX}' engine"),
        "--commands",
        &moves,
    ])
    .await;

    assert_eq!(found, ["advised idempotency_key"], "{report:#}");
    assert_eq!(report["ok"], true);
}

#[tokio::test]
async fn each_rule_has_an_engine_that_breaks_it_and_is_named() {
    let (_slot, folder) = (slots::take().await, Scratch::new("moves").unwrap());
    let go = json!([{"cmd_id": "1", "@type": "go"}]);
    let moves = moves_file(&folder, json!({"commands": go, "orders": go}).to_string());
    let engine = python_command("tests/engines/flawed_engine.py").await;
    let with_flaw = async |flaw: &str| {
        findings(&[
            "--command",
            &format!("{engine} {flaw}"),
            "--commands",
            &moves,
        ])
        .await
    };
    let (found, sound) = with_flaw("none:announces_its_closes").await;
    assert_eq!(found, [""; 0], "{sound:#}");
    let flaws = [
        column(items(&sound["rules"]), "rule"),
        vec!["moves_survive_kill:unread"],
    ]
    .concat();

    let checks = futures_util::stream::iter(flaws).for_each_concurrent(4, async |flaw| {
        let (mut found, report) = with_flaw(flaw).await;

        let rule = flaw.split(':').next().unwrap();
        let is_advice = ["idempotency_key", "turn_header"].contains(&rule);
        found.retain(|line| !line.starts_with("skipped"));
        assert_eq!(
            found,
            [format!(
                "{} {rule}",
                if is_advice { "advised" } else { "broken" }
            )],
            "{report:#}"
        );
        assert_eq!(report["ok"], is_advice);
        let named = items(&report["rules"])
            .iter()
            .find(|it| it["rule"] == rule)
            .unwrap();
        for field in ["request", "answer", "expected", "consequence"] {
            assert_ne!(text(&named[field]), "", "{named:#}");
        }
    });
    checks.await;
}

#[tokio::test]
async fn a_broken_rule_shows_its_evidence_as_plain_text() {
    let _slot = slots::take().await;
    let engine = python_command("tests/engines/flawed_engine.py").await;

    let output = check(&["--command", &format!("{engine} reports")]).await;

    let printed = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    for part in [
        "broken   reports ",
        "request        GET /api/v1/report?player=Vogons&turn=0\n",
        "answer         200 OK <h1>\u{fffd}[2JA report</h1>\n",
        "expected       a 2xx with JSON\n",
        "in production  Players cannot see the game",
        "20 passed, 1 broken, 0 advised, 1 skipped\n",
    ] {
        assert!(printed.contains(part), "no {part:?} in\n{printed}");
    }
}

#[tokio::test]
async fn an_engine_that_hangs_ends_the_check_at_the_time_limit() {
    let _slot = slots::take().await;
    let engine = python_command("tests/engines/flawed_engine.py").await + " turn_counts_one:hangs";

    let (found, report) = findings(&["--command", &engine, "--timeout", "8"]).await;

    assert!(
        found.contains(&"broken turn_counts_one".into()),
        "{report:#}"
    );
    assert!(report.to_string().contains("no answer in time"));
}

#[tokio::test]
async fn an_engine_is_checked_at_its_url_unless_it_holds_a_game() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    let (_, fresh) = findings(&[&app.engine.endpoint("fresh")["http://".len()..]]).await;
    let refused = check(&[&app.engine.endpoint("g")]).await;

    assert_eq!(fresh["ok"], true, "{fresh:#}");
    assert_eq!(refused.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&refused.stderr).contains("already holds a game, at turn 0"));
    let changes = [Op::Init, Op::Turn, Op::Banish, Op::Command, Op::Order];
    assert_eq!(changes.map(|op| game.calls(op)), [1, 0, 0, 0, 0]);
}

#[tokio::test]
async fn what_cannot_be_checked_is_an_error_that_names_its_cause() {
    let folder = Scratch::new("moves").unwrap();
    let nobody = format!("127.0.0.1:{}", galaxy_sandbox::stores::free_port().unwrap());
    let fails = async |args: &[&str], cause: &str| {
        let output = check(args).await;
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && error.contains(cause),
            "{args:?}: {output:?}"
        );
    };

    fails(&[&nobody], "cannot connect").await;
    fails(
        &["--command", "echo no such module; exit 3"],
        "| no such module",
    )
    .await;
    fails(
        &["--command", "sleep 30", "--timeout", "1"],
        "GAME_HTTP_ADDR",
    )
    .await;
    for (moves, cause) in [
        ("[[], []]", "expected {"),
        (r#"{"order": []}"#, "`order`"),
        ("{}", "at least one"),
    ] {
        fails(&[&nobody, "--commands", &moves_file(&folder, moves)], cause).await;
    }
}
