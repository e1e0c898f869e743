//! Moving a fleet to another version, behind canaries.

mod failures;
mod fleets;
mod progress;
mod requests;

use crate::support::*;

pub(crate) const GOOD: &str = "1.4.3";
pub(crate) const BAD_TURNS: &str = "1.4.4";
pub(crate) const BAD_START: &str = "1.4.5";

/// Adds the versions above, and has the manager's double give engines their images' flaws.
pub(crate) async fn prepare(app: TestApp) -> TestApp {
    app.connect_manager();
    for (name, version) in [
        ("game", GOOD),
        ("bad-turns", BAD_TURNS),
        ("bad-start", BAD_START),
    ] {
        app.add_version_of(name, version).await.expect(201);
    }
    app
}

async fn app() -> TestApp {
    prepare(TestApp::with(&[("JOB_MAX_ATTEMPTS", "2")]).await).await
}

/// Games named `g1` and so on, whose turns are that many hours away.
pub(crate) async fn games(app: &TestApp, count: u32) -> Vec<Game<'_>> {
    let mut games = Vec::new();
    for number in 1..=count {
        let game = app.running_game(&format!("g{number}")).await;
        game.update(&format!(
            "next_generation_at = now() + interval '{number} hours'"
        ))
        .await;
        games.push(game);
    }
    games
}

struct Rollout<'a> {
    app: &'a TestApp,
    id: String,
}

fn request(app: &TestApp, to: &str, mut settings: Value) -> Request {
    settings["to"] = to.into();
    settings["from"] = settings["from"].as_str().unwrap_or(VERSION).into();
    app.post("/rollouts").json(settings)
}

async fn start<'a>(app: &'a TestApp, to: &str, settings: Value) -> Rollout<'a> {
    let started = request(app, to, settings).await.expect(201);
    Rollout {
        app,
        id: text(&started["id"]).to_owned(),
    }
}

fn counts(pending: usize, patched: usize, proven: usize, failed: usize, reverted: usize) -> Value {
    json!({"pending": pending, "patched": patched, "proven": proven, "failed": failed, "reverted": reverted})
}

impl Rollout<'_> {
    async fn read(&self) -> Value {
        self.app
            .get(&format!("/rollouts/{}", self.id))
            .await
            .expect(200)
    }

    /// Waits for these fields. Its patches have all ended by then.
    async fn reaches(&self, fields: Value) -> Value {
        let mut last = Value::Null;
        eventually(&format!("the rollout to reach {fields}"), async || {
            let rollout = self.read().await;
            if (&rollout["state"], &rollout["counts"]) != (&last["state"], &last["counts"]) {
                println!(
                    "{} {} {}",
                    rollout["state"], rollout["counts"], rollout["halt_reason"]
                );
                last = rollout.clone();
            }
            Some(rollout)
                .filter(|now| has_fields(now, &fields) && now["waiting_for"]["patches"] == 0)
        })
        .await
    }

    async fn settles(&self, state: &str, counts: Value) -> Value {
        self.reaches(json!({"state": state, "counts": counts}))
            .await
    }

    fn act(&self, action: &str) -> Request {
        self.app.post(&format!("/rollouts/{}/{action}", self.id))
    }

    async fn games(&self, state: &str) -> Vec<Value> {
        let path = format!("/rollouts/{}/games?page_size=2&state={state}", self.id);
        self.app.pages(&path, "games").await.concat()
    }

    async fn ids(&self, state: &str) -> String {
        column(&self.games(state).await, "game_id").join(" ")
    }

    /// Waits until a whole step has begun and ended since now, which proves that it had its chance.
    async fn takes_a_step(&self) {
        for _ in 0..2 {
            self.app
                .sql(&format!(
                    "UPDATE rollouts SET advance_at = 'epoch' WHERE id = {}",
                    self.id
                ))
                .await;
            self.app
                .until_none("rollouts WHERE advance_at = 'epoch'")
                .await;
        }
    }
}

async fn version_of(game: &Game<'_>) -> String {
    text(&game.runtime().await["current_engine_version"]).to_owned()
}
