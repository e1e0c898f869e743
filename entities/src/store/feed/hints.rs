//! Two ways to learn that a game has new events: a notification, which is quick, and a look at the
//! outbox, which misses nothing.

use sea_orm::{
    DbErr, RuntimeErr,
    sqlx::{self, AssertSqlSafe, Executor, postgres::PgListener},
};
use std::{pin::Pin, time::Duration};

use crate::{
    StoreError, Time,
    store::{
        Store,
        session::bounded,
        sql::{ASYNC_COMMIT, sql},
    },
    values::GameId,
};

/// A game and the position of its latest event.
pub type Head = (GameId, i64);

/// Channels belong to the whole database, where another schema may hold another deployment.
const CHANNEL: &str = "'game_events_' || 'game_events'::regclass::oid";

/// PostgreSQL takes payloads of up to 8,000 bytes, and a head is under 200.
const FULL_PAYLOAD: usize = 7800;

/// A listener that has heard nothing for this long checks that its server is still there.
const SILENCE: Duration = Duration::from_secs(10);

impl Store {
    /// Tells every [`Listener`] of these games.
    pub async fn announce(&self, heads: &[Head]) -> Result<(), StoreError> {
        let mut payloads: Vec<String> = Vec::new();
        for (game, position) in heads {
            let head = format!("{game}:{position} ");
            match payloads.last_mut() {
                Some(payload) if payload.len() < FULL_PAYLOAD => payload.push_str(&head),
                _ => payloads.push(head),
            }
        }
        let text = format!(
            "SELECT pg_notify({CHANNEL}, payload) FROM unnest($1) AS payload WHERE {ASYNC_COMMIT}"
        );
        self.0.execute(sql(text, [payloads.into()])).await.map(drop)
    }

    /// Listens on a connection of its own, outside the pool.
    pub async fn listen(&self) -> Result<Listener, StoreError> {
        let channel: String = self
            .0
            .value(sql(format!("SELECT {CHANNEL} AS channel"), []), "channel")
            .await?;
        let (pool, replaced) = self.0.connection.dedicated()?;
        let connecting = async { PgListener::connect_with(&pool).await.map_err(lost) };
        let mut connection = self.0.bounded(connecting).await?;
        connection.eager_reconnect(false);
        let mut listener = Listener {
            connection,
            replaced: Box::pin(replaced),
            channel,
            timeout: self.0.timeout,
        };
        listener.listen().await?;
        Ok(listener)
    }

    /// The database's clock, and at least all games whose events were committed after `since`, an
    /// earlier reading of it. An event is published only after its commit, so it is among the
    /// unpublished or the lately published, whenever its transaction began.
    pub async fn heads_since(&self, since: Time) -> Result<(Time, Vec<Head>), StoreError> {
        let text = "
            SELECT now(), game_id, max(position) AS head FROM (
                (SELECT game_id, position FROM game_events WHERE published_at IS NULL ORDER BY published_at, id)
                UNION ALL
                (SELECT game_id, position FROM game_events WHERE published_at >= $1 ORDER BY published_at, id)
                UNION ALL
                SELECT NULL, NULL
            ) AS recent GROUP BY game_id";
        let (mut now, mut heads) = (since, Vec::new());
        for row in self.0.query(sql(text, [since.into()])).await? {
            now = row.try_get("", "now")?;
            if let Some(game) = row.try_get::<Option<GameId>>("", "game_id")? {
                heads.push((game, row.try_get("", "head")?));
            }
        }
        Ok((now, heads))
    }
}

pub struct Listener {
    connection: PgListener,
    /// Completes at a failover, of which a connection to a silent host would never hear.
    replaced: Pin<Box<dyn Future<Output = ()> + Send + Sync>>,
    channel: String,
    timeout: Duration,
}

impl Listener {
    /// Waits for an announcement. After an error the listener is of no more use.
    pub async fn next(&mut self) -> Result<Vec<Head>, StoreError> {
        loop {
            // `recv` would hide a lost connection.
            let heard = tokio::select! {
                heard = tokio::time::timeout(SILENCE, self.connection.try_recv()) => heard,
                () = &mut self.replaced => Ok(Ok(None)),
            };
            match heard {
                Ok(Ok(Some(notification))) => return Ok(heads(notification.payload())),
                Ok(Ok(None)) => return Err(StoreError::Unavailable("the connection broke".into())),
                Ok(Err(error)) => return Err(lost(error).into()),
                Err(_silence) => self.listen().await?,
            }
        }
    }

    async fn listen(&mut self) -> Result<(), StoreError> {
        let statement = AssertSqlSafe(format!("LISTEN {}", self.channel));
        let listening = async { self.connection.execute(statement).await.map_err(lost) };
        bounded(self.timeout, listening).await.map(drop)
    }
}

fn heads(payload: &str) -> Vec<Head> {
    let head = |word: &str| {
        let (game, position) = word.split_once(':')?;
        Some((game.parse().ok()?, position.parse().ok()?))
    };
    payload.split(' ').filter_map(head).collect()
}

fn lost(error: sqlx::Error) -> DbErr {
    DbErr::Conn(RuntimeErr::SqlxError(error.into()))
}
