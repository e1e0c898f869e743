//! Snapshots and repairs. Whatever needs a save runs on the real Runtime Manager.

mod attach_and_move;
mod crashes;
mod hand_over;
mod patches;
mod purge;
mod races;
mod rollback;
mod snapshots;

use std::ops::Deref;

use galaxy_sandbox::stores::free_port;
use reqwest::Method;

pub(crate) use crate::rtmanager::support::{Flavour, Host, Runtime};
use crate::support::*;

const NEXT: &str = "1.4.3";

/// A registered game whose engine the real manager runs, with snapshots on.
pub(crate) struct SavedGame<'a> {
    game: Game<'a>,
    pub(crate) runtime: Runtime<'a>,
    host: &'a Host,
}

impl<'a> Deref for SavedGame<'a> {
    type Target = Game<'a>;

    fn deref(&self) -> &Game<'a> {
        &self.game
    }
}

impl<'a> SavedGame<'a> {
    /// Starts both services. The engine is switchable, and the manager keeps its address when it is started again.
    pub(crate) async fn start(host: &'a Host) -> Self {
        let addr = format!("127.0.0.1:{}", free_port().unwrap());
        host.boot(&[("INTERNAL_HTTP_ADDR", &addr), ("GAME_LEASE_TTL", "5s")])
            .await;
        host.set("SNAPSHOTS", "true");
        host.add_replica_on_the_manager().await;
        let image = host.image_of(Flavour::Switchable, VERSION).await;
        let version = json!({"version": VERSION, "image_ref": image});
        host.post("/engine-versions")
            .json(version)
            .await
            .expect(201);
        let runtime = host.runtime("g");
        let started = runtime.start(&image).await.expect(200);
        let game = host.game(&runtime.id);
        game.register_with("engine_endpoint", text(&started["engine_endpoint"]))
            .await
            .expect(200);
        Self {
            game,
            runtime,
            host,
        }
    }

    /// Plays a turn for each motto, with an order of Alice's that sets it.
    pub(crate) async fn play(&self, mottos: &[&str]) {
        for motto in mottos {
            self.order_motto(motto).await.expect(200);
            self.play_turn().await;
        }
    }

    /// Deletes the save, and waits until the engine is found to be without its game.
    pub(crate) async fn lose_save(&self) {
        std::fs::remove_dir_all(self.runtime.state_path()).unwrap();
        self.game.restart().enqueue().await;
        self.reaches(json!({"engine_health": "no_game"})).await;
    }

    fn order_motto(&self, motto: &str) -> Request {
        let order = json!({"cmd_id": "c1", "@type": "set_motto", "text": motto});
        self.order("alice").json(json!({"commands": [order]}))
    }

    /// The motto that Alice has, and the one that she has ordered for the next turn.
    async fn mottos(&self) -> (Value, Value) {
        let turn = self.game.runtime().await["current_turn"].as_u64().unwrap();
        let report = self.report("alice", turn as u32).await.expect(200);
        (report["motto"].clone(), report["orders"][0]["text"].clone())
    }

    /// The id of the newest snapshot that was taken before `cause`.
    pub(crate) async fn snapshot_before(&self, cause: &str) -> Value {
        let mut all = self.snapshots().await.into_iter();
        all.find(|it| it["cause"] == cause).unwrap()["id"].take()
    }

    async fn add_next_version(&self, flavour: Flavour) -> String {
        let image = self.host.image_of(flavour, NEXT).await;
        let version = json!({"version": NEXT, "image_ref": image});
        self.host
            .post("/engine-versions")
            .json(version)
            .await
            .expect(201);
        image
    }

    fn file(&self, name: &str) -> std::path::PathBuf {
        self.runtime.state_path().join(name)
    }

    /// Plays a turn whose snapshot holds the file `name`, which the present then lacks.
    async fn play_with_switch(&self, name: &str) {
        std::fs::write(self.file(name), "").unwrap();
        self.play(&["first"]).await;
        std::fs::remove_file(self.file(name)).unwrap();
    }

    /// Starts a rollback to turn 0, and returns when its engine waits for the file `hold` to go.
    async fn held_rollback(&self) -> String {
        let job = self.roll_back_to(0).enqueue().await;
        until("the restore", async || self.file("hold").exists()).await;
        job
    }

    fn release_engine(&self) {
        std::fs::remove_file(self.file("hold")).unwrap();
    }
}

fn mottos(has: &str, ordered: impl Into<Value>) -> (Value, Value) {
    (has.into(), ordered.into())
}
