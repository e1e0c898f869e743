//! What the dashboard reads beyond the REST API. These shapes may change with any release.

use gamemaster_entities::{ErrorCode, Rollout, Runtime, Store, StoreError, values::GameId};
use gamemaster_jobs::GameMaster;
use gamemaster_service::openapi::{Query, Site};
use poem::web::{Data, Json};
use poem::{EndpointExt, IntoResponse, Request, Response, get, handler};
use serde::Serialize;
use serde_json::json;

use crate::errors::Error;
use crate::shapes::Valid;
use crate::shapes::params::Whole;

/// How many unreadable rows of each table are named.
const ROWS_NAMED: usize = 20;
const MINUTES_IN_A_WEEK: u32 = 7 * 24 * 60;

pub(super) fn add_to(site: Site, game_master: &GameMaster) -> Site {
    let routes = [
        ("activity", get(activity)),
        ("clock", get(clock)),
        ("failures", get(failures)),
        ("games", get(games)),
        ("recovery", get(recovery)),
        ("rollouts", get(rollouts)),
        ("unreadable", get(unreadable)),
        ("versions", get(versions)),
    ];
    routes.into_iter().fold(site, |site, (name, route)| {
        site.at(
            &format!("/dashboard/data/{name}"),
            route
                .data(game_master.store().clone())
                .data(game_master.clone()),
        )
    })
}

#[handler]
async fn activity(request: &Request, store: Data<&Store>) -> poem::Result<Response> {
    let minutes = Query::<Valid<Whole<1, MINUTES_IN_A_WEEK>>>::read(request, "minutes")?;
    answer(store.activity(minutes.0.get()).await)
}

/// What a debugger has done to a game's clock.
#[handler]
async fn clock(request: &Request, store: Data<&Store>) -> poem::Result<Response> {
    let id = Query::<Valid<GameId>>::read(request, "game_id")?;
    let game = match store.runtime_to_show(&id.0).await {
        Err(failure) if failure.code == ErrorCode::RuntimeNotFound => None,
        found => Some(found.map_err(Error::from)?),
    };
    let shown =
        |game: Runtime| json!({"paused": game.is_paused(), "time_scale": game.time_scale()});
    answer(Ok(game.map(shown)))
}

#[handler]
async fn failures(store: Data<&Store>) -> poem::Result<Response> {
    let groups = store.unresolved_failures().await;
    answer(groups.map(|groups| json!({"groups": groups})))
}

#[handler]
async fn games(store: Data<&Store>) -> poem::Result<Response> {
    answer(store.game_counts().await)
}

#[handler]
async fn recovery(store: Data<&Store>) -> poem::Result<Response> {
    let counts = store.recovery_counts().await;
    answer(counts.map(|counts| json!({"recovering": counts.recovering, "gave_up": counts.gave_up})))
}

/// The live rollouts, without the counts that make them costly to read.
#[handler]
async fn rollouts(store: Data<&Store>) -> poem::Result<Response> {
    let shown = |row: &Rollout| json!({"id": row.id.to_string(), "from": row.from_version, "to": row.to_version, "state": row.state});
    let live = store.live_rollouts().await;
    answer(live.map(|live| json!({"rollouts": live.iter().map(shown).collect::<Vec<_>>()})))
}

#[handler]
fn unreadable(game_master: Data<&GameMaster>) -> poem::Result<Response> {
    let (count, rows) = game_master.unreadable_rows(ROWS_NAMED);
    answer(Ok(json!({"count": count, "rows": rows})))
}

#[handler]
async fn versions(store: Data<&Store>) -> poem::Result<Response> {
    let counts = store.live_games_by_version().await;
    answer(counts.map(|counts| json!({"live_games": counts})))
}

fn answer(figures: Result<impl Serialize + Send, StoreError>) -> poem::Result<Response> {
    Ok(Json(figures.map_err(Error::from)?).into_response())
}
