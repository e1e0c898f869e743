//! What the dashboard reads beyond the REST API. These shapes may change with any release.

use gamemaster_entities::{Runtime, Store, StoreError, values::GameId};
use gamemaster_service::openapi::{Query, Site};
use poem::web::{Data, Json};
use poem::{EndpointExt, IntoResponse, Request, Response, get, handler};
use serde::Serialize;
use serde_json::json;

use crate::errors::Error;
use crate::shapes::Valid;
use crate::shapes::params::Whole;

pub(super) fn add_to(site: Site, store: &Store) -> Site {
    let routes = [
        ("activity", get(activity)),
        ("clock", get(clock)),
        ("failures", get(failures)),
        ("games", get(games)),
        ("recovery", get(recovery)),
        ("versions", get(versions)),
    ];
    routes.into_iter().fold(site, |site, (name, route)| {
        site.at(
            &format!("/dashboard/data/{name}"),
            route.data(store.clone()),
        )
    })
}

#[handler]
async fn activity(request: &Request, store: Data<&Store>) -> poem::Result<Response> {
    let minutes = Query::<Valid<Whole<1, 60>>>::read(request, "minutes")?;
    answer(store.activity(minutes.0.get()).await)
}

/// What a debugger has done to a game's clock.
#[handler]
async fn clock(request: &Request, store: Data<&Store>) -> poem::Result<Response> {
    let id = Query::<Valid<GameId>>::read(request, "game_id")?;
    let shown =
        |game: Runtime| json!({"paused": game.is_paused(), "time_scale": game.time_scale()});
    answer(store.runtime(&id.0).await.map(|game| game.map(shown)))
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

#[handler]
async fn versions(store: Data<&Store>) -> poem::Result<Response> {
    let counts = store.live_games_by_version().await;
    answer(counts.map(|counts| json!({"live_games": counts})))
}

fn answer(figures: Result<impl Serialize + Send, StoreError>) -> poem::Result<Response> {
    Ok(Json(figures.map_err(Error::from)?).into_response())
}
