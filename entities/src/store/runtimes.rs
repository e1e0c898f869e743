//! Games, their players and their audit rows.

use std::collections::HashMap;

use chrono::DateTime;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QueryTrait};

use super::{Page, PageRequest, Store, StoreError, Tx, sql, texts};
use crate::{
    Failure, Operation, PlayerMapping, Runtime, Standing, Time, Version,
    tables::{operation, player_mapping, runtime},
    values::{EngineEndpoint, EngineVersion, GameId, RaceName, RuntimeStatus, Schedule},
};

#[derive(Clone, Debug, Default)]
pub struct RuntimeFilter {
    pub status: Option<RuntimeStatus>,
    pub engine_version: Option<EngineVersion>,
    pub game_id_prefix: Option<GameId>,
}

/// A player with the latest figures that the engine gave.
#[derive(Clone, Debug)]
pub struct Player {
    pub mapping: PlayerMapping,
    pub planets: i64,
    pub population: i64,
}

impl Store {
    pub async fn runtime(&self, id: &GameId) -> Result<Option<Runtime>, StoreError> {
        self.0
            .bounded(runtime::Entity::find_by_id(id.clone()).one(&self.0.connection))
            .await
    }

    /// Like [`Self::runtime`], for callers to whom an unknown game is an error.
    pub async fn known_runtime(&self, id: &GameId) -> Result<Runtime, Failure> {
        self.runtime(id)
            .await?
            .ok_or_else(|| Failure::runtime_not_found(id))
    }

    /// In the order of their ids.
    pub async fn runtimes(
        &self,
        filter: RuntimeFilter,
        page: &PageRequest,
    ) -> Result<Page<Runtime>, Failure> {
        use runtime::Column;
        let after: Option<GameId> = page.after(|key| key.parse().ok())?;
        let query = runtime::Entity::find()
            .apply_if(filter.status, |query, status| {
                query.filter(Column::Status.eq(status))
            })
            .apply_if(filter.engine_version, |query, version| {
                query.filter(Column::CurrentEngineVersion.eq(version))
            })
            // `~` sorts after every character of an id, and a range needs no escaping.
            .apply_if(filter.game_id_prefix, |query, prefix| {
                query.filter(Column::GameId.between(prefix.to_string(), format!("{prefix}~")))
            })
            .apply_if(after, |query, after| query.filter(Column::GameId.gt(after)))
            .order_by_asc(Column::GameId);
        self.page(query, page, |last| last.game_id.to_string())
            .await
    }

    /// The status and roster epoch of those games that exist.
    pub async fn statuses_and_epochs(
        &self,
        ids: &[&GameId],
    ) -> Result<HashMap<GameId, (RuntimeStatus, i64)>, StoreError> {
        let text =
            "SELECT game_id, status, roster_epoch FROM runtime_records WHERE game_id = ANY($1)";
        let ids = texts(ids.iter().map(|id| id.as_str()));
        let mut found = HashMap::new();
        for row in self.0.query(sql(text, [ids])).await? {
            let (id, status, epoch) = row.try_get_many_by_index()?;
            found.insert(id, (status, epoch));
        }
        Ok(found)
    }

    pub async fn mappings(&self, id: &GameId) -> Result<Vec<PlayerMapping>, StoreError> {
        let query =
            player_mapping::Entity::find().filter(player_mapping::Column::GameId.eq(id.clone()));
        self.0.bounded(query.all(&self.0.connection)).await
    }

    /// In the order of their user ids.
    pub async fn players(&self, id: &GameId, page: &PageRequest) -> Result<Page<Player>, Failure> {
        use player_mapping::Column;
        let after: Option<crate::values::UserId> = page.after(|key| key.parse().ok())?;
        let standings = self.known_runtime(id).await?.standings()?;
        let standings: HashMap<&str, &Standing> = standings
            .iter()
            .map(|standing| (standing.user_id.as_str(), standing))
            .collect();
        let query = player_mapping::Entity::find()
            .filter(Column::GameId.eq(id.clone()))
            .apply_if(after, |query, after| query.filter(Column::UserId.gt(after)))
            .order_by_asc(Column::UserId);
        let Page { items, next_token } = self
            .page(query, page, |last| last.user_id.to_string())
            .await?;
        let items = items.into_iter().map(|mapping| {
            let standing = standings.get(mapping.user_id.as_str());
            let (planets, population) = standing.map_or((0, 0), |s| (s.planets, s.population));
            Player {
                mapping,
                planets,
                population,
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
        let after: Option<(Time, i64)> = page.after(|key| {
            let (micros, id) = key.split_once('.')?;
            let micros: u64 = micros.parse().ok()?;
            Some((
                DateTime::from_timestamp_micros(micros.try_into().ok()?)?,
                id.parse().ok()?,
            ))
        })?;
        let query = operation::Entity::find()
            .filter(Column::GameId.eq(id.as_str()))
            // A game may be named like a version or a queue.
            .filter(Column::OpKind.not_like("engine_version_%"))
            .filter(Column::OpKind.not_like("queue_%"))
            .apply_if(after, |query, (time, id)| {
                let earlier = Condition::any()
                    .add(Column::StartedAt.lt(time))
                    .add(Column::Id.lt(id));
                query.filter(Column::StartedAt.lte(time)).filter(earlier)
            })
            .order_by_desc(Column::StartedAt)
            .order_by_desc(Column::Id);
        let key = |last: &Operation| format!("{}.{}", last.started_at.timestamp_micros(), last.id);
        let found = self.page(query, page, key).await?;
        if found.items.is_empty() && after.is_none() {
            self.known_runtime(id).await?;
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
        // Positions go on from any events that a deleted game of this id has left.
        let text = "
            INSERT INTO runtime_records (game_id, status, engine_endpoint, current_image_ref,
                current_engine_version, turn_schedule, created_at, updated_at, event_position)
            VALUES ($1, 'starting', $2, $3, $4, $5, now(), now(),
                (SELECT coalesce(max(position), 0) FROM game_events WHERE game_id = $1))
            ON CONFLICT DO NOTHING";
        let values = [
            id.as_str(),
            endpoint.as_str(),
            version.image_ref.as_str(),
            version.version.as_str(),
            schedule.as_str(),
        ];
        Ok(self.0.execute(sql(text, values.map(Into::into))).await? == 1)
    }

    /// Marks a race of a locked game as banished, and says whether it was not already. If so, the
    /// game's next event must be the one that tells of it.
    pub async fn banish(&self, id: &GameId, race: &RaceName) -> Result<bool, StoreError> {
        let text = "UPDATE player_mappings SET banished_at = now(),
                        banished_position = (SELECT event_position + 1 FROM runtime_records WHERE game_id = $1)
                    WHERE game_id = $1 AND race_name = $2 AND banished_at IS NULL";
        Ok(self
            .0
            .execute(sql(text, [id.as_str().into(), race.as_str().into()]))
            .await?
            == 1)
    }
}
