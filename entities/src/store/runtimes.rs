//! Games, their players and their audit rows.

use std::collections::HashMap;

use chrono::DateTime;
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, EntityTrait, ExprTrait, QueryFilter, QueryOrder,
    QuerySelect, QueryTrait, Select,
    sea_query::{Expr, OnConflict, Query},
};

use super::{Page, PageRequest, Session, Store, StoreError, Tx, sql::now};
use crate::{
    Failure, Operation, PlayerMapping, Runtime, Standing, Time, Version,
    tables::{game_event, operation, player, player_mapping, runtime},
    unreadable::Mapping,
    values::{EngineEndpoint, EngineVersion, GameId, RaceName, RuntimeStatus, Schedule, UserId},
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

/// A player with the latest figures that the engine gave.
#[derive(Clone, Debug)]
pub struct Player {
    pub mapping: PlayerMapping,
    pub planets: i64,
    pub population: i64,
    /// Whether they have said "ready" for the next turn.
    pub is_ready: bool,
    /// The columns that this release cannot decode. Their fields hold placeholders.
    pub unreadable: Vec<String>,
}

impl Player {
    pub(super) fn new(row: Mapping, standing: Option<&Standing>) -> Self {
        let (planets, population) = standing.map_or((0, 0), |s| (s.planets, s.population));
        Self {
            mapping: row.mapping,
            planets,
            population,
            is_ready: false,
            unreadable: row.unreadable,
        }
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

pub(super) async fn mappings(
    session: &Session<impl ConnectionTrait>,
    id: &GameId,
) -> Result<Vec<PlayerMapping>, StoreError> {
    let query =
        player_mapping::Entity::find().filter(player_mapping::Column::GameId.eq(id.clone()));
    let found: Vec<Mapping> = session.lenient(query).await?;
    Ok(found.into_iter().map(|row| row.mapping).collect())
}

/// Narrows audit rows to a game's. A game may be named like a version or a queue.
pub(super) fn operations_of(
    query: Select<operation::Entity>,
    id: &GameId,
) -> Select<operation::Entity> {
    use operation::Column;
    query
        .filter(Column::GameId.eq(id.as_str()))
        .filter(Column::OpKind.not_like("engine_version_%"))
        .filter(Column::OpKind.not_like("queue_%"))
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

    pub async fn mappings(&self, id: &GameId) -> Result<Vec<PlayerMapping>, StoreError> {
        mappings(&self.0, id).await
    }

    /// In the order of their user ids.
    pub async fn players(&self, id: &GameId, page: &PageRequest) -> Result<Page<Player>, Failure> {
        use player_mapping::Column;
        let after = page.after_name::<UserId>()?;
        let game = self.runtime_to_show(id).await?;
        let standings = game.standings();
        let by_user: HashMap<&str, &Standing> = standings
            .iter()
            .flatten()
            .map(|standing| (standing.user_id.as_str(), standing))
            .collect();
        let query = player_mapping::Entity::find()
            .filter(Column::GameId.eq(id.clone()))
            .apply_if(after, |query, after| query.filter(Column::UserId.gt(after)))
            .order_by_asc(Column::UserId);
        let Page { items, next_token } = self
            .page(query, page, |last: &Mapping| {
                PageRequest::name_key(&last.mapping.user_id)
            })
            .await?;
        let items = items.into_iter().map(|mut row| {
            if standings.is_err() {
                row.unreadable.push("standings".into());
            }
            let standing = by_user.get(row.mapping.user_id.as_str()).copied();
            let user = row.mapping.user_id.as_str();
            Player {
                is_ready: game.readiness().is_some_and(|it| it.ready.contains(user)),
                ..Player::new(row, standing)
            }
        });
        Ok(Page {
            items: items.collect(),
            next_token,
        })
    }

    /// Newest first. A registration that failed has rows although it left no game.
    pub async fn operations(
        &self,
        id: &GameId,
        page: &PageRequest,
    ) -> Result<Page<Operation>, Failure> {
        use operation::Column;
        // A key has no time if that cannot be written as one, and it is then read from the row.
        let after: Option<(Expr, i64)> = page.after(|key| {
            let (micros, id) = key.split_once('.')?;
            let id: i64 = id.parse().ok()?;
            if micros == "stored" {
                let row = operation::Entity::find_by_id(id).select_only();
                return Some((row.column(Column::StartedAt).into_query().into(), id));
            }
            let micros: u64 = micros.parse().ok()?;
            let time: Time = DateTime::from_timestamp_micros(micros.try_into().ok()?)?;
            Some((time.into(), id))
        })?;
        let is_first_page = after.is_none();
        let query = operations_of(operation::Entity::find(), id)
            .apply_if(after, |query, (time, id)| {
                let earlier = Condition::any()
                    .add(Column::StartedAt.into_expr().lt(time.clone()))
                    .add(Column::Id.lt(id));
                query
                    .filter(Column::StartedAt.into_expr().lte(time))
                    .filter(earlier)
            })
            .order_by_desc(Column::StartedAt)
            .order_by_desc(Column::Id);
        let key = |last: &Operation| match last.started_at.timestamp_micros() {
            micros @ 1.. => format!("{micros}.{}", last.id),
            _ => format!("stored.{}", last.id),
        };
        let found = self.page(query, page, key).await?;
        if found.items.is_empty() && is_first_page {
            self.runtime_to_show(id).await?;
        }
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

    /// Marks a race of a locked game as banished, and says whether it was not already. If so, the
    /// game's next event must be the one that tells of it.
    pub async fn banish(&self, id: &GameId, race: &RaceName) -> Result<bool, StoreError> {
        use player::Column;
        let next_position = runtime::Entity::find_by_id(id.clone())
            .select_only()
            .expr(runtime::Column::EventPosition.into_expr().add(1));
        let update = player::Entity::update_many()
            .col_expr(Column::BanishedAt, now())
            .col_expr(Column::BanishedPosition, next_position.into_query().into())
            .filter(Column::GameId.eq(id.as_str()))
            .filter(Column::RaceName.eq(race.as_str()))
            .filter(Column::BanishedAt.is_null());
        Ok(self.0.write(update.into_query()).await? == 1)
    }
}
