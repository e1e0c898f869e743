//! The tokens file, at the start and as it changes.

use super::*;

async fn status(app: &TestApp, replica: &Replica, name: &str) -> u16 {
    app.get("/queues").via(replica).by(name).await.status
}

async fn comes_to(app: &TestApp, replica: &Replica, name: &str, expected: u16) {
    until(&format!("{name} to get {expected}"), async || {
        status(app, replica, name).await == expected
    })
    .await;
}

#[tokio::test]
async fn a_token_is_added_and_another_withdrawn_without_a_restart() {
    let (app, tokens) = (TestApp::start().await, TokensFile::new());
    let (replica, game) = (tokens.replica(&app).await, app.running_game("g").await);
    let mut withdrawn = game.feed().via(&replica).by("viewer").subscribe().await;
    let mut demoted = game.feed().via(&replica).by("operator").subscribe().await;
    let mut kept = game.feed().via(&replica).by("gateway").subscribe().await;

    // This is how Windows PowerShell saves text.
    let lines = [
        ("gateway", "gateway"),
        ("operator", "lobby"),
        ("zoë", "viewer"),
    ];
    let lines = lines.map(|(name, role)| line(name, role)).concat();
    let text = format!("\u{feff}# Staff\n{lines}").replace('\n', "\r\n");
    tokens.save(Vec::from_iter(
        text.encode_utf16().flat_map(u16::to_le_bytes),
    ));

    withdrawn.ends().await;
    demoted.ends().await;
    for (name, expected) in [("zoë", 200), ("viewer", 401), ("operator", 403)] {
        assert_eq!(status(&app, &replica, name).await, expected, "{name}");
    }
    game.play_turn().await;
    assert_eq!(kept.next().await["current_turn"], 1);
}

#[tokio::test]
async fn a_file_that_breaks_or_goes_leaves_the_last_good_one_in_force() {
    let (app, tokens) = (TestApp::start().await, TokensFile::new());
    let replica = tokens.replica(&app).await;
    let gauge = async |value: u8| {
        let series = format!("gamemaster_tokens_file_broken {value}\n");
        let scrape = async || app.get_root("/metrics").via(&replica).await.text();
        until(&series, async || scrape().await.contains(&series)).await;
    };
    let logged = async |words: &str| until(words, async || replica.output().contains(words)).await;

    let pasted = format!("bob viewer {}", token_of("bob"));
    tokens.save(line("ada", "viewer") + &pasted);
    logged("line 2: expected the token's SHA-256").await;
    gauge(1).await;
    assert_eq!(status(&app, &replica, "viewer").await, 200);
    assert_eq!(status(&app, &replica, "ada").await, 401);

    std::fs::remove_file(tokens.path()).unwrap();
    logged("the tokens file cannot be read").await;
    assert_eq!(status(&app, &replica, "viewer").await, 200);

    tokens.save(line("ada", "viewer"));
    comes_to(&app, &replica, "ada", 200).await;
    gauge(0).await;

    // A file without tokens opens nothing.
    tokens.save("");
    comes_to(&app, &replica, "ada", 401).await;
    app.get("/queues").via(&replica).await.expect(401);
    assert_no_token_in(&replica.output());
}

#[tokio::test]
async fn a_file_that_is_broken_or_missing_stops_a_start() {
    let (app, tokens) = (TestApp::unstarted().await, TokensFile::new());
    let refusal = async || {
        let replica = tokens.launch(&app);
        assert!(!replica.exited().await.success());
        replica.output()
    };

    tokens.save(format!("# Staff\nada {} 00", token_of("ada")));
    let output = refusal().await;
    assert!(output.contains("line 2: the role must be"), "{output}");
    assert_no_token_in(&output);

    std::fs::remove_file(tokens.path()).unwrap();
    assert!(refusal().await.contains("the tokens file cannot be read"));
}

#[tokio::test]
async fn only_an_open_listener_beyond_loopback_is_warned_of() {
    let (app, tokens) = (TestApp::start().await, TokensFile::new());
    let warnings = |replica: &Replica| replica.output().matches("no TOKENS_FILE is set").count();

    app.set("INTERNAL_HTTP_ADDR", ":0");
    assert_eq!(warnings(&*app.add_replica().await), 1);
    assert_eq!(warnings(&*tokens.replica(&app).await), 0);
    assert_eq!(warnings(&app.replica()), 0);
}
