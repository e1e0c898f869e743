//! The notifications that wait to be published. Those for players need the Lobby, so the
//! administrators' alarms are read apart from them.

use sea_orm::{DbErr, FromQueryResult, QueryResult};

use super::{
    Parts, Store, StoreError,
    outbox::{GIVEN, keys},
    parts::is_in_parts,
    sql::{ASYNC_COMMIT, is_decodable, sql, texts},
};
use crate::{
    EventId, Notice, Time, event::read_stored, read_leniently, unreadable::Lenient, values::GameId,
};

#[derive(Clone, Debug)]
pub struct PendingNotification {
    pub game_id: GameId,
    pub position: i64,
    pub created_at: Time,
    pub roster_epoch: i64,
    /// How often the Lobby has answered that it does not know the game.
    pub lobby_refusals: i32,
    /// Whether the notification is ten minutes old, by the database's clock.
    pub is_old: bool,
    /// The name under which an alarm was first published.
    pub game_name: Option<String>,
    body: String,
    nonce: Option<i64>,
    /// When it is next tried.
    pub run_at: Time,
    unreadable: Vec<String>,
}

impl PendingNotification {
    /// The id of the event that it tells of.
    pub fn event_id(&self) -> EventId<'_> {
        EventId::new(&self.game_id, self.position, self.nonce)
    }

    pub fn notice(&self) -> serde_json::Result<Notice> {
        read_stored(&self.body, &self.unreadable)
    }
}

impl Lenient for PendingNotification {
    fn read(row: &QueryResult) -> Result<Self, DbErr> {
        Ok(read_leniently!(row as Self {
            game_id, position, roster_epoch, lobby_refusals, is_old, game_name, body, nonce;
            created_at: Time::UNIX_EPOCH,
            run_at: Time::UNIX_EPOCH,
        }))
    }
}

impl FromQueryResult for PendingNotification {
    fn from_query_result(row: &QueryResult, _prefix: &str) -> Result<Self, DbErr> {
        Self::read(row)
    }
}

const PENDING: &str = "
    SELECT game_id, position, created_at, run_at, body, nonce, lobby_refusals, game_name,
           created_at < now() - interval '10 minutes' AS is_old,
           coalesce((SELECT roster_epoch FROM runtime_records WHERE game_id = n.game_id), 0) AS roster_epoch
    FROM notifications n WHERE published_at IS NULL";

/// It looks at the text, since a cast to JSON would fail the statement for one damaged body.
/// The index `notifications_alarms` has the same condition, and serves only while the two agree.
fn is_for_players() -> String {
    let names = Notice::FOR_PLAYERS.map(|name| format!(r#"body LIKE '%"{name}"%'"#));
    format!("({})", names.join(" OR "))
}

impl Store {
    /// The longest due, leaving out the games in `except`.
    pub async fn due_notifications(
        &self,
        limit: i64,
        except: &[&GameId],
    ) -> Result<Vec<PendingNotification>, StoreError> {
        self.due_among("true", Parts::ALL, limit, except).await
    }

    /// Like [`Self::due_notifications`], for the games in `parts`, and either only the alarms or only
    /// those that go to players.
    pub async fn due_in(
        &self,
        parts: Parts,
        alarms: bool,
        limit: i64,
        except: &[&GameId],
    ) -> Result<Vec<PendingNotification>, StoreError> {
        let condition = format!("{} {}", if alarms { "NOT" } else { "" }, is_for_players());
        self.due_among(&condition, parts, limit, except).await
    }

    async fn due_among(
        &self,
        condition: &str,
        parts: Parts,
        limit: i64,
        except: &[&GameId],
    ) -> Result<Vec<PendingNotification>, StoreError> {
        let is_ours = is_in_parts(3);
        let text = format!(
            "{PENDING} AND run_at <= now() AND {is_ours} AND {condition} AND game_id NOT IN (SELECT unnest($2))
             ORDER BY published_at, run_at LIMIT $1"
        );
        let except = texts(except.iter().map(|id| id.as_str()));
        self.0
            .rows(sql(text, [limit.into(), except, parts.0.into()]))
            .await
    }

    /// Those that have been put off, or may never fall due, after this game and position.
    pub async fn delayed_notifications(
        &self,
        (game, position): (&str, i64),
        limit: u64,
    ) -> Result<Vec<PendingNotification>, StoreError> {
        // `position + 0` keeps the planner from walking the primary key through the published ones.
        let text = format!(
            "{PENDING} AND (run_at <> created_at OR NOT {}) AND (game_id || '', position + 0) > ($1, $2)
             ORDER BY game_id || '', position LIMIT $3",
            is_decodable("run_at")
        );
        let values = [game.into(), position.into(), limit.cast_signed().into()];
        self.0.rows(sql(text, values)).await
    }

    /// Stores the `game_name` that each of these alarms has been given.
    pub async fn keep_game_names(&self, alarms: &[&PendingNotification]) -> Result<(), StoreError> {
        let text = "UPDATE notifications SET game_name = name
                    FROM unnest($1, $2, $3) AS given (game, place, name)
                    WHERE game_id = game AND position = place";
        let rows: Vec<_> = alarms
            .iter()
            .map(|row| (&row.game_id, row.position))
            .collect();
        let names = alarms
            .iter()
            .map(|row| row.game_name.as_deref().unwrap_or_default());
        let values = keys(&rows).into_iter().chain([texts(names)]);
        self.0.execute(sql(text, values)).await.map(drop)
    }

    /// Puts notifications off by a quarter of their age: a second at least, half a minute at most.
    pub async fn postpone_notifications(&self, rows: &[(&GameId, i64)]) -> Result<(), StoreError> {
        // The time is bounded before the subtraction, which fails for an infinite one.
        let text = format!(
            "UPDATE notifications SET run_at = now() + (now() - least(
                 greatest(created_at, now() - interval '2 minutes'), now() - interval '4 s')) / 4
             {GIVEN} AND {ASYNC_COMMIT}"
        );
        self.0.execute(sql(text, keys(rows))).await.map(drop)
    }

    /// Counts that the Lobby did not know the game of these notifications, and puts them off: by a
    /// second at first, then twice as long each time, up to half a minute.
    pub async fn count_lobby_refusal(&self, rows: &[(&GameId, i64)]) -> Result<(), StoreError> {
        let text = format!(
            "UPDATE notifications SET lobby_refusals = lobby_refusals + 1,
                 run_at = now() + make_interval(secs => least(2 ^ least(lobby_refusals, 5), 30))
             {GIVEN} AND {ASYNC_COMMIT}"
        );
        self.0.execute(sql(text, keys(rows))).await.map(drop)
    }
}
