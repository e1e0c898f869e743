//! `gamemaster games move`, `hand-over` and `purge`

use anyhow::{Context as _, Result, ensure};
use clap::Args;
use gamemaster_entities::Time;
use gamemaster_entities::values::{
    EngineEndpoint, GameId, RaceName, Reason, RuntimeStatus, UserId,
};
use reqwest::Method;
use serde_json::json;

use super::{NO_FILTER, Waiting, operate};
use crate::cli::Context;
use crate::cli::bulk::{self, Pace};
use crate::cli::deadlines::{parse_time, without_nulls};
use crate::cli::output::{Consent, count};
use crate::cli::record::Record;

#[derive(Args)]
pub(crate) struct Move {
    game: GameId,
    /// The engine's new URL
    #[arg(long, value_name = "URL")]
    to: EngineEndpoint,
    /// Why, for the audit log
    #[arg(long, value_name = "TEXT")]
    reason: Reason,
    #[command(flatten)]
    consent: Consent,
    #[command(flatten)]
    waiting: Waiting,
}

#[derive(Args)]
pub(crate) struct HandOver {
    game: GameId,
    race: RaceName,
    /// The substitute
    #[arg(long, value_name = "USER")]
    to: UserId,
    /// Why, for the audit log
    #[arg(long, value_name = "TEXT")]
    reason: Option<Reason>,
    #[command(flatten)]
    consent: Consent,
}

#[derive(Args)]
pub(crate) struct Purge {
    #[arg(required_unless_present = "ended_before", conflicts_with_all = ["ended_before", "Pace"])]
    game: Option<GameId>,
    /// Purge every game that was stopped or finished before this time, such as 2030-01-31T18:00:00Z
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    ended_before: Option<Time>,
    /// Also have the Runtime Manager stop the engine, and delete the save and its snapshots
    #[arg(long)]
    with_save: bool,
    /// Why, for the audit log
    #[arg(long, value_name = "TEXT")]
    reason: Option<Reason>,
    #[command(flatten)]
    pace: Pace,
    #[command(flatten)]
    consent: Consent,
}

pub(super) async fn move_engine(context: &Context, request: Move) -> Result<()> {
    let (game, to) = (&request.game, &request.to);
    let runtime = context.api.get(&format!("runtimes/{game}")).await?;
    request.consent.ask(&format!(
        "Move {game} from {} to {to}? Every order that the save there lacks is lost.",
        runtime.text("engine_endpoint")
    ))?;
    let body = json!({"engine_endpoint": to, "reason": request.reason});
    operate(context, game, "move", body, request.waiting).await
}

pub(super) async fn hand_over(Context { api, out }: &Context, request: HandOver) -> Result<()> {
    let (game, race, to) = (&request.game, request.race.as_str(), request.to.as_str());
    ensure!(
        !matches!(race, "." | ".."),
        "a URL cannot name the race {race:?}"
    );
    let path = format!("runtimes/{game}/players");
    let players = api.list(&path, "players", &NO_FILTER, None).await?.items;
    let player = players.iter().find(|it| it.text("race_name") == race);
    let from = player.with_context(|| format!("game {game} has no race {race:?}"))?;
    request.consent.ask(&format!(
        "Give {race} in {game} to {to}? {} can then no longer play it or read its reports.",
        from.text("user_id")
    ))?;
    // A form writes a space as `+`, and a real `+` as an escape.
    let segment: String = url::form_urlencoded::byte_serialize(race.as_bytes()).collect();
    let path = format!(
        "games/{game}/race/{}/hand-over",
        segment.replace('+', "%20")
    );
    let body = without_nulls(json!({"user_id": to, "reason": request.reason}));
    api.send(api.post(&path).json(&body)).await?;
    let done = json!({"game_id": game, "race_name": race, "user_id": to});
    out.tell(&done, format!("{to} plays {race} in {game}."))
}

pub(super) async fn purge(context: &Context, purge: Purge) -> Result<()> {
    let Context { api, out } = context;
    let purge_one = async |id: &str| {
        let request = api.request(Method::DELETE, &format!("runtimes/{id}"));
        let request = request.query(&[("with_save", purge.with_save)]);
        let request = request.query(&[("reason", &purge.reason)]);
        api.send(request).await.map(drop)
    };
    let question = |games: &str| {
        let save = match purge.with_save {
            true => "So are the save, with all reports, and the snapshots.",
            false => "The save and its snapshots stay.",
        };
        format!(
            "Purge {games}? The record, players, jobs, events and audit log are deleted for good. {save}"
        )
    };
    if let Some(game) = &purge.game {
        purge.consent.ask(&question(game.as_str()))?;
        purge_one(game.as_str()).await?;
        return out.tell(
            &json!({"purged": [game], "failed": []}),
            format!("Purged {game}."),
        );
    }

    let games = ended_before(context, purge.ended_before).await?;
    if purge.pace.dry_run {
        return bulk::list(out, &games, "No games to purge.");
    }
    if !games.is_empty() {
        purge.consent.ask(&question(&count(games.len(), "game")))?;
    }
    let (purged, failed) = bulk::for_each("Purging", &games, &purge.pace, purge_one).await?;
    let summary = format!("Purged {}.", count(purged.len(), "game"));
    out.tell(&json!({"purged": purged, "failed": failed}), summary)?;
    ensure!(
        failed.is_empty(),
        "could not purge {}",
        count(failed.len(), "game")
    );
    Ok(())
}

async fn ended_before(Context { api, .. }: &Context, time: Option<Time>) -> Result<Vec<Record>> {
    let mut games = Vec::new();
    for status in [RuntimeStatus::Finished, RuntimeStatus::Stopped] {
        let filter = [("status", status)];
        games.extend(api.list("runtimes", "runtimes", &filter, None).await?.items);
    }
    games.retain(|game| {
        let ended_at = game.get::<Time>("finished_at").max(game.get("stopped_at"));
        ended_at.is_some() && ended_at < time
    });
    Ok(games)
}
