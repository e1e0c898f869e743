//! Plays the Lobby's part: keeps a number of slots busy, each with one game after another.
//!
//! A slot reads its game's record instead of trusting the event stream, and outlasts any refusal,
//! since visitors are invited to stop games, inject faults and deprecate versions.

use std::time::Duration;

use anyhow::Context;
use futures_util::future::try_join_all;
use serde_json::json;
use tokio::time::sleep;

use super::api::Api;
use super::engines::Engines;
use super::players;
use super::roster::{Game, ID_PREFIX};
use super::stack::Stack;
use super::terminal::report;

pub(super) const ENGINE_VERSION: &str = "1.0.0";
/// Registered so that a visitor has something to patch a game to.
const PATCH_VERSION: &str = "1.0.1";
const POLL: Duration = Duration::from_millis(500);
const RETRY: Duration = Duration::from_secs(5);
const STAGED_ERROR: &str =
    "out of memory while moving the fleets (the demo stages this failure; a retry will work)";

pub(super) struct GameRunner<'a> {
    api: &'a Api,
    stack: &'a Stack,
    engines: &'a Engines<'a>,
    turn_seconds: u32,
    /// Games that an earlier run left unfinished, with the turn that each had reached.
    unfinished: Vec<(Game, u32)>,
}

impl<'a> GameRunner<'a> {
    pub(super) async fn open(
        api: &'a Api,
        engines: &'a Engines<'a>,
        restarted: &[String],
        turn_seconds: u32,
    ) -> anyhow::Result<Self> {
        for version in [ENGINE_VERSION, PATCH_VERSION] {
            api.add_version(version, "galaxy/sandbox")
                .await
                .context("cannot register the engine version")?;
        }
        let runtimes = api
            .demo_runtimes()
            .await
            .context("cannot list the saved games")?;
        // An earlier run may have ended between an engine's start and its game's, or between their ends.
        for id in restarted.iter().filter(|id| id.starts_with(ID_PREFIX)) {
            let game = runtimes.iter().find(|runtime| runtime.game_id == *id);
            if game.is_none_or(|runtime| runtime.has_ended()) {
                engines.retire(id).await;
            }
        }
        let unfinished = runtimes
            .iter()
            .filter(|runtime| !runtime.has_ended())
            .filter_map(|runtime| {
                let number = runtime.game_id.strip_prefix(ID_PREFIX)?.parse().ok()?;
                Some((
                    Game::new(number, engines.stack.players),
                    runtime.current_turn,
                ))
            });
        Ok(Self {
            api,
            stack: engines.stack,
            engines,
            turn_seconds,
            unfinished: unfinished.collect(),
        })
    }

    pub(super) fn first_game_id(&self) -> String {
        match self.unfinished.first() {
            Some((game, _)) => game.id.clone(),
            None => Game::new(self.stack.folder.games_started() + 1, self.stack.players).id,
        }
    }

    /// Saved games beyond `slots` are played to their end, and not replaced.
    pub(super) async fn keep_playing(&self, slots: u32) -> anyhow::Result<()> {
        let all = (slots as usize).max(self.unfinished.len());
        try_join_all((0..all).map(|slot| self.run_slot(slot, slots))).await?;
        Ok(())
    }

    /// Adds a game whose first turn fails for good. Its engine then works again, and the game
    /// waits for a visitor's retry. A data folder gets this game only once.
    pub(super) async fn stage_a_failure(&self) -> anyhow::Result<()> {
        let game = Game::faulty();
        match self.api.runtime(&game.id).await {
            Ok(runtime) if runtime.has_ended() => return Ok(()),
            Ok(_) => {}
            Err(_) => {
                let endpoint = self.start_engine(&game).await;
                let fault = json!({"fault": "answer", "status": 500, "body": STAGED_ERROR});
                self.engines.fail_turns(&endpoint, Some(fault)).await?;
                self.register(&game, &endpoint).await;
                let failed = loop {
                    match self.api.runtime(&game.id).await {
                        Ok(runtime) if runtime.has_ended() || runtime.current_turn > 0 => {
                            break false;
                        }
                        Ok(runtime) if runtime.status == "generation_failed" => break true,
                        _ => sleep(POLL).await,
                    }
                };
                if failed && self.engines.fail_turns(&endpoint, None).await.is_ok() {
                    let advice = format!("has failed on purpose; retry it at {}", self.api.url());
                    report(&game.id, advice);
                }
            }
        }
        self.play_to_end(&game).await;
        Ok(())
    }

    async fn run_slot(&self, slot: usize, slots: u32) -> anyhow::Result<()> {
        if let Some((game, turn)) = self.unfinished.get(slot) {
            report(&game.id, format!("goes on from turn {turn}"));
            self.play_to_end(game).await;
        } else {
            // Spreads the slots' turns over the interval, for a steady flow of lines.
            sleep(Duration::from_secs(self.turn_seconds.min(3).into()) * slot as u32 / slots).await;
        }
        if slot >= slots as usize {
            return Ok(());
        }
        loop {
            let game = Game::new(self.stack.folder.next_game_number()?, self.stack.players);
            self.register(&game, &self.start_engine(&game).await).await;
            self.play_to_end(&game).await;
        }
    }

    /// Gives the engine's endpoint.
    async fn start_engine(&self, game: &Game) -> String {
        let endpoint = retry(game, "no engine", async || {
            let image_ref = self.api.image_ref(ENGINE_VERSION).await?;
            self.engines.start(&game.id, &image_ref).await
        });
        let endpoint = endpoint.await;
        report(&game.id, format!("has its engine at {endpoint}"));
        endpoint
    }

    async fn register(&self, game: &Game, endpoint: &str) {
        game.add_to_lobby(&self.stack.lobby);
        let schedule = format!("@every {}s", self.turn_seconds);
        report(
            &game.id,
            format!("registering \"{}\", a turn {}", game.name, &schedule[1..]),
        );
        let register = async || {
            Ok(self
                .api
                .register(game, endpoint, ENGINE_VERSION, &schedule)
                .await?)
        };
        retry(game, "not registered", register).await;
    }

    /// Lets the players move once per turn, until the game has ended.
    async fn play_to_end(&self, game: &Game) {
        let mut played = None;
        loop {
            sleep(POLL).await;
            match self.api.runtime(&game.id).await {
                Ok(runtime) if runtime.has_ended() => break,
                Ok(runtime)
                    if runtime.status == "running" && played != Some(runtime.current_turn) =>
                {
                    played = Some(runtime.current_turn);
                    players::take_turn(self.api, game, runtime.current_turn).await;
                    if game.early_turns {
                        let interval = Duration::from_secs(self.turn_seconds.into());
                        players::get_ready(self.api, game, runtime.current_turn + 1, interval / 4)
                            .await;
                    }
                }
                Ok(_) => {}
                Err(error) if error.is("runtime_not_found") => break,
                Err(error) => {
                    report(&game.id, format!("cannot be read: {error}"));
                    sleep(RETRY).await;
                }
            }
        }
        self.engines.retire(&game.id).await;
        // The demo may run for days, and the call log is the bulk of what a game leaves in memory.
        self.stack.lobby.forget_calls(&game.id);
    }
}

async fn retry<T>(game: &Game, failure: &str, step: impl AsyncFn() -> anyhow::Result<T>) -> T {
    loop {
        match step().await {
            Ok(done) => return done,
            Err(error) => report(
                &game.id,
                format!("{failure}, trying again shortly: {error}"),
            ),
        }
        sleep(RETRY).await;
    }
}
