//! Finding jobs, and giving them another chance or none.

use gamemaster_entities::values::{EngineVersion, GameId};
use gamemaster_entities::{ErrorCode, Failure, JobFilter, JobId, JobKind, JobState, Queue};
use gamemaster_service::openapi::{Json, Query, Segment};
use poem_openapi::{ApiResponse, OpenApi};

use super::Tag;
use crate::caller::Caller;
use crate::errors::Result;
use crate::shapes::Valid;
use crate::shapes::actions::{FailedJobs, Retried};
use crate::shapes::jobs::{Job, JobPage};
use crate::shapes::params::{PageSize, PageToken, given, page};
use crate::shapes::requests::Nothing;
use crate::{Context, PREFIX};

pub(crate) struct Jobs(pub(crate) Context);

#[derive(ApiResponse)]
enum Requeued {
    /// The job, queued again.
    #[oai(status = 202)]
    Job(Json<Job>, #[oai(header = "Location")] String),
}

#[OpenApi(prefix_path = "/api/v1/internal", tag = "Tag::Jobs")]
impl Jobs {
    /// List jobs
    ///
    /// Errors: `service_unavailable`.
    #[oai(path = "/jobs", method = "get", operation_id = "listJobs")]
    #[allow(clippy::too_many_arguments, reason = "each is a query parameter")]
    async fn list(
        &self,
        state: Query<Option<Valid<JobState>>>,
        kind: Query<Option<Valid<JobKind>>>,
        queue: Query<Option<Valid<Queue>>>,
        game_id: Query<Option<Valid<GameId>>>,
        /// Only jobs that ended with this error, or have it as their latest.
        error_code: Query<Option<Valid<ErrorCode>>>,
        /// Only jobs whose last attempt ran on this version.
        engine_version: Query<Option<Valid<EngineVersion>>>,
        page_size: PageSize,
        page_token: PageToken,
    ) -> Result<Json<JobPage>> {
        let filter = JobFilter {
            state: given(state),
            kind: given(kind),
            queue: given(queue),
            game_id: given(game_id),
            error_code: given(error_code),
            engine_version: given(engine_version),
        };
        let page = page(page_size, page_token);
        Ok(Json(self.0.store().jobs(filter, &page).await?.into()))
    }

    /// Read a job
    ///
    /// Errors: `job_not_found`, `service_unavailable`.
    #[oai(path = "/jobs/:job_id", method = "get", operation_id = "getJob")]
    async fn get(
        &self,
        /// As in a job's `id`.
        job_id: Segment<String>,
    ) -> Result<Json<Job>> {
        Ok(Json(
            self.0.store().known_job(parse(&job_id)?).await?.into(),
        ))
    }

    /// Retry a job
    ///
    /// A failed or cancelled job keeps its id and its history, and gets a new round of attempts.
    /// One that backs off runs now. One that events have overtaken is a `conflict`: its turn has
    /// since been generated, or its game has stopped. If the game has `turn_call_timed_out`, first
    /// make sure that its engine is idle, because this calls it again.
    ///
    /// Errors: `job_not_found`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/jobs/:job_id/retry",
        method = "post",
        operation_id = "retryJob"
    )]
    async fn retry(
        &self,
        /// As in a job's `id`.
        job_id: Segment<String>,
        caller: Caller,
        _body: Json<Option<Nothing>>,
    ) -> Result<Requeued> {
        let job = self
            .0
            .game_master
            .retry_job(parse(&job_id)?, &caller.0)
            .await?;
        let location = format!("{PREFIX}/jobs/{}", job.id);
        Ok(Requeued::Job(Json(job.into()), location))
    }

    /// Cancel a job
    ///
    /// Only a job that has not started, or waits for a retry, can be cancelled. A scheduled turn
    /// that had not started is skipped. One that had leaves its game `generation_failed`.
    ///
    /// Errors: `job_not_found`, `conflict`, `service_unavailable`.
    #[oai(
        path = "/jobs/:job_id/cancel",
        method = "post",
        operation_id = "cancelJob"
    )]
    async fn cancel(
        &self,
        /// As in a job's `id`.
        job_id: Segment<String>,
        caller: Caller,
        _body: Json<Option<Nothing>>,
    ) -> Result<Json<Job>> {
        let job = self
            .0
            .game_master
            .cancel_job(parse(&job_id)?, &caller.0)
            .await?;
        Ok(Json(job.into()))
    }

    /// Retry all failed jobs that match
    ///
    /// Jobs that events have overtaken are skipped, so it is safe to send this again. Without
    /// `kind`, so are registrations and jobs that an operator has followed with another remedy. A
    /// turn whose call timed out is adopted if it is there, but its engine is called again only if
    /// it has been replaced since.
    ///
    /// Errors: `service_unavailable`.
    #[oai(
        path = "/jobs/retry",
        method = "post",
        operation_id = "retryFailedJobs"
    )]
    async fn retry_failed(
        &self,
        caller: Caller,
        body: Json<Option<FailedJobs>>,
    ) -> Result<Json<Retried>> {
        let which = body.0.unwrap_or_default().into();
        Ok(Json(
            self.0
                .game_master
                .retry_failed(which, &caller.0)
                .await?
                .into(),
        ))
    }
}

/// Ids are opaque to callers, so one of another form is unknown rather than invalid.
fn parse(id: &str) -> std::result::Result<JobId, Failure> {
    id.parse()
        .map_err(|_| Failure::new(ErrorCode::JobNotFound, format!("there is no job {id}")))
}
