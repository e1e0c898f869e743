//! Finds the game that an engine belongs to, however its endpoint is spelt.

use sea_orm::FromQueryResult;

use super::{
    Store, StoreError, Tx,
    sql::{ASYNC_COMMIT, sql, texts},
};
use crate::values::{EngineEndpoint, GameId};

/// How many addresses are worked out at a time.
const BATCH: i64 = 2000;
/// An index entry has a limit on its size, so only this many characters of an address are stored.
const STORED_LENGTH: usize = 500;

#[derive(FromQueryResult)]
struct Game {
    game_id: GameId,
    engine_endpoint: EngineEndpoint,
}

fn stored(endpoint: &EngineEndpoint) -> String {
    endpoint.address().chars().take(STORED_LENGTH).collect()
}

impl Store {
    /// Works out some of the addresses that are missing, as all are after an upgrade from release
    /// 0.1.0, and gives their number. This is only for speed: [`Tx::claim_engine`] reads every game that has none.
    pub async fn fill_engine_addresses(&self) -> Result<u64, StoreError> {
        let text = format!(
            "SELECT game_id, engine_endpoint FROM engine_addresses AS known, LATERAL (
                 SELECT engine_endpoint FROM runtime_records WHERE game_id = known.game_id LIMIT 1
             ) AS game WHERE address IS NULL LIMIT {BATCH}"
        );
        let games: Vec<Game> = self.0.readable_rows(sql(text, [])).await?;
        if games.is_empty() {
            return Ok(0);
        }
        // The endpoint is compared again, or a game that has just moved would get its old address.
        let text = format!(
            "UPDATE engine_addresses SET address = free.address FROM (
                 SELECT given.* FROM unnest($1, $2, $3) AS given (game, endpoint, address), LATERAL (
                     SELECT FROM engine_addresses JOIN runtime_records USING (game_id)
                     WHERE game_id = game AND engine_endpoint = endpoint
                     FOR UPDATE OF engine_addresses SKIP LOCKED) AS locked
             ) AS free WHERE game_id = game AND {ASYNC_COMMIT}"
        );
        let addresses = games.iter().map(|game| stored(&game.engine_endpoint));
        let values = [
            texts(games.iter().map(|game| game.game_id.as_str())),
            texts(games.iter().map(|game| game.engine_endpoint.as_str())),
            addresses.collect::<Vec<String>>().into(),
        ];
        self.0.execute(sql(text, values)).await
    }
}

impl Tx {
    /// Records that `game`, which this transaction has created, uses the engine at `endpoint`.
    /// Gives another game that uses it and has not ended, if there is one.
    pub async fn claim_engine(
        &self,
        game: &GameId,
        endpoint: &EngineEndpoint,
    ) -> Result<Option<GameId>, StoreError> {
        let claim = "UPDATE engine_addresses SET address = $2 WHERE game_id = $1";
        let values = [game.as_str().into(), stored(endpoint).into()];
        self.0.execute(sql(claim, values)).await?;
        self.other_game_at(game, endpoint).await
    }

    /// A game other than `game` that has not ended, and uses the engine at `endpoint` or is moving there.
    pub async fn other_game_at(
        &self,
        game: &GameId,
        endpoint: &EngineEndpoint,
    ) -> Result<Option<GameId>, StoreError> {
        // Claims of one address wait here for each other. Otherwise two of them would each miss
        // the other's game, which is not committed yet.
        let lock = "SELECT pg_advisory_xact_lock(hashtextextended('engine ' || $1, 0))";
        self.0.execute(sql(lock, [stored(endpoint).into()])).await?;
        let text = "
            SELECT game_id, engine_endpoint FROM (
                SELECT game_id FROM engine_addresses WHERE address = $2
                UNION ALL
                SELECT game_id FROM engine_addresses WHERE address IS NULL
            ) AS candidate, LATERAL (
                SELECT engine_endpoint FROM runtime_records
                WHERE game_id = candidate.game_id AND status NOT IN ('stopped', 'finished') LIMIT 1
            ) AS live WHERE game_id <> $1
            UNION ALL
            SELECT game_id, args ->> 'engine_endpoint' FROM jobs
            WHERE finished_at IS NULL AND queue = 'control' AND kind = 'move' AND game_id <> $1";
        let values = [game.as_str().into(), stored(endpoint).into()];
        let candidates: Vec<Game> = self.0.readable_rows(sql(text, values)).await?;
        let address = endpoint.address();
        let others = candidates.into_iter();
        let others = others.filter(|other| other.engine_endpoint.address() == address);
        Ok(others.map(|other| other.game_id).min())
    }
}
