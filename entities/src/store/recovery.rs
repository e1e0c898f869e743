//! How recovery finds the games that need it. Each statement serves many games at once.

use std::time::Duration;

use sea_orm::FromQueryResult;

use super::{
    Store, StoreError,
    sql::{ASYNC_COMMIT, columns_of, is_decodable, seconds, sql, texts, time_left},
};
use crate::{Runtime, tables::runtime, values::GameId};

/// Games whose turn is nearest come first. Finished and held games have none ahead, and so come last.
const NEAREST_FIRST: &str =
    "ORDER BY CASE WHEN hold IS NULL THEN next_generation_at END NULLS LAST, game_id";
/// The game's container runs, and its engine answers nothing.
const IS_SILENT: &str = "(recovery -> 'outage' -> 'has_ended' = 'false')";
/// The game has had a restart job since its engine went down. Times in `recovery` are in UTC, and are
/// compared as text, since a cast would fail the statement for one game that has something else there.
const WAS_TRIED: &str = r#"coalesce(rtrim(recovery ->> 'last_try_at', 'Z') COLLATE "C"
    >= rtrim(recovery ->> 'down_since', 'Z'), false)"#;
const WAS_TRIED_LATELY: &str = r#"((recovery ->> 'last_try_at') COLLATE "C"
    > to_char((now() - interval '1 h') AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS'))"#;
const IS_LIVE: &str = "status NOT IN ('starting', 'stopped', 'finished')";
const CANNOT_PLAY: &str = "status IN ('engine_unreachable', 'generation_failed')";
pub(super) const HAS_GIVEN_UP: &str = "(recovery ->> 'gave_up' IS NOT NULL)";
pub(super) const OWES_TURN: &str =
    "coalesce(recovery -> 'owed_turn' = to_jsonb(current_turn::bigint + 1), false)";

/// The time until the next look at a game, and until the next restart.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RecoveryDue {
    pub examination_in: Option<Duration>,
    pub restart_in: Option<Duration>,
}

#[derive(Clone, Copy, Debug, Default, FromQueryResult)]
#[non_exhaustive]
pub struct RecoveryCounts {
    /// The games that have not ended.
    pub live: i64,
    /// Those of them whose container runs, and fails its probes.
    pub silent: i64,
    /// Those silent games that are being restarted or have been. One that is given up counts for an
    /// hour more, or a long outage of the network would have game after game given up.
    pub silent_and_tried: i64,
    /// Recovery's restart jobs that began in the last seconds and have not ended.
    pub restarting: i64,
    pub recovering: i64,
    pub gave_up: i64,
    /// The games that no machine will get going again.
    pub needing_attention: i64,
    /// The games that wait for an engine which is not recovery's to restart.
    pub unmanaged: i64,
}

/// Games whose record at the Runtime Manager may be at odds with ours.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Suspects<'a> {
    /// The manager says that these were stopped on request.
    Stopped(&'a [String]),
    /// The manager says that these are meant to run, and have ended.
    Ended(&'a [String]),
    /// The manager says that these run, which a finished game should not do for ever.
    Running(&'a [String]),
}

impl Store {
    pub async fn recovery_due(&self) -> Result<RecoveryDue, StoreError> {
        #[derive(FromQueryResult)]
        struct Seconds {
            examination_in: Option<f64>,
            restart_in: Option<f64>,
        }
        let seconds_until = |column| {
            format!(
                "(SELECT extract(epoch FROM min({column}) - now())::float8 FROM runtime_records WHERE {})",
                is_decodable(column)
            )
        };
        let (examination, restart) = (seconds_until("examine_at"), seconds_until("restart_at"));
        let text = format!("SELECT {examination} AS examination_in, {restart} AS restart_in");
        let left: Seconds = self.0.row(sql(text, [])).await?;
        Ok(RecoveryDue {
            examination_in: time_left(left.examination_in),
            restart_in: time_left(left.restart_in),
        })
    }

    /// Takes games that are due for a look, and keeps other replicas from them for `lease`. A game
    /// that cannot be read is not given, and so falls due again after that time.
    pub async fn claim_examinations(
        &self,
        limit: u32,
        lease: Duration,
    ) -> Result<Vec<Runtime>, StoreError> {
        let text = format!(
            "UPDATE runtime_records SET examine_at = now() + make_interval(secs => $2)
             WHERE game_id = ANY(ARRAY(
                 SELECT game_id FROM runtime_records WHERE examine_at <= now() AND isfinite(examine_at)
                 {NEAREST_FIRST} LIMIT $1 FOR UPDATE SKIP LOCKED)) AND {ASYNC_COMMIT}
             RETURNING {}",
            columns_of::<runtime::Entity>()
        );
        let values = [i64::from(limit).into(), seconds(lease)];
        self.0.readable_rows(sql(text, values)).await
    }

    /// Has those of `suspects` looked at now for which the record would make a difference, and
    /// gives their number.
    pub async fn examine_suspects(&self, suspects: Suspects<'_>) -> Result<u64, StoreError> {
        let (ids, condition) = match suspects {
            Suspects::Stopped(ids) => (ids, IS_LIVE.to_owned()),
            Suspects::Ended(ids) => (
                ids,
                format!(
                    "status NOT IN ('starting', 'stopped') AND restart_at IS NULL AND NOT {HAS_GIVEN_UP}"
                ),
            ),
            Suspects::Running(ids) => {
                (ids, "status = 'finished' AND examine_at IS NULL".to_owned())
            }
        };
        if ids.is_empty() {
            return Ok(0);
        }
        let text = format!(
            "UPDATE runtime_records SET examine_at = now()
             WHERE game_id = ANY(ARRAY(
                 SELECT game_id FROM runtime_records WHERE game_id = ANY($1) AND {condition}
                   AND {} IS NOT FALSE FOR UPDATE SKIP LOCKED)) AND {ASYNC_COMMIT}",
            is_decodable("examine_at")
        );
        self.0.execute(sql(text, [ids.to_vec().into()])).await
    }

    /// The games whose restart is due, nearest deadline first, but for those in `except`. Without
    /// `untried_silent` it leaves out those that only fail their probes and have not been restarted.
    pub async fn due_restarts(
        &self,
        limit: u32,
        untried_silent: bool,
        except: &[&GameId],
    ) -> Result<Vec<GameId>, StoreError> {
        #[derive(FromQueryResult)]
        struct Due {
            game_id: GameId,
        }
        let text = format!(
            "SELECT game_id FROM runtime_records
             WHERE restart_at <= now() AND ($2 OR NOT {IS_SILENT} OR {WAS_TRIED})
               AND game_id NOT IN (SELECT unnest($3))
             {NEAREST_FIRST} LIMIT $1"
        );
        let except = texts(except.iter().map(|id| id.as_str()));
        let values = [i64::from(limit).into(), untried_silent.into(), except];
        let due: Vec<Due> = self.0.rows(sql(text, values)).await?;
        Ok(due.into_iter().map(|due| due.game_id).collect())
    }

    pub async fn recovery_counts(&self) -> Result<RecoveryCounts, StoreError> {
        let needs_attention = format!(
            "(({IS_LIVE} AND {HAS_GIVEN_UP}) OR (status = 'generation_failed' AND NOT {OWES_TURN})
              OR (status = 'engine_unreachable' AND engine_health IN ('wrong_turn', 'no_game')))"
        );
        // A game whose probes the manager has reported counts as silent before we have looked.
        let text = format!(
            "SELECT (SELECT count(*) FROM runtime_records WHERE {IS_LIVE}) AS live,
                    count(*) FILTER (WHERE {IS_LIVE} AND coalesce({IS_SILENT}, engine_health = 'probe_failed')) AS silent,
                    count(*) FILTER (WHERE {IS_LIVE} AND {IS_SILENT} AND {WAS_TRIED}
                        AND (NOT {HAS_GIVEN_UP} OR {WAS_TRIED_LATELY})) AS silent_and_tried,
                    (SELECT count(*) FROM jobs
                     WHERE finished_at IS NULL AND queue = 'control' AND kind = 'restart'
                       AND op_source = 'scheduler' AND created_at > now() - interval '10 s') AS restarting,
                    count(*) FILTER (WHERE recovery ->> 'outage' IS NOT NULL AND NOT {HAS_GIVEN_UP}) AS recovering,
                    count(*) FILTER (WHERE {HAS_GIVEN_UP}) AS gave_up,
                    count(*) FILTER (WHERE {needs_attention}) AS needing_attention,
                    count(*) FILTER (WHERE {CANNOT_PLAY} AND recovery ->> 'outage' IS NULL AND NOT {needs_attention}) AS unmanaged
             FROM runtime_records WHERE (recovery IS NOT NULL AND status <> 'stopped') OR {CANNOT_PLAY}"
        );
        self.0.row(sql(text, [])).await
    }
}
