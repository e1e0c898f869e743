//! What each verb does. A verb that fails leaves its session open.

use gamemaster_entities::{Runtime, values::GameId};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{
    Value, json,
    value::{RawValue, to_raw_value},
};

use super::{attachment::Attachment, inspect};
use crate::wire::{
    Refusal,
    frame::Frame,
    verbs::{
        InjectInput, MOST_FRAMES, NoArguments, SetPaused, SetSelectedEntity, SetTimeScale, Step,
    },
};

type Answer = Result<Box<RawValue>, Refusal>;

pub(super) async fn perform(client: &Attachment, verb: &str, arguments: Frame) -> Answer {
    let (game_master, origin) = (&client.host.game_master, &client.origin);
    match verb {
        "get_snapshot" => {
            let NoArguments {} = read(&arguments)?;
            let selected = *client.route.selected();
            answer(&inspect::snapshot(client, selected).await?)
        }
        "get_metrics_trace" => {
            let NoArguments {} = read(&arguments)?;
            answer(&inspect::trace(game_master.store(), client.route.game.as_ref()).await?)
        }
        "set_selected_entity" => select(client, read(&arguments)?).await,
        "set_paused" => {
            let SetPaused { paused } = read(&arguments)?;
            let set = game_master.set_game_paused(game(client)?, paused, origin);
            answer(&standing(&set.await?))
        }
        "set_time_scale" => {
            let SetTimeScale { time_scale } = read(&arguments)?;
            let set = game_master.set_time_scale(game(client)?, time_scale, origin);
            answer(&standing(&set.await?))
        }
        "step" => step(client, read(&arguments)?).await,
        "inject_input" => inject(client, read(&arguments)?).await,
        _ => Err(Refusal::invalid(format!("verb: there is no {verb:?}"))),
    }
}

fn read<T: DeserializeOwned>(arguments: &Frame) -> Result<T, Refusal> {
    arguments.parse().map_err(Refusal::invalid)
}

fn answer(result: &impl Serialize) -> Answer {
    to_raw_value(result).map_err(|cause| Refusal::new("internal_error", cause))
}

fn game(client: &Attachment) -> Result<&GameId, Refusal> {
    let message = "this verb is for a game: attach to a headless_context";
    let game = client.route.game.as_ref();
    game.ok_or_else(|| Refusal::invalid(message))
}

/// What every verb that changes the clock answers with.
fn standing(game: &Runtime) -> Value {
    json!({
        "turn": game.current_turn,
        "status": game.status,
        "next_generation_at": game.next_generation_at,
        "paused": game.is_paused(),
        "time_scale": game.time_scale(),
    })
}

async fn select(client: &Attachment, SetSelectedEntity { entity_id }: SetSelectedEntity) -> Answer {
    let snapshot = inspect::snapshot(client, entity_id).await?;
    let mut entities = snapshot.entities.into_iter();
    let entity = entities.find(|entity| Some(entity.entity_id) == entity_id);
    if let (Some(id), None) = (entity_id, &entity) {
        let message = format!("entity_id: the snapshot has no entity {id}");
        return Err(Refusal::invalid(message));
    }
    *client.route.selected() = entity_id;
    answer(&json!({"selection": snapshot.selection, "entity": entity}))
}

async fn step(client: &Attachment, Step { frames }: Step) -> Answer {
    if !(1..=MOST_FRAMES).contains(&frames) {
        let message = format!("frames: must be from 1 to {MOST_FRAMES}, not {frames}");
        return Err(Refusal::invalid(message));
    }
    let (game_master, id) = (&client.host.game_master, game(client)?);
    let mut played = 0;
    let last = loop {
        let game = game_master
            .step(id, &client.origin)
            .await
            .map_err(|cause| {
                let message = format!("after {played} of {frames} turns: {}", cause.message);
                Refusal::new(cause.code.as_str(), message)
            })?;
        played += 1;
        if played == frames || game.status.has_ended() {
            break game;
        }
    };
    // A job's result has only the game's public columns, and so no clock.
    let stored = game_master.store().runtime(id).await.ok().flatten();
    let mut result = standing(&stored.unwrap_or(last));
    result["frames"] = played.into();
    answer(&result)
}

async fn inject(client: &Attachment, InjectInput { user_id, commands }: InjectInput) -> Answer {
    if !commands.get().starts_with('[') {
        return Err(Refusal::invalid("commands: expected an array"));
    }
    let game_master = &client.host.game_master;
    let injected = game_master.inject_commands(game(client)?, user_id, commands, &client.origin);
    let reply = injected.await?;
    serde_json::from_slice(&reply.body).or_else(|_| answer(&String::from_utf8_lossy(&reply.body)))
}
