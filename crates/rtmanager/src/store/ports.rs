//! Loopback ports. The Game Master keeps a game's endpoint for good, so a port stays its game's
//! even without a container, and passes to another game only when the range has run out.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use gamemaster_entities::values::GameId;
use rand::seq::SliceRandom;
use sea_orm::{ConnectionTrait, Value};

use super::{Store, sql};
use crate::driver::port_is_free;
use crate::error::{Code, Result};

impl Store {
    /// The game's port, or else a new one.
    pub(crate) async fn reserve_port(
        &self,
        game: &GameId,
        range: RangeInclusive<u16>,
    ) -> Result<u16> {
        let renew = "UPDATE engine_ports SET reserved_at = now() WHERE game_id = $1 RETURNING port";
        if let Some(port) = self.ports(renew, [game.as_str().into()]).await?.pop() {
            return Ok(port);
        }

        let taken = self.ports("SELECT port FROM engine_ports", []).await?;
        let taken = HashSet::<u16>::from_iter(taken);
        let mut unused: Vec<_> = range.clone().filter(|port| !taken.contains(port)).collect();
        // Installations on one host then rarely pick the port of each other's stopped games.
        unused.shuffle(&mut rand::rng());
        for port in unused {
            if port_is_free(port) && self.claim_port(game, port).await? {
                return Ok(port);
            }
        }

        // A recent reservation may belong to a start that is under way. And the Game Master goes on
        // calling the endpoint of a game that nobody has stopped, even if its container is gone.
        let inherit = "UPDATE engine_ports SET game_id = $1, reserved_at = now() WHERE port = (
                           SELECT port FROM engine_ports LEFT JOIN runtime_records USING (game_id)
                           WHERE port BETWEEN $2 AND $3 AND container_id IS NULL
                             AND reserved_at < now() - interval '1 hour'
                             AND (status IS NULL OR EXISTS (
                                 SELECT 1 FROM operation_log AS asked
                                 WHERE asked.game_id = runtime_records.game_id
                                   AND asked.stop_reason IS NOT NULL AND asked.outcome = 'success'
                                   AND asked.finished_at >= runtime_records.started_at))
                           ORDER BY removed_at NULLS FIRST LIMIT 1
                           FOR UPDATE OF engine_ports SKIP LOCKED)
                       RETURNING port";
        let (first, last) = (i32::from(*range.start()), i32::from(*range.end()));
        let inherited = self.ports(inherit, [game.as_str().into(), first.into(), last.into()]);
        inherited.await?.pop().ok_or_else(|| {
            Code::StartConfigInvalid.because(format!(
                "every port from {first} to {last} is in use; widen RTMANAGER_ENGINE_PORTS"
            ))
        })
    }

    /// Whether it was nobody's, and the game had none.
    pub(crate) async fn claim_port(&self, game: &GameId, port: u16) -> Result<bool> {
        let claim = "INSERT INTO engine_ports (port, game_id) VALUES ($1, $2)
                     ON CONFLICT DO NOTHING RETURNING port";
        let claimed = self.ports(claim, [i32::from(port).into(), game.as_str().into()]);
        Ok(!claimed.await?.is_empty())
    }

    pub(crate) async fn release_port(&self, game: &GameId) -> Result<()> {
        let release = "DELETE FROM engine_ports WHERE game_id = $1 RETURNING port";
        self.ports(release, [game.as_str().into()]).await.map(drop)
    }

    async fn ports<const N: usize>(&self, query: &str, values: [Value; N]) -> Result<Vec<u16>> {
        let rows = self
            .bounded(self.db.query_all_raw(sql(query, values)))
            .await?;
        rows.iter()
            .map(|row| Ok(row.try_get_by_index::<i32>(0)? as u16))
            .collect()
    }
}
