//! What each connection is set to. It is done after connecting, because a pooler refuses start-up
//! parameters or drops them, and it overrides the defaults of the server, the database and the role.

use std::sync::Arc;
use std::time::Duration;

use sea_orm::sqlx::postgres::PgPoolOptions;
use sea_orm::sqlx::{self, PgConnection};

use super::installation;

/// Nothing ends a commit that waits for a synchronous standby, not even the loss of its client. New
/// connections in place of those that wait would fill the server, and keep its operators out.
const COMMITS_ARE_STALLED: &str = "
    SELECT EXISTS (SELECT FROM pg_stat_activity
                   WHERE usename = session_user AND datname = current_database()
                     AND wait_event = 'SyncRep' AND query_start < now() - interval '1 second')";

#[derive(Clone)]
pub(super) struct Session {
    settings: Arc<(Vec<String>, Vec<String>)>,
    /// The service and its installation, if a database with another name is to be refused.
    installation: Option<Arc<(String, String)>>,
}

impl Session {
    /// A `timeout` of zero is none.
    pub(super) fn new(asked: &[(String, String)], path: &[String], timeout: Duration) -> Self {
        let timeout = timeout.as_millis().min(i32::MAX as u128).to_string();
        let search_path = format!("\"{}\"", path.join("\",\""));
        let ours = [
            ("search_path", search_path.as_str()),
            ("statement_timeout", &timeout),
            ("idle_in_transaction_session_timeout", &timeout),
            // A statement that has waited for a lock must see what the lock's holder wrote.
            ("default_transaction_isolation", "read committed"),
            ("TimeZone", "UTC"),
            ("standard_conforming_strings", "on"),
            // Compiling takes longer than any of our statements runs.
            ("jit", "off"),
            // A plan is kept, and a queue's table can grow a thousandfold after it was made.
            ("enable_seqscan", "off"),
        ];
        let ours = ours.map(|(name, value)| (name.to_owned(), value.to_owned()));
        Self {
            settings: Arc::new(asked.iter().cloned().chain(ours).unzip()),
            installation: None,
        }
    }

    pub(super) fn of_installation(mut self, service: &str, name: &installation::Name) -> Self {
        self.installation = name
            .0
            .clone()
            .map(|name| Arc::new((service.to_owned(), name)));
        self
    }

    /// Says why the service cannot work on `connection`, which [`apply`](Self::apply) has set up.
    pub(super) async fn obstacle(
        &self,
        connection: &mut PgConnection,
        status: &Status,
    ) -> sqlx::Result<Option<String>> {
        let stalled = sqlx::query_scalar(COMMITS_ARE_STALLED);
        if stalled.fetch_one(&mut *connection).await? {
            return Ok(Some(
                "its commits wait for a synchronous standby".to_owned(),
            ));
        }
        match (status.obstacle(), self.installation.as_deref()) {
            (None, Some((service, ours))) => {
                let stored = installation::stored_on(connection)
                    .await?
                    .filter(|stored| stored != ours);
                Ok(stored.map(|stored| installation::refusal(service, &stored, Some(ours))))
            }
            (obstacle, _) => Ok(obstacle.map(str::to_owned)),
        }
    }

    pub(super) async fn apply(&self, connection: &mut PgConnection) -> sqlx::Result<()> {
        let (names, values) = &*self.settings;
        let set = "SELECT set_config(name, value, false) FROM unnest($1, $2) AS s (name, value)";
        let set = sqlx::query(set).bind(names).bind(values);
        set.execute(connection).await.map(drop)
    }

    /// Has `pool` set up each new connection, and turn down those that the service cannot work on.
    pub(super) fn install(&self, pool: PgPoolOptions, on_ready: fn()) -> PgPoolOptions {
        let session = self.clone();
        pool.after_connect(move |connection, _| {
            let session = session.clone();
            Box::pin(async move {
                session.apply(connection).await?;
                let status = Status::read(connection).await?;
                if let Some(obstacle) = session.obstacle(connection, &status).await? {
                    return Err(sqlx::Error::Protocol(obstacle));
                }
                on_ready();
                Ok(())
            })
        })
    }
}

/// What a connection says of the server at its other end.
pub(super) struct Status {
    /// When the server started, which tells it from another behind the same name.
    pub(super) started_at: String,
    is_standby: bool,
    is_read_only: bool,
}

impl Status {
    pub(super) async fn read(connection: &mut PgConnection) -> sqlx::Result<Self> {
        let query = "SELECT pg_postmaster_start_time()::text, pg_is_in_recovery(),
                            current_setting('transaction_read_only')::bool";
        let (started_at, is_standby, is_read_only) =
            sqlx::query_as(query).fetch_one(connection).await?;
        Ok(Self {
            started_at,
            is_standby,
            is_read_only,
        })
    }

    /// Why the connection cannot write.
    pub(super) fn obstacle(&self) -> Option<&'static str> {
        match (self.is_standby, self.is_read_only) {
            (true, _) => Some("it is a standby, and so read-only"),
            (_, true) => Some("it is read-only, as default_transaction_read_only is on"),
            _ => None,
        }
    }
}
