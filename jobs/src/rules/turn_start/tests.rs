use std::time::Duration;

use galaxy_sandbox::stores::{Durability, Postgres, PostgresOptions};
use gamemaster_entities::{JobState, Store, testing::GameBuilder};
use gamemaster_migration::Migrator;
use sea_orm::{ActiveModelTrait, Database, IntoActiveModel};
use sea_orm_migration::MigratorTrait;

use super::{RuntimeStatus::*, Trigger::*, *};

fn answer(game: GameBuilder, trigger: Trigger) -> String {
    match may_start(&game.build(), trigger) {
        Start::Now => "now".into(),
        Start::AfterOtherJob | Start::OnceDowntimeIsRecorded => "later".into(),
        Start::Refused(reason) => reason.message,
    }
}

#[test]
fn a_tick_needs_a_running_game_that_is_due_and_an_operator_needs_less() {
    let due = || GameBuilder::new().due_in(0);
    let (early, paused) = (
        "the turn is no longer due",
        "a debugger has paused the game",
    );
    let stopping = "game g is being stopped";
    for (game, by_tick, by_operator) in [
        (due(), "now", "now"),
        (due().due_in(-3600), "now", "now"),
        (due().due_in(1), early, "now"),
        (GameBuilder::new(), early, "now"),
        (due().paused(), paused, "now"),
        (due().held(), "the game is held", "now"),
        (
            due().status(GenerationFailed),
            "game g is generation_failed",
            "now",
        ),
        (
            due().job(JobKind::Patch, JobState::Queued),
            "later",
            "later",
        ),
        (
            due().job(JobKind::Restart, JobState::Running),
            "later",
            "later",
        ),
        (
            due().job(JobKind::Stop, JobState::Running),
            stopping,
            stopping,
        ),
        (
            due().job(JobKind::Stop, JobState::Retrying),
            stopping,
            stopping,
        ),
    ] {
        assert_eq!(answer(game.clone(), Schedule), by_tick);
        assert_eq!(answer(game, Operator), by_operator);
    }
    for status in [
        Starting,
        GenerationInProgress,
        EngineUnreachable,
        Stopped,
        Finished,
    ] {
        for trigger in [Schedule, Operator] {
            assert_eq!(
                answer(due().status(status), trigger),
                format!("game g is {status}")
            );
        }
    }
}

#[tokio::test]
async fn the_producer_picks_exactly_the_games_whose_scheduled_turn_is_not_refused() {
    let options = PostgresOptions {
        durability: Durability::Fast,
        ..PostgresOptions::default()
    };
    let server = Postgres::start(options).unwrap();
    let database = Database::connect(server.dsn("postgres")).await.unwrap();
    Migrator::up(&database, None).await.unwrap();
    let store = Store::new(database.clone(), Duration::from_secs(30));
    let now = store.now().await.unwrap().to_rfc3339();

    let (mut all, mut expected) = (Vec::new(), Vec::new());
    for &status in RuntimeStatus::ALL {
        let game = GameBuilder::at(&now).status(status);
        for game in [game.clone().due_in(-3600), game.clone().due_in(3600), game] {
            for (game, other_job) in [
                (game.clone().paused(), None),
                (game.clone().held(), None),
                (game.clone(), Some(JobKind::Stop)),
                (game.clone(), Some(JobKind::Patch)),
                (game, None),
            ] {
                let id = format!("g{:03}", all.len());
                let add = |game: GameBuilder, kind| game.job(kind, JobState::Running);
                let game = other_job.into_iter().fold(game.id(&id), add).build();
                if may_start(&game, Schedule).refusal().is_none() {
                    expected.push(id.clone());
                }
                let row = game.runtime.into_active_model().reset_all();
                row.insert(&database).await.unwrap();
                for job in game.jobs {
                    let mut row = job.into_active_model().reset_all();
                    row.id.take();
                    row.insert(&database).await.unwrap();
                }
                all.push(id);
            }
        }
    }

    let mut picked = store.due_games(None).await.unwrap().without_job;
    picked.sort();
    assert!(!expected.is_empty());
    assert_eq!(picked, expected);
    let scheduled = store.schedule_turns(&all, 1).await.unwrap();
    assert_eq!(scheduled, expected.len() as u64);
}
