//! What a request may look like, and how much of it there may be.

use crate::support::*;

const MIB: usize = 1 << 20;

fn version_body(number: usize) -> String {
    let options = r#""options": {"name": "Zoë 🚀"}"#;
    format!("{{\r\n\"version\": \"2.0.{number}\",\r\"image_ref\": \"game\",\n{options}}}\r\n")
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[tokio::test]
async fn a_body_may_have_a_byte_order_mark_any_line_ends_and_any_content_type() {
    let app = TestApp::start().await;
    let create = || app.post("/engine-versions");
    let marked = |number| format!("\u{feff}{}", version_body(number));

    for request in [
        create().body(version_body(0)),
        create()
            .body(version_body(1))
            .header("content-type", "application/x-www-form-urlencoded"),
        create()
            .body(marked(2))
            .header("content-type", "text/plain"),
        create().body(utf16(&marked(3), u16::to_le_bytes)),
        create().body(utf16(&marked(4), u16::to_be_bytes)),
    ] {
        assert_eq!(request.await.expect(201)["options"]["name"], "Zoë 🚀");
    }
}

#[tokio::test]
async fn a_body_that_cannot_be_read_is_told_why() {
    let app = TestApp::start().await;
    let utf32 = version_body(0)
        .chars()
        .flat_map(|c| u32::from(c).to_le_bytes())
        .collect();
    let bodies: [(Vec<u8>, &str); 8] = [
        (utf32, "UTF-32"),
        (utf16(&version_body(0), u16::to_le_bytes), "byte-order mark"),
        (b"{\"version\": \"Zo\xeb\"}".into(), "encoding"),
        ("".into(), "empty"),
        ("{\"version\": ".into(), "not valid JSON"),
        (format!("{} {{}}", version_body(0)).into(), "not valid JSON"),
        (r#"["2.0.0", "game"]"#.into(), "object"),
        (
            r#"{"version": "2.0.0", "version": "2.0.1", "image_ref": "game"}"#.into(),
            "version",
        ),
    ];

    for (body, cause) in bodies {
        app.post("/engine-versions").body(body).await.invalid(cause);
    }
    assert_eq!(app.count("engine_versions").await, 1);
}

#[tokio::test]
async fn every_route_with_a_body_refuses_unknown_fields() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    for request in [
        game.force(),
        game.stop(),
        game.patch(VERSION),
        game.command("alice"),
        game.order("alice"),
    ] {
        request
            .json(json!({"colour": "red"}))
            .await
            .invalid("colour");
    }
    game.force()
        .json(json!({"expected_turn": "1"}))
        .await
        .invalid("expected_turn");

    assert_eq!(app.count("jobs").await, 1);
}

#[tokio::test]
async fn game_ids_are_short_and_plain() {
    let app = TestApp::start().await;

    app.running_game(&format!("0.a_Z-{}", "x".repeat(122)))
        .await;
    for id in [
        "-a",
        ".a",
        "a%20b",
        "a%2Fb",
        "a%00",
        "%C3%A9",
        "%FF",
        &"x".repeat(129),
    ] {
        app.game(id).register().await.invalid("game_id");
        app.game(id).read().await.invalid("game_id");
    }

    assert_eq!(app.count("runtime_records").await, 1);
}

#[tokio::test]
async fn a_roster_holds_a_thousand_members_with_the_longest_names_and_no_more() {
    let app = TestApp::start().await;
    let game = app.game("g");
    let roster = |size: usize| {
        let names = (0..size).map(|number| format!("{number:é>128}"));
        names
            .map(|name| json!({"user_id": name, "race_name": name}))
            .collect::<Value>()
    };

    game.register_with("members", roster(1001))
        .await
        .invalid("members");
    game.register_with("members", roster(1000))
        .await
        .expect(200);

    game.play_turn().await;
    assert_eq!(
        items(&game.events().await[1]["player_turn_stats"]).len(),
        1000
    );
    assert_eq!(
        app.pages("/runtimes/g/players", "players")
            .await
            .concat()
            .len(),
        1000
    );
}

#[tokio::test]
async fn nesting_ends_at_64_levels_even_inside_opaque_commands() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.fault(Op::Command, Fault::ok("{}"), Always);
    let nested = |depth: usize| {
        let (open, close) = ("[".repeat(depth - 3), "]".repeat(depth - 3));
        game.command("alice")
            .body(format!(r#"{{"commands": [{{"a": {open}{close}}}]}}"#))
    };

    nested(64).await.expect(200);
    nested(65).await.invalid("nesting");
    nested(400_000).await.invalid("nesting");
}

#[tokio::test]
async fn a_body_of_one_mebibyte_passes_and_a_larger_one_is_refused_before_it_is_sent() {
    let app = TestApp::start().await;
    let mut body = version_body(0);
    body.push_str(&" ".repeat(MIB - body.len()));
    app.post("/engine-versions").body(body).await.expect(201);

    let mut caller = Wire::connect(app.replica().addr()).await;
    caller
        .send(post_head(
            "/engine-versions",
            &format!("Content-Length: {}", MIB + 1),
        ))
        .await;

    let reply = caller.closed().await;
    assert!(
        reply.starts_with("HTTP/1.1 413") && reply.contains("invalid_request"),
        "{reply}"
    );
}

#[tokio::test]
async fn a_chunked_body_is_read_up_to_the_limit_and_refused_there() {
    let app = TestApp::start().await;
    let head = post_head("/engine-versions", "Transfer-Encoding: chunked");
    let chunk = |data: &str| format!("{:x}\r\n{data}\r\n", data.len());
    let mut caller = Wire::connect(app.replica().addr()).await;
    let mut endless = Wire::connect(app.replica().addr()).await;

    caller
        .send(format!("{head}{}{}", chunk(&version_body(0)), chunk("")))
        .await;
    endless
        .send(format!("{head}{}{}", chunk(&" ".repeat(MIB)), chunk(" ")))
        .await;

    assert!(caller.head().await.starts_with("HTTP/1.1 201"));
    assert!(endless.head().await.starts_with("HTTP/1.1 413"));
}

#[tokio::test]
async fn a_page_on_another_site_may_look_but_not_change() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let ours = format!("http://{}", app.replica().addr());

    for (name, value) in [
        ("sec-fetch-site", "cross-site"),
        ("origin", "https://other.example"),
        ("origin", "null"),
    ] {
        game.force()
            .header(name, value)
            .await
            .refused(403, "forbidden");
        game.read().header(name, value).await.expect(200);
    }
    assert_eq!(game.engine_tally(), (0, 0));
    game.force().header("origin", &ours).await.expect(200);
    game.force()
        .header("sec-fetch-site", "same-origin")
        .await
        .expect(200);
}

#[tokio::test]
async fn a_request_id_is_echoed_or_made_up_on_success_and_failure_alike() {
    let app = TestApp::start().await;

    for path in ["/runtimes", "/nowhere"] {
        let named = app.get(path).header("x-request-id", "req-1").await;
        let (first, second) = (app.get(path).await, app.get(path).await);

        assert_eq!(named.header("x-request-id"), Some("req-1"));
        assert_ne!(
            first.header("x-request-id").unwrap(),
            second.header("x-request-id").unwrap()
        );
    }
}

#[tokio::test]
async fn a_half_sent_request_is_closed_after_the_read_timeout() {
    let app = TestApp::with(&[("INTERNAL_HTTP_READ_TIMEOUT", "1s")]).await;
    let head = post_head("/engine-versions", "Content-Length: 100");
    let mut callers = Vec::new();
    for sent in ["", &head[..20], &format!("{head}{{")] {
        let mut caller = Wire::connect(app.replica().addr()).await;
        caller.send(sent).await;
        callers.push(caller);
    }

    assert_eq!(callers[0].closed().await, "");
    assert_eq!(callers[1].closed().await, "");
    assert!(callers[2].closed().await.contains("read timeout"));
}

#[tokio::test]
async fn an_idle_connection_is_closed_after_the_idle_timeout() {
    let settings = [
        ("INTERNAL_HTTP_IDLE_TIMEOUT", "500ms"),
        ("INTERNAL_HTTP_READ_TIMEOUT", "10m"),
    ];
    let app = TestApp::with(&settings).await;
    let mut caller = Wire::connect(app.replica().addr()).await;
    let began = std::time::Instant::now();

    caller
        .send("GET /healthz HTTP/1.1\r\nHost: gm\r\n\r\n")
        .await;

    assert!(caller.closed().await.starts_with("HTTP/1.1 200"));
    assert!(began.elapsed() >= Duration::from_millis(500));
}

#[tokio::test]
async fn a_call_that_outlasts_the_write_timeout_gets_503() {
    let app = TestApp::with(&[("INTERNAL_HTTP_WRITE_TIMEOUT", "2s")]).await;
    let game = app.game("g");
    game.register().enqueue().await;
    game.becomes("running").await;
    game.fault(Op::Command, Fault::Hold, Always);

    game.command("alice")
        .await
        .refused(503, "service_unavailable");
}
