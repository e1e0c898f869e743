//! Games' own rows.

use std::collections::HashMap;

use sea_orm::{
    ColumnTrait, EntityTrait, ExprTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select,
    sea_query::{Expr, OnConflict, Query},
};

use super::{Page, PageRequest, Store, StoreError, Tx, sql::now};
use crate::{
    Failure, Runtime, Version,
    tables::{game_event, runtime},
    values::{EngineEndpoint, EngineVersion, GameId, RuntimeStatus, Schedule},
};

#[derive(Clone, Debug, Default)]
pub struct RuntimeFilter {
    pub status: Option<RuntimeStatus>,
    pub engine_version: Option<EngineVersion>,
    pub game_id_prefix: Option<GameId>,
}

impl RuntimeFilter {
    pub(super) fn narrow(self, query: Select<runtime::Entity>) -> Select<runtime::Entity> {
        use runtime::Column;
        query
            .apply_if(self.status, |query, status| {
                query.filter(Column::Status.eq(status))
            })
            .apply_if(self.engine_version, |query, version| {
                query.filter(Column::CurrentEngineVersion.eq(version))
            })
            // `~` sorts after every character of an id, and a range needs no escaping.
            .apply_if(self.game_id_prefix, |query, prefix| {
                query.filter(Column::GameId.between(prefix.to_string(), format!("{prefix}~")))
            })
    }
}

/// The games that are neither stopped nor finished.
pub(super) fn live_games() -> Select<runtime::Entity> {
    let ended = RuntimeStatus::ALL
        .iter()
        .filter(|status| status.has_ended());
    runtime::Entity::find().filter(runtime::Column::Status.is_not_in(ended.copied()))
}

/// Those of these games that exist.
pub(super) fn games_among(ids: &[&GameId]) -> Select<runtime::Entity> {
    let ids = ids.iter().map(|id| id.to_string());
    runtime::Entity::find().filter(runtime::Column::GameId.eq_any(ids))
}

impl Store {
    /// It fails for a game that cannot be read.
    pub async fn runtime(&self, id: &GameId) -> Result<Option<Runtime>, StoreError> {
        self.0.one(runtime::Entity::find_by_id(id.clone())).await
    }

    /// Like [`Self::runtime`], for callers to whom an unknown game is an error.
    pub async fn known_runtime(&self, id: &GameId) -> Result<Runtime, Failure> {
        self.runtime(id)
            .await?
            .ok_or_else(|| Failure::runtime_not_found(id))
    }

    /// Like [`Self::known_runtime`], but also gives a game that cannot be read, to be shown.
    pub async fn runtime_to_show(&self, id: &GameId) -> Result<Runtime, Failure> {
        let mut found = self
            .0
            .lenient(runtime::Entity::find_by_id(id.clone()))
            .await?;
        found.pop().ok_or_else(|| Failure::runtime_not_found(id))
    }

    /// The running games that have no next turn, each with its schedule and with the one that has
    /// been reported.
    pub async fn games_without_deadline(
        &self,
    ) -> Result<Vec<(GameId, String, Option<String>)>, StoreError> {
        use runtime::Column;
        let query = runtime::Entity::find()
            .filter(Column::Status.eq(RuntimeStatus::Running))
            .filter(Column::NextGenerationAt.is_null());
        let columns = [
            Column::GameId,
            Column::TurnSchedule,
            Column::ReportedSchedule,
        ];
        self.0.pick(query, columns).await
    }

    /// In the order of their ids.
    pub async fn runtimes(
        &self,
        filter: RuntimeFilter,
        page: &PageRequest,
    ) -> Result<Page<Runtime>, Failure> {
        use runtime::Column;
        let after = page.after_name::<GameId>()?;
        let query = filter
            .narrow(runtime::Entity::find())
            .apply_if(after, |query, after| query.filter(Column::GameId.gt(after)))
            .order_by_asc(Column::GameId);
        self.page(query, page, |last: &Runtime| {
            PageRequest::name_key(&last.game_id)
        })
        .await
    }

    /// The status and roster epoch of those games that exist.
    pub async fn statuses_and_epochs(
        &self,
        ids: &[&GameId],
    ) -> Result<HashMap<GameId, (RuntimeStatus, i64)>, StoreError> {
        use runtime::Column;
        let columns = [Column::GameId, Column::Status, Column::RosterEpoch];
        let rows = self.0.pick(games_among(ids), columns).await?.into_iter();
        Ok(rows
            .map(|(id, status, epoch)| (id, (status, epoch)))
            .collect())
    }

    /// Those of these games that exist and can be read, in the order of their ids.
    pub async fn runtimes_among(&self, games: &[&GameId]) -> Result<Vec<Runtime>, StoreError> {
        let query = games_among(games).order_by_asc(runtime::Column::GameId);
        let mut found: Vec<Runtime> = self.0.lenient(query).await?;
        found.retain(|game| game.unreadable.is_empty() && game.standings().is_ok());
        Ok(found)
    }
}

impl Tx {
    /// Creates a game in `starting`, and says whether its id was free.
    pub async fn insert_runtime(
        &self,
        id: &GameId,
        endpoint: &EngineEndpoint,
        version: &Version,
        schedule: &Schedule,
    ) -> Result<bool, StoreError> {
        use runtime::Column;
        // Positions go on from any events that a deleted game of this id has left.
        let last_position = game_event::Entity::find()
            .select_only()
            .expr(game_event::Column::Position.max().if_null(0))
            .filter(game_event::Column::GameId.eq(id.as_str()));
        let row = [
            (Column::GameId, id.as_str().into()),
            (Column::Status, RuntimeStatus::Starting.into()),
            (Column::EngineEndpoint, endpoint.as_str().into()),
            (Column::CurrentImageRef, version.image_ref.as_str().into()),
            (
                Column::CurrentEngineVersion,
                version.version.as_str().into(),
            ),
            (Column::TurnSchedule, schedule.as_str().into()),
            (Column::CreatedAt, now()),
            (Column::UpdatedAt, now()),
            (Column::EventPosition, last_position.into_query().into()),
            // Members are cached by epoch, so a purged game of this id must not have had the same one.
            (
                Column::RosterEpoch,
                Expr::cust("(extract(epoch FROM now()) * 1000)::bigint"),
            ),
        ];
        let (columns, values): (Vec<Column>, Vec<Expr>) = row.into_iter().unzip();
        let mut insert = Query::insert();
        insert
            .into_table(runtime::Entity)
            .columns(columns)
            .values_panic(values)
            .on_conflict(OnConflict::new().do_nothing().to_owned());
        Ok(self.0.write(insert).await? == 1)
    }
}
