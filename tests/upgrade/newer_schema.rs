//! The way back from a bad release: this build on a schema that a later one has migrated.

use std::collections::BTreeMap;

use gamemaster_migration::Migrator;
use gamemaster_service::postgres::{self, SqlStep};
use gamemaster_service::settings::Reader;
use sea_orm_migration::{MigrationTrait, MigratorTrait};

use crate::support::*;

/// This build's steps, and one more that only adds.
struct NextRelease;

impl MigratorTrait for NextRelease {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        let mut steps = Migrator::migrations();
        steps.push(Box::new(SqlStep {
            name: "m9001_notes_additive",
            sql: "ALTER TABLE runtime_records ADD COLUMN notes text",
        }));
        steps
    }
}

/// Release 0.1.0 had one step, and called SeaORM's own `up` at every start.
struct FirstRelease;

impl MigratorTrait for FirstRelease {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        Migrator::migrations().into_iter().take(1).collect()
    }
}

fn postgres_settings(app: &TestApp, service: &str) -> postgres::Settings {
    let dsn = app.database.dsn();
    let variables = [
        ("POSTGRES_PRIMARY_DSN", dsn.as_str()),
        ("POSTGRES_OPERATION_TIMEOUT", "15s"),
    ];
    postgres::Settings::read(&mut Reader::new("", variables), service).unwrap()
}

async fn a_later_release_applies(app: &TestApp, schema: &str, step: &str) {
    app.sql(&format!(
        "ALTER TABLE {schema}.runtime_records ADD COLUMN {step} text;
         INSERT INTO {schema}.seaql_migrations VALUES ('{step}', 0)"
    ))
    .await;
}

async fn assert_refused(process: &Replica) {
    assert!(!process.exited().await.success());
    let output = process.output();
    let cause = "applied m9002_rewrite, which is not marked as only adding";
    assert!(output.contains(cause), "{output}");
}

#[tokio::test]
async fn the_game_master_starts_on_a_newer_schema_only_if_that_only_adds() {
    let app = TestApp::start().await;
    let game = app.running_game("game").await;

    let settings = postgres_settings(&app, "gamemaster");
    postgres::migrate::<NextRelease>(&settings).await.unwrap();
    app.crash_and_restart().await;
    assert_eq!(game.play_turn().await["current_turn"], 1);

    a_later_release_applies(&app, "gamemaster", "m9002_rewrite").await;
    assert_refused(&app.launch(&["serve"])).await;
}

#[tokio::test]
async fn the_runtime_manager_accepts_a_newer_schema_only_if_that_only_adds() {
    let app = TestApp::unstarted().await;
    let environment = BTreeMap::from([
        ("RTMANAGER_POSTGRES_PRIMARY_DSN".into(), app.database.dsn()),
        ("RTMANAGER_POSTGRES_OPERATION_TIMEOUT".into(), "15s".into()),
    ]);
    let program = env!("CARGO_BIN_EXE_rtmanager");
    let migrate = || Replica::spawn_program(program, &["migrate"], &environment);
    assert!(migrate().exited().await.success());
    let settings = postgres_settings(&app, "rtmanager");
    let db = postgres::connect(&settings).await.unwrap();
    FirstRelease::up(&db, None).await.unwrap();

    a_later_release_applies(&app, "rtmanager", "m9001_notes_additive").await;
    assert!(migrate().exited().await.success());

    a_later_release_applies(&app, "rtmanager", "m9002_rewrite").await;
    assert_refused(&migrate()).await;
}

#[tokio::test]
async fn the_first_release_still_starts_after_steps_that_only_add() {
    let app = TestApp::unstarted().await;
    let settings = postgres_settings(&app, "gamemaster");
    for _ in 0..2 {
        postgres::migrate::<NextRelease>(&settings).await.unwrap();
    }
    let db = postgres::connect(&settings).await.unwrap();

    FirstRelease::up(&db, None).await.unwrap();

    // A program that embeds the migrator may call SeaORM itself, and must repeat no step.
    NextRelease::up(&db, None).await.unwrap();
    assert_eq!(app.count("runtime_records WHERE notes IS NULL").await, 0);
}
