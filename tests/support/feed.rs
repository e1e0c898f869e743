//! A subscriber to the event feed, which reads it as a browser does.

use serde_json::Value;

use super::{Game, Request, TestApp, in_time};

pub(crate) struct Subscriber {
    response: reqwest::Response,
    unread: Vec<u8>,
    /// The `game_state` messages that opened the stream.
    pub(crate) states: Vec<Value>,
    /// The last id that was read.
    pub(crate) cursor: String,
}

impl TestApp {
    pub(crate) fn player_feed(&self, user: &str) -> Request {
        self.get(&format!("/users/{user}/events"))
    }
}

impl Game<'_> {
    pub(crate) fn feed(&self) -> Request {
        self.app.get(&format!("/games/{}/events", self.id))
    }

    /// SQL that adds `count` snapshots to the game's history, as a commit does that nobody announces.
    pub(crate) fn appending(&self, count: u64, health: &str) -> String {
        let id = &self.id;
        format!(
            "WITH game AS (
                 UPDATE runtime_records SET event_position = event_position + {count}
                 WHERE game_id = '{id}' RETURNING event_position)
             INSERT INTO game_events (game_id, position, created_at, body)
             SELECT '{id}', position, now(), json_build_object('runtime_snapshot_update', json_build_object(
                 'current_turn', 0, 'runtime_status', 'running', 'engine_health_summary', '{health}',
                 'player_turn_stats', '[]'::json))
             FROM game, generate_series(event_position - {count} + 1, event_position) AS position"
        )
    }
}

impl Request {
    pub(crate) fn after(self, cursor: &str) -> Self {
        self.header("last-event-id", cursor)
    }

    /// Returns once the stream has said where it starts.
    pub(crate) async fn subscribe(self) -> Subscriber {
        let response = self.open().await;
        assert_eq!(response.status(), 200, "{:?}", response.text().await);
        assert_eq!(response.headers()["content-type"], "text/event-stream");
        let mut subscriber = Subscriber {
            response,
            unread: Vec::new(),
            states: Vec::new(),
            cursor: String::new(),
        };
        loop {
            let block = subscriber.block().await.expect("the stream has ended");
            if let Some(id) = field(&block, "id") {
                assert_eq!(field(&block, "data"), None);
                subscriber.cursor = id.into();
                return subscriber;
            }
            assert_eq!(field(&block, "event"), Some("game_state"));
            subscriber.states.push(data(&block).unwrap());
        }
    }
}

impl Subscriber {
    /// The text up to the next empty line, or `None` once the stream has ended in good order.
    pub(crate) async fn block(&mut self) -> Option<String> {
        loop {
            if let Some(end) = self.unread.windows(2).position(|pair| pair == b"\n\n") {
                return Some(String::from_utf8(self.unread.drain(..end + 2).collect()).unwrap());
            }
            let chunk = in_time("more of the feed", self.response.chunk()).await;
            self.unread.extend(chunk.unwrap()?);
        }
    }

    /// Waits for the stream's end, and fails if an event comes first.
    pub(crate) async fn ends(&mut self) {
        in_time("the end of the stream", async {
            while let Some(block) = self.block().await {
                assert!(block.starts_with(':'), "{block}");
            }
        })
        .await;
    }

    /// The data of the next event.
    pub(crate) async fn next(&mut self) -> Value {
        in_time("an event", async {
            loop {
                let block = self.block().await.expect("the stream has ended");
                if let Some(event) = data(&block) {
                    self.cursor = field(&block, "id").expect("an event without an id").into();
                    return event;
                }
            }
        })
        .await
    }

    /// The games and positions of the next events, such as `game:3`.
    pub(crate) async fn take(&mut self, count: usize) -> Vec<String> {
        let mut ids = Vec::new();
        for _ in 0..count {
            let event = self.next().await;
            let game = super::text(&event["game_id"]);
            ids.push(format!("{game}:{}", event["position"]));
        }
        ids
    }
}

fn field<'a>(block: &'a str, name: &str) -> Option<&'a str> {
    block
        .lines()
        .find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
}

fn data(block: &str) -> Option<Value> {
    let data: Value = serde_json::from_str(field(block, "data")?).unwrap();
    assert_eq!(data["event_type"].as_str(), field(block, "event"));
    Some(data)
}
