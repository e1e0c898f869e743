//! The Runtime Manager's copies of a game's save.

use std::time::Duration;

use gamemaster_entities::values::{GameId, ImageRef};
use gamemaster_rtmanager_wire::{
    ErrorCode, Guards, RestoreRequest, Runtime, Snapshot, SnapshotList, SnapshotRequest,
};
use reqwest::Method;
use tokio::time::{Instant, timeout_at};

use super::{ReplaceError, RuntimeManager, unless};
use crate::CallError;

impl RuntimeManager {
    /// Has the save of an engine that is meant to run copied, within `limit`. The snapshot counts only
    /// once it is confirmed. It is `None` if the manager does not know the game.
    pub async fn take_snapshot(
        &self,
        game: &GameId,
        snapshot: &SnapshotRequest,
        limit: Duration,
    ) -> Result<Option<Snapshot>, CallError> {
        let deadline = Instant::now() + limit;
        let taken = async {
            let _share = self.snapshot_calls.acquire().await;
            let left = deadline.saturating_duration_since(Instant::now());
            let request = self.request(Method::POST, game, "/snapshots");
            let request = request.query(&Guards::meant_to_run().query());
            let request = request.query(&[("timeout_ms", left.as_millis().max(1))]);
            self.reads.json(request.json(snapshot).timeout(left)).await
        };
        let taken = timeout_at(deadline, Self::traced(taken)).await;
        let taken = taken.unwrap_or(Err(CallError::TimedOut));
        unless(taken, &[ErrorCode::RuntimeNotFound])
    }

    /// Says that a snapshot was complete before the engine was called again.
    pub async fn confirm_snapshot(&self, game: &GameId, id: &str) -> Result<(), CallError> {
        let request = self.request(Method::POST, game, &format!("/snapshots/{id}/confirm"));
        let confirmed = self.reads.send(request.header("content-length", 0));
        Self::traced(confirmed).await.map(drop)
    }

    /// Newest first. Release 0.1.0, which has no such route, has none.
    pub async fn snapshots(&self, game: &GameId) -> Result<Vec<Snapshot>, CallError> {
        let list = self
            .call(self.request(Method::GET, game, "/snapshots"))
            .await;
        let list: Option<SnapshotList> = unless(list, &[ErrorCode::NotFound])?;
        Ok(list.map(|list| list.snapshots).unwrap_or_default())
    }

    /// Like [`Self::patch_if`], and has a snapshot taken between the two engines.
    pub async fn patch_with_snapshot(
        &self,
        game: &GameId,
        image_ref: &ImageRef,
        snapshot: &SnapshotRequest,
        guards: &Guards,
        key: &str,
    ) -> Result<Runtime, ReplaceError> {
        let request = self.patch_request(game, image_ref);
        self.change_once(request.query(&snapshot.patch_query()), guards, key)
            .await
    }

    /// Has a snapshot put in place and an engine started on it, if the guards hold, and once for one `key`.
    pub async fn restore(
        &self,
        game: &GameId,
        restore: &RestoreRequest,
        guards: &Guards,
        key: &str,
    ) -> Result<Runtime, ReplaceError> {
        let request = self.request(Method::POST, game, "/restore");
        self.change_once(request.json(restore), guards, key).await
    }

    /// Has the save, the snapshots and the record of a stopped game deleted. A game that the manager
    /// does not know is no error.
    pub async fn delete_save(&self, game: &GameId) -> Result<(), CallError> {
        let deleted = self
            .changes
            .send(self.request(Method::DELETE, game, "/save"));
        unless(Self::traced(deleted).await, &[ErrorCode::RuntimeNotFound]).map(drop)
    }
}
