//! Loopback ports. The Game Master keeps a game's endpoint for good, so a port stays its game's
//! even without a container, and passes to another game only when the range has run out.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use gamemaster_entities::values::GameId;
use rand::seq::SliceRandom;
use sea_orm::sea_query::{Expr, OnConflict};
use sea_orm::{
    ColumnTrait, DbBackend, EntityTrait, NotSet, QueryFilter, QuerySelect, Set, Statement,
};

use super::Store;
use super::tables::engine_port::{ActiveModel, Column, Entity};
use crate::error::{Because, Code, Result};
use crate::loopback::port_is_free;

impl Store {
    /// Gives the game's port, or else reserves a new one.
    pub(crate) async fn reserve_port(
        &self,
        game: &GameId,
        range: RangeInclusive<u16>,
    ) -> Result<u16> {
        let renew = Entity::update_many()
            .col_expr(Column::ReservedAt, Expr::current_timestamp())
            .filter(Column::GameId.eq(game.clone()));
        let renewed = self.bounded(renew.exec_with_returning(&self.db)).await?;
        if let Some(own) = renewed.first() {
            return Ok(own.port as u16);
        }

        let taken = Entity::find().select_only().column(Column::Port);
        let taken: Vec<i32> = self.bounded(taken.into_tuple().all(&self.db)).await?;
        let taken: HashSet<_> = taken.iter().map(|&port| port as u16).collect();
        let mut unused: Vec<_> = range.clone().filter(|port| !taken.contains(port)).collect();
        // Installations on one host then rarely pick the port of each other's stopped games.
        unused.shuffle(&mut rand::rng());
        for port in unused {
            if port_is_free(port) && self.claim_port(game, port).await? {
                return Ok(port);
            }
        }
        self.inherit_port(game, range).await
    }

    /// Says whether the port was nobody's, and the game had none.
    pub(crate) async fn claim_port(&self, game: &GameId, port: u16) -> Result<bool> {
        let row = ActiveModel {
            port: Set(port.into()),
            game_id: Set(game.clone()),
            reserved_at: NotSet,
        };
        let claim = Entity::insert(row).on_conflict(OnConflict::new().do_nothing().to_owned());
        Ok(self.bounded(claim.exec_without_returning(&self.db)).await? == 1)
    }

    pub(crate) async fn release_port(&self, game: &GameId) -> Result<()> {
        let release = Entity::delete_many().filter(Column::GameId.eq(game.clone()));
        self.bounded(release.exec(&self.db)).await.map(drop)
    }

    /// Takes over the port of the game that was removed first.
    ///
    /// A recent reservation is left alone, since it may belong to a start that is under way. So is
    /// that of a game which nobody has stopped, since the Game Master still calls its endpoint.
    async fn inherit_port(&self, game: &GameId, range: RangeInclusive<u16>) -> Result<u16> {
        let (first, last) = (i32::from(*range.start()), i32::from(*range.end()));
        let inherit = Statement::from_sql_and_values(
            DbBackend::Postgres,
            "UPDATE engine_ports SET game_id = $1, reserved_at = now() WHERE port = (
                 SELECT port FROM engine_ports LEFT JOIN runtime_records USING (game_id)
                 WHERE port BETWEEN $2 AND $3 AND container_id IS NULL
                   AND reserved_at < now() - interval '1 hour'
                   AND (status IS NULL OR (desired_status = 'stopped' AND NOT replacing))
                 ORDER BY removed_at NULLS FIRST LIMIT 1
                 FOR UPDATE OF engine_ports SKIP LOCKED)
             RETURNING *",
            [game.as_str().into(), first.into(), last.into()],
        );
        let inherited = Entity::find().from_raw_sql(inherit);
        let inherited = self.bounded(inherited.one(&self.db)).await?;
        inherited.map(|row| row.port as u16).ok_or_else(|| {
            Code::StartConfigInvalid.because(format!(
                "every port from {first} to {last} is in use; widen RTMANAGER_ENGINE_PORTS"
            ))
        })
    }
}
