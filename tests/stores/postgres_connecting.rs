//! The DSN, the settings of a connection, and limits on connections.

use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use futures_util::future::join_all;
use galaxy_sandbox::stores::{Postgres, PostgresOptions, Scratch};
use url::Url;

use crate::support::*;

async fn refusal(app: &TestApp, dsn: &str) -> String {
    let replica = app.launch_with(&["serve"], &[("GAMEMASTER_POSTGRES_PRIMARY_DSN", dsn)]);
    assert!(!replica.starts().await, "it started with {dsn}");
    replica.output()
}

async fn migrates(app: &TestApp, dsn: &str) {
    let run = app.launch_with(&["migrate"], &[("GAMEMASTER_POSTGRES_PRIMARY_DSN", dsn)]);
    assert!(run.exited().await.success(), "{dsn}: {}", run.output());
}

/// Creates a role that may create schemas, and gives its DSN.
async fn new_role(app: &TestApp, attributes: &str) -> (String, String) {
    let mut url = Url::parse(&app.database.dsn()).unwrap();
    let database = url.path()[1..].to_owned();
    let role = format!("role_of_{database}");
    app.sql(&format!(
        "CREATE ROLE {role} LOGIN PASSWORD 'hunter2' {attributes};
         GRANT CREATE ON DATABASE {database} TO {role}"
    ))
    .await;
    url.set_username(&role).unwrap();
    url.set_password(Some("hunter2")).unwrap();
    (role, url.into())
}

async fn parallel_registrations_succeed(app: &TestApp) {
    app.add_version(VERSION).await.expect(201);
    let registrations = (0..30).map(|number| app.game(&format!("g{number}")).register().spawn());
    for reply in join_all(registrations).await {
        reply.expect(200);
    }
    app.another_game_plays_a_turn().await;
}

#[tokio::test]
async fn a_bad_dsn_is_refused_by_both_services_with_its_fault_and_without_its_password() {
    let url = |query| format!("postgres://u:hunter2@127.0.0.1:1/db?{query}");
    let cases = [
        (url("sslMode=require"), "sslMode (did you mean sslmode?)"),
        (url("pasword=hunter2"), "unknown parameter pasword"),
        (url("sslmode=hunter2"), "sslmode is supported only"),
        (url("sslcrl=/revoked.pem"), "sslcrl is not supported"),
        (url("require_auth=scram-sha-256"), "require_auth is not"),
        (url("gssencmode=require"), "gssencmode is"),
        (url("target_session_attrs=standby"), "target_session_attrs"),
        (
            url("sslmode=disable&channel_binding=require"),
            "contradicts channel_binding",
        ),
        ("postgres://u:1/hunter2@h/db".into(), "percent-encoded"),
        ("password=my hunter2 host=h".into(), "single quotes"),
        ("host=h password='hunter2".into(), "single quotes"),
        ("hunter2==".into(), "key=value pairs"),
        ("hots=h password=hunter2".into(), "unknown parameter hots"),
    ];
    let services = [
        ("GAMEMASTER", env!("CARGO_BIN_EXE_gamemaster")),
        ("RTMANAGER", env!("CARGO_BIN_EXE_rtmanager")),
    ];
    for (dsn, fault) in cases {
        for (prefix, program) in services {
            let variables = [(format!("{prefix}_POSTGRES_PRIMARY_DSN"), dsn.clone())];
            let run = Replica::spawn_program(program, &["migrate"], &BTreeMap::from(variables));
            assert!(!run.exited().await.success());
            let output = run.output();
            assert!(output.contains(fault), "{dsn}: {output}");
            assert!(!output.contains("hunter2"), "{output}");
        }
    }
}

#[tokio::test]
async fn a_request_for_tls_never_ends_in_plain_text() {
    let app = TestApp::unstarted().await;
    let dsn = app.database.dsn();
    for request in [
        "sslmode=require",
        "ssl=true",
        "requiressl=1",
        "sslrootcert=system",
        "channel_binding=require",
    ] {
        let output = refusal(&app, &dsn.replace("sslmode=disable", request)).await;
        assert!(output.contains("does not support TLS"), "{output}");
    }
}

#[tokio::test]
async fn the_servers_certificate_is_checked_as_far_as_the_dsn_asks() {
    let app = TestApp::unstarted_with_own_postgres().await;
    let (ours, others) = (Certificates::new(), Certificates::new());
    // Written by the server, so that the files are its own.
    for (file, name) in [("leaf.pem", "server.crt"), ("leaf.key", "server.key")] {
        let pem = fs::read_to_string(ours.path(file)).unwrap();
        let lines = format!("SELECT regexp_split_to_table('{}', '\\n')", pem.trim());
        app.sql(&format!(
            "COPY ({lines}) TO PROGRAM 'umask 077; cat >{name}'"
        ))
        .await;
    }
    app.sql("ALTER SYSTEM SET ssl = on").await;
    app.database.server().restart().unwrap();
    let dsn = |host: &str, mode: &str, roots: &Certificates| {
        let tls = format!(
            "sslmode={mode}&sslrootcert={}&host={host}",
            roots.path("root.pem")
        );
        app.database.dsn().replace("sslmode=disable", &tls)
    };

    for refused in [
        dsn("127.0.0.1", "verify-full", &others),
        dsn("127.0.0.1", "require", &others),
        dsn("localhost", "verify-full", &ours),
    ] {
        let output = refusal(&app, &refused).await;
        assert!(output.contains("certificate"), "{output}");
    }
    migrates(&app, &dsn("localhost", "verify-ca", &ours)).await;
    app.set(
        "POSTGRES_PRIMARY_DSN",
        &dsn("127.0.0.1", "verify-full", &ours),
    );
    app.add_replica().await;
    parallel_registrations_succeed(&app).await;
    let plain = "pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'gamemaster' AND NOT ssl";
    assert_eq!(app.count(plain).await, 0);
}

#[tokio::test]
async fn the_tables_that_the_first_release_put_in_public_behind_a_pooler_are_not_left_behind() {
    let app = TestApp::unstarted().await;
    let dsn = app.database.dsn();
    migrates(&app, &format!("{dsn}&search_path=public")).await;
    app.sql("CREATE SCHEMA IF NOT EXISTS gamemaster").await;

    let output = refusal(&app, &dsn).await;

    assert!(output.contains("search_path=public"), "{output}");
    assert_eq!(app.count("pg_tables WHERE tablename = 'jobs'").await, 1);
}

#[tokio::test]
async fn the_spellings_of_libpq_and_of_providers_lead_to_the_schema_that_they_name() {
    let app = TestApp::unstarted().await;
    let folder = Scratch::new("socket").unwrap();
    fs::set_permissions(folder.path(), Permissions::from_mode(0o777)).unwrap();
    let path = folder.path().display();
    let options = PostgresOptions {
        settings: vec![format!("unix_socket_directories={path}")],
        ..PostgresOptions::default()
    };
    let server = Postgres::start(options).unwrap();
    let (dsn, port, closed) = (server.dsn("postgres"), server.port(), ClosedPort::new());
    let url = Url::parse(&dsn).unwrap();
    let (password, closed) = (url.password().unwrap(), closed.addr().port());
    let passwords = format!("other:*:*:*:wrong\n*:{port}:*:gamemaster:{password}\n");
    fs::write(folder.path().join("pass"), passwords).unwrap();
    let login = "user=gamemaster dbname = 'postgres'";

    let spellings = [
        format!("host=localhost port={port} {login} password={password} search_path=s0"),
        format!("host={path} port={port} {login} passfile={path}/pass options='-c search_path=s1'"),
        format!("{dsn}&host=127.0.0.1,127.0.0.1&port={closed},{port}&currentSchema=s2"),
        format!(
            "{dsn}&schema=s3&connect_timeout=30&keepalives=1&pgbouncer=true&supa=base-pooler.x\
             &channel_binding=prefer&gssencmode=disable&client_encoding=utf8&application_name=a"
        ),
    ];
    for spelling in spellings {
        migrates(&app, &spelling).await;
    }

    let schemas = "SELECT schemaname::text FROM pg_tables WHERE tablename = 'jobs' ORDER BY 1";
    let schemas = standby::ask(&server, schemas).await;
    assert_eq!(schemas, ["s0", "s1", "s2", "s3"]);
}

#[tokio::test]
async fn no_second_set_of_tables_is_created_by_accident() {
    let app = TestApp::unstarted().await;
    let (role, dsn) = new_role(&app, "").await;
    app.sql(&format!(
        "CREATE SCHEMA closed; GRANT ALL ON SCHEMA public TO {role}"
    ))
    .await;
    migrates(&app, &dsn).await;

    let output = refusal(&app, &format!("{dsn}&search_path=closed,public")).await;
    assert!(output.contains("USAGE on the schema closed"), "{output}");
    // Release 0.1.0 kept the tables of this DSN in the default schema.
    let output = refusal(&app, &format!("{dsn}&options=-csearch_path%3Dother")).await;
    assert!(output.contains("search_path=gamemaster"), "{output}");

    assert_eq!(app.count("pg_tables WHERE tablename = 'jobs'").await, 1);
}

#[tokio::test]
async fn the_defaults_of_a_role_are_overridden_or_warned_of() {
    let app = TestApp::unstarted().await;
    let (role, dsn) = new_role(&app, "").await;
    app.sql(&format!(
        "ALTER ROLE {role} SET default_transaction_isolation = serializable;
         ALTER ROLE {role} SET TimeZone = 'Asia/Kathmandu';
         ALTER ROLE {role} SET synchronous_commit = off"
    ))
    .await;
    app.set("POSTGRES_PRIMARY_DSN", &dsn);
    let replica = app.add_replica().await;
    let others = "current_setting('TimeZone') <> 'UTC'
                  OR current_setting('transaction_isolation') <> 'read committed'";
    app.break_writes("INSERT ON jobs", others).await;

    parallel_registrations_succeed(&app).await;

    assert!(!app.a_write_has_failed().await);
    for setting in ["fsync", "synchronous_commit"] {
        let warning = json!({"level": "WARN", "setting": setting});
        replica.logs(warning).await;
    }
}

#[tokio::test]
async fn a_role_with_few_connections_makes_do_and_names_its_limit() {
    let app = TestApp::unstarted().await;
    let (role, dsn) = new_role(&app, "CONNECTION LIMIT 1").await;
    app.set("POSTGRES_PRIMARY_DSN", &dsn);

    let replica = app.add_replica().await;

    parallel_registrations_succeed(&app).await;
    let limit = format!("the connection limit of role {role} is 1");
    assert!(replica.output().contains(&limit));
}

#[tokio::test]
async fn a_limit_that_is_met_while_running_is_named_and_fails_no_request() {
    let app = TestApp::unstarted().await;
    let (role, dsn) = new_role(&app, "").await;
    app.set("POSTGRES_PRIMARY_DSN", &dsn);
    app.set("POSTGRES_MAX_OPEN_CONNS", "50");
    let replica = app.add_replica().await;

    // The connections that are open stay, and no further one is let in.
    let lower = format!("ALTER ROLE {role} CONNECTION LIMIT 1");
    app.sql(&lower).await;

    parallel_registrations_succeed(&app).await;
    let named = format!("too many connections for role \\\"{role}\\\"");
    assert!(replica.output().contains(&named));
}
