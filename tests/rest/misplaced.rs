//! Input under a wrong name or in a wrong place, which a route would otherwise pass over.

use std::net::SocketAddr;

use regex::Regex;
use reqwest::Method;

use crate::rtmanager::support::Host;
use crate::support::*;

#[tokio::test]
async fn a_guard_in_the_query_is_refused_and_no_turn_is_generated() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    let forced = game.force().query("expected_turn", "7").await;

    forced.invalid("expected_turn: belongs in the JSON body");
    assert_eq!(game.calls(Op::Turn), 0);
}

#[tokio::test]
async fn a_mistyped_parameter_is_answered_with_the_right_one() {
    let app = TestApp::start().await;

    for (path, advice) in [
        (
            "/jobs?status=failed",
            "status: no such query parameter; did you mean `state`?",
        ),
        ("/runtimes?state=running", "did you mean `status`?"),
        ("/jobs?pageSize=5", "did you mean `page_size`?"),
        (
            "/jobs?state=failed&limit=5",
            "limit: no such query parameter; this route takes state, kind",
        ),
        ("/queues?name=turns", "takes no query parameters"),
        (
            "/games/g/reports/0?user_id=bob",
            "belongs in the header X-User-ID",
        ),
    ] {
        app.get(path).await.invalid(advice);
    }
    app.get("/jobs?_=1735689600&&_nocache").await.expect(200);
    app.post("/jobs/retry?_=1735689600").await.expect(200);
    app.get_root("/readyz?verbose").await.expect(200);
}

#[tokio::test]
async fn a_parameter_in_a_body_that_nothing_reads_is_refused() {
    let app = TestApp::start().await;
    let version = format!("/engine-versions/{VERSION}");

    for body in [r#"{"hard": true}"#, "hard=true"] {
        let deleted = app.delete(&version).body(body).await;
        deleted.invalid("hard: belongs in the query");
    }
    let purged = app.game("g").purge().json(json!({"withSave": true})).await;
    purged.invalid("withSave: belongs in the query as `with_save`");
    let withdrawn = app
        .game("g")
        .not_ready("bob")
        .json(json!({"turn": 7}))
        .await;
    withdrawn.invalid("turn: this route takes no such guard");
    assert_eq!(app.get(&version).await.expect(200)["status"], "active");
    app.delete(&version).body("{}").await.expect(204);
}

async fn walk(app: &TestApp, addr: SocketAddr) -> usize {
    let call = |method: Method, path: &str| app.request_to(addr, method, "").at_root(path);
    let document = call(Method::GET, "/openapi.json").await.expect(200);
    let (parameter, mut walked) = (Regex::new(r"\{\w+\}").unwrap(), 0);
    let paths = document["paths"].as_object().unwrap();
    for (template, methods) in paths.iter().filter(|(path, _)| path.starts_with(API)) {
        for method in methods.as_object().unwrap().keys() {
            let method = method.to_uppercase().parse().unwrap();
            let request = call(method, &parameter.replace_all(template, "1"));
            request.query("colour", "red").await.invalid("colour: ");
            walked += 1;
        }
    }
    walked
}

#[tokio::test]
async fn every_route_of_both_services_refuses_an_unknown_parameter() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;

    assert!(walk(&host, host.manager_addr()).await >= 8);
    assert!(walk(&host, host.add_replica().await.addr()).await >= 49);
}
