//! A game's players.

use std::collections::HashMap;

use sea_orm::{
    ColumnTrait, ConnectionTrait, EntityTrait, ExprTrait, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait,
};

use super::{Page, PageRequest, Session, Store, StoreError, Tx, sql::now};
use crate::{
    Failure, PlayerMapping, Standing,
    tables::{player, player_mapping, runtime},
    unreadable::Mapping,
    values::{GameId, RaceName, UserId},
};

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

pub(super) async fn mappings(
    session: &Session<impl ConnectionTrait>,
    id: &GameId,
) -> Result<Vec<PlayerMapping>, StoreError> {
    let query =
        player_mapping::Entity::find().filter(player_mapping::Column::GameId.eq(id.clone()));
    let found: Vec<Mapping> = session.lenient(query).await?;
    Ok(found.into_iter().map(|row| row.mapping).collect())
}

impl Store {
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
}

impl Tx {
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
