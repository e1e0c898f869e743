//! Games heal themselves. The Runtime Manager is the sandbox's double, so that its events can be
//! lost, repeated and late; `tests/rtmanager/` has the same with the real one.

mod finished_games;
mod owed_turns;
mod restarts;
mod stops;

use crate::support::*;

/// An app whose engines really end when the manager's record says so.
async fn app_with(settings: &[(&str, &str)]) -> TestApp {
    let app = TestApp::with(settings).await;
    app.connect_manager();
    app
}

impl Game<'_> {
    /// Waits until recovery has looked at the game, and sees no reason to look again.
    async fn examined(&self, app: &TestApp) {
        let id = &self.id;
        let waiting = format!(
            "runtime_records WHERE game_id = '{id}' AND examine_at < now() + interval '5 minutes'"
        );
        until("recovery to look at the game", async || {
            app.count(&waiting).await == 0
        })
        .await;
    }

    /// Reports on a container, and waits until the report has been applied.
    async fn hears(&self, app: &TestApp, container: &str, event_type: &str) {
        let entry = self.report_health_of(container, event_type).await;
        app.replica().logs(json!({"stream_entry_id": entry})).await;
        app.another_game_plays_a_turn().await;
    }

    async fn notified(&self) -> Vec<String> {
        let intents = self.intents().await;
        let to_administrators = intents
            .iter()
            .filter(|intent| intent["audience_kind"] == "admin_email");
        to_administrators
            .map(|intent| text(&intent["notification_type"]).to_owned())
            .collect()
    }
}
