//! Pages through the rows that are in use, for the search for those that cannot be read.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, sea_query::Expr};

use super::{Player, Store, StoreError, runtimes::live_games, sql::is_decodable};
use crate::{
    Job, JobId, Runtime,
    tables::{job, player_mapping, runtime},
    unreadable::Mapping,
    values::GameId,
};

impl Store {
    /// The games that have not ended, in the order of their ids.
    pub async fn live_games_after(&self, id: &str, limit: u64) -> Result<Vec<Runtime>, StoreError> {
        let query = live_games().filter(runtime::Column::GameId.gt(id));
        let query = query.order_by_asc(runtime::Column::GameId);
        self.0.lenient(query.limit(limit)).await
    }

    /// The jobs that have not ended, in the order of their ids.
    pub async fn live_jobs_after(&self, id: JobId, limit: u64) -> Result<Vec<Job>, StoreError> {
        // `id + 0` keeps the planner from walking the primary key through all ended jobs.
        let query = job::Entity::find()
            .filter(job::Column::FinishedAt.is_null())
            .filter(Expr::cust_with_values("id + 0 > $1", [id]))
            .order_by_asc(Expr::cust("id + 0"));
        self.0.lenient(query.limit(limit)).await
    }

    pub async fn live_jobs_of(&self, game: &GameId) -> Result<Vec<Job>, StoreError> {
        let live = job::Entity::find().filter(job::Column::FinishedAt.is_null());
        self.0
            .lenient(live.filter(job::Column::GameId.eq(game.as_str())))
            .await
    }

    /// Those players of these games who have a value that cannot be read, without their figures.
    pub async fn unreadable_players(&self, games: &[Runtime]) -> Result<Vec<Player>, StoreError> {
        let (created, banished) = (is_decodable("created_at"), is_decodable("banished_at"));
        let ids = games.iter().map(|game| game.game_id.to_string());
        let query = player_mapping::Entity::find()
            .filter(player_mapping::Column::GameId.eq_any(ids))
            .filter(Expr::cust(format!("NOT ({created} AND {banished})")));
        let found: Vec<Mapping> = self.0.lenient(query).await?;
        Ok(found
            .into_iter()
            .map(|row| Player::new(row, None))
            .collect())
    }
}
