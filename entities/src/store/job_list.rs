//! The job list.
//!
//! An index for each filter would tax every turn, and still leave combinations that read the whole
//! table to find nothing. So live jobs, which are few, are simply filtered. Ended jobs are indexed
//! by `ending`, which joins all that they can be filtered by except the game. It has few distinct
//! values: a query hops from one to the next, and merges the newest jobs of those that match.

use super::{
    Page, PageRequest, Store,
    sql::{columns_of, sql},
};
use crate::{
    ErrorCode, Failure, Job, JobId, JobKind, JobState, Queue,
    tables::job,
    values::{EngineVersion, GameId},
};

#[derive(Clone, Debug, Default)]
pub struct JobFilter {
    pub state: Option<JobState>,
    pub kind: Option<JobKind>,
    pub queue: Option<Queue>,
    pub game_id: Option<GameId>,
    pub error_code: Option<ErrorCode>,
    pub engine_version: Option<EngineVersion>,
}

const MATCHES: &str =
    "($1 IS NULL OR state = $1) AND ($2 IS NULL OR queue = $2) AND ($3 IS NULL OR kind = $3)
    AND ($4 IS NULL OR engine_version = $4) AND ($5 IS NULL OR error_code = $5)";

impl Store {
    /// Newest first.
    pub async fn jobs(&self, filter: JobFilter, page: &PageRequest) -> Result<Page<Job>, Failure> {
        let before = page.after(|key| key.parse().ok())?.unwrap_or(JobId::MAX);
        // `= ANY` and `id + 0` keep the planner from walking the primary key, in the hope of meeting
        // matches soon.
        let (scope, of_ending, index_order) = match filter.game_id {
            Some(_) => (
                "game_id = $8",
                "game_id = ANY(ARRAY[$8]) AND ending = endings.ending",
                "game_id",
            ),
            None => ("true", "ending = ANY(ARRAY[endings.ending])", "ending"),
        };
        let text = format!(
            "WITH RECURSIVE hops (ending) AS (
                 SELECT min(ending) FROM jobs WHERE {scope}
                 UNION ALL
                 SELECT (SELECT min(ending) FROM jobs WHERE {scope} AND ending > hops.ending)
                 FROM hops WHERE ending IS NOT NULL),
             endings (ending, state, queue, kind, engine_version, error_code) AS (
                 SELECT ending, part[1], part[2], part[3], part[4], part[5]
                 FROM hops, string_to_array(ending, ' ') AS part WHERE ending IS NOT NULL),
             candidates AS (
                 SELECT id FROM jobs WHERE {scope} AND finished_at IS NULL AND id + 0 < $6 AND {MATCHES}
                 UNION ALL
                 SELECT id FROM endings, LATERAL (
                     SELECT id FROM jobs WHERE {of_ending} AND id < $6
                     ORDER BY {index_order} DESC, id DESC LIMIT $7) AS newest
                 WHERE {MATCHES})
             SELECT {} FROM jobs WHERE id = ANY(ARRAY(SELECT id FROM candidates ORDER BY id + 0 DESC LIMIT $7))
             ORDER BY id DESC",
            columns_of::<job::Entity>()
        );
        let values = [
            filter.state.map(JobState::as_str).into(),
            filter.queue.map(Queue::as_str).into(),
            filter.kind.map(JobKind::as_str).into(),
            filter
                .engine_version
                .as_ref()
                .map(EngineVersion::as_str)
                .into(),
            filter.error_code.map(ErrorCode::as_str).into(),
            before.into(),
            (page.size + 1).cast_signed().into(),
        ];
        let values = values.into_iter().chain(filter.game_id.map(Into::into));
        let jobs = self.0.lenient_rows::<Job>(sql(text, values)).await?;
        Ok(page.cut(jobs, |last| last.id.to_string()))
    }
}
