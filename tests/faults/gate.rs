//! Holds the service at one chosen write to PostgreSQL, by a trigger that waits for our lock.

use std::sync::atomic::{AtomicU32, Ordering};

use sea_orm::sqlx::{self, AssertSqlSafe, Connection, PgConnection};

use crate::support::*;

/// A write that takes a job a step on, unlike an offer or the renewal of a lease.
pub(super) const JOB_STEP: &str =
    "(OLD.state, OLD.fence, OLD.progress) IS DISTINCT FROM (NEW.state, NEW.fence, NEW.progress)";

/// The locks that sessions of this database wait for.
pub(super) const AWAITED_LOCKS: &str = "pg_locks WHERE NOT granted
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())";

#[derive(Clone, Copy, Debug)]
pub(super) enum Moment {
    /// If the writer is gone by the time the gate opens, the write is undone.
    BeforeCommit,
    /// The write takes effect when the gate opens, whatever has become of the writer.
    InCommit,
}

/// A connection of its own, which keeps its locks from one statement to the next.
pub(super) struct Session(PgConnection);

impl Session {
    pub(super) async fn open(app: &TestApp) -> Self {
        let mut session = Self(PgConnection::connect(&app.database.dsn()).await.unwrap());
        session.run("SET search_path = gamemaster").await;
        session
    }

    pub(super) async fn run(&mut self, statements: &str) {
        let done = sqlx::raw_sql(AssertSqlSafe(statements)).execute(&mut self.0);
        in_time(statements, done).await.unwrap();
    }
}

pub(super) struct Gate<'a> {
    app: &'a TestApp,
    lock_holder: Session,
    key: u32,
}

impl<'a> Gate<'a> {
    /// Holds the `nth` write from now on to a row of `table` that meets `condition`.
    pub(super) async fn close(
        app: &'a TestApp,
        moment: Moment,
        table: &str,
        condition: &str,
        nth: usize,
    ) -> Self {
        static KEYS: AtomicU32 = AtomicU32::new(1);
        let key = KEYS.fetch_add(1, Ordering::Relaxed);
        let when = match moment {
            Moment::BeforeCommit => "IMMEDIATE",
            Moment::InCommit => "DEFERRED",
        };
        let mut lock_holder = Session::open(app).await;
        let statements = format!(
            "SELECT pg_advisory_lock({key});
             CREATE SEQUENCE gate_{key};
             CREATE FUNCTION gate_{key}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                 IF {condition} THEN
                     IF nextval('gate_{key}') = {nth} THEN PERFORM pg_advisory_xact_lock({key}); END IF;
                 END IF;
                 RETURN NULL;
             END $$;
             CREATE CONSTRAINT TRIGGER gate_{key} AFTER INSERT OR UPDATE ON {table}
                 DEFERRABLE INITIALLY {when} FOR EACH ROW EXECUTE FUNCTION gate_{key}()"
        );
        lock_holder.run(&statements).await;
        Self {
            app,
            lock_holder,
            key,
        }
    }

    fn waiter(&self) -> String {
        format!("{AWAITED_LOCKS} AND objid = {}", self.key)
    }

    pub(super) async fn is_reached(&self) -> bool {
        self.app.count(&self.waiter()).await > 0
    }

    pub(super) async fn reached(&self) {
        self.app.until_some(&self.waiter()).await;
    }

    /// Ends the held writer's connection, which undoes its transaction.
    pub(super) async fn cut_off(&self) {
        let statement = format!("SELECT pg_terminate_backend(pid) FROM {}", self.waiter());
        self.app.sql(&statement).await;
        self.app.until_none(&self.waiter()).await;
    }

    /// Returns once the held transaction has ended.
    pub(super) async fn open(mut self) {
        let key = self.key;
        let statements =
            format!("SELECT pg_advisory_unlock({key}); SELECT pg_advisory_lock({key})");
        self.lock_holder.run(&statements).await;
    }
}
