//! A game's snapshots, as the Runtime Manager's routes and its store on disk show them.

use std::fs;
use std::path::PathBuf;

use reqwest::Method;

use super::*;

impl Host {
    /// The store that a manager has unless it is given another.
    pub(crate) fn snapshot_store(&self) -> PathBuf {
        self.root().join(".snapshots")
    }

    /// How many snapshots of this cause have had this outcome, by the manager's metrics.
    pub(crate) async fn snapshots_counted(&self, cause: &str, outcome: &str) -> u64 {
        let scrape = self.call(Method::GET, "").at_root("/metrics").await.text();
        let series =
            format!(r#"rtmanager_snapshots_total{{cause="{cause}",outcome="{outcome}"}} "#);
        let value = scrape.lines().find_map(|line| line.strip_prefix(&series));
        value
            .unwrap_or_else(|| panic!("no {series} in {scrape}"))
            .parse()
            .unwrap()
    }
}

/// An unmarked snapshot of the history `first`, as a request describes it.
pub(crate) fn snapshot_at(id: &str, turn: i32) -> Value {
    json!({"id": id, "turn": turn, "history": "first"})
}

impl Runtime<'_> {
    pub(crate) fn take(&self, snapshot: Value) -> Request {
        self.post("snapshots").json(snapshot)
    }

    pub(crate) fn confirm(&self, id: &str) -> Request {
        self.post(&format!("snapshots/{id}/confirm"))
    }

    /// Takes a snapshot and confirms it, as a turn does.
    pub(crate) async fn keep(&self, snapshot: Value) -> Value {
        let taken = self.take(snapshot).await.expect(200);
        self.confirm(text(&taken["id"])).await.expect(204);
        taken
    }

    pub(crate) fn restore(&self, id: &str) -> Request {
        self.post("restore").json(json!({"snapshot_id": id}))
    }

    /// A restore that first takes the snapshot `present`.
    pub(crate) fn roll_back(&self, id: &str, present: Value) -> Request {
        let body = json!({"snapshot_id": id, "present": present});
        self.post("restore").json(body)
    }

    pub(crate) fn patch_with_snapshot(&self, image: &str, id: &str) -> Request {
        self.patch(image)
            .query("snapshot_id", id)
            .query("snapshot_turn", "1")
            .query("snapshot_history", "first")
            .query("snapshot_marked", "false")
    }

    pub(crate) fn delete_save(&self) -> Request {
        let path = format!("/runtimes/{}/save", self.id);
        self.host.call(Method::DELETE, &path)
    }

    pub(crate) fn list_snapshots(&self) -> Request {
        let path = format!("/runtimes/{}/snapshots", self.id);
        self.host.call(Method::GET, &path)
    }

    /// Newest first.
    pub(crate) async fn snapshots(&self) -> Vec<Value> {
        let list = self.list_snapshots().await.expect(200);
        list["snapshots"].as_array().unwrap().clone()
    }

    pub(crate) async fn snapshot_ids(&self) -> Vec<String> {
        let snapshots = self.snapshots().await;
        column(&snapshots, "id")
            .into_iter()
            .map(String::from)
            .collect()
    }

    /// The game's files in the default store.
    pub(crate) fn stored_files(&self) -> Vec<PathBuf> {
        let files = fs::read_dir(self.host.snapshot_store().join(&self.id));
        let files = files.into_iter().flatten();
        files.map(|file| file.unwrap().path()).collect()
    }

    /// A snapshot's archive in the default store.
    pub(crate) fn archive(&self, id: &str) -> PathBuf {
        let is_it = |path: &PathBuf| {
            let name = path.file_name().unwrap().to_str().unwrap();
            name.starts_with(&format!("{id}.")) && name.ends_with(".tar")
        };
        self.stored_files().into_iter().find(is_it).unwrap()
    }

    pub(crate) fn manifest(&self, id: &str) -> PathBuf {
        let folder = self.host.snapshot_store().join(&self.id);
        folder.join(format!("{id}.json"))
    }

    pub(crate) async fn play_turn(&self) {
        let call = self.engine(Method::PUT, "/api/v1/admin/turn").await;
        call.await.expect(200);
    }
}
