//! The ways to reach Redis and to log in, and the servers that are refused.

use galaxy_sandbox::stores::free_port;

use super::special_server::SpecialServer;
use super::*;

const PASSWORD: &str = "p@ss: /wörd?#%41+";
const ENCODED: &str = "p%40ss%3A%20%2Fw%C3%B6rd%3F%23%2541+";

/// Has the app's Redis speak TLS on a second port, and gives that.
async fn serve_tls(app: &TestApp, files: &Certificates) -> String {
    let (certificate, key) = (files.path("leaf.pem"), files.path("leaf.key"));
    let port = free_port().unwrap().to_string();
    let files = ["tls-cert-file", &certificate, "tls-key-file", &key];
    let rest = ["tls-auth-clients", "no", "tls-port", &port];
    let set = [["CONFIG", "SET"].as_slice(), &files, &rest].concat();
    app.redis::<()>(&set).await;
    port
}

/// Creates `user` with the rules that the manual gives.
async fn add_user_from_the_manual(app: &TestApp, user: &str) {
    let manual = include_str!("../../../docs/stores.md");
    let start = format!("ACL SETUSER {user} on '>PASSWORD'");
    let (_, rules) = manual.split_once(&start).unwrap();
    let (rules, _) = rules.split_once("\n```").unwrap();
    let (rules, _) = rules.split_once("\n\n").unwrap_or((rules, ""));
    let rules = rules.split_whitespace().filter(|word| *word != "\\");
    let password = format!(">{PASSWORD}");
    let mut command = vec!["ACL", "SETUSER", user, "on", &password];
    command.extend(rules.map(|rule| rule.trim_matches('\'')));
    app.redis::<()>(&command).await;
}

#[tokio::test]
async fn all_work_is_done_over_tls_in_another_database_with_the_acl_of_the_manual() {
    let host = Host::with_processes().await;
    let certificates = Certificates::new();
    let port = serve_tls(&host, &certificates).await;
    let url = |user: &str| format!("rediss://{user}:{ENCODED}@127.0.0.1:{port}/5");
    for user in ["gamemaster", "rtmanager"] {
        add_user_from_the_manual(&host, user).await;
    }
    host.set("REDIS_URL", &url("gamemaster"));
    host.configure(&[("REDIS_URL", &url("rtmanager"))]);
    let settings = [
        ("REDIS_CA_FILE", &*certificates.path("root.pem")),
        ("REDIS_MASTER_ADDR", ""),
        ("REDIS_PASSWORD", "not this one"),
        ("STREAM_BLOCK_TIMEOUT", "200ms"),
    ];
    set_for_both(&host, &settings);
    let redis = format!("{}/5", host.redis.url());

    let game = start_both(&host).await;
    game.play_turn().await;
    game.force().await.expect(200);
    host.started("engine").await.stop().await.expect(200);
    // Entries that are deleted once read make both readers look into their streams' history.
    health_event_is_applied(&host, &add_health_event(&redis, "9999999999999-0").await).await;
    add_stop_job(&redis, "9999999999999-0", "first").await;
    job_is_answered(&redis, "first").await;
    for stream in [HEALTH_EVENTS, "runtime:stop_jobs"] {
        redis
            .command::<()>(&["XDEL", stream, "9999999999999-0"])
            .await;
    }
    until("both readers to look", async || {
        let used: String = host.redis(&["INFO", "commandstats"]).await;
        used.contains("xinfo")
    })
    .await;
    health_event_is_applied(&host, &add_health_event(&redis, "*").await).await;
    add_stop_job(&redis, "*", "second").await;
    job_is_answered(&redis, "second").await;
    // Junk, and a worker that ends, take the rest of the commands.
    redis
        .command::<()>(&["SET", "gamemaster:turns:active", "junk"])
        .await;
    game.play_turn().await;
    until("events and notifications", async || {
        redis
            .command::<u8>(&["EXISTS", LOBBY_EVENTS, INTENTS])
            .await
            == 2
    })
    .await;
    readiness_becomes(&host, 200).await;
    let replica = host.replica();
    replica.signal(Signal::SIGTERM);
    assert!(replica.exited().await.success());

    let denied: Vec<redis::Value> = host.redis(&["ACL", "LOG"]).await;
    assert_eq!(denied, []);
    assert_eq!(host.redis::<u32>(&["DBSIZE"]).await, 0);
    for said in [replica.output(), host.manager().output()] {
        assert!(!said.contains("p@ss") && !said.contains("p%40"), "{said}");
    }
}

#[tokio::test]
async fn a_bad_url_or_certificate_is_refused_with_the_reason_and_without_the_password() {
    let host = Host::with_processes().await;
    let (ours, others) = (Certificates::new(), Certificates::new());
    let port = serve_tls(&host, &ours).await;
    let (tls, plain) = (format!("127.0.0.1:{port}"), host.redis.addr());
    let misnamed = format!("localhost:{port}");
    let [roots, key, missing] = ["root.pem", "root.key", "none"].map(|name| ours.path(name));
    let other_roots = others.path("root.pem");

    for (start, addr, end, ca_file, reason) in [
        ("rediss://:hunter2", &tls, "", "", "certificate"),
        ("rediss://:hunter2", &tls, "", &other_roots, "certificate"),
        ("rediss://:hunter2", &misnamed, "", &roots, "certificate"),
        ("rediss://:hunter2", &tls, "", &key, "REDIS_CA_FILE"),
        ("rediss://:hunter2", &tls, "", &missing, "REDIS_CA_FILE"),
        ("rediss://:hunter2", &tls, "", &roots, "WRONGPASS"),
        ("redis://:hunter2", &plain, "", &roots, "REDIS_CA_FILE"),
        ("redis://hunter2", &plain, "", "", "WRONGPASS"),
        ("redis://:hunter2", &plain, "?ssl=true", "", "REDIS_URL"),
        ("redis://:hunter2", &plain, "/one", "", "REDIS_URL"),
        ("redis://:hunter2#", &plain, "", "", "percent-encoded"),
        ("http://:hunter2", &plain, "", "", "REDIS_URL"),
    ] {
        let url = format!("{start}@{addr}{end}");
        set_for_both(&host, &[("REDIS_URL", &url), ("REDIS_CA_FILE", ca_file)]);
        for said in refusals(&host).await {
            let is_right = said.contains(reason) && !said.contains("hunter2");
            assert!(is_right, "{url} with {ca_file}: {said}");
        }
    }
}

#[tokio::test]
async fn redis_cluster_is_refused() {
    let host = Host::with_processes().await;
    let bus = free_port().unwrap();
    let config = format!("cluster-enabled yes\ncluster-port {bus}");
    let node = SpecialServer::start(&config, &[]).await;

    for db in [0, 1] {
        let url = format!("{}/{db}", node.login_url());
        set_for_both(&host, &[("REDIS_URL", &url)]);
        for said in refusals(&host).await {
            assert!(said.contains("Redis Cluster"), "{said}");
        }
    }
}

#[tokio::test]
async fn an_evicting_policy_gets_a_warning_and_a_full_redis_is_not_ready() {
    let host = Host::with_processes().await;
    assert!(!host.add_replica().await.output().contains("maxmemory"));
    host.replica().kill();
    host.redis
        .configure("maxmemory-policy", "volatile-lru")
        .await;
    host.redis.configure("maxmemory", "1").await;

    host.boot(&[]).await;
    for process in [host.add_replica().await, host.manager()] {
        let warning = process.logs(json!({"policy": "volatile-lru"})).await;
        assert!(text(&warning["msg"]).contains("maxmemory-policy"));
    }
    readiness_becomes(&host, 503).await;
    host.redis.configure("maxmemory", "0").await;
    readiness_becomes(&host, 200).await;
}
