//! Addresses the administrators' alarms.
//!
//! An alarm needs nothing of the Lobby, which may be the very thing that is broken. It has its game's
//! name if the Lobby gives that at once, and otherwise the game's id.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
    time::Duration,
};

use futures_util::{StreamExt, stream};
use gamemaster_clients::lobby::Lobby;
use gamemaster_entities::{PendingNotification, Store, StoreError, storable, values::GameId};
use tokio::time::{Instant, sleep_until};

use super::addressing::{Addressed, LOBBY_CALLS, address_alarm};

/// The longest that an alarm waits: for its game's name, and for its game's earlier notifications.
pub(super) const MAX_WAIT: Duration = Duration::from_millis(500);

/// Gives the alarms with their entries, at `deadline` or before.
pub(super) async fn address(
    store: Store,
    lobby: Arc<Lobby>,
    mut rows: Vec<PendingNotification>,
    deadline: Instant,
) -> Result<Vec<Addressed>, StoreError> {
    let is_unnamed = |row: &PendingNotification| row.game_name.is_none() && row.notice().is_ok();
    let games = rows.iter().filter(|row| is_unnamed(row));
    let games = games.map(|row| row.game_id.clone()).collect();
    let names = ask_names(lobby, games, deadline).await;
    let mut named = Vec::new();
    for row in rows.iter_mut().filter(|row| is_unnamed(row)) {
        let name = names.get(&row.game_id).map(String::as_str);
        row.game_name = Some(storable(name.unwrap_or(row.game_id.as_str())));
        named.push(&*row);
    }
    if !named.is_empty() {
        store.keep_game_names(&named).await?;
    }
    Ok(rows.iter().map(address_alarm).collect())
}

async fn ask_names(
    lobby: Arc<Lobby>,
    games: HashSet<GameId>,
    deadline: Instant,
) -> HashMap<GameId, String> {
    let ask = move |game: GameId| {
        let lobby = lobby.clone();
        async move { (game.clone(), lobby.game_name(&game).await) }
    };
    let answers = stream::iter(games).map(ask).buffer_unordered(LOBBY_CALLS);
    answers.take_until(sleep_until(deadline)).collect().await
}
