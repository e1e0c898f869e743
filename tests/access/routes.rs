//! Every route of both services, with no token and with each role.

use std::net::SocketAddr;

use regex::Regex;
use reqwest::Method;

use super::*;
use crate::rtmanager::support::Host;

const ADMINISTRATORS: &str = "viewer operator";

/// The Game Master's routes under these paths are for administrators, unless they are listed below.
const ADMINISTRATIVE: &str =
    "engine-versions jobs operations queues rollout-plans rollouts runtimes schedule-preview";

const OTHER_ROUTES: [(&str, &str); 13] = [
    ("POST /games/*/commands", "gateway"),
    ("POST /games/*/orders", "gateway"),
    ("PUT /games/*/ready", "gateway"),
    ("DELETE /games/*/ready", "gateway"),
    ("GET /games/*/reports/*", "gateway"),
    ("GET /users/*/events", "gateway"),
    ("GET /games/*/events", "gateway viewer operator"),
    ("POST /games/*/register-runtime", "lobby operator"),
    ("POST /games/*/race/*/banish", "lobby operator"),
    ("POST /games/*/race/*/hand-over", "lobby operator"),
    ("POST /games/*/memberships/invalidate", "lobby operator"),
    ("GET /games/*/liveness", "lobby viewer operator"),
    ("GET /engine-versions/*/image-ref", "lobby viewer operator"),
];

fn administrators(method: &Method, _: &str) -> &'static str {
    match *method {
        Method::GET => ADMINISTRATORS,
        _ => "operator",
    }
}

fn game_master_roles(method: &Method, path: &str) -> &'static str {
    let route = format!("{method} {path}");
    if let Some((_, roles)) = OTHER_ROUTES.iter().find(|(listed, _)| *listed == route) {
        return roles;
    }
    let folder = path.split('/').nth(1).unwrap();
    let is_known = ADMINISTRATIVE.split(' ').any(|known| known == folder);
    assert!(is_known, "say here who may use {route}");
    administrators(method, path)
}

/// The path's ids and the body are malformed, so a refusal shows that the token came first.
async fn check(app: &TestApp, addr: SocketAddr, method: &Method, path: &str, admitted: &str) {
    let request = || {
        let request = app.request_to(addr, method.clone(), "").body("{");
        request.at_root(&path.replace('*', "%00"))
    };
    for stranger in [request(), request().by("nobody")] {
        let reply = stranger.await;
        assert_no_token_in(&reply.refused(401, "unauthorized"));
        assert_eq!(reply.header("www-authenticate"), Some("Bearer"));
    }
    for role in ROLES {
        let reply = request().by(role).await;
        if admitted.contains(role) {
            let status = reply.status;
            let is_let_in = [200, 400, 404].contains(&status);
            assert!(is_let_in, "{role}, {method} {path}: {status}");
        } else {
            assert!(reply.refused(403, "forbidden").contains(role));
        }
    }
}

async fn walk(app: &TestApp, addr: SocketAddr, roles: fn(&Method, &str) -> &'static str) -> usize {
    let open = |path: &str| app.request_to(addr, Method::GET, "").at_root(path);
    let document = open("/openapi.json").await.expect(200);
    let (parameter, mut walked) = (Regex::new(r"\{\w+\}").unwrap(), 0);
    for (template, methods) in document["paths"].as_object().unwrap() {
        let path = parameter.replace_all(template, "*");
        for (method, operation) in methods.as_object().unwrap() {
            if ["/healthz", "/readyz", "/metrics"].contains(&template.as_str()) {
                assert_eq!(open(template).await.status, 200, "{template}");
                assert_eq!(operation["security"], Value::Null);
                continue;
            }
            let method: Method = method.to_uppercase().parse().unwrap();
            let admitted = roles(&method, path.strip_prefix(API).unwrap());
            check(app, addr, &method, &path, admitted).await;
            assert_eq!(operation["security"][0], json!({"Token": []}), "{template}");
            walked += 1;
        }
    }
    assert_eq!(open("/docs").await.status, 200);
    open("/no/such/route").await.refused(401, "unauthorized");
    walked
}

#[tokio::test]
async fn each_route_of_the_game_master_admits_its_roles_and_nobody_else() {
    let (app, tokens) = (TestApp::start().await, TokensFile::new());
    let replica = tokens.replica(&app).await;

    assert!(walk(&app, replica.addr(), game_master_roles).await >= 49);

    // These two serve a game named `postpone`, and are not in the document.
    for method in [Method::GET, Method::DELETE] {
        let (path, roles) = (
            format!("{API}/runtimes/postpone"),
            administrators(&method, ""),
        );
        check(&app, replica.addr(), &method, &path, roles).await;
    }
    // The dashboard's data routes have no document, so they are taken from their source.
    let source = include_str!("../../api/src/dashboard/figures.rs");
    let route = Regex::new(r#"\("([\w-]+)", get\("#).unwrap();
    let names: Vec<_> = route.captures_iter(source).collect();
    assert_eq!(names.len(), source.matches("#[handler]").count());
    for name in names {
        let path = format!("/dashboard/data/{}", &name[1]);
        check(&app, replica.addr(), &Method::GET, &path, ADMINISTRATORS).await;
    }
    for path in ["/", "/dashboard/app.js", "/dashboard/styles/base.css"] {
        assert_eq!(app.get_root(path).via(&replica).await.status, 200, "{path}");
    }
    assert_no_token_in(&replica.output());
}

#[tokio::test]
async fn on_the_runtime_manager_viewers_read_and_operators_change() {
    let (host, tokens) = (Host::with_processes().await, TokensFile::new());
    let path = tokens.path().display().to_string();
    host.boot(&[("TOKENS_FILE", &path)]).await;

    assert!(walk(&host, host.manager_addr(), administrators).await >= 8);
    assert_no_token_in(&host.manager().output());
}

#[tokio::test]
async fn a_stranger_is_refused_before_any_of_the_body_has_come() {
    let (app, tokens) = (TestApp::start().await, TokensFile::new());
    let replica = tokens.replica(&app).await;

    for length in [100, 2 << 20] {
        let mut wire = Wire::connect(replica.addr()).await;
        let header = format!("Content-Length: {length}");
        wire.send(post_head("/games/g/commands", &header)).await;
        let head = wire.head().await;
        assert!(head.starts_with("HTTP/1.1 401"), "{head}");
        assert!(head.contains("connection: close"), "{head}");
    }
}

#[tokio::test]
async fn a_game_is_played_with_tokens_and_the_log_names_their_holders() {
    let (app, tokens) = (TestApp::start().await, TokensFile::new());
    let (replica, game) = (tokens.replica(&app).await, app.game("g"));

    game.register().via(&replica).by("lobby").await.expect(200);
    let command = game.command("alice").via(&replica);
    let loosely_typed = format!("bearer  {}", token_of("gateway"));
    let command = command.header("authorization", &loosely_typed);
    command.await.expect(200);
    game.force().via(&replica).by("viewer").await.expect(403);
    game.force().via(&replica).await.expect(401);
    game.force().via(&replica).by("operator").await.expect(200);

    assert_eq!(game.runtime().await["current_turn"], 1);
    replica
        .logs(json!({"actor": "viewer", "status": 403}))
        .await;
    let scrape = app.get_root("/metrics").via(&replica).await.text();
    for code in ["unauthorized", "forbidden"] {
        let series = format!("gamemaster_access_refusals_total{{error_code=\"{code}\"}} 1\n");
        assert!(scrape.contains(&series), "{scrape}");
    }
    for call in app.engine.calls("g", Op::Command) {
        assert_no_token_in(&format!("{:?}", call.headers));
    }
}

#[tokio::test]
async fn the_manager_and_the_lobby_get_their_tokens_and_engines_get_none() {
    let (host, tokens) = (Host::with_processes().await, TokensFile::new());
    let path = tokens.path().display().to_string();
    host.boot(&[("TOKENS_FILE", &path)]).await;
    host.set("RTM_TOKEN", &token_of("operator"));
    host.set("LOBBY_TOKEN", &token_of("us"));
    host.add_replica_on_the_manager().await;
    host.add_version(VERSION).await.expect(201);
    let runtime = host.runtime("g");
    runtime.start(IMAGE).by("operator").await.expect(200);
    let game = host.running_game(&runtime.id).await;

    game.command("alice").await.expect(200);
    game.stop().await.expect(200);

    assert_fields(
        runtime.log().await.pop().unwrap(),
        json!({"op_kind": "stop", "op_source": "gm_rest", "actor": "operator"}),
    );
    let asked = host.lobby.calls(&game.id, LobbyOp::Memberships);
    assert_eq!(
        asked[0].headers["authorization"],
        format!("Bearer {}", token_of("us"))
    );
    assert!(
        !host.engine.calls(&game.id, Op::Command)[0]
            .headers
            .contains_key("authorization")
    );
    assert_no_token_in(&host.replica().output());
}
