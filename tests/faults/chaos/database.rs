//! The two ways in which PostgreSQL's time goes wrong: its clock steps, and its data goes back.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::sync::atomic::{AtomicI64, Ordering};

use galaxy_sandbox::stores::Scratch;

use super::super::clocks;
use crate::support::*;

const OFFSET: &str = "offset";

/// The server runs under libfaketime, which reads its offset from a file at each look at the clock.
pub(super) struct DatabaseClock {
    folder: Scratch,
    seconds_ahead: AtomicI64,
}

impl DatabaseClock {
    pub(super) fn install(app: &TestApp) -> Self {
        let clock = Self {
            folder: Scratch::new("clock").unwrap(),
            seconds_ahead: AtomicI64::new(0),
        };
        // The server may run as another user.
        fs::set_permissions(clock.folder.path(), Permissions::from_mode(0o755)).unwrap();
        clock.write(0);
        let mut variables = clocks::faketime_variables("+0");
        variables.remove("FAKETIME");
        let file = clock.folder.path().join(OFFSET).display().to_string();
        variables.extend([
            ("FAKETIME_TIMESTAMP_FILE".into(), file),
            ("FAKETIME_NO_CACHE".into(), "1".into()),
            ("NO_FAKE_STAT".into(), "1".into()),
        ]);
        let server = app.database.server();
        server.set_environment(variables);
        server.restart().unwrap();
        clock
    }

    /// The server never finds half a file, since it is replaced in one step.
    fn write(&self, seconds: i64) {
        let draft = self.folder.path().join("draft");
        fs::write(&draft, format!("{seconds:+}\n")).unwrap();
        fs::set_permissions(&draft, Permissions::from_mode(0o644)).unwrap();
        fs::rename(draft, self.folder.path().join(OFFSET)).unwrap();
    }

    /// Also checks that the server's clock has moved, so that this fault cannot come to nothing.
    pub(super) async fn step(&self, app: &TestApp, seconds: i64) {
        let ahead = self.seconds_ahead.fetch_add(seconds, Ordering::Relaxed) + seconds;
        self.write(ahead);
        let expected = || Utc::now() + TimeDelta::seconds(ahead);
        let earliest = expected() - TimeDelta::milliseconds(1);
        let shown = time(&app.rows("SELECT clock_timestamp() AS now").await[0]["now"]);
        let is_right = (earliest..=expected()).contains(&shown);
        assert!(is_right, "the clock shows {shown}, and not {earliest}");
    }
}

/// Copies the running server, lets it go on for `length`, and then replaces it by the copy, as a
/// failover to a standby that was behind does. Gives each game's turns that may have been lost.
pub(super) async fn lose_commits(
    app: &TestApp,
    length: Duration,
) -> BTreeMap<String, BTreeSet<u64>> {
    let server = app.database.server();
    let before = turns(app).await;
    server.back_up().unwrap();
    mark(app).await;
    tokio::time::sleep(length).await;
    let after = turns(app).await;
    server.restore_backup().unwrap();
    assert_mark_is_lost(app).await;
    turns_between(before, &after)
}

/// Commits something that is then to be lost, so that such a fault cannot come to nothing.
pub(super) async fn mark(app: &TestApp) {
    app.sql("CREATE TABLE public.to_be_lost ()").await;
}

pub(super) async fn assert_mark_is_lost(app: &TestApp) {
    let kept = "pg_tables WHERE tablename = 'to_be_lost'";
    assert_eq!(app.count(kept).await, 0, "no commit was lost");
}

pub(super) fn turns_between(
    before: BTreeMap<String, u64>,
    after: &BTreeMap<String, u64>,
) -> BTreeMap<String, BTreeSet<u64>> {
    // One more turn may have committed since the last look, and another may have been under way.
    let lost = |(id, turn): (String, u64)| {
        let lost = (turn + 1..=after[&id] + 2).collect();
        (id, lost)
    };
    before.into_iter().map(lost).collect()
}

pub(super) async fn turns(app: &TestApp) -> BTreeMap<String, u64> {
    let games = app.rows("SELECT game_id, current_turn FROM runtime_records");
    let turn = |game: &Value| {
        (
            text(&game["game_id"]).into(),
            game["current_turn"].as_u64().unwrap(),
        )
    };
    games.await.iter().map(turn).collect()
}
