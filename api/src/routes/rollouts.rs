//! Moving all games on a version to another.

use gamemaster_entities::{self as entities, ErrorCode, Failure, Page, RolloutGameState};
use gamemaster_jobs::RolloutAction;
use gamemaster_service::openapi::{Json, Query, Segment};
use poem_openapi::{ApiResponse, OpenApi};

use super::Tag;
use crate::caller::Caller;
use crate::errors::Result;
use crate::shapes::Valid;
use crate::shapes::params::{PageSize, PageToken, given, page};
use crate::shapes::requests::Nothing;
use crate::shapes::rollouts::{NewRollout, Rollout, RolloutGamePage, RolloutPage, RolloutPlan};
use crate::{Context, PREFIX};

pub(crate) struct Rollouts(pub(crate) Context);

type Id = Segment<String>;

#[derive(ApiResponse)]
enum Started {
    /// The new rollout.
    #[oai(status = 201)]
    Rollout(Json<Rollout>, #[oai(header = "Location")] String),
}

#[OpenApi(prefix_path = "/api/v1/internal", tag = "Tag::Rollouts")]
impl Rollouts {
    /// Start a rollout
    ///
    /// It patches the canaries, waits until each has generated a turn, and then patches the other
    /// games in batches. A game whose patch or first turn fails is put back. A version can be in one
    /// live rollout.
    ///
    /// Errors: `engine_version_not_found`, `semver_patch_only`, `conflict`, `service_unavailable`.
    #[oai(path = "/rollouts", method = "post", operation_id = "startRollout")]
    async fn start(&self, caller: Caller, body: Json<NewRollout>) -> Result<Started> {
        let started = self
            .0
            .game_master
            .start_rollout(body.0.into(), &caller.0)
            .await?;
        let location = format!("{PREFIX}/rollouts/{}", started.id);
        Ok(Started::Rollout(Json(self.show(started).await?), location))
    }

    /// Plan a rollout
    ///
    /// It is refused as starting it would be, and changes nothing.
    ///
    /// Errors: `engine_version_not_found`, `semver_patch_only`, `conflict`, `service_unavailable`.
    #[oai(path = "/rollout-plans", method = "post", operation_id = "planRollout")]
    async fn plan(&self, body: Json<NewRollout>) -> Result<Json<RolloutPlan>> {
        Ok(Json(
            self.0.game_master.plan_rollout(body.0.into()).await?.into(),
        ))
    }

    /// List rollouts
    ///
    /// Errors: `service_unavailable`.
    #[oai(path = "/rollouts", method = "get", operation_id = "listRollouts")]
    async fn list(&self, page_size: PageSize, page_token: PageToken) -> Result<Json<RolloutPage>> {
        let Page {
            items: rows,
            next_token,
        } = self
            .0
            .store()
            .rollouts(&page(page_size, page_token))
            .await?;
        let mut items = Vec::new();
        for row in rows {
            items.push(self.show(row).await?);
        }
        Ok(Json(Page { items, next_token }.into()))
    }

    /// Read a rollout
    ///
    /// Errors: `rollout_not_found`, `service_unavailable`.
    #[oai(
        path = "/rollouts/:rollout_id",
        method = "get",
        operation_id = "getRollout"
    )]
    async fn get(&self, rollout_id: Id) -> Result<Json<Rollout>> {
        let rollout = self.0.store().rollout(parse(&rollout_id)?).await?;
        Ok(Json(self.show(rollout).await?))
    }

    /// List a rollout's games
    ///
    /// Errors: `rollout_not_found`, `service_unavailable`.
    #[oai(
        path = "/rollouts/:rollout_id/games",
        method = "get",
        operation_id = "listRolloutGames"
    )]
    async fn games(
        &self,
        rollout_id: Id,
        state: Query<Option<Valid<RolloutGameState>>>,
        page_size: PageSize,
        page_token: PageToken,
    ) -> Result<Json<RolloutGamePage>> {
        let (store, page) = (self.0.store(), page(page_size, page_token));
        let rollout = store.rollout(parse(&rollout_id)?).await?;
        Ok(Json(
            store
                .rollout_entries(&rollout, given(state), &page)
                .await?
                .into(),
        ))
    }

    /// Pause a rollout
    ///
    /// In `canary` or `rolling`. Patches that are under way go on, and games that fail are still put back.
    ///
    /// Errors: `rollout_not_found`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/rollouts/:rollout_id/pause",
        method = "post",
        operation_id = "pauseRollout"
    )]
    async fn pause(
        &self,
        rollout_id: Id,
        caller: Caller,
        _body: Json<Option<Nothing>>,
    ) -> Result<Json<Rollout>> {
        self.act(&rollout_id, RolloutAction::Pause, caller).await
    }

    /// Resume a rollout
    ///
    /// In `paused` or `halted`. After a halt, the failures so far no longer count against `max_failures`.
    ///
    /// Errors: `rollout_not_found`, `engine_version_not_found`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/rollouts/:rollout_id/resume",
        method = "post",
        operation_id = "resumeRollout"
    )]
    async fn resume(
        &self,
        rollout_id: Id,
        caller: Caller,
        _body: Json<Option<Nothing>>,
    ) -> Result<Json<Rollout>> {
        self.act(&rollout_id, RolloutAction::Resume, caller).await
    }

    /// Promote a rollout
    ///
    /// In `canary`. It goes on without waiting for the canaries' turns.
    ///
    /// Errors: `rollout_not_found`, `engine_version_not_found`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/rollouts/:rollout_id/promote",
        method = "post",
        operation_id = "promoteRollout"
    )]
    async fn promote(
        &self,
        rollout_id: Id,
        caller: Caller,
        _body: Json<Option<Nothing>>,
    ) -> Result<Json<Rollout>> {
        self.act(&rollout_id, RolloutAction::Promote, caller).await
    }

    /// Revert a rollout
    ///
    /// In any state but `reverting` and `reverted`. It patches back the games that are still where it
    /// put them, even if the old version is deprecated.
    ///
    /// Errors: `rollout_not_found`, `engine_version_not_found`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/rollouts/:rollout_id/revert",
        method = "post",
        operation_id = "revertRollout"
    )]
    async fn revert(
        &self,
        rollout_id: Id,
        caller: Caller,
        _body: Json<Option<Nothing>>,
    ) -> Result<Json<Rollout>> {
        self.act(&rollout_id, RolloutAction::Revert, caller).await
    }

    /// Cancel a rollout
    ///
    /// In any state that has not ended. Games stay where they are, and one whose first turn fails is
    /// still put back.
    ///
    /// Errors: `rollout_not_found`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/rollouts/:rollout_id/cancel",
        method = "post",
        operation_id = "cancelRollout"
    )]
    async fn cancel(
        &self,
        rollout_id: Id,
        caller: Caller,
        _body: Json<Option<Nothing>>,
    ) -> Result<Json<Rollout>> {
        self.act(&rollout_id, RolloutAction::Cancel, caller).await
    }
}

impl Rollouts {
    async fn act(&self, id: &str, action: RolloutAction, caller: Caller) -> Result<Json<Rollout>> {
        let changed = self
            .0
            .game_master
            .act_on_rollout(parse(id)?, action, &caller.0)
            .await?;
        Ok(Json(self.show(changed).await?))
    }

    async fn show(&self, rollout: entities::Rollout) -> Result<Rollout> {
        let progress = self.0.store().rollout_progress(&rollout).await?;
        Ok((rollout, progress).into())
    }
}

/// Ids are opaque to callers, so one of another form is unknown rather than invalid.
fn parse(id: &str) -> std::result::Result<i64, Failure> {
    id.parse().map_err(|_| {
        Failure::new(
            ErrorCode::RolloutNotFound,
            format!("there is no rollout {id}"),
        )
    })
}
