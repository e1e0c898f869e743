//! Databases with a publication, a role without DDL rights, another encoding, or a shared schema.

use sea_orm::sqlx::{self, AssertSqlSafe, Connection, PgConnection};

use super::service::{SERVICES, assert_says, migrate};
use crate::rtmanager::support::Host;
use crate::support::*;

#[tokio::test]
async fn every_table_can_be_changed_under_a_publication() {
    let app = TestApp::unstarted().await;
    app.sql("CREATE PUBLICATION everything FOR ALL TABLES")
        .await;
    for service in SERVICES {
        migrate(service, &app.database.dsn()).await.unwrap();
    }

    // PostgreSQL checks the table's replica identity even if no row matches.
    let tables = "SELECT schemaname || '.' || tablename AS name FROM pg_publication_tables";
    let tables = app.rows(tables).await;
    let tables = column(&tables, "name");
    assert!(tables.contains(&"gamemaster.activity") && tables.contains(&"rtmanager.outbox"));
    for table in tables {
        app.sql(&format!("DELETE FROM {table} WHERE false")).await;
    }

    app.add_replica().await;
    app.add_version(VERSION).await.expect(201);
    let game = app.running_game("g").await;
    game.play_turn().await;
    game.play_turn().await;
}

#[tokio::test]
async fn a_role_that_may_only_read_and_write_rows_runs_both_services() {
    let host = Host::with_processes().await;
    let (owner, role) = (
        host.database.dsn(),
        format!("rows_{}", rand::random::<u32>()),
    );
    for service in SERVICES {
        migrate(service, &owner).await.unwrap();
    }
    host.sql(&format!("CREATE ROLE {role} LOGIN PASSWORD 'secret'"))
        .await;
    let dsn = format!(
        "postgres://{role}:secret@{}",
        owner.split_once('@').unwrap().1
    );
    assert_says(&migrate("gamemaster", &dsn).await.unwrap_err(), &["USAGE"]);
    host.sql(&format!(
        "GRANT USAGE ON SCHEMA gamemaster, rtmanager TO {role};
         GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA gamemaster, rtmanager TO {role}"
    ))
    .await;

    let settings = [
        ("POSTGRES_PRIMARY_DSN", dsn.as_str()),
        ("INSTALLATION", "production"),
    ];
    host.boot(&settings).await;
    host.started("engine").await;
    for (name, value) in settings {
        host.set(name, value);
    }
    host.add_replica().await;
    host.add_version(VERSION).await.expect(201);
    host.another_game_plays_a_turn().await;

    host.sql("DELETE FROM gamemaster.additive_migrations WHERE version LIKE '%replica_identity%'")
        .await;
    let refusal = migrate("gamemaster", &dsn).await.unwrap_err();
    assert_says(
        &refusal,
        &["m0007_replica_identity", "`gamemaster migrate`"],
    );
}

#[tokio::test]
async fn an_encoding_that_cannot_hold_all_text_is_refused_unless_the_database_is_in_use() {
    let app = TestApp::unstarted_with_own_postgres().await;
    let server = app.database.server();
    for encoding in ["LATIN1", "WIN1251", "SQL_ASCII"] {
        app.sql(&format!(
            "CREATE DATABASE \"{encoding}\" ENCODING '{encoding}' TEMPLATE template0"
        ))
        .await;
        for service in SERVICES {
            match migrate(service, &server.dsn(encoding)).await {
                Ok(_) => assert_eq!(encoding, "SQL_ASCII"),
                Err(refusal) if encoding == "SQL_ASCII" => panic!("{refusal}"),
                Err(refusal) => assert_says(&refusal, &[encoding, "UTF8"]),
            }
        }
    }

    let mut latin1 = PgConnection::connect(&server.dsn("LATIN1")).await.unwrap();
    let first_release = format!(
        "CREATE SCHEMA gamemaster; SET search_path = gamemaster; {}
         CREATE TABLE seaql_migrations (version varchar PRIMARY KEY, applied_at bigint NOT NULL);
         INSERT INTO seaql_migrations VALUES ('m0001_init', 0)",
        include_str!("../../migration/src/m0001_init.sql")
    );
    let first_release = sqlx::raw_sql(AssertSqlSafe(first_release));
    first_release.execute(&mut latin1).await.unwrap();
    app.set("POSTGRES_PRIMARY_DSN", &server.dsn("LATIN1"));
    let replica = app.add_replica().await;
    replica
        .logs(json!({"level": "WARN", "encoding": "LATIN1"}))
        .await;
    app.add_version(VERSION).await.expect(201);
    let game = app.game("g");
    game.register().await.expect(200);
    assert_eq!(game.force().await.expect(200)["current_turn"], 1);
}

#[tokio::test]
async fn a_schema_that_holds_the_other_services_tables_is_refused() {
    let app = TestApp::unstarted().await;
    for (first, second) in [("gamemaster", "rtmanager"), ("rtmanager", "gamemaster")] {
        let dsn = format!("{}&search_path=of_{first}", app.database.dsn());
        migrate(first, &dsn).await.unwrap();

        let refusal = migrate(second, &dsn).await.unwrap_err();

        assert_says(
            &refusal,
            &[
                &format!("of_{first} holds the tables of {first}"),
                "search_path",
            ],
        );
        migrate(first, &dsn).await.unwrap();
    }
}

#[tokio::test]
async fn options_that_jsonb_refuses_are_the_callers_mistake() {
    let app = TestApp::start().await;
    let long = "9".repeat(140_000);
    for value in [r#""\ud800""#, r#""\udc00x""#, "1e-20000", &long] {
        let options = format!(r#""options": {{"a": {value}}}"#);
        let new = format!(r#"{{"version": "2.0.0", "image_ref": "game", {options}}}"#);
        app.post("/engine-versions")
            .body(new)
            .await
            .invalid("options");
        let change = app.patch(&format!("/engine-versions/{VERSION}"));
        change
            .body(format!("{{{options}}}"))
            .await
            .invalid("options");
    }
    assert_eq!(app.count("engine_versions WHERE options = '{}'").await, 1);
}

#[tokio::test]
async fn a_migration_that_has_to_wait_for_a_dump_lets_the_turns_go_on() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.sql("DELETE FROM additive_migrations WHERE version LIKE '%replica_identity%'")
        .await;
    let mut dump = PgConnection::connect(&app.database.dsn()).await.unwrap();
    let lock = sqlx::raw_sql("BEGIN; LOCK gamemaster.job_tallies IN ACCESS SHARE MODE");
    lock.execute(&mut dump).await.unwrap();

    let newer = app.launch(&["serve"]);
    until("the migration to wait", async || {
        newer.output().contains("a migration waits")
    })
    .await;

    game.play_turn().await;
    dump.close().await.unwrap();
    assert!(newer.starts().await);
}
