//! Many running games, written straight into the database and the engine.

use crate::support::*;

const RACE: &str = "Aelinari";

pub(crate) struct SeededGames<'a> {
    app: &'a TestApp,
    pub(crate) ids: Vec<String>,
    /// The SQL condition for its games' rows.
    pub(crate) rows: String,
}

impl TestApp {
    /// Games named `{name}-1` and so on, at turn 0, whose first tick is a day away.
    pub(crate) async fn seed_games(&self, name: &str, size: usize) -> SeededGames<'_> {
        let ids: Vec<_> = (1..=size).map(|n| format!("{name}-{n}")).collect();
        for id in &ids {
            self.engine.init(id, &[RACE]).unwrap();
        }
        let endpoint = self.engine.endpoint(name);
        let standings =
            json!([{"user_id": "alice", "race_name": RACE, "planets": 1, "population": 100}]);
        self.sql(&format!(
            "INSERT INTO runtime_records (game_id, status, engine_endpoint, current_image_ref,
                 current_engine_version, turn_schedule, next_generation_at, standings,
                 created_at, updated_at, started_at)
             SELECT '{name}-' || n, 'running', '{endpoint}-' || n, '{IMAGE}', '{VERSION}',
                    '@every 24h', now() + interval '1 day', '{standings}', now(), now(), now()
             FROM generate_series(1, {size}) AS n"
        ))
        .await;
        SeededGames {
            app: self,
            ids,
            rows: format!("game_id LIKE '{name}-%'"),
        }
    }
}

impl SeededGames<'_> {
    pub(crate) async fn update(&self, assignments: &str) {
        let update = format!(
            "UPDATE runtime_records SET {assignments} WHERE {}",
            self.rows
        );
        self.app.sql(&update).await;
    }

    pub(crate) async fn make_due(&self) {
        self.update("next_generation_at = now()").await;
    }

    pub(crate) fn fault(&self, op: Op, fault: &Fault) {
        for id in &self.ids {
            self.app.engine.set_fault(id, op, fault.clone(), Always);
        }
    }

    pub(crate) fn heal(&self) {
        for id in &self.ids {
            self.app.engine.clear_faults(id);
        }
    }

    pub(crate) fn calls(&self, op: Op) -> usize {
        let counts = self.ids.iter().map(|id| self.app.engine.count(id, op));
        counts.sum()
    }

    /// Waits until every game has played this turn or a later one.
    pub(crate) async fn reaches(&self, turn: u32) {
        let behind = format!(
            "runtime_records WHERE {} AND current_turn < {turn}",
            self.rows
        );
        self.app.until_none(&behind).await;
    }

    /// Every game runs, and is at the turn that its engine reached with one call for each.
    pub(crate) async fn assert_in_step(&self) {
        let query = format!(
            "SELECT game_id, status, current_turn FROM runtime_records WHERE {}",
            self.rows
        );
        let (games, engine) = (self.app.rows(&query).await, &self.app.engine);
        assert_eq!(games.len(), self.ids.len());
        for game in games {
            let id = text(&game["game_id"]);
            assert_eq!(game["status"], "running", "{id}");
            assert_eq!(game["current_turn"], engine.turn(id).unwrap(), "{id}");
            assert_eq!(game["current_turn"], engine.count(id, Op::Turn), "{id}");
        }
    }

    /// Waits for this turn, after which no game may be further.
    pub(crate) async fn assert_at(&self, turn: u32) {
        self.reaches(turn).await;
        self.assert_in_step().await;
        assert_eq!(self.calls(Op::Turn), self.ids.len() * turn as usize);
    }
}
